using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class tells which nodes lie across a slit or a gap from a point, from the boundary nodes alone. Each face at a
/// node is a small disc. Two points are parted if they lie behind discs that face one another.
/// </summary>
internal sealed class Walls(NodeSet nodes)
{
    /// <summary>
    /// In spacings: how far two discs may overlap and still face one another, and the depth below which a point's own
    /// normal decides its side.
    /// </summary>
    private const double Overlap = 0.03,
        Shallow = 0.25;

    /// <summary>A disc can part a stencil's nodes from this many of its radii away.</summary>
    private const double Reach = 1.6;

    /// <summary>A point this share of a spacing in front of a disc is on it, but for rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>A normal points along a direction if their cosine is above this.</summary>
    private const double Leaning = 0.1;

    private readonly KdTree? tree =
        nodes.BoundaryCount == 0 ? null : new(nodes.Points.Subset(Enumerable.Range(0, nodes.BoundaryCount)));
    private readonly System.Collections.Concurrent.ConcurrentBag<KdTree.Search> searches = [];

    /// <summary>
    /// Gets, for each node, the first node of its separate part of the domain; -1 where that is not clear.
    /// </summary>
    public int[] Parts => field ??= nodes.Space.Pieces ?? FindParts();

    /// <summary>
    /// Gets the radius of each boundary node's discs: the distance to its neighbours in the boundary, which may exceed
    /// that to the inside.
    /// </summary>
    private double[] Radii => field ??= MeasureRadii();

    /// <summary>Gets the discs that have another close in front of them.</summary>
    private ILookup<int, double[]> Slits => field ??= FindSlits();

    /// <summary>
    /// Returns a test of the nodes within a distance of a point, or null if nothing parts any of them from it.
    /// </summary>
    public Func<int, bool>? From(Point point, double radius, bool knowsParts = true)
    {
        if (tree is null)
        {
            return null;
        }

        KdTree.Search search = searches.TryTake(out KdTree.Search? spare) ? spare : tree.NewSearch();
        int[] near = tree.Indices(search.Within(point, Reach * radius));
        searches.Add(search);
        double[] x = point.ToArray();
        double[] squares = Array.ConvertAll(near, node => Square(nodes.Points[node], x));
        Array.Sort(squares, near);

        // A corner's condition may have the normal of one face, but its side is told by the mean of all.
        double[]? given = point.HasNormal ? point.Normal.ToArray() : null;
        double[]? normal = squares is [0, ..] ? nodes.Normals[near[0]].ToArray() : given;
        (List<(int Node, double[] Normal)> own, List<(int Node, double[] Normal)> facing) = Discs(near, x, normal);
        if (facing.Count == 0 && Slits.Count > 0)
        {
            // Beyond a slit's tip, both of its sides are in view. They nearly coincide, so only the nearer is used.
            bool FacesPoint(int node, double[] direction) =>
                direction.Select((component, axis) => component * (x[axis] - nodes.Points[node][axis])).Sum() > 0;
            facing.AddRange(
                near.SelectMany(node =>
                    Slits[node].Where(direction => FacesPoint(node, direction)).Select(direction => (node, direction))
                )
            );
        }

        if (facing.Count == 0)
        {
            return null;
        }

        int part = own.Count > 0 && knowsParts ? Parts[own[0].Node] : -1;
        return node => (part < 0 || Parts[node] < 0 || Parts[node] == part) && !IsHidden(node, facing);
    }

    private bool IsHidden(int node, List<(int Node, double[] Normal)> discs)
    {
        double[] x = nodes.Points[node].ToArray();
        NodeSide[] sides = nodes.SidesOf(node);
        bool Hides((int Node, double[] Normal) disc) =>
            sides.Length == 0
                ? Covers(disc.Node, disc.Normal, x, null)
                : sides.All(side => Covers(disc.Node, disc.Normal, x, side.Normal));
        return discs.Exists(disc => disc.Node == node || Hides(disc));
    }

    private double[] MeasureRadii()
    {
        PointSet points = tree!.Points;
        int[,] nearest = tree.Nearest(points, 2 * nodes.Dimension - 1);
        double Radius(int node)
        {
            double square = Enumerable
                .Range(0, nearest.GetLength(1))
                .Max(k => points.SquaredDistance(node, points, nearest[node, k]));
            return Math.Clamp(Math.Sqrt(square), nodes.Spacings[node], 2 * nodes.Spacings[node]);
        }

        return [.. Enumerable.Range(0, nodes.BoundaryCount).Select(Radius)];
    }

    private ILookup<int, double[]> FindSlits()
    {
        PointSet points = tree!.Points;
        int[,] nearest = tree.Nearest(points, 3);
        IEnumerable<int> CloseTo(int node) =>
            Enumerable
                .Range(0, nearest.GetLength(1))
                .Select(k => nearest[node, k])
                .Where(other => points.SquaredDistance(node, points, other) < Math.Pow(0.5 * nodes.Spacings[node], 2));
        bool IsFaced((int Node, double[] Normal) disc) =>
            CloseTo(disc.Node).Any(other => nodes.SidesOf(other).Any(side => Face(disc, (other, side.Normal))));
        var discs = Enumerable
            .Range(0, nodes.BoundaryCount)
            .SelectMany(node => nodes.SidesOf(node).Select(side => (Node: node, side.Normal)));
        return discs.Where(IsFaced).ToLookup(disc => disc.Node, disc => disc.Normal);
    }

