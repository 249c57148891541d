namespace RbfGen;

/// <summary>
/// This class solves A w + P c = f, P' w = g for a symmetric A. With P = Q R, the part of Q' A Q on the null space of
/// P' is definite for a conditionally definite kernel, so Cholesky factors it in place at half the cost of LU. Where it
/// is not, LU does. Columns of P that the others determine are dropped.
/// </summary>
internal sealed unsafe class SaddlePoint<T> : ConstrainedSolver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A polynomial that is this small on the data, relative to the largest, is not determined by it.
    /// </summary>
    public const double RankTolerance = 1e-9;

    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly Dense<T> matrix,
        constraints;
    private readonly PivotedQr<T> qr;
    private readonly Solver<T>? reduced;

    /// <param name="constraints">P. This object takes it over.</param>
    /// <param name="fillLower">Writes at least the lower triangle of A.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public SaddlePoint(Dense<T> constraints, Action<Block<T>> fillLower, ProgressMonitor monitor = default)
        : base(constraints.All.Rows, constraints.All.Columns)
    {
        this.constraints = constraints;
        qr = new(constraints.All, RankTolerance);
        matrix = new(constraints.All.Rows, constraints.All.Rows);
        Block<T> inner = matrix.All[Rank.., Rank..];
        fillLower(matrix.All);
        Project();
        reduced = Cholesky<T>.Of(inner, monitor);
        if (reduced is null)
        {
            Memory.Require(
                (double)sizeof(T) * Order * Order,
                "The system is not definite, and its LU factorisation",
                "Use another kernel, some smoothing, or a local method."
            );
            fillLower(matrix.All);
            Project();
            inner.Mirror();
            reduced = Lu<T>.Of(inner, monitor);
        }
    }

    private int Order => matrix.All.Rows;

    public override int Rank => qr.Rank;

    public override bool IsSingular => reduced is null;

    public bool IsDefinite => reduced is Cholesky<T>;

    /// <summary>Gets the logarithm of the determinant on the null space, which must be definite.</summary>
    public double LogDeterminant
    {
        get
        {
            Block<T> factor = ((Cholesky<T>)reduced!).Factor;
            return Alive(2 * Enumerable.Range(0, factor.Rows).Sum(i => Math.Log(factor[i, i].Uniform)));
        }
    }

    public override string Name => "dense " + reduced?.Name;

    /// <summary>Estimates the condition of the system on the null space.</summary>
    public override double EstimateCondition() => Alive(reduced?.EstimateCondition() ?? double.PositiveInfinity);

    public override void Solve(Block<T> f, Block<T> g)
    {
        int m = Rank;
        using var known = new Dense<T>(m, f.Columns);
        for (int j = 0; j < f.Columns; j++)
        {
            for (int i = 0; i < m; i++)
            {
                known.All[i, j] = g[qr.Order[i], j];
            }
        }

        // With w = Q (u, v): R' u = g, then B22 v = f2 - B21 u, then R c = f1 - B11 u - B21' v.
        Blas.SolveTriangular(qr.R.Transposed, lower: true, unitDiagonal: false, known.All);
        qr.Rotate(f, transposed: true);
        Blas.AddProduct(f, -1, matrix.All[.., ..m], known.All);
        reduced!.Solve(f[m.., ..]);
        Blas.AddProduct(f[..m, ..], -1, matrix.All[m.., ..m].Transposed, f[m.., ..]);
        qr.BackSubstitute(f[..m, ..], g);
        known.All.CopyTo(f);
        qr.Rotate(f, transposed: false);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// Returns the diagonal of the matrix that takes f to w. Leave-one-out errors are w divided by it (Rippa, 1999).
    /// </summary>
    public double[] InverseDiagonal(ProgressMonitor monitor = default)
    {
        const int Strip = 240;
        var diagonal = new double[Order];
        int m = Rank;
        monitor.For(
            Workers.ChunkCount(Order, Strip),
            () => new Dense<T>(Order, Strip),
            (strip, scratch) =>
            {
                int left = strip * Strip;
                Block<T> units = scratch.All[.., ..Math.Min(Strip, Order - left)];
                units.Clear();
                for (int j = 0; j < units.Columns; j++)
                {
                    units[left + j, j] = 1;
                }

                // Entry i is z' B22^-1 z for z = Q2' e_i, which with Cholesky is the square of L^-1 z.
                qr.Rotate(units, transposed: true);
                if (reduced is Cholesky<T> cholesky)
                {
                    Blas.SolveTriangular(cholesky.Factor, lower: true, unitDiagonal: false, units[m.., ..]);
                }
                else
                {
                    reduced!.Solve(units[m.., ..]);
                    units[..m, ..].Clear();
                    qr.Rotate(units, transposed: false);
                }

                for (int j = 0; j < units.Columns; j++)
                {
                    diagonal[left + j] = (
                        IsDefinite ? Blas.Dot(units.At(m, j), units.At(m, j), Order - m) : units[left + j, j]
                    ).Uniform;
                }
            }
        );
        return Alive(diagonal);
    }

    public override void Dispose()
    {
        matrix.Dispose();
        constraints.Dispose();
    }

    /// <summary>The factors are native memory, which must outlive the work on them.</summary>
    private TResult Alive<TResult>(TResult result)
    {
        GC.KeepAlive(this);
        return result;
    }

    /// <summary>
    /// Q' A Q = A - V Y' - Y V' for the reflectors V, in two passes over the lower triangle whatever their number.
    /// </summary>
    private void Project()
    {
        const int Tile = 256;
        int n = Order,
            m = Rank;
        Block<T> a = matrix.All;
        using var work = Dense<T>.Zero(n, 3 * m);
        Block<T> v = work.All[.., ..m];
        Block<T> y = work.All[.., m..(2 * m)];
        qr.CopyReflectors(v);
        for (int j = 0; j < n && m > 0; j += Tile)
        {
            int end = Math.Min(n, j + Tile);
            a[j..end, j..end].Mirror();
            Blas.AddProduct(y[j.., ..], 1, a[j.., j..end], v[j..end, ..]);
            Blas.AddProduct(y[j..end, ..], 1, a[end.., j..end].Transposed, v[end.., ..]);
        }

        for (int k = 0; k < m; k++)
        {
            for (int j = 0; j < k; j++)
            {
                Blas.AddMultiple(-Blas.Dot(y.At(0, j), v.At(0, k), n), v.At(0, j), y.At(0, k), n);
                Blas.AddMultiple(-Blas.Dot(v.At(0, j), v.At(0, k), n), y.At(0, j), y.At(0, k), n);
            }

            Blas.Scale(qr.Scales[k], y.At(0, k), n);
            Blas.AddMultiple(-0.5 * qr.Scales[k] * Blas.Dot(y.At(0, k), v.At(0, k), n), v.At(0, k), y.At(0, k), n);
        }

        v.CopyTo(work.All[.., (2 * m)..]);
        Blas.AddProduct(a, -1, work.All[.., ..(2 * m)], work.All[.., m..].Transposed, lowerOnly: true);
        a[..m, ..m].Mirror();
    }
}
