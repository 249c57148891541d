using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the surface command is asked to do. The members are named after its flags.</summary>
internal sealed record SurfaceSettings(
    TableSettings Table,
    FitSettings Fit,
    double? Spacing,
    double Level,
    bool InsideAbove,
    double Margin,
    double? Offset,
    string Out,
    string? Save
);

/// <summary>These are the flags of the surface command.</summary>
internal sealed class SurfaceFlags : FitFlags
{
    private const double UsualMargin = 0.1;
    private readonly Option<double?> spacing,
        level,
        margin,
        offset;
    private readonly Option<bool?> insideAbove;
    private readonly Option<string?> outPath,
        save;

    public SurfaceFlags()
        : base(
            "surface",
            "Makes a closed surface from a table of x, y, z and a signed value, or of x, y, z and an outward "
                + "normal. With no DATA it runs on a sample.",
            "linear"
        )
    {
        spacing = Distance("--spacing", "H", "The size of a cell. The default is a 150th of the data's diagonal.");
        level = Number("--level", "X", "The value on the surface. The default is 0.", "a number", _ => true);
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
            "With normals: how far from the surface values are placed. The default is a hundredth of the diagonal."
        );
        outPath = Text("--out", "FILE", "The surface: .stl or .obj. The default is surface.stl.");
        save = Text("--save", "FILE", "Save the fitted model too.");
    }

    public SurfaceSettings Parse(ParseResult parsed) =>
        new(
            TableOf(parsed),
            FitOf(parsed),
            parsed.GetValue(spacing),
            parsed.GetValue(level) ?? 0,
            parsed.GetValue(insideAbove) ?? false,
            parsed.GetValue(margin) ?? UsualMargin,
            parsed.GetValue(offset),
            parsed.GetValue(outPath) ?? "surface.stl",
            parsed.GetValue(save)
        );
}
