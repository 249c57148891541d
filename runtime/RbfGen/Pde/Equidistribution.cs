namespace RbfGen;

/// <summary>Moves a grid's nodes towards the steep parts of a solution (Shanazari, "An Adaptive Domain Partitioning Technique for Meshfree-Type Methods", 2012).</summary>
public static class Equidistribution
{
    private const int Samples = 16;

    /// <summary>
    /// Slides the nodes along the grid's lines, axis by axis and back, until the integral of sqrt(1 + slope^2) is the same between
    /// all neighbours on a line. Boundary nodes stay on their faces.
    /// </summary>
    /// <param name="grid">A grid over the solution's box.</param>
    /// <param name="monitor">The solution whose slope along each axis is followed.</param>
    public static NodeSet Adapt(Grid grid, Solution monitor)
    {
        (PointSet points, int dimension) = (grid.Points, grid.Counts.Count);
        ArgumentOutOfRangeException.ThrowIfLessThan(grid.Counts.Min(), 3, nameof(grid));
        foreach (int axis in Enumerable.Range(1 - dimension, 2 * dimension - 1).Select(k => dimension - 1 - Math.Abs(k)))
        {
            (int stride, int count) = (grid.Counts.Take(axis).Aggregate(1, (a, b) => a * b), grid.Counts[axis]);
            double[][] moved = [.. points.Select(point => point.ToArray())];
            foreach (int first in Enumerable.Range(0, grid.Count).Where(i => i / stride % count == 0))
            {
                int[] line = [.. Enumerable.Range(0, count).Select(k => first + k * stride)];
                line.Zip(Spread(points.Subset(line), monitor, Op.Of(Derivative.Along(axis)))).ToList().ForEach(node => moved[node.First] = node.Second);
            }

            points = PointSet.FromRows(moved);
        }

        return NodeSet.From(Domain.Box([.. grid.Lower], [.. grid.Upper]), points);
    }

    private static IEnumerable<double[]> Spread(PointSet line, Solution monitor, Op slope)
    {
        int steps = line.Count - 1;
        double[] At(double place) => Math.Min((int)place, steps - 1) is var k ? [.. line[k].ToArray().Zip(line[k + 1].ToArray(), (a, b) => a + (place - k) * (b - a))] : [];
        double[] slopes = monitor.Evaluate(PointSet.FromRows(Enumerable.Range(0, steps * Samples).Select(i => At((i + 0.5) / Samples))), slope);
        double total = 0;
        double[] sums = [0, .. slopes.Select((each, i) => total += double.Hypot(1, each) * Math.Sqrt(line.SquaredDistance(i / Samples, line, i / Samples + 1)))];
        return Enumerable.Range(0, line.Count).Select(k => k == 0 || k == steps ? line[k].ToArray()
            : total * k / steps is var wanted && Array.FindIndex(sums, sum => sum > wanted) - 1 is var i ? At((i + (wanted - sums[i]) / (sums[i + 1] - sums[i])) / Samples) : []);
    }
}
