namespace RbfGen;

/// <summary>Finds a table's header and width, and reads its rows into columns.</summary>
internal sealed class TableReader(string path, char? decimalMark)
{
    public const int MostColumns = 10_000, MostCells = 400_000_000;
    private const int SampleRows = 200;

    private readonly List<int> lines = [];
    private readonly List<(int Column, int Row, CellKind Kind, string Text)> undecided = [];
    private readonly HashSet<CellKind> marks = [];
    private List<double>[] columns = [];
    private List<(int Row, string Text)>[] texts = [];
    private string[]? header;
    private char delimiter;

    public Table Read()
    {
        using IEnumerator<Record> records = Records.Read(path, found => delimiter = found).GetEnumerator();
        List<Record> sample = [];
        for (int rows = 0; rows < SampleRows && records.MoveNext(); rows += records.Current.IsComment ? 0 : 1)
        {
            sample.Add(records.Current);
        }

        sample.Skip(Begin(sample)).ToList().ForEach(Add);
        while (records.MoveNext())
        {
            Add(records.Current);
        }

        ResolveMarks();
        int[] kept = [.. Enumerable.Range(0, columns.Length).Where(column => !IsPadding(column))];
        _ = kept.Length > 0 ? 0 : throw InputException.InFile($"{path}: it has no rows of numbers. Give a table with one point a row.");
        return new(path, header is null ? [] : [.. kept.Select(column => header[column])], [.. lines], [.. kept.Select(column => (columns[column].ToArray(), texts[column]))]);
    }

    private static int Width(Record record) => Array.FindLastIndex(record.Fields, field => field.Length > 0) + 1;

    private static bool IsNumber(string field) => Cell.Of(field).IsNumber;

    /// <summary>Sets the width and the header, and returns the index of the first row of data.</summary>
    private int Begin(List<Record> sample)
    {
        Record[] numeric = [.. sample.Where(record => !record.IsComment && record.Fields.Any(IsNumber))];
        int width = numeric.Length == 0 ? sample.Where(record => !record.IsComment).Select(Width).LastOrDefault()
            : numeric.Skip(numeric.Length > 2 ? 1 : 0).CountBy(record => record.Fields.Length).MaxBy(count => (count.Value, count.Key == numeric[0].Fields.Length)).Key;

        // A title may hold a year, and a header a numeric name, but a row of data has numbers where most later rows do.
        bool[] numberColumns = [.. Enumerable.Range(0, Math.Min(width, MostColumns)).Select(column => 2 * numeric.Count(record => column < record.Fields.Length && IsNumber(record.Fields[column])) > numeric.Length)];
        bool IsData(Record record)
        {
            CellKind[] kinds = [.. record.Fields.Where((_, column) => column >= numberColumns.Length || numberColumns[column]).Select(field => Cell.Of(field).Kind)];
            int numbers = kinds.Count(kind => kind > CellKind.Text), words = kinds.Count(kind => kind == CellKind.Text);
            return !record.IsComment && numbers > 0 && (words == 0 || (numbers >= words && Width(record) >= numberColumns.AsSpan().LastIndexOf(true) + 1 && record.Fields.Length <= width));
        }

        int first = sample.FindIndex(IsData) is var found and >= 0 ? found : numeric.Length > 0 ? sample.IndexOf(numeric[0]) : sample.Count;
        int used = numeric.Length == 0 ? width : Math.Min(width, sample.Skip(first).Where(record => !record.IsComment).Max(Width));
        Record[] above = [.. sample.Take(first).Reverse()];

        // Of two full rows above the data, the upper holds the names and the lower the units, which a column of text may lack.
        bool IsFull(Record record) => Width(record) >= used && record.Fields.Take(used).Count(field => field.Length == 0) <= Math.Max(1, numberColumns.Count(isNumber => !isNumber));
        Record[] plain = [.. above.Where(record => !record.IsComment)];
        header = plain.TakeWhile(IsFull).Take(2).Where((record, i) => i == 0 || (Width(record) >= Width(plain[0]) && Width(record) <= plain[0].Fields.Length && used > 1)).LastOrDefault().Fields
            ?? (plain is [var units, var names, ..] && IsFull(names) && units.Fields.Length >= used && Width(units) > numberColumns.AsSpan().LastIndexOf(true) ? names.Fields : null)
            ?? (plain is [var lone, ..] && Width(lone) == used - 1 && used > 2 && CountsRows(sample.Skip(first)) ? (string[])["", .. lone.Fields] : null)
            ?? (above is [{ IsComment: true } comment, ..] && Width(comment) == used && !comment.Fields.Any(IsNumber) ? comment.Fields : null);
        width = header is null ? width : Math.Max(used, Math.Min(header.Length, Math.Max(width, Array.FindLastIndex(header, name => name.Length > 0) + 1)));
        header = header is null ? null : [.. header.Take(width).Select(Table.Unguarded)];
        if (width > MostColumns)
        {
            throw InputException.InFile($"{path}, line {sample[Math.Min(first, sample.Count - 1)].Line}: it has {width} columns, and the limit is {MostColumns}. Give one point a row.");
        }

        (columns, texts) = ([.. Enumerable.Range(0, width).Select(_ => new List<double>())], [.. Enumerable.Range(0, width).Select(_ => new List<(int, string)>())]);
        return first;
    }

