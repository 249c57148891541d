using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>This class finds the column of a table of queries that goes with each coordinate of the data.</summary>
internal static partial class AxisPairing
{
    /// <summary>
    /// Pairs columns by name; failing that by the usual names of axes, by their order, or as --coords lists them.
    /// </summary>
    /// <param name="queries">The table.</param>
    /// <param name="axes">The names of the data's coordinates.</param>
    /// <param name="dataNames">
    /// All the data's names. There are none if it had no header, so that <paramref name="axes"/> are stand-ins.
    /// </param>
    /// <param name="coords">The value of --coords.</param>
    public static int[] Of(RawTable queries, string[] axes, IReadOnlyList<string> dataNames, string? coords)
    {
        Table table = queries.Cells;
        int[]? inOrder = InOrder(queries, axes.Length);
        if (dataNames.Count == 0 && inOrder is not null)
        {
            return inOrder;
        }

        int[] named = Array.ConvertAll(axes, name => table.Matches(name) is [var only] ? only : -1);
        int[] recognised =
        [
            .. named.Select((column, axis) => column >= 0 ? column : WithSameRole(table, axes[axis], named)),
        ];
        bool isComplete = recognised.Where(column => column >= 0).Distinct().Count() == axes.Length;
        if (isComplete && (coords is not null || !HasFurtherAxis(queries, recognised, dataNames)))
        {
            return recognised;
        }

        int[]? chosen = inOrder ?? ColumnChoice.Listed(table, coords);
        if (chosen?.Length != axes.Length)
        {
            throw InputException.InFile(
                $"{table.Path}, line {(table.RowCount > 0 ? table.LineOf(0) : 1)}: it has {table.ColumnCount} "
                    + $"column(s), but the data has {axes.Length} coordinate(s). "
                    + "Give one column for each, or choose them with --coords."
            );
        }

        int misplaced = recognised.Where((column, axis) => column >= 0 && column != chosen[axis]).FirstOrDefault(-1);
        if (misplaced >= 0)
        {
            throw InputException.InFile(
                $"{table.Path}: its column '{Table.Excerpt(table.Names[misplaced])}' stands elsewhere in the "
                    + "data. Use the data's names for all columns, or its order."
            );
        }

        return chosen;
    }

    /// <summary>Returns the columns of numbers, if there is just one for each axis.</summary>
    private static int[]? InOrder(RawTable queries, int dimension)
    {
        int[] all = [.. Enumerable.Range(0, queries.Cells.ColumnCount)];
        int[][] guesses =
        [
            all,
            Array.FindAll(all, column => !queries.Cells.IsLabel(column)),
            Array.FindAll(all, queries.IsNumeric),
        ];
        return Array.Find(guesses, columns => columns.Length == dimension);
    }

    /// <summary>Returns the one free column whose name means the same axis, or -1.</summary>
    private static int WithSameRole(Table table, string axis, int[] taken)
    {
        string? role = Role(axis);
        int[] same =
        [
            .. Enumerable
                .Range(0, table.Names.Count)
                .Except(taken)
                .Where(column => role is not null && Role(table.Names[column]) == role),
        ];
        return same is [var only] ? only : -1;
    }

    /// <summary>
    /// Tells whether the queries have one more of x, y and z than the data. They are then never cut to fit.
    /// </summary>
    private static bool HasFurtherAxis(RawTable queries, int[] paired, IReadOnlyList<string> dataNames)
    {
        string next = paired.Length < 3 ? "xyz"[paired.Length].ToString() : $"x{paired.Length + 1}";
        return !dataNames.Contains(next, StringComparer.OrdinalIgnoreCase)
            && queries.Cells.Matches(next).Except(paired).Any(queries.IsNumeric);
    }

    private static string? Role(string name)
    {
        Match match = UsualName().Match(name);
        return Array.Find(["east", "north", "up"], role => match.Groups[role].Success);
    }

    /// <summary>
    /// Matches an axis's name, with any usual prefix, and any unit or suffix after it, as in UTM_E, POINT_X, Ylocation
    /// and "Easting (m)".
    /// </summary>
    [GeneratedRegex(
        """
            ^((utm|point|coord|pos|grid)[ _.]?)?
            ((?<east>x|e|east|easting|lon|long|lng|longitude|rechtswert)|(?<north>y|n|north|northing|lat|latitude|hochwert)|(?<up>z|elev|elevation|height|alt|altitude|rl))
            (coord|coordinate|loc|location|pos)?([ _.(\[].*)?$
            """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex UsualName();
}
