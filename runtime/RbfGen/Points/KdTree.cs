namespace RbfGen;

/// <summary>
/// This is a k-d tree for neighbour queries. Of two points at the same distance the one with the lower index is the
/// nearer, so results depend on the points alone.
/// </summary>
public sealed partial class KdTree
{
    internal const int LeafSize = 32;

    /// <summary>
    /// For each node, its lowest corner and then its highest. The children of node i are 2i and 2i + 1.
    /// </summary>
    private readonly double[] boxes;

    /// <summary>Builds the tree, on all threads.</summary>
    public KdTree(PointSet points, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(points);
        Points = points;
        Order = SpatialOrder.Of(points, LeafSize, cancellation);
        Sorted = points.Subset(Order);
        boxes = new double[
            4 * (long)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(1, Leaves)) * points.Dimension
        ];
        Enclose(1, 0, Leaves);
    }

    /// <summary>Gets the points, in their own order.</summary>
    public PointSet Points { get; }

    /// <summary>Gets the points' indices, leaf by leaf.</summary>
    internal int[] Order { get; }

    internal PointSet Sorted { get; }

    private int Leaves => Workers.ChunkCount(Points.Count, LeafSize);

    /// <summary>Returns, for each query, a row with the indices of its nearest points, nearest first.</summary>
    /// <param name="queries">The points to search from.</param>
    /// <param name="count">How many to find. If there are fewer points, all are listed.</param>
    /// <param name="cancellation">Ends the search early.</param>
    public int[,] Nearest(PointSet queries, int count, CancellationToken cancellation = default)
    {
        queries.RequireDimension(Points.Dimension, nameof(queries), "tree's points");
        Require.AtLeast(count, 1);
        count = Math.Min(count, Points.Count);
        var nearest = new int[queries.Count, count];
        ForEachQuery(
            count == 0 ? [] : OrderOf(queries),
            (query, search) =>
            {
                ReadOnlySpan<int> found = search.Nearest(queries[query], count);
                for (int i = 0; i < found.Length; i++)
                {
                    nearest[query, i] = Order[found[i]];
                }
            },
            cancellation
        );
        return nearest;
    }

    /// <summary>
    /// Returns, for each query, the indices of the points at most <paramref name="radius"/> away, in rising order.
    /// </summary>
    public int[][] Within(PointSet queries, double radius, CancellationToken cancellation = default)
    {
        queries.RequireDimension(Points.Dimension, nameof(queries), "tree's points");
        Require.AtLeast(radius, 0);
        var within = new int[queries.Count][];
        ForEachQuery(
            OrderOf(queries),
            (query, search) => within[query] = Indices(search.Within(queries[query], radius)),
            cancellation
        );
        return within;
    }

    /// <summary>Returns the indices of the points at these places of <see cref="Sorted"/>, in rising order.</summary>
    internal int[] Indices(ReadOnlySpan<int> places)
    {
        var indices = new int[places.Length];
        for (int i = 0; i < indices.Length; i++)
        {
            indices[i] = Order[places[i]];
        }

        Array.Sort(indices);
        return indices;
    }

    /// <summary>Returns an order of the queries in which each is near the one before.</summary>
    internal int[] OrderOf(PointSet queries) => ReferenceEquals(queries, Points) ? Order : SpatialOrder.Of(queries);

    /// <summary>
    /// Returns the runs of <see cref="Sorted"/> that hold every point within <paramref name="radius"/> of the box round
    /// some queries.
    /// </summary>
    internal List<(int Start, int Count)> RunsNear(PointSet queries, IEnumerable<int> indices, double radius)
    {
        PointSet group = queries.Subset(indices);
        IEnumerable<int> axes = Enumerable.Range(0, Points.Dimension);
        return RunsNear([.. axes.Select(group.Lowest)], [.. axes.Select(group.Highest)], radius);
    }

    /// <summary>
    /// Returns each point in turn that no earlier one has covered, out to its own radius. A negative radius leaves a
    /// point out.
    /// </summary>
    internal List<int> Thinned(Func<int, double> radius)
    {
        List<int> kept = [];
        var covered = new bool[Points.Count];
        Search search = NewSearch();
        for (int i = 0; i < covered.Length; i++)
        {
            if (!covered[i] && radius(i) is var reach and >= 0)
            {
                kept.Add(i);
                foreach (int place in search.Within(Points[i], reach))
                {
                    covered[Order[place]] = true;
                }
            }
        }

        return kept;
    }

    /// <summary>
    /// Returns, for each point, the lowest index in its cluster: the points that steps of at most
    /// <paramref name="radius"/> join.
    /// </summary>
    internal int[] Clusters(double radius)
    {
        int[] earlier = [.. Enumerable.Range(0, Points.Count)];
        int[] lowest = [.. Order];
        int[] clusters = new int[Points.Count];
        Workers.For(Leaves, leaf => LinkToEarlier(leaf, radius, earlier));
        for (int place = 0; place < earlier.Length; place++)
        {
            int root = earlier[earlier[place]];
            earlier[place] = root;
            lowest[root] = Math.Min(lowest[root], Order[place]);
        }

        for (int place = 0; place < earlier.Length; place++)
        {
            clusters[Order[place]] = lowest[earlier[place]];
        }

        return clusters;
    }

    [MethodImpl(Jit.Hot)]
    private void LinkToEarlier(int leaf, double radius, int[] earlier)
    {
        int node = 1,
            dimension = Points.Dimension;
        for (int from = 0, to = Leaves; to - from > 1; )
        {
            (node, from, to) =
                leaf < Middle(from, to) ? (2 * node, from, Middle(from, to)) : (2 * node + 1, Middle(from, to), to);
        }

        double[] first = Sorted.Data;
        int at = 2 * node * dimension;
        foreach (
            (int start, int count) in RunsNear(
                boxes[at..(at + dimension)],
                boxes[(at + dimension)..(at + 2 * dimension)],
                radius
            )
        )
        {
            for (int i = leaf * LeafSize; i < Math.Min(Points.Count, (leaf + 1) * LeafSize); i++)
            {
                for (int j = start, end = earlier[i] == i ? Math.Min(i, start + count) : 0; j < end; j++)
                {
                    if (
                        Math.Abs(first[i] - first[j]) <= radius
                        && Sorted.SquaredDistance(i, Sorted, j) <= radius * radius
                    )
                    {
                        earlier[i] = j;
                        end = 0;
                    }
                }
            }
        }
    }

    private List<(int Start, int Count)> RunsNear(double[] lower, double[] upper, double radius)
    {
        List<(int Start, int Count)> runs = [];
        int dimension = Points.Dimension;
        Visit(1, 0, Leaves);
        return runs;

        [MethodImpl(Jit.Hot)]
        void Visit(int node, int from, int to)
        {
            double gap = 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                double apart = Math.Max(
                    0,
                    Math.Max(
                        boxes[2 * node * dimension + axis] - upper[axis],
                        lower[axis] - boxes[(2 * node + 1) * dimension + axis]
                    )
                );
                gap += apart * apart;
            }

            if (gap > radius * radius || from == to)
            {
                return;
            }

            if (to - from > 1)
            {
                Visit(2 * node, from, Middle(from, to));
                Visit(2 * node + 1, Middle(from, to), to);
                return;
            }

            int start = from * LeafSize;
            int count = Math.Min(LeafSize, Points.Count - start);
            if (runs.Count > 0 && runs[^1].Start + runs[^1].Count == start)
            {
                runs[^1] = (runs[^1].Start, runs[^1].Count + count);
            }
            else
            {
                runs.Add((start, count));
            }
        }
    }

    /// <summary>Returns where a node's range of leaves is split.</summary>
    internal static int Middle(int from, int to) => (from + to + 1) >> 1;

    private void ForEachQuery(int[] order, Action<int, Search> answer, CancellationToken cancellation)
    {
        const int Batch = 1024;
        Workers.For(
            Workers.ChunkCount(order.Length, Batch),
            NewSearch,
            (batch, search) =>
            {
                foreach (int query in order.AsSpan(batch * Batch, Math.Min(Batch, order.Length - batch * Batch)))
                {
                    answer(query, search);
                }
            },
            cancellation
        );
    }

    [MethodImpl(Jit.Hot)]
    private void Enclose(int node, int from, int to)
    {
        int dimension = Points.Dimension;
        int at = 2 * node * dimension;
        int left = 2 * at;
        int right = left + 2 * dimension;
        if (to - from > 1)
        {
            Enclose(2 * node, from, Middle(from, to));
            Enclose(2 * node + 1, Middle(from, to), to);
        }

        for (int axis = 0; axis < dimension; axis++)
        {
            double low = double.PositiveInfinity;
            double high = double.NegativeInfinity;
            if (to - from > 1)
            {
                low = Math.Min(boxes[left + axis], boxes[right + axis]);
                high = Math.Max(boxes[left + dimension + axis], boxes[right + dimension + axis]);
            }
            else
            {
                foreach (double x in Sorted.Coordinates(axis)[(from * LeafSize)..Math.Min(to * LeafSize, Points.Count)])
                {
                    low = double.MinNative(low, x);
                    high = double.MaxNative(high, x);
                }
            }

            boxes[at + axis] = low;
            boxes[at + dimension + axis] = high;
        }
    }
}
