using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the surface command is asked to do. The members are named after its flags.</summary>
internal sealed record SurfaceSettings(
    TableSettings Table,
    FitSettings Fit,
    SurfaceOptions Options,
    double[] Levels,
    double? Offset,
    string Out,
    PlyFormat Ply,
    string? Save
);

/// <summary>These are the flags of the surface command.</summary>
internal sealed class SurfaceFlags : FitFlags
{
    private readonly Option<double?> spacing,
        margin,
        offset;
    private readonly Option<double[]?> levels,
        box;
    private readonly Option<bool> open;
    private readonly Option<PlyFormat?> ply;
    private readonly Option<bool?> insideAbove;
    private readonly Option<string?> outPath,
        save;

    public SurfaceFlags()
        : base(
            "surface",
            "Makes a mesh from a scan, with or without normals, or from a table of x, y, z and a signed value. "
                + "With no DATA it runs on a sample.",
            "linear"
        )
    {
        spacing = Distance(
            "--spacing",
            "H",
            "The size of a triangle. The default is a 150th of the data's diagonal, or down to a 250th for a "
                + "dense scan."
        );
        levels = NumberList(
            "--level",
            "X,Y",
            "The value on the surface. The default is 0. Several make a file each, with the level in its name.",
            "numbers",
            _ => true
        );
        open = Switch("--open", "Leaves the surface open where it has no data, and at the box.");
        box = Typed(
            "--box",
            "X0,Y0,Z0,X1,Y1,Z1",
            "Clips the solid to the box with these corners.",
            "the lowest corner and then the highest, as in 0,0,0,1,1,1",
            ParseBox
        );
        ply = Choice(
            "--ply",
            "The form of a .ply file. The default is little-endian.",
            ("little-endian", PlyFormat.LittleEndian),
            ("big-endian", PlyFormat.BigEndian),
            ("ascii", PlyFormat.Ascii)
        );
        insideAbove = Choice(
            "--inside",
            "The side of the level that is the solid. The default is below.",
            ("below", false),
            ("above", true)
        );
        margin = Number(
            "--margin",
            "SHARE",
            "How far the surface may reach past the data, as a share of its diagonal. The default is 0.1.",
            "a share of at least 0",
            share => share >= 0
        );
        offset = Distance(
            "--offset",
            "D",
            "For a scan: how far from the surface values are placed. The default is a hundredth of the diagonal."
        );
        outPath = Text("--out", "FILE", "The surface: .stl, .obj or .ply. The default is surface.stl.");
        save = Text("--save", "FILE", "Save the fitted model too.");
    }

    public SurfaceSettings Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, box, margin);
        var options = new SurfaceOptions
        {
            Spacing = parsed.GetValue(spacing),
            Above = parsed.GetValue(insideAbove) ?? false,
            Box = ListOf(parsed, box) is { } corners ? (corners[..3], corners[3..]) : null,
            Open = parsed.GetValue(open),
        };
        return new(
            TableOf(parsed),
            FitOf(parsed),
            options with
            {
                Margin = parsed.GetValue(margin) ?? options.Margin,
            },
            [.. (ListOf(parsed, levels) ?? [0]).Distinct()],
            parsed.GetValue(offset),
            parsed.GetValue(outPath) ?? "surface.stl",
            parsed.GetValue(ply) ?? PlyFormat.LittleEndian,
            parsed.GetValue(save)
        );
    }

    private static double[]? ParseBox(string text)
    {
        double[]? corners = ParseNumbers(text, _ => true, ',');
        return corners?.Length == 6 && corners[..3].Zip(corners[3..]).All(axis => axis.First < axis.Second)
            ? corners
            : null;
    }
}
