using System.CommandLine;
using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>The arguments of every command that fits a table, and the fit that they ask for.</summary>
internal abstract class FitFlags : Flags
{
    protected FitFlags(string name, string description, string usualKernel)
        : base(name, description)
    {
        UsualKernel = usualKernel;
        Command.Arguments.Add(Data);
        Coords = Text("--coords", "A,B", "The coordinate columns, by name or by number from 1. By default, all but the values.");
        Values = Text("--values", "C,D", "The value columns. By default, the last.");
        Decimal = Text("--decimal", "point|comma", "The decimal mark, for a file whose numbers do not show it.");
        Fixed = Text("--fixed", "13-20,22-30", "Reads DATA by these ranges of characters, counted from 1, and not by separators.");
        Missing = Text("--missing", "X,Y", "Numbers or words that mark a missing value, or a row to leave out, as in -9999,Total.");
        Kernel = Text("--kernel", "NAME", $"One of {KernelChoice.Names}. The default is {usualKernel}.");
        Formula = Text("--formula", "TEXT", "A kernel as a formula in r and epsilon, such as \"1 / (1 + (epsilon * r)^2)\".");
        Epsilon = Text("--epsilon", "X|auto", "The shape parameter, which multiplies r. auto chooses it by leave-one-out.");
        Degree = Text("--degree", "N", "The polynomial's degree, or -1 for none. By default, the lowest that the kernel needs.");
        Smoothing = Text("--smoothing", "X|auto", "0, the default, passes through the data. auto chooses it by cross-validation.");
        Neighbors = Text("--neighbors", "N", "Fit only the N nearest points at each query.");
        Method = Text("--method", "dense|sparse|iterative|multiscale|partition", "By default it is chosen from the size. iterative is global and partition is local; both are linear in time and memory.");
        Tolerance = Text("--tolerance", "X", "The largest residual of an iterative fit, as a share of the range. The default is 1e-6.");
        Scale = Text("--scale", "auto|A,B", "A factor for each axis. auto divides each by its range.");
        Rotate = Text("--rotate", "DEGREES", "Turns the axes of --scale: one angle in 2-D, up to three in 3-D.");
        Duplicates = Text("--duplicates", "error|mean", "What to do when one point has different values.");
    }

    public string UsualKernel { get; }

    public Argument<string?> Data { get; } = new("DATA") { Description = "A table of coordinates and values.", Arity = ArgumentArity.ZeroOrOne };

    public Option<string?> Coords { get; }
    public Option<string?> Values { get; }
    public Option<string?> Decimal { get; }
    public Option<string?> Fixed { get; }
    public Option<string?> Missing { get; }
    public Option<string?> Kernel { get; }
    public Option<string?> Formula { get; }
    public Option<string?> Epsilon { get; }
    public Option<string?> Degree { get; }
    public Option<string?> Smoothing { get; }
    public Option<string?> Neighbors { get; }
    public Option<string?> Method { get; }
    public Option<string?> Tolerance { get; }
    public Option<string?> Scale { get; }
    public Option<string?> Rotate { get; }
    public Option<string?> Duplicates { get; }

    public char? DecimalMark(ParseResult parsed) => parsed.Choice<char?>(Decimal, (null, null), ("point", '.'), ("comma", ','));

    /// <param name="parsed">The flags' values.</param>
    /// <param name="path">The file.</param>
    /// <param name="messages">Receives warnings.</param>
    /// <param name="choose">Picks the columns, given those that --coords and --values name.</param>
    /// <param name="isVector">Whether several value columns are the components of one vector.</param>
    public DataSet Read(ParseResult parsed, string path, TextWriter messages, Func<Table, int[]?, int[]?, ColumnChoice> choose, bool isVector = false)
    {
        RawTable raw = parsed.Has(Fixed) ? RawTable.Of(Table.ReadFixed(path, FixedRanges(parsed))) : RawTable.Read(path, DecimalMark(parsed));
        ColumnChoice Choose(Table table) => choose(table, ColumnChoice.Listed(table, parsed.GetValue(Coords)), ColumnChoice.Listed(table, parsed.GetValue(Values)));
        var data = DataSet.Read(raw, Choose, MissingMarks.Parse(parsed.GetValue(Missing)), isVector);
        messages.Warn(data.Warnings);
        return data;
    }

