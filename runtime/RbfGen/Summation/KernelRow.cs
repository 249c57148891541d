namespace RbfGen;

/// <summary>This is one thread's way to single rows of a kernel matrix: one target against chosen centres.</summary>
internal abstract class KernelRow : IDisposable
{
    public static KernelRow Of(KernelPairs pairs) => Simd.Run(new Factory(pairs));

    /// <summary>Where the pairs have scales, a positive <paramref name="scale"/> stands for all of them.</summary>
    public abstract void Fill(int target, ReadOnlySpan<int> columns, Span<double> entries, double scale = 0);

    public abstract void Dispose();

    private sealed class Factory(KernelPairs pairs) : IVectorised<Real64, KernelRow>
    {
        public KernelRow Run<V>()
            where V : unmanaged, ILanes<V> =>
            new InLanes<V>(pairs, LoopFactory<V, Real64>.For(pairs.Kernel, pairs.Targets.Op, pairs.Layout));
    }

    private sealed unsafe class InLanes<V>(KernelPairs pairs, PairLoops<V, Real64> loops) : KernelRow
        where V : unmanaged, ILanes<V>
    {
        private readonly Buffer<V> work = new Buffer<V>(loops.RecordLength + pairs.Layout.CentreLength + 1).Cleared();

        [MethodImpl(Jit.Hot)]
        public override void Fill(int target, ReadOnlySpan<int> columns, Span<double> entries, double scale)
        {
            PointSet centres = pairs.Centres;
            int axes = loops.Layout.Axes;
            V* record = work.Pointer;
            V* near = record + loops.RecordLength;
            V* values = near + loops.Layout.CentreLength;
            Packing<V, Real64>.Targets(loops, pairs.Targets, [target], null, record, 1);
            for (int first = 0; first < columns.Length; first += V.Count)
            {
                for (int lane = 0; lane < V.Count; lane++)
                {
                    int column = columns[Math.Min(first + lane, columns.Length - 1)];
                    for (int axis = 0; axis < centres.Dimension; axis++)
                    {
                        ((double*)(near + axis))[lane] = centres.Data[axis * centres.Stride + column];
                    }

                    if (pairs.Scales is { } scales)
                    {
                        ((double*)(near + axes))[lane] = scale > 0 ? scale : scales[column];
                    }
                }

                loops.Pairs(record, (Real64*)near, 0, V.Count, 1, values);
                new Span<double>(values, Math.Min(V.Count, columns.Length - first)).CopyTo(entries[first..]);
            }

            if (Numbers.FirstNotFinite(entries[..columns.Length]) >= 0)
            {
                throw pairs.NotFiniteAt(target);
            }
        }

        public override void Dispose() => work.Dispose();
    }
}
