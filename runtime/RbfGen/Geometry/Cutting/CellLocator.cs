namespace RbfGen;

/// <summary>This is a finished binary space partition, which finds the cell that holds a point.</summary>
/// <param name="planes">The plane of each inner node. The first is the root.</param>
/// <param name="children">
/// The node below each, and then the one above. A leaf is -1 outside the domain, and -2 - c in the cell c.
/// </param>
internal sealed class CellLocator(CutPlane[] planes, int[] children)
{
    private const int Outside = -1;

    /// <summary>A plane is stored as its normal and its point.</summary>
    private const int PlaneLength = 6;

    public static CellLocator Of(SpacePart root, int[] cellOfFragment)
    {
        List<CutPlane> planes = [];
        List<int> children = [];

        int Add(SpacePart part)
        {
            if (part.Halves is not var (plane, below, above))
            {
                return part.Number < 0 ? Outside : -2 - cellOfFragment[part.Number];
            }

            int node = planes.Count;
            planes.Add(plane);
            children.AddRange([Outside, Outside]);
            int lower = Add(below);
            int upper = Add(above);
            children[2 * node] = lower;
            children[2 * node + 1] = upper;
            return node;
        }

        Add(root);
        return new([.. planes], [.. children]);
    }

    public static CellLocator Read(ModelFile file, string prefix, int cells)
    {
        int[] children = file.GetInRange(prefix + "children", -1 - cells, int.MaxValue);
        int count = children.Length / 2;
        double[] numbers = file.GetFinite<double>(prefix + "planes", PlaneLength * (long)count);

        // In a tree, each node but the root is the child of one earlier node.
        int[] inner = Array.FindAll(children, child => child >= 0);
        bool isTree =
            children.Length % 2 == 0
            && inner.Distinct().Count() == inner.Length
            && children.Index().All(child => child.Item < 0 || (child.Item > child.Index / 2 && child.Item < count));
        if (!isTree)
        {
            throw file.OutOfRange(prefix + "children");
        }

        return new(
            [.. numbers.Chunk(PlaneLength).Select(row => new CutPlane(Vec.Of(row), Vec.Of(row.AsSpan(3))))],
            children
        );
    }

    public void Write(ModelFile file, string prefix)
    {
        file.Put(prefix + "children", children);
        file.Put<double>(
            prefix + "planes",
            [.. planes.SelectMany(plane => plane.Normal.ToArray(3).Concat(plane.Point.ToArray(3)))]
        );
    }

    /// <summary>
    /// Returns the cell that holds a point. For one outside, it is the cell whose planes the point passes by the least.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int Find(Vec x)
    {
        int node = planes.Length == 0 ? -2 : 0;
        while (node >= 0)
        {
            node = children[2 * node + (planes[node].Height(x) > 0 ? 1 : 0)];
        }

        return node == Outside ? Nearest(x) : -2 - node;
    }

    private int Nearest(Vec x)
    {
        PriorityQueue<int, double> open = new([(0, 0.0)]);
        while (open.TryDequeue(out int node, out double excess))
        {
            if (node < Outside)
            {
                return -2 - node;
            }

            if (node != Outside)
            {
                double height = planes[node].Height(x);
                open.Enqueue(children[2 * node], Math.Max(excess, height));
                open.Enqueue(children[2 * node + 1], Math.Max(excess, -height));
            }
        }

        return 0;
    }
}