    public Interpolant Fit(ParseResult parsed, DataSet data, Func<FitOptions, FitOptions> adjust)
    {
        KernelChoice choice = KernelChoice.From(this, parsed, data.Points.Dimension);
        (int? degree, double smoothing, int? neighbors, FitOptions options) = (parsed.Whole(Degree, -1), SmoothingOf(parsed), parsed.Whole(Neighbors, 1), adjust(Options(parsed, data, choice.Stretch)));
        return Naming(data.Source, () => WithBar("fitting", bar => Interpolant.Fit(data.Points, data.Values, choice.Kernel, degree, smoothing, neighbors, options with { Progress = bar })));
    }

    public double SmoothingOf(ParseResult parsed) => parsed.IsAuto(Smoothing) ? 0 : parsed.Number(Smoothing, "a number of at least 0, or auto", value => value >= 0) ?? 0;

    public FitOptions Options(ParseResult parsed, DataSet data, double stretch)
    {
        double[]? factors = parsed.IsAuto(Scale) ? null : parsed.Numbers(Scale, "auto, or a positive factor for each axis, as in 1,1,10", value => value > 0, ',');
        double[]? angles = parsed.Numbers(Rotate, "angles in degrees, as in 30", _ => true, ',');
        Anisotropy? anisotropy = angles is not null ? Anisotropy.Rotated(angles, factors ?? throw new InputException("--rotate turns the axes of --scale. Give a factor for each, as in --scale 1,3."))
            : factors is not null ? Anisotropy.Scales(factors)
            : parsed.IsAuto(Scale) ? Anisotropy.Auto
            : null;
        return new()
        {
            Method = parsed.Choice(Method, (null, FitMethod.Automatic), ("dense", FitMethod.Dense), ("sparse", FitMethod.Sparse), ("iterative", FitMethod.Iterative), ("multiscale", FitMethod.Multiscale), ("partition", FitMethod.PartitionOfUnity)),
            Tolerance = parsed.Number(Tolerance, "a number between 0 and 1", value => value is > 0 and < 1) ?? new FitOptions().Tolerance,
            Duplicates = parsed.Choice(Duplicates, (null, RbfGen.Duplicates.Error), ("error", RbfGen.Duplicates.Error), ("mean", RbfGen.Duplicates.Mean)),
            AutoEpsilon = parsed.IsAuto(Epsilon),
            AutoSmoothing = parsed.IsAuto(Smoothing),
            Anisotropy = stretch == 1 ? anisotropy : (anisotropy ?? Anisotropy.Scales([.. Enumerable.Repeat(1.0, data.Points.Dimension)])).Times(stretch),
            Names = data.Names,
            Wording = new()
            {
                Rows = (first, second) => second < data.Table?.RowCount ? $"{data.Source}, lines {data.Table.LineOf(first)} and {data.Table.LineOf(second)}" : "Two of the points",
                Smoothing = "--smoothing",
                AutoSmoothing = "--smoothing auto",
                Degree = "--degree",
                MeanOfDuplicates = "--duplicates mean",
                AutoScale = "--scale auto",
                AutoEpsilon = "--epsilon auto",
                Iterative = "--method iterative",
                Local = "--method partition, or --neighbors 50",
            },
        };
    }

    private (int First, int Last)[] FixedRanges(ParseResult parsed)
    {
        const string Wanted = "the first and last character of each column, as in 13-20,22-30";
        double[] ends = parsed.Numbers(Fixed, Wanted, value => FlagValues.IsWhole(value, 1), ',', '-')!;
        return [.. ends.Chunk(2).Select(pair => pair is [var first, var last] && first <= last ? ((int)first, (int)last) : throw FlagValues.Wrong(Fixed, parsed.GetValue(Fixed)!, Wanted))];
    }
}
