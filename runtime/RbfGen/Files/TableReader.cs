namespace RbfGen;

/// <summary>This class reads the rows of a table into columns.</summary>
/// <param name="path">The file.</param>
/// <param name="decimalMark">The user's choice, if any.</param>
/// <param name="keepsFields">Whether to keep each cell's text too.</param>
internal sealed class TableReader(string path, char? decimalMark, bool keepsFields)
{
    public const int MostColumns = 10_000,
        MostCells = 400_000_000;
    private const int SampleRows = 200;

    private readonly List<int> lines = [];
    private readonly List<int> skippedLines = [];
    private readonly HashSet<int> markedLines = [];
    private GrowingColumn[] columns = [];
    private string[]? names;
    private char delimiter;

    public RawTable Read(IEnumerable<(int Number, string Text)> text)
    {
        using IEnumerator<Record> records = Records.Read(text, found => delimiter = found).GetEnumerator();
        List<Record> sample = [];
        for (int rows = 0; rows < SampleRows && records.MoveNext(); rows += records.Current.IsComment ? 0 : 1)
        {
            sample.Add(records.Current);
        }

        TableLayout layout = FindLayout(sample);
        if (layout.Width > MostColumns)
        {
            throw InputException.InFile(
                $"{path}, line {Math.Min(layout.FirstLine, sample[^1].Line)}: it has {layout.Width} columns, "
                    + $"and the limit is {MostColumns}. Give one point a row."
            );
        }

        names = layout.Header?.Fields.Take(layout.Width).Select(Table.Unguarded).ToArray();
        columns = [.. Enumerable.Range(0, layout.Width).Select(_ => new GrowingColumn(keepsFields))];
        sample.ForEach(record => Take(record, layout));
        while (records.MoveNext())
        {
            Take(records.Current, layout);
        }

        int[] kept = [.. Enumerable.Range(0, columns.Length).Where(column => !IsPadding(column))];
        if (kept.Length == 0)
        {
            throw InputException.InFile($"{path}: it has no rows of numbers. Give a table with one point a row.");
        }

        var table = new Table(
            path,
            names is null ? [] : [.. kept.Select(column => names[column])],
            [.. lines],
            [.. kept.Select(column => columns[column].Finish())]
        );
        return new(table, new(decimalMark, delimiter)) { MarkedLines = markedLines, SkippedLines = skippedLines };
    }

    /// <summary>Rows whose labels begin like comments have a say only if there are no others.</summary>
    private static TableLayout FindLayout(List<Record> sample)
    {
        bool hasPlainRows = sample.Exists(record => !record.IsComment && record.Numbers > 0);
        return TableLayout.Of(
            hasPlainRows
                ? [.. sample.Where(record => !record.MayBeLabelled)]
                : [.. sample.Select(record => record.MayBeLabelled ? record.Uncut! : record)]
        );
    }

    /// <summary>Adds a record if it is a row, and notes it if it is not but could have been.</summary>
    private void Take(Record record, TableLayout layout)
    {
        if (record.Line == layout.Header?.Line || (names is not null && record.Fields.AsSpan().SequenceEqual(names)))
        {
            return;
        }

        bool isBelowHeader = record.Line > (layout.Header?.Line ?? 0);
        if (
            record.MayBeLabelled
            && isBelowHeader
            && HasTheWidth(record.Uncut!)
            && FitsTheNumbers(record.Uncut!, layout)
        )
        {
            markedLines.Add(record.Line);
            Add(record.Uncut!);
        }
        else if (!record.IsComment && record.Line >= layout.FirstLine)
        {
            Add(HasMarkWithinText(record) ? record.Uncut! : record);
        }
        else if (HasTheWidth(record) && 2 * record.Numbers >= Math.Min(4, columns.Length + 1))
        {
            skippedLines.Add(record.Line);
        }
    }

    /// <summary>
    /// A remark may have the table's width too, but hardly two numbers, or one for each column but its first.
    /// </summary>
    private static bool FitsTheNumbers(Record row, TableLayout layout) => row.Numbers >= Math.Min(2, layout.Width - 1);

    private bool HasTheWidth(Record record) => record.Fields.Length >= columns.Length && record.Width <= columns.Length;

    /// <summary>
    /// Tells whether what looked like a trailing comment is part of a note, such as "5 # 3", since the row is short
    /// without it.
    /// </summary>
    private bool HasMarkWithinText(Record record) =>
        record.Uncut is { } uncut && HasTheWidth(uncut) && record.Fields.Length < columns.Length;

    private void Add(Record record)
    {
        if (!HasTheWidth(record))
        {
            string text = Table.Excerpt(string.Join(delimiter, record.Fields));
            int fields = Math.Max(record.Width, Math.Min(record.Fields.Length, columns.Length - 1));
            throw InputException.InFile(
                $"{path}, line {record.Line}: '{text}' has {fields} field(s), but the table has "
                    + $"{columns.Length} columns. Complete the row, or remove it."
            );
        }

        if ((lines.Count + 1L) * columns.Length > MostCells)
        {
            throw InputException.InFile(
                $"{path}, line {record.Line}: the table has more than the limit of {MostCells} cells. Split it."
            );
        }

        for (int column = 0; column < columns.Length; column++)
        {
            columns[column].Add(record.Fields[column]);
        }

        lines.Add(record.Line);
    }

    /// <summary>Returns an unnamed column that is empty or, under a header, only numbers the rows.</summary>
    private bool IsPadding(int column)
    {
        List<double> values = columns[column].Values;
        if (!string.IsNullOrEmpty(names?[column]) || columns[column].Texts.Count > 0)
        {
            return false;
        }

        bool NumbersTheRows() =>
            names is not null
            && column == 0
            && values[0] is 0 or 1
            && values.Index().All(cell => cell.Item == values[0] + cell.Index);
        return values.TrueForAll(double.IsNaN) || NumbersTheRows();
    }

    private sealed class GrowingColumn(bool keepsFields)
    {
        private readonly List<CellKind> kinds = [];
        private readonly List<string>? fields = keepsFields ? [] : null;

        public List<double> Values { get; } = [];

        public List<(int Row, string Text)> Texts { get; } = [];

        public void Add(string field)
        {
            var cell = Cell.Of(field);
            if (cell.Kind == CellKind.Text)
            {
                Texts.Add((Values.Count, field));
            }

            Values.Add(cell.Value);
            kinds.Add(cell.Kind);
            fields?.Add(field);
        }

        public TableColumn Finish() => new([.. Values], Texts) { Kinds = [.. kinds], Fields = fields?.ToArray() };
    }
}
