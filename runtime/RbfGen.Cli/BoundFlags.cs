using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>These are the flags of bounds on the results, and of limits in the data.</summary>
internal sealed class BoundFlags : Flags
{
    private readonly Option<double?> minimum,
        maximum;

    public BoundFlags(Command command)
        : base(command)
    {
        minimum = Number("--min", "X", "No result is below this.", "a number", _ => true);
        maximum = Number("--max", "X", "No result is above this.", "a number", _ => true);
        Censored = Switch(
            "--censored",
            "A value such as <0.2 or >50 says that it is at most, or at least, that number."
        );
    }

    public Option<bool> Censored { get; }

    public Option[] All => [minimum, maximum, Censored];

    public ValueBounds Parse(ParseResult parsed) =>
        new ValueBounds(
            parsed.GetValue(minimum) ?? double.NegativeInfinity,
            parsed.GetValue(maximum) ?? double.PositiveInfinity
        ).Checked();
}
