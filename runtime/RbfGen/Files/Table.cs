using System.Globalization;

namespace RbfGen;

/// <summary>
/// This is a table of numbers, read from a text file as people and spreadsheets save it. docs/formats.md lists the
/// forms and the limits.
/// </summary>
public sealed class Table
{
    /// <summary>A message quotes at most this many of a user's characters.</summary>
    private const int LongestExcerpt = 40;

    private readonly int[] lines;
    private readonly TableColumn[] columns;

    internal Table(string path, string[] names, int[] lines, TableColumn[] columns)
    {
        Path = path;
        Names = names.AsReadOnly();
        this.lines = lines;
        this.columns = columns;
    }

    /// <summary>Gets the file that it came from.</summary>
    public string Path { get; }

    /// <summary>Gets the header, or nothing if there is none.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Gets the number of rows of data.</summary>
    public int RowCount => lines.Length;

    /// <summary>Gets the number of columns.</summary>
    public int ColumnCount => columns.Length;

    /// <summary>Lines that could have been either rows or comments, and how they were read.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    internal IReadOnlyList<TableColumn> Columns => columns;

    /// <summary>
    /// Reads a table, a GeoEAS file, the cells of an ESRI grid, or the vertices of an OBJ or STL file.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="decimalMark">'.' or ',', needed only where every number could be read either way.</param>
    /// <exception cref="InvalidDataException">
    /// A row is ragged or ambiguous, or a limit is passed. The message names the line.
    /// </exception>
    public static Table Read(string path, char? decimalMark = null)
    {
        if (decimalMark is not (null or '.' or ','))
        {
            throw new InputException("The decimal mark must be '.' or ','.", nameof(decimalMark));
        }

        var raw = RawTable.Read(path, decimalMark);
        int[] numeric = [.. Enumerable.Range(0, raw.Cells.ColumnCount).Where(raw.IsNumeric)];
        Table table = raw.Using(numeric);
        return new(path, [.. table.Names], table.lines, table.columns) { Warnings = [.. raw.Warnings(numeric)] };
    }

    /// <summary>
    /// Reads a file whose columns are ranges of characters, counted from 1, with both ends included. The rest of each
    /// line is ignored.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// A range holds text, or only part of a number. The message names the line.
    /// </exception>
    public static Table ReadFixed(string path, params (int First, int Last)[] ranges)
    {
        if (
            ranges.Length is not (> 0 and <= TableReader.MostColumns)
            || ranges.Any(range => range.First < 1 || range.Last < range.First)
        )
        {
            throw new InputException("Give each column its first and last character, counted from 1.", nameof(ranges));
        }

        return FixedColumns.Read(path, ranges);
    }

    /// <summary>
    /// Returns the rows in which none of some columns holds a number that marks a missing value. With no columns given,
    /// all count.
    /// </summary>
    public Table Without(IReadOnlyCollection<double> marks, params int[] indices)
    {
        TableColumn[] searched = indices.Length > 0 ? Array.ConvertAll(indices, index => columns[index]) : columns;
        return Where(row => !searched.Any(column => marks.Contains(column.Values[row])));
    }

    /// <summary>Returns the line of the file, from 1, on which a row stands.</summary>
    public int LineOf(int row) => lines[row];

    /// <summary>
    /// Returns the index, from 0, of the column with this name or, failing that, this number from 1. Case is ignored
    /// where that leaves one match.
    /// </summary>
    /// <exception cref="InvalidDataException">No column, or more than one, has the name.</exception>
    public int IndexOf(string nameOrNumber) =>
        Matches(nameOrNumber) switch
        {
            [var only] => only,
            []
                when int.TryParse(nameOrNumber, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                    && number >= 1
                    && number <= ColumnCount => number - 1,
            var several => throw InputException.InFile(
                $"{Path}: {(several.Length == 0 ? "no" : "more than one")} column is called '{Excerpt(nameOrNumber)}'. "
                    + "Give a number from 1 to "
                    + $"{ColumnCount}"
                    + $"{(Names.Count == 0 ? "" : ", or one of " + string.Join(", ", Names.Take(30).Select(Excerpt)))}"
                    + "."
            ),
        };

    /// <summary>Returns a column's numbers, with NaN where one is missing.</summary>
    /// <exception cref="InvalidDataException">The column holds text.</exception>
    public double[] Column(int index)
    {
        if (columns[index].Texts is [var (row, text), ..])
        {
            throw InputException.InFile(
                $"{Path}, line {lines[row]}: '{Excerpt(text)}' in {Describe(index)} is not a finite number. "
                    + "Correct it, or choose other columns."
            );
        }

        return [.. columns[index].Values];
    }

    /// <summary>Returns the column that <see cref="IndexOf"/> finds.</summary>
    public double[] Column(string nameOrNumber) => Column(IndexOf(nameOrNumber));

    /// <summary>Returns a column as text: empty where a value is missing, and numbers in their shortest form.</summary>
    public string[] Texts(int index)
    {
        string[] texts = Array.ConvertAll(columns[index].Values, value =>
            double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture)
        );
        columns[index].Texts.ForEach(cell => texts[cell.Row] = Unguarded(cell.Text));
        return texts;
    }

    /// <summary>These columns as coordinates.</summary>
    /// <exception cref="InvalidDataException">One holds text or a missing value.</exception>
    public PointSet Points(params int[] indices)
    {
        double[] Coordinates(int index)
        {
            double[] values = Column(index);
            int row = Numbers.FirstNotFinite(values);
            if (row >= 0)
            {
                throw InputException.InFile(
                    $"{Path}, line {lines[row]}: the coordinate in {Describe(index)} is missing or NaN. "
                        + "Fill it in, or remove the row."
                );
            }

            return values;
        }

        return PointSet.FromColumns(Array.ConvertAll(indices, Coordinates));
    }

    internal Table Where(Func<int, bool> keeps)
    {
        int[] rows = [.. Enumerable.Range(0, RowCount).Where(keeps)];
        return new(
            Path,
            [.. Names],
            Array.ConvertAll(rows, row => lines[row]),
            Array.ConvertAll(columns, column => column.Only(rows))
        )
        {
            Warnings = Warnings,
        };
    }

    internal Table With(TableColumn[] replaced) => new(Path, [.. Names], lines, replaced);

    /// <summary>
    /// Tells whether a column holds names or notes: text, and nothing that is or begins like a number.
    /// </summary>
    internal bool IsLabel(int index) =>
        columns[index].Texts is [(_, [var first, ..]), ..]
        && (char.IsLetter(first) || first is '#' or '%' or '!' or '/')
        && columns[index].Values.All(double.IsNaN);

    /// <summary>Takes off the apostrophe that keeps a spreadsheet from running a text as a formula.</summary>
    internal static string Unguarded(string text) => text is ['\'', '=' or '+' or '-' or '@', ..] ? text[1..] : text;

    internal int[] Matches(string name) =>
        new[] { StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase }
            .Select(comparison =>
                Enumerable.Range(0, Names.Count).Where(i => Names[i].Equals(name.Trim(), comparison)).ToArray()
            )
            .FirstOrDefault(found => found.Length > 0, []);

    /// <summary>Returns a user's text, short and with no control characters, for a message.</summary>
    internal static string Excerpt(string text) =>
        string.Concat(text.Take(LongestExcerpt).Select(letter => char.IsControl(letter) ? ' ' : letter))
        + (text.Length > LongestExcerpt ? "..." : "");

    internal string Describe(int index) =>
        $"column {index + 1}{(Names.Count == 0 ? "" : $" ({Excerpt(Names[index])})")}";
}
