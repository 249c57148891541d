using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is a grid whose nodes slide along its lines towards the steep parts of a solution (Shanazari, "An Adaptive
/// Domain Partitioning Technique for Meshfree-Type Methods", 2012). It is immutable.
/// </summary>
public sealed class AdaptedGrid
{
    private readonly Grid grid;
    private readonly PointSet points;

    /// <summary>The grid as it is, with at least three points along each axis.</summary>
    public AdaptedGrid(Grid grid)
        : this(grid, grid.Points) => Require.AtLeast(grid.Counts.Min(), 3, nameof(grid));

    private AdaptedGrid(Grid grid, PointSet points)
    {
        this.grid = grid;
        this.points = points;
        Nodes = NodeSet.From(Domain.Box([.. grid.Lower], [.. grid.Upper]), points);
    }

    /// <summary>Gets the nodes, in the grid's box.</summary>
    public NodeSet Nodes { get; }

    /// <summary>
    /// Moves the nodes along x, then each other axis and back, until the arc length of the solution's graph is the same
    /// between all neighbours on a line. Boundary nodes stay on their faces. The solution is read at the nodes only,
    /// since it may ripple between.
    /// </summary>
    public AdaptedGrid Adapt(Solution monitor)
    {
        int dimension = points.Dimension;
        PointSet moved = points;
        foreach (
            int axis in Enumerable.Range(1 - dimension, 2 * dimension - 1).Select(k => dimension - 1 - Math.Abs(k))
        )
        {
            // Each node has its value as one more coordinate.
            double[][] graph =
            [
                .. moved.Zip(monitor.Evaluate(moved), (point, value) => (double[])[.. point.ToArray(), value]),
            ];
            int stride = grid.Counts.Take(axis).Aggregate(1, (a, b) => a * b);
            int count = grid.Counts[axis];
            foreach (int first in Enumerable.Range(0, grid.Count).Where(i => i / stride % count == 0))
            {
                foreach (
                    (int index, var node) in Spread([
                            .. Enumerable.Range(0, count).Select(k => graph[first + k * stride]),
                        ])
                        .Index()
                )
                {
                    graph[first + index * stride] = node;
                }
            }

            moved = PointSet.Create(graph.Length, dimension, (i, k) => graph[i][k]);
        }

        return new(grid, moved);
    }

    /// <summary>Moves the inner vertices of a polyline along it, to equal distances.</summary>
    private static double[][] Spread(double[][] line)
    {
        var lengths = new double[line.Length];
        for (int k = 1; k < line.Length; k++)
        {
            lengths[k] = lengths[k - 1] + TensorPrimitives.Distance<double>(line[k - 1], line[k]);
        }

        double[] At(double length)
        {
            int k = Array.FindIndex(lengths, reached => reached > length);
            double gone = length - lengths[k - 1];
            double segment = lengths[k] - lengths[k - 1];
            return [.. line[k - 1].Zip(line[k], (a, b) => a + (b - a) * gone / segment)];
        }

        IEnumerable<double[]> inner = Enumerable
            .Range(1, line.Length - 2)
            .Select(k => At(lengths[^1] * k / (line.Length - 1)));
        return [line[0], .. inner, line[^1]];
    }
}
