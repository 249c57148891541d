using System.CommandLine;
using System.CommandLine.Parsing;

namespace RbfGen.Cli;

/// <summary>This holds what the heat command is asked to do.</summary>
/// <param name="Solid">The part.</param>
/// <param name="ConditionsFile">A file of settings, which come before the others.</param>
/// <param name="Settings">Those that flags gave, in their order.</param>
/// <param name="Degree">The degree that was asked for.</param>
/// <param name="Manufactured">Whether all data comes from a known solution.</param>
/// <param name="Out">The file to write.</param>
internal sealed record HeatJob(
    SolidSettings Solid,
    string? ConditionsFile,
    HeatSetting[] Settings,
    int Degree,
    bool Manufactured,
    string Out
)
{
    /// <summary>Gets the relative error to refine to, if any.</summary>
    public double? Accuracy { get; init; }

    /// <summary>Gets the run in time, or null for the steady state.</summary>
    public HeatRun? Time { get; init; }

    /// <summary>Gets the picture to write, if any.</summary>
    public string? Plot { get; init; }
}

/// <summary>This is a run in time from 0.</summary>
/// <param name="End">The last time.</param>
/// <param name="Step">The longest step, if it was given.</param>
/// <param name="Outputs">The number of equal intervals after which a file is written, if it was given.</param>
internal sealed record HeatRun(double End, double? Step, int? Outputs);

/// <summary>These are the flags of the heat command.</summary>
internal sealed class HeatFlags : SolidFlags
{
    private const string Description =
        "Solves heat conduction in a solid. With no PART it solves a sample. "
        + "A region is all, an end such as zmin, the name of an STL solid or an OBJ group, or comparisons such as "
        + "'x < 0.5 and nz > 0.9', where n is the outward normal. "
        + "A later region overrides an earlier one, and the rest is insulated.";

    private const int UsualDegree = 2;
    private readonly Option<string[]>[] settings;
    private readonly Option<string?> file,
        outPath,
        plot;
    private readonly Option<double?> accuracy,
        time,
        step;
    private readonly Option<int?> degree,
        outputs;
    private readonly Option<bool> manufactured;

    public HeatFlags()
        : base("heat", Description, "PART", fewestNodes: 50, usualCount: 10_000)
    {
        settings =
        [
            Repeated("--conductivity", "K", "The thermal conductivity. The default is 1."),
            Repeated("--source", "Q", "The heat that a unit of volume makes. The default is 0."),
            Repeated("--fixed", "REGION: T", "A fixed temperature."),
            Repeated("--flux", "REGION: Q", "The heat that enters a unit of area."),
            Repeated("--convection", "REGION: H T", "The transfer coefficient to surroundings at a temperature."),
            Repeated(
                "--material",
                "FILE: K [C]",
                "The part within this STL or OBJ solid has another conductivity, and capacity."
            ),
            Repeated("--contact", "FILE: R", "The contact resistance of a unit of area round that material."),
            Repeated("--capacity", "C", "For --time: the density times the specific heat."),
            Repeated("--initial", "T", "For --time: the first temperature."),
        ];
        file = Text(
            "--conditions",
            "FILE",
            "The same settings, one a line, without their dashes. Flags come after them."
        );
        degree = Whole("--degree", "The degree of the weak form, up to 3. The default is 2.", 1);
        accuracy = Typed(
            "--accuracy",
            "P%",
            "Refines until the heat flows and the temperature are estimated to be this close.",
            "a share such as 1% or 0.01",
            ParseShare
        );
        time = Number("--time", "END", "Runs in time from 0 to this.", "a positive time", end => end > 0);
        step = Number(
            "--step",
            "DT",
            "The step in time. The default is a hundredth of the run.",
            "a positive time",
            length => length > 0
        );
        outputs = Whole("--outputs", "Also writes numbered files at the start and after this many equal intervals.", 1);
        plot = Text("--plot", "FILE", "A picture of the part: .png or .svg.");
        manufactured = Switch(
            "--manufactured",
            "Takes all data from a known solution instead, and prints the error: a check of the spacing."
        );
        outPath = Text(
            "--out",
            "FILE",
            "The temperature and the heat flux at the nodes: .vtu for ParaView, or .csv. The default is heat.vtu."
        );
    }

    public HeatJob Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, time, accuracy, manufactured);
        double? end = parsed.GetValue(time);
        if (end is null && (IsGiven(parsed, step) || IsGiven(parsed, outputs)))
        {
            throw new InputException("--step and --outputs belong to a run in time. Give --time too.");
        }

        SolidSettings solid = SolidOf(parsed) with { IsCountRough = !HasCount(parsed) };
        return new(
            solid,
            parsed.GetValue(file),
            [.. Flagged(parsed)],
            parsed.GetValue(degree) ?? UsualDegree,
            parsed.GetValue(manufactured),
            parsed.GetValue(outPath) ?? "heat.vtu"
        )
        {
            Accuracy = parsed.GetValue(accuracy),
            Time = end is null ? null : new(end.Value, parsed.GetValue(step), parsed.GetValue(outputs)),
            Plot = parsed.GetValue(plot),
        };
    }

    /// <summary>
    /// Returns a share below 1, from a percentage or a fraction. A bare 1 could be either, so it is neither.
    /// </summary>
    private static double? ParseShare(string text)
    {
        double whole = text.EndsWith('%') ? 100 : 1;
        return ParseNumbers(text.TrimEnd('%'), share => share > 0 && share < whole)?[0] / whole;
    }

    /// <summary>Lists the settings that flags give, in the order of the command line.</summary>
    private IEnumerable<HeatSetting> Flagged(ParseResult parsed)
    {
        List<Token> all = [.. parsed.Tokens];
        var given = settings.SelectMany(flag =>
            (parsed.GetResult(flag)?.Tokens ?? []).Select(token => (Flag: flag, Token: token))
        );
        return given
            .OrderBy(setting => all.FindIndex(token => ReferenceEquals(token, setting.Token)))
            .Select(setting => HeatSetting.Parse(setting.Flag.Name[2..], setting.Token.Value, setting.Flag.Name));
    }
}
