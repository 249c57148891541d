using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// These are the cells of a partition of unity. A cell is halved until all the data in its support, the cell widened by
/// <see cref="Overlap"/>, is among the points nearest to its middle. So cells are small exactly where the data is
/// dense.
/// </summary>
/// <param name="Lower">The root's lowest corner.</param>
/// <param name="Upper">Its highest.</param>
/// <param name="Nodes">
/// In depth-first order: for a leaf, -1 less its patch; for another node, where its upper half is.
/// </param>
internal sealed record CellTree(double[] Lower, double[] Upper, int[] Nodes)
{
    public const double Overlap = 1.3;
    public const int DeepestLevel = 400;

    /// <summary>
    /// Returns the tree, with each patch's middle and its <paramref name="size"/> nearest points, as places in the k-d
    /// tree's order.
    /// </summary>
    public static (CellTree Tree, double[] Middles, int[] Members) Build(
        KdTree points,
        Cuboid? bounds,
        int size,
        CancellationToken cancellation
    )
    {
        IEnumerable<int> axes = Enumerable.Range(0, points.Points.Dimension);
        (double[] lower, double[] upper) = bounds
            ?? new([.. axes.Select(points.Points.Lowest)], [.. axes.Select(points.Points.Highest)]);
        var root = new Builder(
            points,
            size,
            [.. Enumerable.Range(0, points.Points.Count)],
            [.. lower],
            [.. upper],
            cancellation
        );

        // The top of the tree is laid out first, with holes where the subtrees that the threads then build go.
        List<Builder> parts = [];
        root.Visit(0, points.Points.Count, parts);
        Workers.For(parts.Count, i => parts[i].Visit(parts[i].Start, parts[i].Count, null), cancellation);
        List<int> nodes = [];
        List<Builder> owners = [];
        int patches = 0,
            next = 0;
        void Append(Builder builder, ref int at)
        {
            int kind = builder.Kinds[at++];
            int place = nodes.Count;
            if (kind == Builder.Hole)
            {
                int start = 0;
                Append(parts[next++], ref start);
                return;
            }

            nodes.Add(kind == Builder.Leaf ? -1 - patches++ : 0);
            if (kind == Builder.Leaf)
            {
                owners.Add(builder);
                return;
            }

            Append(builder, ref at);
            nodes[place] = nodes.Count;
            Append(builder, ref at);
        }

        int first = 0;
        Append(root, ref first);
        double[] middles = new double[patches * lower.Length];
        int[] members = new int[DenseAlgebra.RequireArray(patches, size, 24)];
        for (int patch = 0; patch < patches; patch++)
        {
            owners[patch]
                .TakePatch(middles.AsSpan(patch * lower.Length, lower.Length), members.AsSpan(patch * size, size));
        }

        return (new(lower, upper, [.. nodes]), middles, members);
    }

    /// <summary>Returns the patches whose support reaches a region within the root.</summary>
    public List<int> Touching(Cuboid region)
    {
        List<int> patches = [];
        void Visit(int node, Cuboid cell)
        {
            double[] margins = [.. cell.Upper.Zip(cell.Lower, (high, low) => (Overlap - 1) / 2 * (high - low))];
            if (
                !region.Overlaps(
                    new(
                        [.. cell.Lower.Zip(margins, (low, margin) => low - margin)],
                        [.. cell.Upper.Zip(margins, (high, margin) => high + margin)]
                    )
                )
            )
            {
                return;
            }

            if (Nodes[node] < 0)
            {
                patches.Add(-1 - Nodes[node]);
                return;
            }

            int axis = SpatialOrder.WidestAxis(cell.Lower, cell.Upper);
            (Cuboid below, Cuboid above) = cell.Cut(axis, cell.Middle[axis]);
            Visit(node + 1, below);
            Visit(Nodes[node], above);
        }

        Visit(0, new(Lower, Upper));
        return patches;
    }

