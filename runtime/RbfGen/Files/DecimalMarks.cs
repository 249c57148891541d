using System.Globalization;

namespace RbfGen;

/// <summary>This record settles whether 1.234 and 1,234 have a decimal mark or a thousands separator.</summary>
/// <param name="Given">The mark that the user named, if any.</param>
/// <param name="Delimiter">The file's delimiter. Semicolons go with decimal commas.</param>
internal sealed record DecimalMarks(char? Given, char Delimiter)
{
    /// <summary>Returns the ways in which the numbers of some columns are written.</summary>
    public static HashSet<CellKind> Evidence(IEnumerable<TableColumn> columns) =>
        [.. columns.SelectMany(column => column.Kinds?.Distinct() ?? [])];

    /// <summary>
    /// Returns the column with its ambiguous numbers read as its own other numbers show or, failing that, as the
    /// evidence does.
    /// </summary>
    /// <param name="column">The column.</param>
    /// <param name="evidence">How the numbers are written in all the columns in use.</param>
    /// <param name="place">Names the file and the line of a row.</param>
    public TableColumn Settle(TableColumn column, HashSet<CellKind> evidence, Func<int, string> place)
    {
        if (column.Kinds is not { } kinds)
        {
            return column;
        }

        char? shown = Given ?? Shown(Evidence([column])) ?? Shown(evidence);
        double[] values = [.. column.Values];
        for (int row = 0; row < kinds.Length; row++)
        {
            if (kinds[row] is not (CellKind.AmbiguousPoint or CellKind.AmbiguousComma))
            {
                continue;
            }

            char written = kinds[row] == CellKind.AmbiguousPoint ? '.' : ',';
            if (shown is null && !IsUsual(written, evidence))
            {
                string text = values[row].ToString("F3", CultureInfo.InvariantCulture).Replace('.', written);
                throw InputException.InFile(
                    $"{place(row)}: '{text}' may have a decimal mark or a thousands separator, and the other "
                        + "numbers do not show which. Give the decimal mark (--decimal point or comma)."
                );
            }

            if ((shown ?? written) != written)
            {
                values[row] = Math.Round(1000 * values[row]);
            }
        }

        return column with
        {
            Values = values,
            Kinds = null,
        };
    }

    private static char? Shown(HashSet<CellKind> evidence) =>
        (evidence.Contains(CellKind.DecimalPoint), evidence.Contains(CellKind.DecimalComma)) switch
        {
            (true, false) => '.',
            (false, true) => ',',
            _ => null,
        };

    /// <summary>
    /// Tells whether a mark is the decimal one that goes with the delimiter, and no number has the other.
    /// </summary>
    private bool IsUsual(char mark, HashSet<CellKind> evidence)
    {
        if (Delimiter == ';')
        {
            return mark == ',' && !evidence.Overlaps([CellKind.DecimalPoint, CellKind.AmbiguousPoint]);
        }

        return mark == '.' && !evidence.Overlaps([CellKind.DecimalComma, CellKind.AmbiguousComma]);
    }
}
