using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// Tells which nodes lie across a slit or a gap from a point, from the boundary nodes alone. Each face at a node is a small disc.
/// Two points are parted if they lie behind discs that face one another.
/// </summary>
internal sealed class Walls(NodeSet nodes)
{
    /// <summary>In spacings: how far two discs may overlap and still face one another, and the depth below which a point's own normal decides its side.</summary>
    private const double Overlap = 0.03, Shallow = 0.25;

    private readonly KdTree? tree = nodes.BoundaryCount == 0 ? null : new(nodes.Points.Subset(Enumerable.Range(0, nodes.BoundaryCount)));
    private readonly System.Collections.Concurrent.ConcurrentBag<KdTree.Search> searches = [];

    /// <summary>For each node, the first node of its separate part of the domain; -1 where that is not clear.</summary>
    public int[] Parts => field ??= FindParts();

    /// <summary>The radius of each boundary node's discs: the distance to its neighbours in the boundary, which may exceed that to the inside.</summary>
    private double[] Radii => field ??= tree!.Nearest(tree.Points, 2 * nodes.Dimension - 1) is var nearest
        ? [.. Enumerable.Range(0, nodes.BoundaryCount).Select(i => Math.Clamp(
            Math.Sqrt(Enumerable.Range(0, nearest.GetLength(1)).Max(k => tree.Points.SquaredDistance(i, tree.Points, nearest[i, k]))), nodes.Spacings[i], 2 * nodes.Spacings[i]))]
        : [];

    /// <summary>A test of the nodes within a distance of a point, or null if nothing parts any of them from it.</summary>
    public Func<int, bool>? From(Point point, double radius, bool knowsParts = true)
    {
        if (tree is null)
        {
            return null;
        }

        KdTree.Search search = searches.TryTake(out KdTree.Search? spare) ? spare : tree.NewSearch();
        int[] near = tree.Indices(search.Within(point, 1.3 * radius));
        searches.Add(search);
        double[] x = point.ToArray();
        double[]? normal = point.HasNormal ? point.Normal.ToArray() : null;
        List<(int Node, double[] Normal)> own = [], facing = [];
        Array.ForEach(near, node => own.AddRange(nodes.SidesOf(node).Where(side => Covers(node, side.Normal, x, normal)).Select(side => (node, side.Normal))));
        Array.ForEach(near, node => facing.AddRange(nodes.SidesOf(node).Where(side => own.Exists(mine => Face(mine, (node, side.Normal)))).Select(side => (node, side.Normal))));
        int part = facing.Count > 0 && knowsParts ? Parts[own.MinBy(disc => TensorPrimitives.Distance<double>(nodes.Points[disc.Node].ToArray(), x)).Node] : -1;
        return facing.Count == 0 ? null : node => (part < 0 || Parts[node] < 0 || Parts[node] == part) && nodes.Points[node].ToArray() is var y && nodes.SidesOf(node) is var sides
            && !facing.Exists(disc => disc.Node == node || (sides.Length == 0 ? Covers(disc.Node, disc.Normal, y, null) : sides.All(side => Covers(disc.Node, disc.Normal, y, side.Normal))));
    }

    /// <summary>Whether nothing parts two nodes.</summary>
    public bool Joins(int a, int b) => a == b || (From(Sited(a), Math.Sqrt(nodes.Points.SquaredDistance(a, nodes.Points, b)) + nodes.Spacings[a])?.Invoke(b) ?? true);

    private Point Sited(int node) => node < nodes.BoundaryCount ? nodes.Points.WithNormals(nodes.Normals)[node] : nodes.Points[node];

    /// <summary>Whether x lies on or behind a disc. Close to it, a point whose own normal is opposite belongs to the other wall.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Covers(int node, double[] direction, double[] x, double[]? normal)
    {
        (double depth, double square, double spacing) = (0, 0, nodes.Spacings[node]);
        Point centre = nodes.Points[node];
        for (int axis = 0; axis < x.Length; axis++)
        {
            (depth, square) = (depth + (centre[axis] - x[axis]) * direction[axis], square + Math.Pow(centre[axis] - x[axis], 2));
        }

        return square - depth * depth <= Math.Pow(Radii[node], 2)
            && (normal is null || Math.Abs(depth) > Shallow * spacing ? depth >= -1e-9 * spacing : TensorPrimitives.Dot<double>(normal, direction) > -0.5);
    }

    /// <summary>The offset is measured along the mean of the two normals, so the curvature of parallel walls cancels.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Face((int Node, double[] Normal) a, (int Node, double[] Normal) b)
    {
        (double alike, double gap) = (0, 0);
        for (int axis = 0; axis < a.Normal.Length; axis++)
        {
            alike += a.Normal[axis] * b.Normal[axis];
            gap += (nodes.Points[b.Node][axis] - nodes.Points[a.Node][axis]) * (a.Normal[axis] - b.Normal[axis]) / 2;
        }

        return a.Node != b.Node && alike < -0.5 && gap > -Overlap * Math.Min(nodes.Spacings[a.Node], nodes.Spacings[b.Node]);
    }

    /// <summary>Joins near neighbours that no wall parts. A set counts as a part only if it has normals that point every way.</summary>
    private int[] FindParts()
    {
        (int[,] nearest, int[] parents) = (nodes.Tree.Nearest(nodes.Points, 2 * nodes.Dimension + 4), [.. Enumerable.Range(0, nodes.Count)]);
        int Root(int node)
        {
            while (parents[node] != node)
            {
                node = parents[node] = parents[parents[node]];
            }

            return node;
        }

        var links = new int[nearest.GetLength(1)];
        for (int node = 0; node < nodes.Count; node++)
        {
            System.Buffer.BlockCopy(nearest, 4 * node * links.Length, links, 0, 4 * links.Length);
            Func<int, bool>? sees = links.Min() < nodes.BoundaryCount
                ? From(Sited(node), Math.Sqrt(links.Max(other => nodes.Points.SquaredDistance(node, nodes.Points, other))), knowsParts: false)
                : null;
            foreach (int other in links)
            {
                if ((Root(node), Root(other)) is var (a, b) && a != b && (sees?.Invoke(other) ?? true))
                {
                    parents[Math.Max(a, b)] = Math.Min(a, b);
                }
            }
        }

        HashSet<int> closed = [.. Enumerable.Range(0, nodes.BoundaryCount).GroupBy(Root)
            .Where(part => Enumerable.Range(0, 2 * nodes.Dimension).All(way => nodes.Periods[way / 2] > 0 || part.Any(node => (1 - 2 * (way % 2)) * nodes.Normals[node][way / 2] > 0.1)))
            .Select(part => part.Key)];

        // Across a periodic direction, pieces may join at the seam.
        return [.. Enumerable.Range(0, nodes.Count).Select(Root).Select(root => closed.Contains(root) && !nodes.IsPeriodic ? root : -1)];
    }
}
