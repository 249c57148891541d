using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the stress command is asked to do.</summary>
/// <param name="Part">The part, its settings and the files.</param>
/// <param name="Modes">The number of natural modes to find, if any.</param>
internal sealed record StressJob(PartJob Part, int? Modes);

/// <summary>These are the flags of the stress command.</summary>
internal sealed class StressFlags : PartFlags
{
    private const string Description =
        "Finds the displacements, stresses and natural modes of an elastic solid. With no arguments it solves a sample. "
        + $"{Regions}, and the rest is free.";

    private readonly Option<int?> modes;

    public StressFlags()
        : base("stress", Description, Forms, usualCount: 10_000, "The displacements and the stresses") =>
        modes = Whole("--modes", "Finds this many of the lowest natural frequencies, with their modes.", 1);

    public static SettingForm[] Forms { get; } =
    [
        new("young", "E", "Young's modulus.", "a positive number", values => values is [> 0]),
        new("poisson", "NU", "Poisson's ratio.", "a number above -1 and up to 0.5", values =>
            values is [> -1 and <= 0.5]
        ),
        new("density", "RHO", "The density, for --modes and --gravity.", "a positive number", values =>
            values is [> 0]
        ),
        new(
            "fixed",
            "REGION[: X Y Z]",
            "A clamp, or a given displacement.",
            "a region and perhaps a displacement, as in 'zmin' or 'zmax: 0 0 -0.1'",
            values => values is [] or [0] or [_, _, _],
            SettingSubject.Region
        ),
        new(
            "roller",
            "REGION",
            "A face that slides, or a plane of symmetry.",
            "a region, as in 'xmin'",
            values => values is [],
            SettingSubject.Region
        ),
        new(
            "traction",
            "REGION: X Y Z",
            "The force on a unit of area.",
            "a region and three components, as in 'zmax: 0 0 -1e6'",
            values => values.Length == 3,
            SettingSubject.Region
        ),
        new(
            "pressure",
            "REGION: P",
            "A pressure on the surface.",
            "a region and a pressure, as in 'bore: 2e6'",
            values => values is [_],
            SettingSubject.Region
        ),
        new(
            "gravity",
            "X Y Z",
            "The acceleration that gives the part its weight.",
            "three components, as in '0 0 -9.81'",
            values => values.Length == 3
        ),
        new(
            "material",
            "FILE: E NU [RHO [ALPHA]]",
            "The part within this STL or OBJ solid has other constants.",
            "a file, a modulus, a ratio and perhaps a density and an expansion, as in 'core.stl: 70e9 0.33'",
            values => values is [> 0, > -1 and <= 0.5, .. [] or [> 0] or [> 0, _]],
            SettingSubject.File
        ),
        new(
            "heat",
            "FILE: T0",
            "The part has the steady temperature under this file of heat's settings, and is free of stress at T0.",
            "a file of settings and a temperature, as in 'heat.txt: 20'",
            values => values is [_],
            SettingSubject.File
        ),
        new("expansion", "ALPHA", "For --heat: the coefficient of linear thermal expansion.", "a number", values =>
            values is [_]
        ),
    ];

    public StressJob Parse(ParseResult parsed) => new(PartOf(parsed), parsed.GetValue(modes));
}
