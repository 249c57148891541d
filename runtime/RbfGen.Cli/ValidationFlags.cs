using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>
/// This says which rows cross-validation leaves out together. With no choice, each is left out alone.
/// </summary>
/// <param name="FoldCount">The number of random folds.</param>
/// <param name="Group">The column whose labels name the folds.</param>
/// <param name="BlockSize">The side of the blocks that are the folds.</param>
internal sealed record ValidationSettings(int? FoldCount, string? Group, double? BlockSize)
{
    public bool LeavesOneOut => this is (null, null, null);

    public string Name =>
        this switch
        {
            { FoldCount: { } count } => $"{count}-fold",
            { Group: { } group } => $"leave-one-{Table.Excerpt(group)}-out",
            { BlockSize: not null } => "leave-one-block-out",
            _ => "leave-one-out",
        };

    /// <summary>Returns the fold of each row, or null if each is its own.</summary>
    /// <param name="data">The data, unless the fit was loaded.</param>
    /// <param name="unit">A unit of its coordinates, in the units of the block's size.</param>
    public int[]? FoldsOf(DataSet? data, double unit) =>
        (this, data) switch
        {
            ({ LeavesOneOut: true }, _) => null,
            ({ FoldCount: { } count }, not null) => Folds.Random(data.Points.Count, count),
            ({ BlockSize: { } size }, not null) => Folds.Blocks(data.Points, size / unit),
            ({ Group: { } group }, { Table: { } table }) => Folds.ByLabel(table.Texts(table.IndexOf(group))),
            _ => throw new InputException("Validation by folds needs the rows of a DATA file. Give one, or use --cv."),
        };
}

/// <summary>These are the flags of cross-validation.</summary>
internal sealed class ValidationFlags : Flags
{
    private readonly Option<bool> crossValidate;
    private readonly Option<int?> folds;
    private readonly Option<string?> group;
    private readonly Option<double?> block;

    public ValidationFlags(Command command)
        : base(command)
    {
        crossValidate = Switch("--cv", "Print the leave-one-out error.");
        folds = Whole("--folds", "Print the error of leaving out each of N random folds.", lowest: 2);
        group = Text(
            "--group",
            "COLUMN",
            "The same for the rows with each label in this column, such as a drill hole."
        );
        block = Distance("--cv-block", "SIZE", "The same for each square or cube of this side (km with --sphere).");
    }

    public Option[] All => [crossValidate, folds, group, block];

    /// <summary>Returns null if none is asked for.</summary>
    public ValidationSettings? Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, folds, group, block);
        RefuseTogether(parsed, group, block);
        return All.Any(flag => IsGiven(parsed, flag))
            ? new(parsed.GetValue(folds), parsed.GetValue(group), parsed.GetValue(block))
            : null;
    }
}
