namespace RbfGen;

/// <summary>This is a regular grid. Its points are listed with the first coordinate varying fastest.</summary>
public sealed class Grid
{
    /// <summary>The points and the work on them take about this many bytes for each coordinate.</summary>
    private const double CoordinateBytes = 32;

    /// <summary>
    /// An extent that passes a whole number of cells by this share of one is that number, but for rounding.
    /// </summary>
    private const double CellRounding = 1e-9;

    private readonly double[] lower,
        upper;
    private readonly int[] counts;

    /// <summary>The grid between two corners, both included.</summary>
    /// <param name="lower">The lowest corner.</param>
    /// <param name="upper">The highest.</param>
    /// <param name="counts">The number of points along each axis.</param>
    public Grid(double[] lower, double[] upper, int[] counts)
    {
        double total = counts.Aggregate(1.0, (product, count) => product * count);
        if (
            lower.Length != counts.Length
            || upper.Length != counts.Length
            || counts.Any(count => count < 1)
            || lower.Where((low, axis) => !(low <= upper[axis])).Any()
        )
        {
            throw new InputException(
                $"Give the lowest corner, the highest, and a count of at least 1 for each of the {lower.Length} axes.",
                nameof(counts)
            );
        }

        Memory.Require(
            CoordinateBytes * total * counts.Length,
            FormattableString.Invariant($"A grid of {total:g3} points"),
            "Use a coarser one."
        );
        Require.AtMost(total, int.MaxValue, nameof(counts));
        this.lower = [.. lower];
        this.upper = [.. upper];
        this.counts = [.. counts];
        Count = (int)total;
    }

    /// <summary>Gets the lowest corner.</summary>
    public IReadOnlyList<double> Lower => lower.AsReadOnly();

    /// <summary>Gets the highest corner.</summary>
    public IReadOnlyList<double> Upper => upper.AsReadOnly();

    /// <summary>Gets the number of points along each axis.</summary>
    public IReadOnlyList<int> Counts => counts.AsReadOnly();

    /// <summary>Gets the number of points.</summary>
    public int Count { get; }

    /// <summary>Gets the points.</summary>
    public PointSet Points => field ??= new(Count, counts.Length, (values, axis) =>
        {
            int period = counts.Take(axis).Aggregate(1, (product, count) => product * count);
            double step = Step(axis);
            for (int i = 0; i < values.Length; i++)
            {
                // The last point is the corner itself, and not a rounded sum.
                int place = i / period % counts[axis];
                values[i] = place > 0 && place == counts[axis] - 1 ? upper[axis] : lower[axis] + place * step;
            }
        });

    /// <summary>Returns the grid with these counts over the bounding box of some points.</summary>
    public static Grid Over(PointSet points, params int[] counts) =>
        new(
            [.. Enumerable.Range(0, points.Dimension).Select(points.Lowest)],
            [.. Enumerable.Range(0, points.Dimension).Select(points.Highest)],
            counts
        );

    /// <summary>
    /// Returns the grid with this step along every axis that starts at the lowest corner of some points and covers
    /// them.
    /// </summary>
    public static Grid WithCellSize(PointSet points, double cellSize)
    {
        if (!(cellSize > 0 && double.IsFinite(cellSize)))
        {
            throw new InputException("The cell size must be positive and finite.", nameof(cellSize));
        }

        return Square(
            points,
            cellSize,
            [
                .. Enumerable
                    .Range(0, points.Dimension)
                    .Select(axis =>
                        (int)Math.Min(int.MaxValue, Math.Ceiling(points.Extent(axis) / cellSize - CellRounding) + 1)
                    ),
            ]
        );
    }

    /// <summary>Returns the distance between neighbouring points along an axis.</summary>
    public double Step(int axis) => (upper[axis] - lower[axis]) / Math.Max(1, counts[axis] - 1);

    internal static Grid Square(PointSet points, double cellSize, int[] counts) =>
        new(
            [.. counts.Select((_, axis) => points.Lowest(axis))],
            [.. counts.Select((count, axis) => points.Lowest(axis) + (count - 1) * cellSize)],
            counts
        );
}
