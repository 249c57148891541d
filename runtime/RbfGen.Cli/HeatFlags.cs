using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the heat command is asked to do.</summary>
/// <param name="Part">The part, its settings and the files.</param>
/// <param name="Manufactured">Whether all data comes from a known solution.</param>
/// <param name="Time">The run in time, or null for the steady state.</param>
internal sealed record HeatJob(PartJob Part, bool Manufactured, HeatRun? Time);

/// <summary>This is a run in time from 0.</summary>
/// <param name="End">The last time.</param>
/// <param name="Step">The longest step, if it was given.</param>
/// <param name="Outputs">The number of equal intervals after which a file is written, if it was given.</param>
internal sealed record HeatRun(double End, double? Step, int? Outputs);

/// <summary>These are the flags of the heat command.</summary>
internal sealed class HeatFlags : PartFlags
{
    private const string Description =
        $"Solves heat conduction in a solid. With no PART it solves a sample. {Regions}, and the rest is insulated.";

    private readonly Option<double?> time,
        step;
    private readonly Option<int?> outputs;
    private readonly Option<bool> manufactured;

    public HeatFlags()
        : base("heat", Description, Forms, usualCount: 10_000, "The temperature and the heat flux")
    {
        time = Number("--time", "END", "Runs in time from 0 to this.", "a positive time", end => end > 0);
        step = Number(
            "--step",
            "DT",
            "The step in time. The default is a hundredth of the run.",
            "a positive time",
            length => length > 0
        );
        outputs = Whole("--outputs", "Also writes numbered files at the start and after this many equal intervals.", 1);
        manufactured = Switch(
            "--manufactured",
            "Takes all data from a known solution instead, and prints the error: a check of the spacing."
        );
    }

    public static SettingForm[] Forms { get; } =
    [
        new("conductivity", "K", "The thermal conductivity. The default is 1.", "a positive number", values =>
            values is [> 0]
        ),
        new("source", "Q", "The heat that a unit of volume makes. The default is 0.", "a number", values =>
            values is [_]
        ),
        new(
            "fixed",
            "REGION: T",
            "A fixed temperature.",
            "a region and a temperature, as in 'zmin: 100'",
            values => values is [_],
            SettingSubject.Region
        ),
        new(
            "flux",
            "REGION: Q",
            "The heat that enters a unit of area.",
            "a region and the heat that enters a unit of area, as in 'x > 2 and nz > 0.9: 500'",
            values => values is [_],
            SettingSubject.Region
        ),
        new(
            "convection",
            "REGION: H T",
            "The transfer coefficient to surroundings at a temperature.",
            "a region, a positive coefficient and the ambient temperature, as in 'all: 25 20'",
            values => values is [> 0, _],
            SettingSubject.Region
        ),
        new(
            "material",
            "FILE: K [C]",
            "The part within this STL or OBJ solid has another conductivity, and capacity.",
            "a file, a positive conductivity and perhaps a capacity, as in 'core.stl: 400'",
            values => values is [> 0] or [> 0, > 0],
            SettingSubject.File
        ),
        new(
            "contact",
            "FILE: R",
            "The contact resistance of a unit of area round that material.",
            "a material's file and a positive resistance, as in 'core.stl: 1e-4'",
            values => values is [> 0],
            SettingSubject.File
        ),
        new("capacity", "C", "For --time: the density times the specific heat.", "a positive number", values =>
            values is [> 0]
        ),
        new("initial", "T", "For --time: the first temperature.", "a number", values => values is [_]),
    ];

    public HeatJob Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, time, Accuracy, manufactured);
        double? end = parsed.GetValue(time);
        if (end is null && (IsGiven(parsed, step) || IsGiven(parsed, outputs)))
        {
            throw new InputException("--step and --outputs belong to a run in time. Give --time too.");
        }

        HeatRun? run = end is null ? null : new(end.Value, parsed.GetValue(step), parsed.GetValue(outputs));
        return new(PartOf(parsed), parsed.GetValue(manufactured), run);
    }
}
