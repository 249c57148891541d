namespace RbfGen;

/// <summary>This is a sum at one target, on the caller's thread and stack. Here the lanes hold centres.</summary>
internal sealed unsafe class PointSum(KernelCode kernel, PointSet centres, Real64[] weights)
    : IVectorised<Real64, Func<ReadOnlySpan<double>, double>>
{
    private const int Tile = 512;

    public Func<ReadOnlySpan<double>, double> Run<V>()
        where V : unmanaged, ILanes<V>
    {
        PairLoops<V, Real64> loops = LoopFactory<V, Real64>.For(kernel, Op.Identity, new(centres.Dimension));
        PointSet padded =
            centres.Dimension == 1
                ? PointSet.FromColumns(centres.Coordinates(0).ToArray(), new double[centres.Count])
                : centres;
        return point => Sum(loops, padded, point);
    }

    [MethodImpl(Jit.Hot)]
    private double Sum<V>(PairLoops<V, Real64> loops, PointSet padded, ReadOnlySpan<double> point)
        where V : unmanaged, ILanes<V>
    {
        V* record = stackalloc V[padded.Dimension];
        V* values = stackalloc V[Tile / V.Count];
        for (int axis = 0; axis < padded.Dimension; axis++)
        {
            record[axis] = axis < point.Length ? point[axis] : 0;
        }

        Real64 sum = 0;
        fixed (double* data = padded.Data)
        fixed (Real64* w = weights)
        {
            for (int j = 0; j < padded.Count; j += Tile)
            {
                int count = Math.Min(Tile, padded.Count - j);
                loops.Pairs(record, (Real64*)data + j, V.Count, padded.Stride, (count + V.Count - 1) / V.Count, values);
                sum += Blas<Real64>.Instance.Dot((Real64*)values, w + j, count);
            }
        }

        return sum.Uniform;
    }
}