    /// <summary>Whether the first field numbers the rows, as R's row names do.</summary>
    private static bool CountsRows(IEnumerable<Record> rows) => rows.Where(row => !row.IsComment).Select((row, i) => Cell.Of(row.Fields[0]).Value == i + 1).All(counts => counts);

    private void Add(Record record)
    {
        if (record.IsComment || (header is not null && record.Fields.AsSpan().SequenceEqual(header)))
        {
            return;
        }

        if (record.Fields.Length < columns.Length || Width(record) > columns.Length)
        {
            string text = string.Join(delimiter, record.Fields);
            throw InputException.InFile(
                $"{path}, line {record.Line}: '{Table.Excerpt(text)}' has {Math.Max(Width(record), Math.Min(record.Fields.Length, columns.Length - 1))} field(s), but the table has {columns.Length} columns. Complete the row, or remove it.");
        }

        if ((lines.Count + 1L) * columns.Length > MostCells)
        {
            throw InputException.InFile($"{path}, line {record.Line}: the table has more than the limit of {MostCells} cells. Split it.");
        }

        for (int column = 0; column < columns.Length; column++)
        {
            Cell cell = Cell.Of(record.Fields[column]);
            columns[column].Add(cell.Value);
            if (cell.Kind == CellKind.Text)
            {
                texts[column].Add((lines.Count, record.Fields[column]));
            }

            bool isNew = marks.Add(cell.Kind);
            if (cell.Kind is CellKind.AmbiguousPoint or CellKind.AmbiguousComma)
            {
                undecided.Add((column, lines.Count, cell.Kind, isNew ? record.Fields[column] : ""));
            }
        }

        lines.Add(record.Line);
    }

    /// <summary>1.234 and 1,234 mean what the file's other numbers show, or failing that its delimiter.</summary>
    private void ResolveMarks()
    {
        (bool point, bool comma) = (marks.Contains(CellKind.DecimalPoint), marks.Contains(CellKind.DecimalComma));
        foreach ((int column, int row, CellKind kind, string text) in undecided)
        {
            char own = kind == CellKind.AmbiguousPoint ? '.' : ',';
            char mark = decimalMark ?? (point != comma ? point ? '.' : ','
                : !point && (own == ',') == (delimiter == ';') && !(marks.Contains(CellKind.AmbiguousPoint) && marks.Contains(CellKind.AmbiguousComma)) ? own
                : throw InputException.InFile(
                    $"{path}, line {lines[row]}: '{text}' may have a decimal mark or a thousands separator, and the other numbers do not show which. Give the decimal mark (--decimal point or comma)."));
            columns[column][row] = mark == own ? columns[column][row] : Math.Round(1000 * columns[column][row]);
        }
    }

    /// <summary>An unnamed column that is empty or, under a header, only numbers the rows.</summary>
    private bool IsPadding(int column) => string.IsNullOrEmpty(header?[column]) && texts[column].Count == 0
        && (columns[column].TrueForAll(double.IsNaN) || (header is not null && column == 0 && columns[0][0] is 0 or 1 && columns[0].Select((value, row) => value - row).Distinct().Count() == 1));
}
