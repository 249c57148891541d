using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>
/// These are the numbers and words that --missing names, and the search for those that it should have named.
/// </summary>
internal sealed partial record MissingMarks(double[] Numbers, string[] Words)
{
    /// <summary>
    /// A mark lies this many ranges of the other values away from them. A true -99 or 999 has others near it.
    /// </summary>
    private const double FarOff = 3;

    /// <summary>No measurement is this large, but the marks of GSLIB, netCDF and single precision are.</summary>
    private const double Huge = 1e20;

    public static MissingMarks Parse(string? list)
    {
        string[] items = list?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
        static double Number(string item) =>
            double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        return new(
            [.. items.Select(Number).Where(double.IsFinite)],
            [.. items.Where(item => !double.IsFinite(Number(item)))]
        );
    }

    /// <summary>
    /// Returns the table without the marked rows. A mark in one of several value columns empties that cell alone,
    /// unless they are the components of one vector.
    /// </summary>
    public Table Apply(Table table, ColumnChoice choice, bool isVector)
    {
        if (Numbers.Length + Words.Length == 0)
        {
            return table;
        }

        var isDropped = new bool[table.RowCount];
        var markedValues = new int[table.RowCount];
        TableColumn[] columns = [.. table.Columns];
        for (int column = 0; column < columns.Length; column++)
        {
            bool isValue = choice.Values.Contains(column) && !isVector;
            HashSet<int> rows = MarkedRows(columns[column], isInUse: choice.All.Contains(column));
            foreach (int row in rows)
            {
                markedValues[row] += isValue ? 1 : 0;
                isDropped[row] |= !isValue || markedValues[row] == choice.Values.Length;
            }

            double[] values =
            [
                .. columns[column].Values.Select((value, row) => rows.Contains(row) ? double.NaN : value),
            ];
            columns[column] = new(values, columns[column].Texts.FindAll(cell => !rows.Contains(cell.Row)));
        }

        return table.With(columns).Where(row => !isDropped[row]);
    }

    /// <summary>Warnings of numbers that look like marks, and of a last row that sums up the others.</summary>
    public static IEnumerable<string> Suspects(Table table, ColumnChoice choice)
    {
        foreach (int column in choice.All)
        {
            double[] values = table.Columns[column].Values;
            double[] others = Array.FindAll(values, value => !double.IsNaN(value) && !LooksLikeMark(value));
            if (others.Length == 0)
            {
                continue;
            }

            double low = others.Min();
            double high = others.Max();
            double margin = FarOff * (high - low);
            bool IsSuspect(double value) =>
                LooksLikeMark(value) && (value < low - margin || value > high + margin || (value < 0 && low >= 0));
            foreach (double mark in values.Where(IsSuspect).Distinct().Take(3))
            {
                yield return $"{table.Path}, line {table.LineOf(Array.IndexOf(values, mark))}: {mark} in "
                    + $"{table.Describe(column)} is far from the others, which run from {low:G6} to {high:G6}. "
                    + $"It was fitted as a number. If it marks a missing value, use --missing={mark}.";
            }
        }

        if (SummaryRow(table) is { } summary)
        {
            yield return summary;
        }
    }

    /// <summary>
    /// Returns a message about the first row whose label says that it sums up others, if there is one.
    /// </summary>
    public static string? SummaryRow(Table table)
    {
        // A label that most rows have, such as the name of a statistic, marks nothing out.
        var labels = table
            .Columns.SelectMany(column => column.Texts)
            .Where(cell => SummaryWord().IsMatch(cell.Text))
            .ToList();
        if (labels.Count == 0 || 2 * labels.Count > table.RowCount)
        {
            return null;
        }

        (int row, string text) = labels.MinBy(cell => cell.Row);
        return $"{table.Path}, line {table.LineOf(row)}: the row '{text}' looks like a summary of the others, and no "
            + $"measurement. To leave it out, use --missing \"{text}\".";
    }

    /// <summary>Returns a run of nines, an end of the 16-bit integers, or a huge number.</summary>
    private static bool LooksLikeMark(double value) =>
        Math.Abs(value) >= Huge
        || (Math.Abs(value) >= 99 && UsualMark().IsMatch(value.ToString("0.####", CultureInfo.InvariantCulture)));

    private HashSet<int> MarkedRows(TableColumn column, bool isInUse)
    {
        IEnumerable<int> byWord = column
            .Texts.Where(cell => Words.Contains(cell.Text, StringComparer.OrdinalIgnoreCase))
            .Select(cell => cell.Row);
        IEnumerable<int> byNumber = Enumerable
            .Range(0, isInUse ? column.Values.Length : 0)
            .Where(row => Numbers.Contains(column.Values[row]));
        return [.. byWord, .. byNumber];
    }

    [GeneratedRegex(@"^-?(9{2,}(\.9+|\.25)?|8{3,}|3276[78]|65535|214748364[78])$")]
    private static partial Regex UsualMark();

    [GeneratedRegex(
        @"^((grand |sub-?)?totals?|sum|summe|gesamt|mean|average|avg|median):?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex SummaryWord();
}
