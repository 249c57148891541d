namespace RbfGen;

/// <summary>This says where a table's header and rows stand, as its first lines show.</summary>
/// <param name="Width">The number of columns.</param>
/// <param name="Header">The row of names, if there is one.</param>
/// <param name="FirstLine">The line of the first row of data.</param>
internal sealed record TableLayout(int Width, Record? Header, int FirstLine)
{
    public static TableLayout Of(List<Record> sample)
    {
        Record[] rows = [.. sample.Where(record => !record.IsComment)];
        Record[] numeric = [.. rows.Where(record => record.Numbers > 0)];
        int width =
            numeric.Length == 0 ? rows.Select(record => record.Width).LastOrDefault() : CommonestLength(numeric);
        bool MostlyHoldsNumbers(int column) =>
            2 * numeric.Count(record => column < record.Fields.Length && Cell.Of(record.Fields[column]).IsNumber)
            > numeric.Length;
        bool[] holdsNumbers =
        [
            .. Enumerable.Range(0, Math.Min(width, TableReader.MostColumns)).Select(MostlyHoldsNumbers),
        ];

        Record? first = rows.Where(
                (record, i) =>
                    IsData(record, holdsNumbers, width) || (i > 0 && FollowsHeader(record, rows[i - 1], width))
            )
            .FirstOrDefault()
            ?? numeric.FirstOrDefault();
        int firstLine = first?.Line ?? int.MaxValue;
        Record[] data = [.. rows.Where(record => record.Line >= firstLine)];
        int used = data.Length == 0 ? width : Math.Min(width, data.Max(record => record.Width));
        Record[] above = [.. sample.Where(record => record.Line < firstLine).Reverse()];
        Record? header = PlainHeader(above, holdsNumbers, used)
            ?? HeaderWithoutRowNumbers(above, data, used)
            ?? CommentedHeader(above, used);
        if (header is not null)
        {
            width = Math.Max(used, Math.Min(header.Fields.Length, Math.Max(width, header.Width)));
        }

        return new(width, header, firstLine);
    }

    /// <summary>The first row may be a title, so it only breaks a tie.</summary>
    private static int CommonestLength(Record[] rows) =>
        rows.Skip(rows.Length > 2 ? 1 : 0)
            .CountBy(record => record.Fields.Length)
            .MaxBy(count => (count.Value, count.Key == rows[0].Fields.Length))
            .Key;

    /// <summary>
    /// A title may hold a year, and a header a numeric name, but a row of data has numbers where most later rows do.
    /// </summary>
    private static bool IsData(Record record, bool[] holdsNumbers, int width)
    {
        Cell[] cells =
        [
            .. record
                .Fields.Where((_, column) => column >= holdsNumbers.Length || holdsNumbers[column])
                .Select(Cell.Of),
        ];
        int numbers = cells.Count(cell => cell.IsNumber);
        int words = cells.Count(cell => cell.Kind == CellKind.Text);
        bool hasTheWidth = record.Width > Array.LastIndexOf(holdsNumbers, true) && record.Fields.Length <= width;
        return numbers > 0 && (words == 0 || (numbers >= words && hasTheWidth));
    }

    /// <summary>
    /// Under a full row of names, a coordinate and a value make a row of data, whatever its other cells hold.
    /// </summary>
    private static bool FollowsHeader(Record record, Record previous, int width) =>
        previous.Numbers == 0 && previous.Width == width && record.Fields.Length == width && record.Numbers >= 2;

    /// <summary>
    /// Of two full rows above the data, the upper holds the names and the lower the units, which a column of text may
    /// lack.
    /// </summary>
    private static Record? PlainHeader(Record[] above, bool[] holdsNumbers, int used)
    {
        int mostGaps = Math.Max(1, holdsNumbers.Count(isNumeric => !isNumeric));
        bool IsFull(Record record) =>
            record.Width >= used && record.Fields.Take(used).Count(field => field.Length == 0) <= mostGaps;
        Record[] plain = [.. above.Where(record => !record.IsComment)];
        if (plain is not [var lower, ..])
        {
            return null;
        }

        Record? upper = plain.Length > 1 && IsFull(plain[1]) ? plain[1] : null;
        if (IsFull(lower))
        {
            bool lowerIsUnits =
                upper is not null && upper.Width >= lower.Width && upper.Width <= lower.Fields.Length && used > 1;
            return lowerIsUnits ? upper : lower;
        }

        bool coversTheNumbers = lower.Fields.Length >= used && lower.Width > Array.LastIndexOf(holdsNumbers, true);
        return coversTheNumbers ? upper : null;
    }

    /// <summary>R names every column but the first, which numbers the rows.</summary>
    private static Record? HeaderWithoutRowNumbers(Record[] above, Record[] data, int used)
    {
        Record? names = Array.Find(above, record => !record.IsComment);
        bool countsRows = data.Index().All(row => Cell.Of(row.Item.Fields[0]).Value == row.Index + 1);
        return names?.Width == used - 1 && used > 2 && countsRows
            ? names with
            {
                Fields = ["", .. names.Fields],
            }
            : null;
    }

    private static Record? CommentedHeader(Record[] above, int used) =>
        above is [{ IsComment: true, Numbers: 0 } comment, ..] && comment.Width == used ? comment : null;
}
