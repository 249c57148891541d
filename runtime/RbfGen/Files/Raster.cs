namespace RbfGen;

/// <summary>This is a value for each cell of a map.</summary>
/// <param name="Columns">The number of cells from west to east.</param>
/// <param name="First">The middle of the south-western cell.</param>
/// <param name="Cell">The size of a cell.</param>
/// <param name="Values">The cells, row by row from the north. An empty one has NaN.</param>
internal sealed record Raster(
    int Columns,
    (double X, double Y) First,
    (double Width, double Height) Cell,
    double[] Values
)
{
    /// <summary>This is the usual mark of an empty cell.</summary>
    public const double UsualNoData = -9999;

    public int Rows => Values.Length / Columns;

    /// <summary>Gets the middles of the cells.</summary>
    public Grid Grid =>
        new(
            [First.X, First.Y],
            [First.X + (Columns - 1) * Cell.Width, First.Y + (Rows - 1) * Cell.Height],
            [Columns, Rows]
        );

    /// <summary>Returns a mark for empty cells that is well below every value: -9999, -99999 and so on.</summary>
    public static double NoDataFor(IEnumerable<double> values)
    {
        double lowest = values.Where(double.IsFinite).DefaultIfEmpty().Min();
        double mark = UsualNoData;
        while (mark > 2 * lowest && double.IsFinite(10 * mark))
        {
            mark = 10 * mark - 9;
        }

        return mark;
    }

    /// <summary>Returns the value of the cell that holds a place, or NaN outside them all.</summary>
    public double At(double x, double y)
    {
        double column = Math.Floor((x - First.X) / Cell.Width + 0.5);
        double row = Rows - 1 - Math.Floor((y - First.Y) / Cell.Height + 0.5);
        bool isInside = column >= 0 && column < Columns && row >= 0 && row < Rows;
        return isInside ? Values[(int)row * Columns + (int)column] : double.NaN;
    }

    /// <summary>Returns a table of x, y and value, with a row for the middle of each cell.</summary>
    /// <param name="path">The file.</param>
    /// <param name="lines">The line of each cell in it.</param>
    public Table ToTable(string path, int[] lines)
    {
        double[] x = [.. Enumerable.Range(0, Values.Length).Select(cell => First.X + cell % Columns * Cell.Width)];
        double[] y =
        [
            .. Enumerable.Range(0, Values.Length).Select(cell => First.Y + (Rows - 1 - cell / Columns) * Cell.Height),
        ];
        return new(path, ["x", "y", "value"], lines, [new(x, []), new(y, []), new(Values, [])]);
    }
}
