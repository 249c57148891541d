using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class places sources outside a boundary, in layers that are each twice as far off as the one before.
/// </summary>
internal static class SourceLayers
{
    /// <summary>
    /// Sources that are this share of their distance apart look like a smooth sheet, to within exp(-2 pi / share) =
    /// 1e-11.
    /// </summary>
    private const double Apart = 0.25;

    /// <summary>
    /// No source is nearer to another part of the boundary than this share of its distance from its own.
    /// </summary>
    private const double Clearance = 0.6;

    /// <summary>The distance of the last layer, in diameters.</summary>
    private const double Farthest = 3;

    /// <summary>The distance of the first layer from the nodes, in spacings.</summary>
    private const double NearestToNodes = 1.5;

    public static PointSet ForNodes(NodeSet nodes)
    {
        int[] boundary = [.. Enumerable.Range(0, nodes.BoundaryCount)];
        PointSet feet = nodes.Points.Subset(boundary).WithNormals(nodes.Normals.Subset(boundary));
        return Over(feet, Array.ConvertAll(boundary, node => NearestToNodes * nodes.Spacings[node]), nodes);
    }

    /// <summary>Layers over a sample of a plane boundary, which also go round its corners.</summary>
    /// <param name="sample">The points, with their normals.</param>
    /// <param name="depth">The distance of the first layer from a point.</param>
    /// <param name="nodes">The nodes, among which are the corners.</param>
    public static PointSet ForSample(PointSet sample, Func<double[], double> depth, NodeSet nodes)
    {
        List<(double[] Place, double[] Normal)> feet =
        [
            .. sample.Select(point => (point.ToArray(), point.Normal.ToArray())),
        ];
        for (int node = 0; node < nodes.BoundaryCount; node++)
        {
            if (nodes.SidesOf(node) is [var first, var second])
            {
                double[] corner = nodes.Points[node].ToArray();
                feet.AddRange(Fan(first.Normal, second.Normal).Select(normal => (corner, normal)));
            }
        }

        PointSet points = PointSet
            .FromRows(feet.Select(foot => foot.Place))
            .WithNormals(PointSet.FromRows(feet.Select(foot => foot.Normal)));
        return Over(points, [.. feet.Select(foot => depth(foot.Place))], nodes);
    }

    /// <summary>Returns the directions between two in the plane, the short way round.</summary>
    private static IEnumerable<double[]> Fan(double[] from, double[] to)
    {
        double start = Math.Atan2(from[1], from[0]);
        double turn = Math.Atan2(from[0] * to[1] - from[1] * to[0], TensorPrimitives.Dot<double>(from, to));
        int steps = 2 * (int)Math.Ceiling(Math.Abs(turn) / Apart);
        return Enumerable
            .Range(1, Math.Max(0, steps - 1))
            .Select(step => start + turn * step / steps)
            .Select(angle => new[] { Math.Cos(angle), Math.Sin(angle) });
    }

    private static PointSet Over(PointSet feet, double[] firstDepths, NodeSet nodes)
    {
        List<double[]> sources = [];
        KdTree.Search boundary = new KdTree(feet).NewSearch();
        double limit = Farthest * nodes.Points.Diameter;
        for (double factor = 1; factor * firstDepths.Min() < limit; factor *= 2)
        {
            double[] depths = Array.ConvertAll(firstDepths, first => Math.Min(factor * first, limit));
            var layer = new KdTree(
                PointSet.Create(feet.Count, feet.Dimension, (i, axis) =>
                    feet[i][axis] + depths[i] * feet[i].Normal[axis]
                )
            );
            bool IsClear(int i) =>
                boundary.Within(layer.Points[i], Clearance * depths[i]).IsEmpty
                && nodes.Domain?.Contains(layer.Points[i]) != true;
            sources.AddRange(
                layer.Thinned(i => IsClear(i) ? Apart * depths[i] : -1).Select(i => layer.Points[i].ToArray())
            );
        }

        return PointSet.Create(sources.Count, feet.Dimension, (i, axis) => sources[i][axis]);
    }
}
