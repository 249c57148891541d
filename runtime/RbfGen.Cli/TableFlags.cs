using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>These are the flags of every command that reads a table of data.</summary>
internal abstract class TableFlags : Flags
{
    private readonly Argument<string?> data;
    private readonly Option<string?> coords,
        values,
        missing,
        sheet,
        device;
    private readonly Option<char?> decimalMark;
    private readonly Option<(int First, int Last)[]?> fixedRanges;

    protected TableFlags(string name, string description)
        : base(name, description)
    {
        data = File("DATA", "A table of coordinates and values.");
        coords = Text(
            "--coords",
            "A,B",
            "The coordinate columns, by name or by number from 1. By default, all but the values."
        );
        values = Text("--values", "C,D", "The value columns. By default, the last.");
        decimalMark = DecimalMark();
        fixedRanges = Typed(
            "--fixed",
            "13-20,22-30",
            "Reads DATA by these ranges of characters, counted from 1, and not by separators.",
            "the first and last character of each column, as in 13-20,22-30",
            ParseRanges
        );
        missing = Text(
            "--missing",
            "X,Y",
            "Numbers or words that mark a missing value, or a row to leave out, as in -9999,Total."
        );
        sheet = Text("--sheet", "NAME", "The sheet of an Excel workbook. By default, the first that holds numbers.");
        device = Typed(
            "--device",
            "cpu|gpu[:NAME]",
            "Runs iterative fits and evaluation on the best OpenCL device, or on the one with NAME in its name.",
            "cpu, gpu or gpu:NAME",
            text => DeviceUse.IsValid(text) ? text : null
        );
    }

    /// <summary>Gets the flags that describe the data alone, and so cannot go with a saved fit.</summary>
    protected Option[] OfTheData => [values, fixedRanges, missing, sheet];

    /// <summary>Sets what the command does. Its flags are checked before any device is opened.</summary>
    public void SetAction<TSettings>(Func<ParseResult, TSettings> parse, Action<TSettings, DeviceUse> run) =>
        Command.SetAction(parsed =>
        {
            TSettings settings = parse(parsed);
            using var use = new DeviceUse(parsed.GetValue(device));
            run(settings, use);
        });

    protected TableSettings TableOf(ParseResult parsed) =>
        new(
            parsed.GetValue(data),
            parsed.GetValue(coords),
            parsed.GetValue(values),
            parsed.GetValue(decimalMark),
            ListOf(parsed, fixedRanges),
            MissingMarks.Parse(parsed.GetValue(missing))
        )
        {
            Sheet = parsed.GetValue(sheet),
        };

    private static (int First, int Last)[]? ParseRanges(string text)
    {
        double[][]? pairs = ParseNumbers(text, end => IsWhole(end, 1), ',', '-')?.Chunk(2).ToArray();
        bool areRanges = pairs is not null && pairs.All(pair => pair is [var first, var last] && first <= last);
        return areRanges ? Array.ConvertAll(pairs!, pair => ((int)pair[0], (int)pair[1])) : null;
    }
}
