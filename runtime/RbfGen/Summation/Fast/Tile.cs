namespace RbfGen;

/// <summary>
/// This is a few targets in the layout of the generated loops, with their running sums. It belongs to one thread.
/// </summary>
/// <param name="loops">The loops.</param>
/// <param name="capacity">The most targets, in whole vectors.</param>
/// <param name="columns">The number of columns of weights.</param>
internal sealed unsafe class Tile<V>(PairLoops<V, Real64> loops, int capacity, int columns) : IDisposable
    where V : unmanaged, ILanes<V>
{
    private const int Batch = 512;
    private readonly Buffer<V> records = new(capacity / V.Count * loops.RecordLength);
    private readonly Buffer<V> sums = new Buffer<V>(capacity / V.Count * columns).Cleared();
    private readonly Buffer<Real64> moved = new Buffer<Real64>(
        (Batch + PairLayout.ReadAhead) * loops.Layout.CentreLength
    ).Cleared();
    private readonly int[] indices = new int[capacity];
    private int count,
        vectors;

    public void Begin(Functionals targets, Run run, Vec origin = default)
    {
        count = run.Count;
        vectors = Workers.ChunkCount(run.Count, V.Count);
        for (int i = 0; i < count; i++)
        {
            indices[i] = run.Start + i;
        }

        Packing<V, Real64>.Targets(
            loops,
            targets,
            indices.AsSpan(0, count),
            [origin.X, origin.Y, origin.Z],
            records.Pointer,
            vectors
        );
    }

    public void Add(Real64* centres, Block<Real64> weights) =>
        ColumnSums<V, Real64>.Add(loops, records.Pointer, vectors, centres, weights, sums.Pointer);

    /// <summary>Adds centres at sign x + shift: a run of the points, or all.</summary>
    public void Add(PointSet points, Run? run, int sign, Vec shift, Block<Real64> weights)
    {
        for ((int j, int end) = run ?? new(0, points.Count); j < end; j += Batch)
        {
            int length = Move(points, new(j, Math.Min(end, j + Batch)), sign, shift);
            Add(moved.Pointer, weights[j..(j + length), ..]);
        }
    }

    /// <summary>Writes a column for each centre at sign x + shift. The matrix has rows for the spare lanes.</summary>
    public void Fill(PointSet points, int sign, Vec shift, Block<Real64> matrix)
    {
        for (int j = 0; j < points.Count; j += Batch)
        {
            loops.Fill(
                records.Pointer,
                vectors,
                moved.Pointer,
                Move(points, new(j, Math.Min(points.Count, j + Batch)), sign, shift),
                matrix.At(0, j),
                matrix.ColumnStep
            );
        }
    }

    /// <summary>Hands over the sums, and starts them again from 0.</summary>
    public void AddTo(Block<Real64> result)
    {
        for (int column = 0; column < columns; column++)
        {
            Blas<Real64>.Instance.AddMultiple(
                1,
                (Real64*)(sums.Pointer + column * vectors),
                result.At(0, column),
                count
            );
        }

        new Span<V>(sums.Pointer, vectors * columns).Clear();
    }

    public void Dispose()
    {
        records.Dispose();
        sums.Dispose();
        moved.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    private int Move(PointSet points, Run run, int sign, Vec shift)
    {
        for (int axis = 0; axis < points.Dimension; axis++)
        {
            ReadOnlySpan<double> x = points.Coordinates(axis)[run.Start..run.End];
            double offset = shift[axis];
            for (int j = 0, step = loops.Layout.CentreLength; j < x.Length; j++)
            {
                moved.Pointer[j * step + axis] = sign * x[j] + offset;
            }
        }

        return run.Count;
    }
}
