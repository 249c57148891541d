namespace RbfGen;

/// <summary>
/// This class sorts points into the leaves of a k-d tree: each range is split at its median along its widest axis.
/// </summary>
internal static unsafe class SpatialOrder
{
    private const int SampleSize = 24,
        ParallelLeaves = 256;

    public static int[] Of(PointSet points, int leafSize = KdTree.LeafSize, CancellationToken cancellation = default)
    {
        int[] order = [.. Enumerable.Range(0, points.Count)];
        var keys = GC.AllocateUninitializedArray<double>(points.Count);
        List<(int From, int To)> level = [(0, Workers.ChunkCount(points.Count, leafSize))];

        // The top of the tree is split level by level, until there are enough subtrees to share out.
        while (level[0].To - level[0].From > ParallelLeaves)
        {
            Workers.For(
                level.Count,
                i => Split(points, order, keys, leafSize, level[i].From, level[i].To, descend: false),
                cancellation
            );
            level =
            [
                .. level.SelectMany(range =>
                    new[]
                    {
                        (range.From, KdTree.Middle(range.From, range.To)),
                        (KdTree.Middle(range.From, range.To), range.To),
                    }
                ),
            ];
        }

        Workers.For(
            level.Count,
            i => Split(points, order, keys, leafSize, level[i].From, level[i].To, descend: true),
            cancellation
        );
        return order;
    }

    /// <summary>
    /// Returns up to <paramref name="count"/> distinct indices below a total, which follow no regular pattern.
    /// </summary>
    public static int[] Scattered(int total, int count) =>
        count >= total
            ? [.. Enumerable.Range(0, total)]
            : [.. Enumerable.Range(0, count).Select(i => Scatter(i, total)).Distinct()];

    /// <summary>Returns the axis along which a box is halved.</summary>
    [MethodImpl(Jit.Inline)]
    public static int WidestAxis(double[] lower, double[] upper)
    {
        int widest = 0;
        for (int axis = 1; axis < lower.Length; axis++)
        {
            widest = upper[axis] - lower[axis] > upper[widest] - lower[widest] ? axis : widest;
        }

        return widest;
    }

    [MethodImpl(Jit.Hot)]
    private static void Split(PointSet points, int[] order, double[] keys, int leafSize, int from, int to, bool descend)
    {
        if (to - from <= 1)
        {
            return;
        }

        int start = from * leafSize;
        int count = (int)Math.Min((long)to * leafSize, order.Length) - start;
        int middle = KdTree.Middle(from, to);
        fixed (
            double* key = &keys[start],
                coordinates = points.Coordinates(WidestAxis(points, order.AsSpan(start, count)))
        )
        fixed (int* index = &order[start])
        {
            for (int i = 0; i < count; i++)
            {
                key[i] = coordinates[index[i]];
            }

            Select(key, index, count, (middle - from) * leafSize);
        }

        if (descend)
        {
            Split(points, order, keys, leafSize, from, middle, descend);
            Split(points, order, keys, leafSize, middle, to, descend);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static int WidestAxis(PointSet points, ReadOnlySpan<int> indices)
    {
        (double Width, int Axis) widest = (-1, 0);
        for (int axis = 0; axis < points.Dimension; axis++)
        {
            ReadOnlySpan<double> coordinates = points.Coordinates(axis);
            double low = double.PositiveInfinity;
            double high = double.NegativeInfinity;
            for (int i = 0; i < SampleSize; i++)
            {
                double x = coordinates[indices[Scatter(i, indices.Length)]];
                low = double.MinNative(low, x);
                high = double.MaxNative(high, x);
            }

            widest = high - low > widest.Width ? (high - low, axis) : widest;
        }

        return widest.Axis;
    }

    /// <summary>Returns multiples of the golden ratio, which no regular pattern in the input follows.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Scatter(int i, int count) => (int)((ulong)((uint)(i + 1) * 0x9E3779B9) * (uint)count >> 32);

    /// <summary>Runs quickselect: moves the <paramref name="rank"/> smallest keys to the front.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Select(double* key, int* index, int count, int rank)
    {
        for (int round = 0; rank > 0 && rank < count; round += 3)
        {
            double a = key[Scatter(round, count)];
            double b = key[Scatter(round + 1, count)];
            double c = key[Scatter(round + 2, count)];
            double pivot = double.MaxNative(double.MinNative(a, b), double.MinNative(double.MaxNative(a, b), c));
            int below = Partition(key, index, count, pivot);
            if (below == 0)
            {
                // The pivot is the least key, so those equal to it go to the front.
                below = Partition(key, index, count, Math.BitIncrement(pivot));
                if (below >= rank)
                {
                    return;
                }
            }

            if (rank <= below)
            {
                count = below;
            }
            else
            {
                key += below;
                index += below;
                count -= below;
                rank -= below;
            }
        }
    }

    /// <summary>Always swaps, so that there is no branch to mispredict.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Partition(double* key, int* index, int count, double pivot)
    {
        nint below = 0;
        for (nint i = 0; i < count; i++)
        {
            double x = key[i];
            int moved = index[i];
            key[i] = key[below];
            index[i] = index[below];
            key[below] = x;
            index[below] = moved;
            below += x < pivot ? 1 : 0;
        }

        return (int)below;
    }
}
