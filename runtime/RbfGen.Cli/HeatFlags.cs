using System.CommandLine;
using System.CommandLine.Parsing;

namespace RbfGen.Cli;

/// <summary>This holds what the heat command is asked to do.</summary>
/// <param name="Solid">The part.</param>
/// <param name="ConditionsFile">A file of settings, which come before the others.</param>
/// <param name="Settings">Those that flags gave, in their order.</param>
/// <param name="Degree">The degree of the stencils.</param>
/// <param name="Manufactured">Whether all data comes from a known solution.</param>
/// <param name="Out">The file to write.</param>
internal sealed record HeatJob(
    SolidSettings Solid,
    string? ConditionsFile,
    HeatSetting[] Settings,
    int Degree,
    bool Manufactured,
    string Out
);

/// <summary>These are the flags of the heat command.</summary>
internal sealed class HeatFlags : SolidFlags
{
    private const string Description =
        "Solves steady heat conduction in a solid. With no PART it solves a sample. "
        + "A region is all, an end such as zmin, or comparisons such as "
        + "'x < 0.5 and nz > 0.9', where n is the outward normal. "
        + "A later region overrides an earlier one, and the rest is insulated.";

    private const int LowestDegree = 2;
    private readonly Option<string[]>[] settings;
    private readonly Option<string?> file,
        outPath;
    private readonly Option<int?> degree;
    private readonly Option<bool> manufactured;

    public HeatFlags()
        : base("heat", Description, "PART", fewestNodes: 50, usualCount: 30_000)
    {
        settings =
        [
            Repeated("--conductivity", "K", "The thermal conductivity. The default is 1."),
            Repeated("--source", "Q", "The heat that a unit of volume makes. The default is 0."),
            Repeated("--fixed", "REGION: T", "A fixed temperature."),
            Repeated("--flux", "REGION: Q", "The heat that enters a unit of area."),
            Repeated("--convection", "REGION: H T", "The transfer coefficient to surroundings at a temperature."),
        ];
        file = Text(
            "--conditions",
            "FILE",
            "The same five settings, one a line, without their dashes. Flags come after them."
        );
        degree = Whole("--degree", "The degree of the stencils. The default is 2.", LowestDegree);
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

    public HeatJob Parse(ParseResult parsed) =>
        new(
            SolidOf(parsed),
            parsed.GetValue(file),
            [.. Flagged(parsed)],
            parsed.GetValue(degree) ?? LowestDegree,
            parsed.GetValue(manufactured),
            parsed.GetValue(outPath) ?? "heat.vtu"
        );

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
