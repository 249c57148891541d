using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>These are the cells of a value column that give a limit, such as &lt;0.2.</summary>
/// <param name="AsNumbers">
/// The table with the number of each such cell in its place, so that it is read as any other.
/// </param>
/// <param name="IsUpperAtLine">Whether the limit in each of their lines is an upper one.</param>
internal sealed partial record CensoredCells(RawTable AsNumbers, Dictionary<int, bool> IsUpperAtLine)
{
    public static CensoredCells In(RawTable raw, ColumnChoice choice)
    {
        if (choice.Values is not [var index])
        {
            throw new InputException("--censored goes with one column of values. Name it with --values.");
        }

        TableColumn column = raw.Cells.Columns[index];
        var numbers = new TableColumn([.. column.Values], []) { Kinds = column.Kinds?.ToArray() };
        Dictionary<int, bool> isUpper = [];
        foreach ((int row, string text) in column.Texts)
        {
            if (Parse(text) is not var (cell, isAtMost))
            {
                numbers.Texts.Add((row, text));
                continue;
            }

            numbers.Values[row] = cell.Value;
            numbers.Kinds?[row] = cell.Kind;
            isUpper[raw.Cells.LineOf(row)] = isAtMost;
        }

        TableColumn[] columns = [.. raw.Cells.Columns];
        columns[index] = numbers;
        return new(raw with { Cells = raw.Cells.With(columns) }, isUpper);
    }

    /// <summary>Refuses limits where they were not asked for.</summary>
    public static void RequireNone(Table table, ColumnChoice choice)
    {
        foreach (int column in choice.Values)
        {
            if (table.Columns[column].Texts is [var (row, text), ..] && Parse(text) is not null)
            {
                throw InputException.InFile(
                    $"{table.Path}, line {table.LineOf(row)}: '{Table.Excerpt(text)}' in {table.Describe(column)} "
                        + "is not a "
                        + "finite number. Correct it, or use --censored to take it as a limit."
                );
            }
        }
    }

    /// <summary>Moves the limits out of a table's values, and leaves NaN there. Null if there are none.</summary>
    public ValueLimits? TakeFrom(double[] values, Table table)
    {
        var limits = new ValueLimits([.. values.Select(_ => double.NaN)], [.. values.Select(_ => double.NaN)]);
        for (int row = 0; row < values.Length; row++)
        {
            if (IsUpperAtLine.TryGetValue(table.LineOf(row), out bool isUpper))
            {
                (isUpper ? limits.Upper : limits.Lower)[row] = values[row];
                values[row] = double.NaN;
            }
        }

        return IsUpperAtLine.Count > 0 ? limits : null;
    }

    private static (Cell Number, bool IsUpper)? Parse(string text)
    {
        Match match = Limit().Match(text);
        var number = Cell.Of(match.Groups["number"].Value);
        return number.IsNumber ? (number, match.Groups["upper"].Success) : null;
    }

    [GeneratedRegex(@"^((?<upper><=?|\u2264)|>=?|\u2265)\s*(?<number>.+)$")]
    private static partial Regex Limit();
}