    /// <summary>
    /// Tells whether two opposite walls have the outside between them. The offset is measured along the mean of their
    /// normals, so that the curvature of parallel walls cancels.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static bool Face(Point a, double[] normalOfA, Point b, double[] normalOfB, double spacing)
    {
        double gap = 0;
        for (int axis = 0; axis < normalOfA.Length; axis++)
        {
            gap += (b[axis] - a[axis]) * (normalOfA[axis] - normalOfB[axis]) / 2;
        }

        return gap > -Overlap * spacing;
    }

    /// <summary>Tells whether nothing parts two nodes.</summary>
    public bool Joins(int a, int b) =>
        a == b
        || (
            From(nodes.Points[a], Math.Sqrt(nodes.Points.SquaredDistance(a, nodes.Points, b)) + nodes.Spacings[a])
                ?.Invoke(b)
            ?? true
        );

    [MethodImpl(Jit.Hot)]
    private static double Square(Point a, double[] b)
    {
        double sum = 0;
        for (int axis = 0; axis < b.Length; axis++)
        {
            sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
        }

        return sum;
    }

    /// <summary>
    /// Returns the nearest disc of each direction that x is behind, and all the discs that face one of those.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (List<(int, double[])> Own, List<(int, double[])> Facing) Discs(int[] near, double[] x, double[]? normal)
    {
        List<(int Node, double[] Normal)> own = [];
        List<(int Node, double[] Normal)> facing = [];
        for (int pass = 0; pass < 2; pass++)
        {
            foreach (int node in near)
            {
                foreach (NodeSide side in nodes.SidesOf(node))
                {
                    bool found = false;
                    for (int k = 0; k < own.Count && !found; k++)
                    {
                        found =
                            pass == 0
                                ? TensorPrimitives.Dot<double>(own[k].Normal, side.Normal) > 0.98
                                : Face(own[k], (node, side.Normal));
                    }

                    if (pass == 0 ? !found && Covers(node, side.Normal, x, normal) : found)
                    {
                        (pass == 0 ? own : facing).Add((node, side.Normal));
                    }
                }
            }
        }

        return (own, facing);
    }

    /// <summary>
    /// Tells whether x lies on or behind a disc. Close to it, a point whose own normal is opposite belongs to the other
    /// wall.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Covers(int node, double[] direction, double[] x, double[]? normal)
    {
        double depth = 0;
        double square = 0;
        double spacing = nodes.Spacings[node];
        Point centre = nodes.Points[node];
        for (int axis = 0; axis < x.Length; axis++)
        {
            depth += (centre[axis] - x[axis]) * direction[axis];
            square += (centre[axis] - x[axis]) * (centre[axis] - x[axis]);
        }

        if (!(square - depth * depth <= Radii[node] * Radii[node]))
        {
            return false;
        }

        bool isClose = normal is not null && Math.Abs(depth) <= Shallow * spacing;
        return isClose ? TensorPrimitives.Dot<double>(normal, direction) > -0.5 : depth >= -Rounding * spacing;
    }

    private bool Face((int Node, double[] Normal) a, (int Node, double[] Normal) b) =>
        a.Node != b.Node
        && TensorPrimitives.Dot<double>(a.Normal, b.Normal) < -0.5
        && Face(
            nodes.Points[a.Node],
            a.Normal,
            nodes.Points[b.Node],
            b.Normal,
            Math.Min(nodes.Spacings[a.Node], nodes.Spacings[b.Node])
        );

    /// <summary>
    /// Joins near neighbours that no wall parts. A set counts as a part only if it has normals that point every way.
    /// </summary>
    private int[] FindParts()
    {
        int[,] nearest = nodes.Tree.Nearest(nodes.Points, 2 * nodes.Dimension + 4);
        var sets = new DisjointSets(nodes.Count);
        var links = new int[nearest.GetLength(1)];
        for (int node = 0; node < nodes.Count; node++)
        {
            System.Buffer.BlockCopy(nearest, sizeof(int) * node * links.Length, links, 0, sizeof(int) * links.Length);
            Func<int, bool>? sees =
                links.Min() < nodes.BoundaryCount
                    ? From(
                        nodes.Points[node],
                        Math.Sqrt(links.Max(other => nodes.Points.SquaredDistance(node, nodes.Points, other))),
                        knowsParts: false
                    )
                    : null;
            foreach (int other in links)
            {
                if (sets.Root(node) != sets.Root(other) && (sees?.Invoke(other) ?? true))
                {
                    sets.Join(node, other);
                }
            }
        }

        bool Points(IEnumerable<int> part, int axis, int sign) =>
            part.Any(node => sign * nodes.Normals[node][axis] > Leaning);
        bool IsClosed(IEnumerable<int> part) =>
            Enumerable
                .Range(0, nodes.Dimension)
                .All(axis => nodes.Periods[axis] > 0 || (Points(part, axis, 1) && Points(part, axis, -1)));
        HashSet<int> closed =
        [
            .. Enumerable.Range(0, nodes.BoundaryCount).GroupBy(sets.Root).Where(IsClosed).Select(part => part.Key),
        ];

        // Across a periodic direction, pieces may join at the seam.
        return [.. sets.Roots().Select(root => closed.Contains(root) && !nodes.Space.HasSeams ? root : -1)];
    }
}
