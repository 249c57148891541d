namespace RbfGen.Cli;

/// <summary>This says how a command reads its data.</summary>
/// <param name="Path">The file, or null for a sample.</param>
/// <param name="Coords">The list of the coordinate columns.</param>
/// <param name="Values">The list of the value columns.</param>
/// <param name="DecimalMark">The decimal mark, if the user named it.</param>
/// <param name="FixedRanges">The characters of each column, if they have no separators.</param>
/// <param name="Marks">What marks a value as missing.</param>
internal sealed record TableSettings(
    string? Path,
    string? Coords,
    string? Values,
    char? DecimalMark,
    (int First, int Last)[]? FixedRanges,
    MissingMarks Marks
)
{
    /// <summary>Gets the sheet of a workbook.</summary>
    public string? Sheet { get; init; }

    /// <summary>Tells whether a value may be a limit, such as &lt;0.2.</summary>
    public bool IsCensored { get; init; }

    /// <summary>Gets the column of the folds' labels, which is no coordinate or value.</summary>
    public string? Group { get; init; }

    /// <summary>Finds any further columns of numbers, such as a drift.</summary>
    public Func<Table, int[]> Others { get; init; } = _ => [];

    /// <summary>Reads the file. Null if there is none.</summary>
    /// <param name="messages">Receives warnings.</param>
    /// <param name="choose">Picks the columns, given those that the user listed.</param>
    /// <param name="isVector">Whether several value columns are the components of one vector.</param>
    public DataSet? Read(TextWriter messages, Func<Table, ColumnWishes, ColumnChoice> choose, bool isVector = false)
    {
        if (Path is null)
        {
            return null;
        }

        RawTable raw = FixedRanges is null
            ? TableFile.Read(Path, DecimalMark, Sheet)
            : RawTable.Of(Table.ReadFixed(Path, FixedRanges));
        ColumnChoice Choose(Table table)
        {
            int[] others = Others(table);
            int[] reserved = Group is null ? others : [.. others, table.IndexOf(Group)];
            var wishes = new ColumnWishes(
                ColumnChoice.Listed(table, Coords),
                ColumnChoice.Listed(table, Values),
                reserved
            );
            return choose(table, wishes) with { Others = others };
        }

        var data = DataSet.Read(raw, Choose, Marks, isVector, IsCensored);
        messages.Warn(data.Warnings);
        return data;
    }
}
