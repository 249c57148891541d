using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the morph command is asked to do. The members are named after its flags.</summary>
internal sealed record MorphSettings(
    string Mesh,
    string? Handles,
    (string Before, string After)? Boundary,
    string[] Fixed,
    KernelChoice Kernel,
    int? Degree,
    double? Tolerance,
    char? DecimalMark,
    string Out
);

/// <summary>These are the flags of the morph command.</summary>
internal sealed class MorphFlags : Flags
{
    private readonly Argument<string?> mesh;
    private readonly Option<string?> handles,
        boundary,
        displaced,
        kernel,
        outPath;
    private readonly Option<string[]> fixedRegions;
    private readonly Option<double?> epsilon,
        tolerance;
    private readonly Option<int?> degree;
    private readonly Option<char?> decimalMark;

    public MorphFlags()
        : base("morph", "Moves a mesh smoothly, by handles or by a displaced boundary, and keeps all else in its file.")
    {
        mesh = File("MESH", "An OBJ, STL, PLY or .vtu file.");
        handles = Text("--handles", "FILE", "A table of x, y, z, dx, dy, dz; or for a flat mesh of x, y, dx, dy.");
        boundary = Text("--boundary", "FILE", "A mesh whose vertices are handles, such as a wall of MESH.");
        displaced = Text("--displaced", "FILE", "The same mesh with its vertices in their new places.");
        fixedRegions = Repeated(
            "--fixed",
            "REGION",
            "Vertices that stay: an end such as zmin, or comparisons such as 'x < 0 and z > 1'. It may be repeated."
        );
        kernel = Text("--kernel", "NAME", $"One of {KernelChoice.Names}. The default is thin_plate_spline.");
        epsilon = Number("--epsilon", "X", "The shape parameter, which multiplies r.", "a positive number", value =>
            value > 0
        );
        degree = Whole("--degree", "The polynomial's degree, or -1 for none. The default is 1.", lowest: -1);
        tolerance = Distance(
            "--tolerance",
            "D",
            "Uses only as many handles as keep all within this distance. Past 5,000 the default is a thousandth "
                + "of the longest move."
        );
        decimalMark = DecimalMark();
        outPath = Text("--out", "FILE", "The moved mesh, in the same format.");
    }

    public MorphSettings Parse(ParseResult parsed)
    {
        string? before = parsed.GetValue(boundary);
        string? after = parsed.GetValue(displaced);
        bool hasMoves = (before is null) == (after is null) && (before ?? parsed.GetValue(handles)) is not null;
        if (parsed.GetValue(mesh) is not { } source || parsed.GetValue(outPath) is not { } target || !hasMoves)
        {
            throw new InputException("Give a mesh, --out, and either --handles or both --boundary and --displaced.");
        }

        return new(
            source,
            parsed.GetValue(handles),
            before is null ? null : (before, after!),
            parsed.GetValue(fixedRegions) ?? [],
            new(parsed.GetValue(kernel) ?? "thin_plate_spline", null, parsed.GetValue(epsilon)),
            parsed.GetValue(degree),
            parsed.GetValue(tolerance),
            parsed.GetValue(decimalMark),
            target
        );
    }
}
