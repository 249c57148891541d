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
    /// <summary>Reads the file. Null if there is none.</summary>
    /// <param name="messages">Receives warnings.</param>
    /// <param name="choose">Picks the columns, given those that the user listed.</param>
    /// <param name="isVector">Whether several value columns are the components of one vector.</param>
    public DataSet? Read(TextWriter messages, Func<Table, int[]?, int[]?, ColumnChoice> choose, bool isVector = false)
    {
        if (Path is null)
        {
            return null;
        }

        RawTable raw = FixedRanges is null
            ? RawTable.Read(Path, DecimalMark)
            : RawTable.Of(Table.ReadFixed(Path, FixedRanges));
        var data = DataSet.Read(
            raw,
            table => choose(table, ColumnChoice.Listed(table, Coords), ColumnChoice.Listed(table, Values)),
            Marks,
            isVector
        );
        messages.Warn(data.Warnings);
        return data;
    }
}
