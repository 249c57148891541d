using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the interpolate command is asked to do. The members are named after its flags.</summary>
internal sealed record InterpolateSettings(TableSettings Table, FitSettings Fit, MapSettings Map, ValueBounds Bounds)
{
    public string? Save { get; init; }

    public string? Load { get; init; }

    public double? Compress { get; init; }

    public bool Gradient { get; init; }

    public ValidationSettings? Validation { get; init; }

    public bool Rank { get; init; }

    public VectorStructure? Vector { get; init; }

    public bool Sphere => Map.Sphere;

    public bool IsSample => Table.Path is null && Load is null;
}

/// <summary>These are the flags of the interpolate command.</summary>
internal sealed class InterpolateFlags : FitFlags
{
    private readonly MapFlags map;
    private readonly ValidationFlags validation;
    private readonly BoundFlags bounds;
    private readonly Option<string?> save,
        load;
    private readonly Option<VectorStructure?> vector;
    private readonly Option<double?> compress;
    private readonly Option<bool> gradient,
        rank;

    public InterpolateFlags()
        : base(
            "interpolate",
            "Fits scattered data, and evaluates the fit at other points. With no DATA it runs on a sample.",
            "thin_plate_spline"
        )
    {
        map = new(Command);
        bounds = new(Command);
        vector = Choice(
            "--vector",
            "The values are the components of a vector field of this kind; with --sphere, east and north. "
                + "general also writes the field's two parts. The default kernel is then quintic.",
            ("divergence-free", VectorStructure.DivergenceFree),
            ("curl-free", VectorStructure.CurlFree),
            ("general", VectorStructure.General)
        );
        gradient = Switch("--gradient", "Write the gradient too.");
        validation = new(Command);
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
        MapSettings place = map.Parse(parsed);
        RefuseTogether(parsed, map.Sphere, [gradient, .. OfAnisotropy]);
        RefuseTogether(parsed, compress, validation.All);
        RefuseTogether(parsed, load, [.. OfTheFit, rank, bounds.Censored]);
        RefuseTogether(
            parsed,
            vector,
            [load, map.Plot, compress, rank, .. validation.All, .. bounds.All, .. OfTheMethod, .. OfAnisotropy]
        );
        ValidationSettings? folds = validation.Parse(parsed);
        TableSettings table = TableOf(parsed) with
        {
            IsCensored = parsed.GetValue(bounds.Censored),
            Group = folds?.Group,
        };
        return new(table, FitOf(parsed, IsGiven(parsed, vector) ? "quintic" : null), place, bounds.Parse(parsed))
        {
            Vector = parsed.GetValue(vector),
            Save = parsed.GetValue(save),
            Load = parsed.GetValue(load),
            Compress = parsed.GetValue(compress),
            Gradient = parsed.GetValue(gradient),
            Validation = folds,
            Rank = parsed.GetValue(rank),
        };
    }
}
