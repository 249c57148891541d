namespace RbfGen;

/// <summary>
/// These are weighted sums over all pairs, in tiles that fit the first cache. A compact kernel skips the tiles beyond
/// its support.
/// </summary>
internal sealed unsafe class DirectSum<T>(
    KernelPairs pairs,
    T[] weights,
    int columns,
    bool withGradient,
    ProgressMonitor monitor
) : IVectorised<T, T[]>
    where T : unmanaged, ILanes<T>
{
    private const int DenseBlock = 256;
    private const int SparseBlock = 64;

    /// <summary>
    /// A tree of the centres repays its cost with more pairs than this, and a support below this share of their size.
    /// </summary>
    private const long PairsWorthATree = 1 << 20;

    private const double SupportWorthATree = 0.25;

    /// <summary>With fewer large blocks than this, some threads would have none.</summary>
    private const int FewestBlocks = 16;

    /// <summary>
    /// Returns the sums, column by column. With the gradient, each column is followed by its derivative along each
    /// axis.
    /// </summary>
    public static T[] Of(
        KernelPairs pairs,
        T[] weights,
        int columns = 1,
        bool withGradient = false,
        ProgressMonitor monitor = default
    )
    {
        int count = pairs.Targets.Count;
        int dimension = pairs.Centres.Dimension;
        if (withGradient && (dimension > 3 || columns > 1 || pairs.Scales is not null))
        {
            T[][] parts =
            [
                .. Enumerable
                    .Range(-1, dimension + 1)
                    .Select(axis =>
                        Of(
                            pairs with
                            {
                                Targets = pairs.Targets with
                                {
                                    Op = axis < 0 ? Op.Identity : Op.Of(Derivative.Along(axis)),
                                },
                            },
                            weights,
                            columns,
                            monitor: monitor.Part((axis + 1.0) / (dimension + 1), (axis + 2.0) / (dimension + 1))
                        )
                    ),
            ];
            return
            [
                .. Enumerable
                    .Range(0, columns)
                    .SelectMany(column => parts.SelectMany(part => new ArraySegment<T>(part, column * count, count))),
            ];
        }

        T[] sums = Simd.Run(new DirectSum<T>(pairs, weights, columns, withGradient, monitor));
        if (Numbers.FirstNotFinite<T>(sums) is var bad and >= 0)
        {
            throw pairs.NotFiniteAt(bad % count);
        }

        return sums;
    }

    /// <summary>Returns the total of several sums, each with factors for its weights if it has any.</summary>
    public static T[] Of(
        IEnumerable<(KernelPairs Pairs, double[]? Factors)> parts,
        T[] weights,
        int columns,
        ProgressMonitor monitor
    ) =>
        parts
            .Select(part =>
                Of(
                    part.Pairs,
                    part.Factors is { } factors
                        ? [.. weights.Select((weight, i) => weight * factors[i % factors.Length])]
                        : weights,
                    columns,
                    monitor: monitor
                )
            )
            .Aggregate((total, next) => total.Add(1, next));

    public T[] Run<V>()
        where V : unmanaged, ILanes<V>
    {
        Functionals targets = pairs.Targets;
        PointSet centres = pairs.Centres;
        PairLayout layout = pairs.Layout;
        SumLoop<V, T> loop = withGradient
            ? LoopFactory<V, T>.Gradient(pairs.Kernel, layout)
            : LoopFactory<V, T>.For(pairs.Kernel, targets.Op, layout);
        int outputs = withGradient ? 1 + layout.Dimension : columns;
        var result = new T[DenseAlgebra.RequireArray(targets.Count, outputs, sizeof(T))];

        double reach = pairs.Reach;
        bool skipsTiles =
            double.IsFinite(reach)
            && (long)targets.Count * centres.Count > PairsWorthATree
            && reach < SupportWorthATree * centres.Diameter;
        KdTree? tree = skipsTiles ? new(centres) : null;
        int[] order = tree?.OrderOf(targets.Points) ?? [.. Enumerable.Range(0, targets.Count)];
        T[] sorted = tree is null
            ? weights
            :
            [
                .. Enumerable
                    .Range(0, columns)
                    .SelectMany(column => tree.Order.Select(j => weights[column * centres.Count + j])),
            ];
        double[] origin = Packing<V, T>.Origin(centres);
        using Buffer<T> packed = Packing<V, T>.Centres(
            tree?.Sorted ?? centres,
            tree is null || pairs.Scales is null ? pairs.Scales : [.. tree.Order.Select(j => pairs.Scales[j])],
            origin,
            layout
        );

        // Fewer targets make smaller blocks, so that every thread has some. A target's sum does not depend on its
        // block.
        int block = tree is not null || targets.Count < FewestBlocks * DenseBlock ? SparseBlock : DenseBlock;
        int most = block / V.Count;
        int sumCount = Math.Max(loop.Outputs, columns);
        void SumBlock(int b, Buffer<V> scratch)
        {
            var indices = new ArraySegment<int>(order, b * block, Math.Min(block, targets.Count - b * block));
            int vectors = Workers.ChunkCount(indices.Count, V.Count);
            V* records = scratch.Pointer;
            V* sums = records + most * loop.RecordLength;
            Packing<V, T>.Targets(loop, targets, indices, origin, records, vectors);
            new Span<V>(sums, vectors * sumCount).Clear();
            fixed (T* w = sorted)
            {
                foreach (
                    (int start, int count) in tree?.RunsNear(targets.Points, indices, reach) ?? [(0, centres.Count)]
                )
                {
                    T* first = packed.Pointer + (long)start * layout.CentreLength;
                    var run = new Block<T>(w + start, count, columns, 1, centres.Count);
                    ColumnSums<V, T>.Add(loop, records, vectors, first, run, sums);
                }
            }

            Scatter(sums, vectors, outputs, indices, result);
        }

        long scratchLength = (long)most * (loop.RecordLength + sumCount);
        monitor.For(Workers.ChunkCount(targets.Count, block), () => new Buffer<V>(scratchLength), SumBlock);
        return result;
    }

    [MethodImpl(Jit.Hot)]
    private void Scatter<V>(V* sums, int vectors, int outputs, ReadOnlySpan<int> indices, T[] result)
        where V : unmanaged, ILanes<V>
    {
        for (int output = 0; output < outputs; output++, sums += vectors)
        {
            for (int i = 0; i < vectors; i++)
            {
                V.Store(sums + i, sums[i]);
            }

            for (int i = 0; i < indices.Length; i++)
            {
                result[output * pairs.Targets.Count + indices[i]] = ((T*)sums)[i];
            }
        }
    }
}
