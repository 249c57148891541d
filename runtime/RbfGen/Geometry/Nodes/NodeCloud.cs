namespace RbfGen;

/// <summary>
/// These are nodes as they are placed, in a tree of buckets that, unlike <see cref="KdTree"/>, takes new points between
/// queries.
/// </summary>
internal sealed class NodeCloud(Domain domain)
{
    private const int BucketSize = 32;
    private readonly int dimension = domain.Dimension;

    /// <summary>Each node's coordinates and then its spacing.</summary>
    private double[] data = new double[64 * (domain.Dimension + 1)];
    private readonly Branch root = new()
    {
        Cell = ([.. domain.Lower], [.. domain.Upper]),
        Bucket = new double[BucketSize * (domain.Dimension + 2)],
    };

    public int Count { get; private set; }

    public ReadOnlySpan<double> this[int node] => data.AsSpan(node * (dimension + 1), dimension);

    public double SpacingOf(int node) => data[node * (dimension + 1) + dimension];

    public PointSet ToPoints() => PointSet.Create(Count, dimension, (i, axis) => data[i * (dimension + 1) + axis]);

    [MethodImpl(Jit.Hot)]
    public void Add(ReadOnlySpan<double> x, double spacing)
    {
        if ((Count + 1) * (dimension + 1) > data.Length)
        {
            Memory.Require(60.0 * data.Length, "Filling the domain at this spacing", "Use a larger spacing.");
            Array.Resize(ref data, 2 * data.Length);
        }

        x.CopyTo(data.AsSpan(Count * (dimension + 1)));
        data[Count * (dimension + 1) + dimension] = spacing;
        Insert(root, Count++);
    }

    /// <summary>Finds the nodes within a radius.</summary>
    public void Gather(ReadOnlySpan<double> x, double radius, Nearby found)
    {
        found.Clear();
        Gather(root, x, radius, found);
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(Branch branch, ReadOnlySpan<double> x, double radius, Nearby found)
    {
        while (branch.Bucket is null)
        {
            double offset = x[branch.Axis] - branch.Split;
            if (Math.Abs(offset) <= radius)
            {
                Gather(offset < 0 ? branch.Upper! : branch.Lower!, x, radius, found);
            }

            branch = offset < 0 ? branch.Lower! : branch.Upper!;
        }

        found.Add(branch.Bucket.AsSpan(0, branch.Count * (dimension + 2)), x, radius);
    }

    [MethodImpl(Jit.Inline)]
    public static double SquaredDistance(ReadOnlySpan<double> x, ReadOnlySpan<double> other)
    {
        double sum = 0;
        for (int axis = 0; axis < x.Length; axis++)
        {
            sum += (x[axis] - other[axis]) * (x[axis] - other[axis]);
        }

        return sum;
    }

    [MethodImpl(Jit.Hot)]
    private void Insert(Branch branch, int node)
    {
        while (branch.Bucket is null)
        {
            branch = this[node][branch.Axis] < branch.Split ? branch.Lower! : branch.Upper!;
        }

        data.AsSpan(node * (dimension + 1), dimension + 1).CopyTo(branch.Bucket.AsSpan(branch.Count * (dimension + 2)));
        branch.Bucket[++branch.Count * (dimension + 2) - 1] = node;
        if (branch.Count == BucketSize)
        {
            Split(branch, branch.Bucket);
        }
    }

    /// <summary>
    /// Cuts the branch's own cell in half. Nodes arrive as a moving front, so cutting at their median would make the
    /// tree a chain.
    /// </summary>
    private void Split(Branch branch, double[] bucket)
    {
        (double[] low, double[] high) = branch.Cell;
        int axis = SpatialOrder.WidestAxis(low, high);
        double middle = 0.5 * (low[axis] + high[axis]);
        Branch Half(double[] from, double[] to) => new() { Cell = (from, to), Bucket = new double[bucket.Length] };
        branch.Axis = axis;
        branch.Split = middle;
        branch.Bucket = null;
        branch.Cell = default;
        branch.Lower = Half(low, [.. high[..axis], middle, .. high[(axis + 1)..]]);
        branch.Upper = Half([.. low[..axis], middle, .. low[(axis + 1)..]], high);
        for (int i = 1; i <= BucketSize; i++)
        {
            Insert(branch, (int)bucket[i * (dimension + 2) - 1]);
        }
    }

    private sealed class Branch
    {
        public int Axis,
            Count;
        public double Split;
        public Branch? Lower,
            Upper;
        public double[]? Bucket;
        public (double[] Low, double[] High) Cell;
    }
}
