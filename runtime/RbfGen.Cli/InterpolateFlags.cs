using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the interpolate command is asked to do. The members are named after its flags.</summary>
internal sealed record InterpolateSettings(TableSettings Table, FitSettings Fit)
{
    public string? At { get; init; }

    public int[]? Grid { get; init; }

    public double? Cell { get; init; }

    public string? Out { get; init; }

    public string? Plot { get; init; }

    public string? Save { get; init; }

    public string? Load { get; init; }

    public double? Compress { get; init; }

    public bool Sphere { get; init; }

    public bool Gradient { get; init; }

    public bool CrossValidate { get; init; }

    public bool Rank { get; init; }

    public VectorStructure? Vector { get; init; }

    public bool Evaluates => At is not null || Grid is not null || Cell is not null;

    public bool IsSample => Table.Path is null && Load is null;

    public bool WritesEsriGrid => ResultFile.Ending(Out) == ".asc";
}

/// <summary>These are the flags of the interpolate command.</summary>
internal sealed class InterpolateFlags : FitFlags
{
    private readonly Option<string?> at,
        outPath,
        plot,
        save,
        load;
    private readonly Option<int[]?> grid;
    private readonly Option<VectorStructure?> vector;
    private readonly Option<double?> cell,
        compress;
    private readonly Option<bool> sphere,
        gradient,
        crossValidate,
        rank;

    public InterpolateFlags()
        : base(
            "interpolate",
            "Fits scattered data, and evaluates the fit at other points. With no DATA it runs on a sample.",
            "thin_plate_spline"
        )
    {
        at = Text(
            "--at",
            "QUERIES",
            "A table of the points to evaluate at, or a mesh or a grid. "
                + "A table's other columns are copied to a table of results."
        );
        grid = Typed(
            "--grid",
            "500x500",
            "Evaluate on a grid with these counts, over the data.",
            "a count for each axis, as in 500x500",
            ParseCounts
        );
        cell = Number("--cell", "SIZE", "Evaluate on a grid with this cell size.", "a positive size", size => size > 0);
        outPath = Text(
            "--out",
            "FILE",
            "The result: .csv, .tsv, .asc (ESRI grid) or .vtk. Without it, CSV goes to standard output."
        );
        plot = Text("--plot", "FILE", "A picture of the fit: .png or .svg.");
        sphere = Switch(
            "--sphere",
            "The coordinates are a latitude and a longitude in degrees, in that order unless their names say "
                + "otherwise. Grids are global."
        );
        vector = Choice(
            "--vector",
            "The values are the components of a vector field of this kind; with --sphere, east and north. "
                + "general also writes the field's two parts. The default kernel is then quintic.",
            ("divergence-free", VectorStructure.DivergenceFree),
            ("curl-free", VectorStructure.CurlFree),
            ("general", VectorStructure.General)
        );
        gradient = Switch("--gradient", "Write the gradient too.");
        crossValidate = Switch("--cv", "Print the leave-one-out error.");
        rank = Switch("--rank", "Print the kernels in order of their leave-one-out error.");
        compress = Number(
            "--compress",
            "TOL",
            "Keep only the points that it takes to be within TOL of every value.",
            "a positive error, in the units of the values",
            error => error > 0
        );
        save = Text("--save", "FILE", "Save the fitted model.");
        load = Text("--load", "FILE", "Use a saved model instead of DATA.");
    }

    public InterpolateSettings Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, at, grid, cell);
        RefuseTogether(parsed, grid, cell);
        RefuseTogether(parsed, sphere, [gradient, .. OfAnisotropy]);
        RefuseTogether(parsed, compress, crossValidate);
        RefuseTogether(parsed, load, [.. OfTheFit, rank]);
        RefuseTogether(parsed, vector, [load, plot, compress, crossValidate, rank, .. OfTheMethod, .. OfAnisotropy]);
        return new(TableOf(parsed), FitOf(parsed, IsGiven(parsed, vector) ? "quintic" : null))
        {
            Vector = parsed.GetValue(vector),
            At = parsed.GetValue(at),
            Grid = ListOf(parsed, grid),
            Cell = parsed.GetValue(cell),
            Out = parsed.GetValue(outPath),
            Plot = parsed.GetValue(plot),
            Save = parsed.GetValue(save),
            Load = parsed.GetValue(load),
            Compress = parsed.GetValue(compress),
            Sphere = parsed.GetValue(sphere),
            Gradient = parsed.GetValue(gradient),
            CrossValidate = parsed.GetValue(crossValidate),
            Rank = parsed.GetValue(rank),
        };
    }

    private static int[]? ParseCounts(string text) =>
        ParseNumbers(text, count => IsWhole(count, 1), 'x', 'X', ',')?.Select(count => (int)count).ToArray();
}