    /// <summary>Tells whether the nodes are a whole tree of these patches, in order.</summary>
    public bool IsWellFormed(int patches)
    {
        int patch = 0;
        int End(int node, int level)
        {
            if (node < 0 || node >= Nodes.Length || level > DeepestLevel)
            {
                return -1;
            }

            if (Nodes[node] < 0)
            {
                return Nodes[node] == -1 - patch++ ? node + 1 : -1;
            }

            return End(node + 1, level + 1) == Nodes[node] ? End(Nodes[node], level + 1) : -1;
        }

        return End(0, 0) == Nodes.Length && patch == patches;
    }

    private sealed class Builder(
        KdTree points,
        int size,
        int[] places,
        double[] lower,
        double[] upper,
        CancellationToken cancellation
    )
    {
        public const int Leaf = 0,
            Split = 1,
            Hole = 2;
        private const int PartSize = 8192;
        private readonly List<double> middles = [];
        private readonly List<int> members = [];
        private readonly double[] middle = new double[lower.Length];
        private KdTree.Search? search;
        private int taken;

        public List<int> Kinds { get; } = [];

        public int Start { get; private init; }

        public int Count { get; private init; }

        /// <summary>Lays out the cell that holds this run of the places.</summary>
        [MethodImpl(Jit.Hot)]
        public void Visit(int start, int count, List<Builder>? parts)
        {
            if (parts is not null && count <= PartSize)
            {
                Kinds.Add(Hole);
                parts.Add(
                    new(points, size, places, [.. lower], [.. upper], cancellation) { Start = start, Count = count }
                );
                return;
            }

            // The search round a cell finds at least about this multiple of its own points, which is 3 in the plane and
            // 7 in space. A cell with more would nearly always fail it, which costs more than a halving.
            const double Fit = 0.9;
            double multiple = 1 + Fit * lower.Length * (lower.Length - Fit);
            if ((size == points.Points.Count || count * multiple <= size) && TryLeaf())
            {
                return;
            }

            Kinds.Add(Split);
            int axis = SpatialOrder.WidestAxis(lower, upper);
            int below = start;
            double low = lower[axis];
            double high = upper[axis];
            double half = 0.5 * (lower[axis] + upper[axis]);
            if (!(half > low && half < high))
            {
                throw new InputException(
                    "The points are too crowded, for the digits of their coordinates, to be cut into cells. "
                        + "Subtract an origin from them."
                );
            }

            ReadOnlySpan<double> coordinates = points.Sorted.Coordinates(axis);
            for (int i = start; i < start + count; i++)
            {
                int place = places[i];
                places[i] = places[below];
                places[below] = place;
                below += coordinates[place] < half ? 1 : 0;
            }

            upper[axis] = half;
            Visit(start, below - start, parts);
            lower[axis] = half;
            upper[axis] = high;
            Visit(below, start + count - below, parts);
            lower[axis] = low;
        }

        public void TakePatch(Span<double> patchMiddle, Span<int> patchMembers)
        {
            CollectionsMarshal.AsSpan(middles).Slice(taken * lower.Length, lower.Length).CopyTo(patchMiddle);
            CollectionsMarshal.AsSpan(members).Slice(taken++ * size, size).CopyTo(patchMembers);
        }

        [MethodImpl(Jit.Hot)]
        private bool TryLeaf()
        {
            cancellation.ThrowIfCancellationRequested();
            double corner = 0;
            for (int axis = 0; axis < lower.Length; axis++)
            {
                middle[axis] = 0.5 * (lower[axis] + upper[axis]);
                corner += (upper[axis] - lower[axis]) * (upper[axis] - lower[axis]) * (Overlap * Overlap / 4);
            }

            ReadOnlySpan<int> nearest = (search ??= points.NewSearch()).Nearest(new(middle, 0, 1, middle.Length), size);
            if (search.Farthest < corner && size < points.Points.Count)
            {
                return false;
            }

            Kinds.Add(Leaf);
            middles.AddRange(middle);
            members.AddRange(nearest);
            return true;
        }
    }
}
