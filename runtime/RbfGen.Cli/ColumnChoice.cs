namespace RbfGen.Cli;

/// <summary>These are the columns that a user listed.</summary>
/// <param name="Axes">Those of --coords, if it was given.</param>
/// <param name="Values">Those of --values.</param>
/// <param name="Reserved">Those of other flags, which are not taken for either by default.</param>
internal sealed record ColumnWishes(int[]? Axes, int[]? Values, int[] Reserved);

/// <summary>These are the columns of a table that are coordinates, and those that are values, counted from 0.</summary>
internal sealed record ColumnChoice(int[] Axes, int[] Values)
{
    /// <summary>Gets any further columns of numbers that are in use.</summary>
    public int[] Others { get; init; } = [];

    public int[] All => [.. Axes, .. Values, .. Others];

    /// <summary>
    /// Returns the columns that --coords and --values name. By default the last is the value, and the others are
    /// coordinates.
    /// </summary>
    public static ColumnChoice Of(Table table, ColumnWishes wishes)
    {
        (int[]? axes, int[]? values, int[] reserved) = wishes;
        int[] candidates = [.. Candidates(table).Except(reserved)];
        values ??= [.. candidates.Except(axes ?? []).TakeLast(1)];
        axes ??= [.. candidates.Except(values)];
        if (axes.Length == 0 || values.Length == 0 || axes.Union(values).Count() < axes.Length + values.Length)
        {
            throw new InputException(
                $"{table.Path}: --coords and --values must name different columns, and leave at least one for each."
            );
        }

        return new(axes, values);
    }

    /// <summary>Columns of names or notes are passed over, where that leaves two coordinates and a value.</summary>
    public static int[] Candidates(Table table)
    {
        int[] all = [.. Enumerable.Range(0, table.ColumnCount)];
        int[] numeric = Array.FindAll(all, column => !table.IsLabel(column));
        return numeric.Length > 2 ? numeric : all;
    }

    /// <summary>
    /// Returns the columns in a flag's list, which is parted at commas unless the whole of it is one column's name.
    /// </summary>
    public static int[]? Listed(Table table, string? list)
    {
        if (list is null)
        {
            return null;
        }

        string[] names = table.Matches(list).Length > 0 ? [list] : list.Split(',');
        return Array.ConvertAll(names, name => table.IndexOf(name.Trim()));
    }
}
