namespace RbfGen;

/// <summary>
/// This is the factorisation A P = Q R by Householder reflections with column pivoting, in place, stopping at the
/// numerical rank. It is blocked as in Quintana-Orti, Sun and Bischof, "A BLAS-3 version of the QR factorization with
/// column pivoting", 1998. The caller keeps the memory alive.
/// </summary>
internal sealed unsafe class PivotedQr<T>
    where T : unmanaged, ILanes<T>
{
    private const int Panel = 32;

    /// <summary>A length that has shrunk to this share has lost half the digits of its square.</summary>
    private const double StaleLength = 1e-4;

    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly Block<T> a;

    /// <param name="a">The matrix, column-major.</param>
    /// <param name="tolerance">A column that shrinks below this share of the longest counts as dependent.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public PivotedQr(Block<T> a, double tolerance, ProgressMonitor monitor = default)
    {
        this.a = a;
        int steps = Math.Min(a.Rows, a.Columns);
        Order = [.. Enumerable.Range(0, a.Columns)];
        Scales = new T[steps];
        double[] norms = [.. Order.Select(j => Length(0, j))];
        double[] measured = [.. norms];
        double smallest = tolerance * norms.DefaultIfEmpty().Max();
        using var pending = new Dense<T>(a.Columns, Math.Min(Panel, steps));
        bool more = true;
        while (more && Rank < steps)
        {
            int start = Rank;
            bool stale = false;
            while (!stale && Rank < Math.Min(steps, start + Panel))
            {
                more = Step(pending.All, start, norms, measured, smallest);
                if (!more)
                {
                    break;
                }

                monitor.Cancellation.ThrowIfCancellationRequested();
                stale = Downdate(norms, measured);
            }

            Blas.AddProduct(
                a[Rank.., Rank..],
                -1,
                a[Rank.., start..Rank],
                pending.All[Rank.., ..(Rank - start)].Transposed,
                cancellation: monitor.Cancellation
            );
            for (int j = Rank; j < a.Columns; j++)
            {
                if (norms[j] < 0)
                {
                    norms[j] = Length(Rank, j);
                    measured[j] = norms[j];
                }
            }

            monitor.Report((double)Rank / steps);
        }
    }

    public int Rank { get; private set; }

    /// <summary>Gets the original index of each column of R.</summary>
    public int[] Order { get; }

    /// <summary>Reflector k is I - Scales[k] v v', where v is 1 at k and is stored below the diagonal.</summary>
    public T[] Scales { get; }

    public Block<T> R => a[..Rank, ..Rank];

    /// <summary>Gets the 1-norm condition number of R.</summary>
    public double ConditionEstimate => new Triangle(R).EstimateCondition();

    /// <summary>Writes the reflectors' vectors as full columns.</summary>
    public void CopyReflectors(Block<T> destination)
    {
        a[.., ..Rank].CopyTo(destination);
        for (int k = 0; k < Rank; k++)
        {
            destination.Column(k)[..k].Clear();
            destination[k, k] = 1;
        }
    }

    /// <summary>Returns the first <see cref="Rank"/> columns of Q.</summary>
    public Dense<T> Orthonormal()
    {
        var q = Dense<T>.Zero(a.Rows, Rank);
        for (int k = 0; k < Rank; k++)
        {
            q.All[k, k] = 1;
        }

        Rotate(q.All, transposed: false);
        return q;
    }

    /// <summary>Computes b = Q b, or Q' b.</summary>
    [MethodImpl(Jit.Hot)]
    public void Rotate(Block<T> b, bool transposed)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            for (int step = 0; step < Rank; step++)
            {
                int k = transposed ? step : Rank - 1 - step;
                T share = -Scales[k] * (b[k, j] + Blas.Dot(a.At(k + 1, k), b.At(k + 1, j), a.Rows - k - 1));
                b[k, j] += share;
                Blas.AddMultiple(share, a.At(k + 1, k), b.At(k + 1, j), a.Rows - k - 1);
            }
        }
    }

    /// <summary>
    /// Finds the least-squares solution in which dependent columns are not used. <paramref name="b"/> is spoiled.
    /// </summary>
    public void Solve(Block<T> b, Block<T> x)
    {
        Rotate(b, transposed: true);
        BackSubstitute(b[..Rank, ..], x);
    }

    /// <summary>Computes x = P R^-1 c, with zeros for the dependent columns. <paramref name="c"/> is spoiled.</summary>
    public void BackSubstitute(Block<T> c, Block<T> x)
    {
        Blas.SolveTriangular(R, lower: false, unitDiagonal: false, c);
        for (int j = 0; j < c.Columns; j++)
        {
            for (int i = 0; i < Order.Length; i++)
            {
                x[Order[i], j] = i < Rank ? c[i, j] : 0;
            }
        }
    }

    private double Length(int top, int column) =>
        Math.Sqrt(Blas.Dot(a.At(top, column), a.At(top, column), a.Rows - top).Uniform);

    /// <summary>
    /// Returns one reflector. The panel's effect on later columns waits in f: they are really a - v f'.
    /// </summary>
    private bool Step(Block<T> f, int start, double[] norms, double[] measured, double smallest)
    {
        int k = Rank;
        int done = k - start;
        int pivot = k + System.Numerics.Tensors.TensorPrimitives.IndexOfMax<double>(norms.AsSpan(k));
        if (!(norms[pivot] > smallest))
        {
            return false;
        }

        (Order[k], Order[pivot], norms[pivot], measured[pivot]) = (Order[pivot], Order[k], norms[k], measured[k]);
        SwapColumns(a, k, pivot);
        SwapColumns(f[.., ..done].Transposed, k, pivot);
        for (int i = 0; i < done; i++)
        {
            Blas.AddMultiple(-f[k, i], a.At(k, start + i), a.At(k, k), a.Rows - k);
        }

        T length = T.Sqrt(Blas.Dot(a.At(k, k), a.At(k, k), a.Rows - k));
        T diagonal = a[k, k].Uniform < 0 ? length : -length;
        Scales[k] = (diagonal - a[k, k]) / diagonal;
        Blas.Scale(1 / (a[k, k] - diagonal), a.At(k + 1, k), a.Rows - k - 1);
        a[k, k] = 1;

        Block<T> v = a[k.., k..(k + 1)];
        Block<T> next = f[(k + 1).., done..(done + 1)];
        next.Clear();
        Blas.AddProduct(next, 1, a[k.., (k + 1)..].Transposed, v);
        for (int i = 0; i < done; i++)
        {
            Blas.AddMultiple(-Blas.Dot(a.At(k, start + i), v.Start, v.Rows), f.At(k + 1, i), next.Start, next.Rows);
        }

        Blas.Scale(Scales[k], next.Start, next.Rows);
        UpdateRow(f, start, k);
        a[k, k] = diagonal;
        Rank++;
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void UpdateRow(Block<T> f, int start, int k)
    {
        for (int j = k + 1; j < a.Columns; j++)
        {
            for (int i = start; i <= k; i++)
            {
                a[k, j] = T.Fnma(a[k, i], f[j, i - start], a[k, j]);
            }
        }
    }

    /// <summary>
    /// Takes the new row out of the columns' lengths. One that has lost half its digits is marked negative, to be
    /// measured again.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Downdate(double[] norms, double[] measured)
    {
        bool stale = false;
        for (int j = Rank; j < a.Columns; j++)
        {
            double share = a[Rank - 1, j].Uniform / norms[j];
            double shorter = norms[j] == 0 ? 0 : norms[j] * Math.Sqrt(Math.Max(0, (1 - share) * (1 + share)));
            norms[j] = shorter < StaleLength * measured[j] ? -1 : shorter;
            stale |= norms[j] < 0;
        }

        return stale;
    }

    [MethodImpl(Jit.Hot)]
    private static void SwapColumns(Block<T> matrix, int first, int second)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            (matrix[i, first], matrix[i, second]) = (matrix[i, second], matrix[i, first]);
        }
    }

    private sealed class Triangle(Block<T> r) : Factors<T>
    {
        public override string Name => "QR";

        public override int Size => r.Rows;

        public override double Norm =>
            Enumerable
                .Range(0, Size)
                .Select(j => Condition.Norm(r[..(j + 1), j..(j + 1)], symmetric: false))
                .DefaultIfEmpty()
                .Max();

        public override void Solve(Block<T> b, bool transposed) =>
            Blas.SolveTriangular(transposed ? r.Transposed : r, lower: transposed, unitDiagonal: false, b);
    }
}
