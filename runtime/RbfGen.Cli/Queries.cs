namespace RbfGen.Cli;

/// <summary>Where to evaluate.</summary>
/// <param name="Points">The points.</param>
/// <param name="Names">Of their coordinates.</param>
/// <param name="Grid">The grid that they form, if they do.</param>
/// <param name="Known">True values of the first column to compare with, if the file has them.</param>
internal sealed record Queries(PointSet Points, string[] Names, Grid? Grid = null, double[]? Known = null)
{
    /// <summary>The points as the fit takes them.</summary>
    public PointSet Places { get; init; } = Points;

    /// <summary>The file that they came from.</summary>
    public Table? Table { get; private init; }

    /// <summary>
    /// Columns are matched to the data's by name where the names agree, and otherwise by position. A further column is
    /// accepted only if the data has it too or --coords was given, so that a query of the wrong dimension is never cut to fit.
    /// </summary>
    public static Queries Read(string path, char? decimalMark, string[] names, int dimension, Table? data, string? coords)
    {
        var table = RbfGen.Table.Read(path, decimalMark);
        if (table is { RowCount: 0, ColumnCount: 0 })
        {
            return new(PointSet.FromRows(new double[0, dimension]), names[..dimension]);
        }

        // Without a header, the data's names are only stand-ins.
        int[] named = [.. names[..dimension].Select(name => data?.Names.Count != 0 && table.Matches(name) is [var only] ? only : -1)];
        bool sameColumns = table.Names.All(name => names.Concat(data?.Names ?? []).Contains(name, StringComparer.OrdinalIgnoreCase));
        int[] axes = named.Where(column => column >= 0).Distinct().Count() == dimension && (sameColumns || coords is not null) ? named
            : Enumerable.Range(0, table.ColumnCount).Where(column => table.ColumnCount == dimension || !table.IsLabel(column)).ToArray() is var numeric && numeric.Length == dimension ? numeric
            : DataSet.Columns(table, coords) is { } chosen && chosen.Length == dimension ? chosen
            : throw InputException.InFile($"{path}, line {(table.RowCount > 0 ? table.LineOf(0) : 1)}: it has {table.ColumnCount} column(s), but the data has {dimension} coordinate(s). "
                + "Give one column for each, or choose them with --coords.");
        if (named.Where((column, axis) => column >= 0 && column != axes[axis]).FirstOrDefault(-1) is var misplaced and >= 0)
        {
            throw InputException.InFile($"{path}: its column '{RbfGen.Table.Excerpt(table.Names[misplaced])}' stands elsewhere in the data. Use the data's names for all columns, or its order.");
        }

        return new(
            table.Points(axes),
            [.. axes.Select((column, i) => table.Names.ElementAtOrDefault(column) is { Length: > 0 } name ? name : names[i])],
            Known: table.Matches(names[dimension]) is [var value] && !axes.Contains(value) ? table.Column(value) : null)
        { Table = table };
    }
}
