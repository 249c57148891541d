using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>These are the points and values to fit.</summary>
/// <param name="Source">What messages call it.</param>
/// <param name="Points">The coordinates.</param>
/// <param name="Values">A row for each point.</param>
/// <param name="Names">Of the coordinates and then of the values.</param>
/// <param name="Table">The file, if there is one.</param>
internal sealed record DataSet(string Source, PointSet Points, Matrix<double> Values, string[] Names, Table? Table)
{
    /// <summary>Gets the columns of the file that were taken.</summary>
    public ColumnChoice? Columns { get; private init; }

    /// <summary>Gets what is known at the rows that give a limit in place of a value.</summary>
    public ValueLimits? Limits { get; init; }

    /// <summary>Gets what was noticed in the file.</summary>
    public string[] Warnings { get; private init; } = [];

    /// <param name="raw">The file.</param>
    /// <param name="choose">Picks its columns.</param>
    /// <param name="marks">What marks a row or a value as missing.</param>
    /// <param name="isVector">Whether several value columns are the components of one vector.</param>
    /// <param name="isCensored">Whether a value may be a limit.</param>
    public static DataSet Read(
        RawTable raw,
        Func<Table, ColumnChoice> choose,
        MissingMarks marks,
        bool isVector,
        bool isCensored = false
    )
    {
        RequireRows(raw.Cells);
        ColumnChoice choice = choose(raw.Cells);
        CensoredCells? censored = isCensored ? CensoredCells.In(raw, choice) : null;
        Table whole = (censored?.AsNumbers ?? raw).Using(choice.All);
        RequireRows(whole);
        Table table = marks.Apply(whole, choice, isVector);
        if (table.RowCount == 0)
        {
            throw InputException.InFile($"{table.Path}: every row holds one of the marks of --missing. Check them.");
        }

        bool lacksCoordinates = choice.Axes.Any(axis => table.Columns[axis].Values.Any(double.IsNaN));
        if (lacksCoordinates && MissingMarks.SummaryRow(table) is { } summary)
        {
            throw InputException.InFile(summary);
        }

        string[] defaults = DefaultNames(choice.Axes.Length, choice.Values.Length);
        string[] names =
        [
            .. choice
                .Axes.Concat(choice.Values)
                .Select(
                    (column, i) => table.Names.ElementAtOrDefault(column) is { Length: > 0 } name ? name : defaults[i]
                ),
        ];
        int marked = whole.RowCount - table.RowCount;
        string[] skipped = marked > 0 ? [$"{marked} row(s) hold a mark of a missing value, and were skipped."] : [];
        CensoredCells.RequireNone(table, choice);
        PointSet points = table.Points(choice.Axes);
        double[][] values = Array.ConvertAll(choice.Values, table.Column);
        ValueLimits? limits = censored?.TakeFrom(values[0], table);
        var columns = Matrix<double>.Build.Dense(points.Count, values.Length, (row, column) => values[column][row]);
        return new(table.Path, points, columns, names, table)
        {
            Limits = limits,
            Warnings = [.. raw.Warnings(choice.All), .. skipped, .. MissingMarks.Suspects(table, choice)],
            Columns = choice,
        };
    }

    /// <summary>Returns the same points, with nothing known at some of them.</summary>
    public DataSet Without(int[] rows)
    {
        double[] Blanked(double[] column)
        {
            double[] copy = [.. column];
            Array.ForEach(rows, row => copy[row] = double.NaN);
            return copy;
        }

        return this with
        {
            Values = Matrix<double>.Build.DenseOfColumnArrays(Values.ToColumnArrays().Select(Blanked)),
            Limits = Limits is null ? null : new(Blanked(Limits.Lower), Blanked(Limits.Upper)),
        };
    }

    /// <summary>Returns Franke's function at Halton points.</summary>
    public static DataSet Sample(int count, int start)
    {
        var points = PointSet.Halton(count, 2, start);
        static double Bump(Point p, double x, double y, double width) =>
            Math.Exp(-(Math.Pow(9 * p.X - x, 2) + Math.Pow(9 * p.Y - y, 2)) / width);
        double[] heights = points.Map(p =>
            0.75 * Bump(p, 2, 2, 4)
            + 0.75 * Math.Exp(-Math.Pow(9 * p.X + 1, 2) / 49 - (9 * p.Y + 1) / 10)
            + 0.5 * Bump(p, 7, 3, 4)
            - 0.2 * Bump(p, 4, 7, 1)
        );
        return new("the sample", points, Matrix<double>.Build.Dense(count, 1, heights), ["x", "y", "height"], null);
    }

    public static string[] DefaultNames(int dimension, int columns) =>
        [
            .. Enumerable.Range(0, dimension).Select(axis => dimension <= 3 ? "xyz"[axis..(axis + 1)] : $"x{axis + 1}"),
            .. Enumerable.Range(1, columns).Select(i => columns == 1 ? "value" : $"value{i}"),
        ];

    private static void RequireRows(Table table)
    {
        if (table.RowCount == 0)
        {
            throw InputException.InFile(
                $"{table.Path}: it has no rows of numbers. Give one point a line, with its coordinates and its value."
            );
        }

        if (table.ColumnCount < 2)
        {
            throw InputException.InFile(
                $"{table.Path}, line {table.LineOf(0)}: it has one column. "
                    + "Give at least one coordinate and a value, parted by commas, semicolons, tabs or spaces."
            );
        }
    }
}
