namespace RbfGen;

/// <summary>The matrix of a compact kernel: each row holds the centres within its support, which the k-d tree finds.</summary>
internal sealed unsafe class SparseAssembler(KernelPairs pairs, CancellationToken cancellation) : IVectorised<Real64, SparseRows>
{
    private const int Batch = 256, Samples = 200;

    public static SparseRows Of(KernelPairs pairs, CancellationToken cancellation = default) => double.IsFinite(pairs.Reach)
        ? Simd.Run(new SparseAssembler(pairs, cancellation))
        : throw new ArgumentException($"The kernel {pairs.Kernel} is not zero past any radius, so its matrix is dense. Use Matrix, or a compact kernel such as Wendland.");

    /// <summary>The mean number of centres within reach of a target, from a sample.</summary>
    public static double MeanRowLength(KdTree centres, PointSet targets, double reach) => targets.Count == 0
        ? 0
        : centres.Within(targets.Subset(Enumerable.Range(0, Samples).Select(i => (int)((long)i * targets.Count / Samples))), reach).Average(row => row.Length);

    public SparseRows Run<V>()
        where V : unmanaged, ILanes<V>
    {
        (Functionals targets, PointSet centres, PairLayout layout, double reach) = (pairs.Targets, pairs.Centres, pairs.Layout, pairs.Reach);
        PairLoops<V, Real64> loops = LoopFactory<V, Real64>.For(pairs.Kernel, targets.Op, layout);
        var tree = new KdTree(centres);
        SparseRows.RequireEntries(MeanRowLength(tree, targets.Points, reach) * targets.Count);
        int[] order = tree.OrderOf(targets.Points);
        var rows = new (int[] Columns, double[] Values)[targets.Count];
        Workers.For(Workers.Pieces(targets.Count, Batch), tree.NewSearch, (batch, search) =>
        {
            using var work = new Buffer<V>(loops.RecordLength + layout.CentreLength + 1).Cleared();
            V* record = work.Pointer, near = record + loops.RecordLength, values = near + layout.CentreLength;
            foreach (int target in order.AsSpan(batch * Batch, Math.Min(Batch, order.Length - batch * Batch)))
            {
                int[] columns = tree.Indices(search.Within(targets.Points[target], reach));
                var entries = new double[columns.Length];
                Packing<V, Real64>.Targets(loops, targets, [target], null, record, 1);
                for (int first = 0; first < columns.Length; first += V.Count)
                {
                    Gather(columns.AsSpan(first), (double*)near, V.Count);
                    loops.Pairs(record, (Real64*)near, 0, V.Count, 1, values);
                    new Span<double>(values, Math.Min(V.Count, columns.Length - first)).CopyTo(entries.AsSpan(first));
                }

                rows[target] = Numbers.FirstNotFinite(entries) < 0 ? (columns, entries) : throw pairs.NotFiniteAt(target);
            }
        }, cancellation);
        return SparseRows.FromRows(centres.Count, rows);
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(ReadOnlySpan<int> columns, double* near, int lanes)
    {
        (PointSet centres, int axes) = (pairs.Centres, pairs.Layout.Axes);
        for (int lane = 0; lane < lanes; lane++)
        {
            int column = columns[Math.Min(lane, columns.Length - 1)];
            for (int axis = 0; axis < centres.Dimension; axis++)
            {
                near[axis * lanes + lane] = centres.Data[axis * centres.Stride + column];
            }

            if (pairs.Scales is { } scales)
            {
                near[axes * lanes + lane] = scales[column];
            }
        }
    }
}
