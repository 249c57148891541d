using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>The points and values to fit.</summary>
/// <param name="Source">What messages call it.</param>
/// <param name="Points">The coordinates.</param>
/// <param name="Values">A row for each point.</param>
/// <param name="Names">Of the coordinates and then of the values.</param>
/// <param name="Table">The file, if there is one.</param>
internal sealed record DataSet(string Source, PointSet Points, Matrix<double> Values, string[] Names, Table? Table)
{
    /// <summary>The number of rows that were left out for a mark of a missing value.</summary>
    public int Marked { get; private init; }

    /// <summary>
    /// By default, columns of names or notes are passed over, where that leaves two coordinates and a value. With <paramref name="vectors"/>,
    /// x, y, z and nx, ny, nz are found by name; failing that, the last three of six are the values.
    /// </summary>
    public static DataSet Read(Table table, string? coords, string? values, double[] marks, bool vectors)
    {
        string path = table.Path;
        if (table.RowCount == 0 || table.ColumnCount < 2)
        {
            throw InputException.InFile(table.RowCount == 0
                ? $"{path}: it has no rows of numbers. Give one point a line, with its coordinates and its value."
                : $"{path}, line {table.LineOf(0)}: it has one column. Give at least one coordinate and a value, parted by commas, semicolons, tabs or spaces.");
        }

        int[]? Named(params string[] wanted) => vectors && wanted.All(name => table.Matches(name).Length == 1) ? Array.ConvertAll(wanted, table.IndexOf) : null;
        int[]? axes = Columns(table, coords) ?? Named("x", "y", "z");
        int[] all = [.. Enumerable.Range(0, table.ColumnCount).Where(column => !table.IsLabel(column))];
        all = all.Length > 2 ? all : [.. Enumerable.Range(0, table.ColumnCount)];
        int[] fitted = Columns(table, values) ?? Named("nx", "ny", "nz") ?? [.. all.Except(axes ?? []).TakeLast(vectors && all.Length == 6 ? 3 : 1)];
        axes ??= [.. all.Except(fitted)];
        if (axes.Length == 0 || fitted.Length == 0 || axes.Union(fitted).Count() < axes.Length + fitted.Length)
        {
            throw new InputException($"{path}: --coords and --values must name different columns, and leave at least one for each.");
        }

        string[] defaults = DefaultNames(axes.Length, fitted.Length);
        string[] names = [.. axes.Concat(fitted).Select((column, i) => table.Names.ElementAtOrDefault(column) is { Length: > 0 } name ? name : defaults[i])];
        Table usable = marks.Length == 0 ? table : table.Without(marks, [.. axes, .. fitted]);
        return usable.RowCount == 0 ? throw InputException.InFile($"{path}: every row holds one of the marks of --missing. Check them.")
            : new(path, usable.Points(axes), Matrix<double>.Build.DenseOfColumnArrays(fitted.Select(usable.Column)), names, usable) { Marked = table.RowCount - usable.RowCount };
    }

    /// <summary>Franke's function at Halton points.</summary>
    public static DataSet Sample(int count, int start)
    {
        var points = PointSet.Halton(count, 2, start);
        static double Bump(Point p, double x, double y, double width) => Math.Exp(-(Math.Pow(9 * p.X - x, 2) + Math.Pow(9 * p.Y - y, 2)) / width);
        double[] heights = points.Map(p => 0.75 * Bump(p, 2, 2, 4) + 0.75 * Math.Exp(-Math.Pow(9 * p.X + 1, 2) / 49 - (9 * p.Y + 1) / 10) + 0.5 * Bump(p, 7, 3, 4) - 0.2 * Bump(p, 4, 7, 1));
        return new("the sample", points, Matrix<double>.Build.Dense(count, 1, heights), ["x", "y", "height"], null);
    }

    public static string[] DefaultNames(int dimension, int columns) =>
        [.. Enumerable.Range(0, dimension).Select(axis => dimension <= 3 ? "xyz"[axis..(axis + 1)] : $"x{axis + 1}"), .. Enumerable.Range(1, columns).Select(i => columns == 1 ? "value" : $"value{i}")];

    /// <summary>A list is parted at commas, unless the whole of it is one column's name.</summary>
    public static int[]? Columns(Table table, string? list) => list is null ? null : [.. (table.Matches(list).Length > 0 ? [list] : list.Split(',')).Select(name => table.IndexOf(name.Trim()))];
}
