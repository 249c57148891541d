namespace RbfGen;

/// <summary>These are the cells of one column of a <see cref="Table"/>.</summary>
/// <param name="Values">
/// Each cell's number, or NaN. An ambiguous one has the value that it would have if its mark were decimal.
/// </param>
/// <param name="Texts">The cells that are neither numbers nor missing, by row.</param>
internal sealed record TableColumn(double[] Values, List<(int Row, string Text)> Texts)
{
    /// <summary>Gets how each cell was written, until the decimal mark is settled.</summary>
    public CellKind[]? Kinds { get; init; }

    /// <summary>Gets every cell as it stands in the file, if that was asked for.</summary>
    public string[]? Fields { get; init; }

    /// <summary>Returns only some rows, which are in rising order.</summary>
    public TableColumn Only(int[] rows)
    {
        T[]? Kept<T>(T[]? cells) => cells is null ? null : Array.ConvertAll(rows, row => cells[row]);
        List<(int Row, string Text)> texts =
        [
            .. Texts.Select(cell => (Row: Array.BinarySearch(rows, cell.Row), cell.Text)).Where(cell => cell.Row >= 0),
        ];
        return new(Kept(Values)!, texts) { Kinds = Kept(Kinds), Fields = Kept(Fields) };
    }
}
