namespace RbfGen;

/// <summary>
/// LU within the matrix's own pattern, in single precision. Long stretches of rows are factored apart from one another, so that
/// threads can share them. The rows must be sorted.
/// </summary>
internal sealed unsafe class IncompleteLu : IPreconditioner
{
    private const int Stretch = 1 << 16;

    /// <summary>A pivot is kept above this share of its row's largest entry, since a small one makes the substitutions unstable.</summary>
    private const double SmallestPivot = 0.1;

    /// <summary>The diagonal is enlarged first (Manteuffel, 1980). Without that, a step of it magnifies some errors of wide stencils.</summary>
    private const float Shift = 1.1f;

    private readonly SparseRows matrix;
    private readonly float[] factors;

    /// <summary>For each row: where its entries in its own stretch begin, pass the diagonal and end.</summary>
    private readonly (int From, int Diagonal, int Above, int To, double InversePivot)[] rows;

    public IncompleteLu(SparseRows matrix, CancellationToken cancellation)
    {
        (this.matrix, factors, rows) = (matrix, GC.AllocateUninitializedArray<float>(matrix.Values.Length), new (int, int, int, int, double)[matrix.RowCount]);
        InStretches(Factor, cancellation);
    }

    public string Name => "ILU";

    public void Apply(double[] b, double[] x) => InStretches((first, last) => Substitute(b, x, first, last), default);

    /// <summary>x = (L U)^-T x.</summary>
    public void ApplyTransposed(double[] x) => InStretches([MethodImpl(Jit.Hot)] (first, last) =>
    {
        int[] columns = matrix.Columns;
        for (int step = first; step < 2 * last - first; step++)
        {
            int i = step < last ? step : 2 * last - 1 - step;
            double value = step < last ? x[i] *= rows[i].InversePivot : x[i];
            for ((int k, int end) = step < last ? (rows[i].Above, rows[i].To) : (rows[i].From, rows[i].Diagonal); k < end; k++)
            {
                x[columns[k]] -= factors[k] * value;
            }
        }
    }, default);

    public void Dispose()
    {
    }

    private void InStretches(Action<int, int> work, CancellationToken cancellation)
    {
        int count = Workers.Pieces(rows.Length, Stretch);
        Workers.For(count, i => work((int)((long)i * rows.Length / count), (int)((i + 1L) * rows.Length / count)), cancellation);
    }

    [MethodImpl(Jit.Hot)]
    private void Factor(int first, int last)
    {
        // Updates outside a row's pattern land in the dense row too, and are never read: it is written before each use.
        using var dense = new Buffer<float>(last - first).Cleared();
        float* row = dense.Pointer - first;
        fixed (int* columns = matrix.Columns)
        fixed (float* lu = factors)
        {
            for (int i = first; i < last; i++)
            {
                (int from, int to, double largest) = (matrix.Starts[i], matrix.Starts[i + 1], 0);
                for (; from < to && columns[from] < first; from++)
                {
                }

                for (; to > from && columns[to - 1] >= last; to--)
                {
                }

                row[i] = 0;
                for (int k = from; k < to; k++)
                {
                    (row[columns[k]], largest) = ((float)matrix.Values[k], double.MaxNative(largest, Math.Abs(matrix.Values[k])));
                }

                row[i] *= Shift;
                int diagonal = from;
                for (; diagonal < to && columns[diagonal] < i; diagonal++)
                {
                    ref var above = ref rows[columns[diagonal]];
                    float share = lu[diagonal] = (float)(row[columns[diagonal]] * above.InversePivot);
                    for (int k = above.Above, end = above.To; k < end; k++)
                    {
                        row[columns[k]] -= share * lu[k];
                    }
                }

                for (int k = diagonal; k < to; k++)
                {
                    lu[k] = row[columns[k]];
                }

                double pivot = Math.CopySign(Math.Max(Math.Abs(row[i]), largest > 0 ? SmallestPivot * largest : 1), row[i]);
                rows[i] = (from, diagonal, diagonal < to && columns[diagonal] == i ? diagonal + 1 : diagonal, to, 1 / pivot);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Substitute(double[] b, double[] result, int first, int last)
    {
        fixed (int* columns = matrix.Columns)
        fixed (float* lu = factors)
        fixed (double* x = result)
        {
            for (int i = first; i < last; i++)
            {
                x[i] = b[i] - SparseRows.Dot(columns, lu, rows[i].From, rows[i].Diagonal, x);
            }

            for (int i = last - 1; i >= first; i--)
            {
                x[i] = (x[i] - SparseRows.Dot(columns, lu, rows[i].Above, rows[i].To, x)) * rows[i].InversePivot;
            }
        }
    }
}
