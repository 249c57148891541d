namespace RbfGen;

/// <summary>This is the factorisation A = L L', in place in the lower triangle.</summary>
internal sealed unsafe class Cholesky<T> : Factors<T>
    where T : unmanaged, ILanes<T>
{
    private const int Panel = 256;
    private static readonly Blas<T> Blas = Blas<T>.Instance;

    private Cholesky(Block<T> factor, double norm)
    {
        Factor = factor;
        Norm = norm;
    }

    public Block<T> Factor { get; }

    public override string Name => "Cholesky";

    public override int Size => Factor.Rows;

    public override double Norm { get; }

    /// <summary>
    /// Factors a matrix. It returns null, with <paramref name="a"/> spoiled, if it is not positive definite.
    /// </summary>
    public static Cholesky<T>? Of(Block<T> a, ProgressMonitor monitor = default)
    {
        double norm = Condition.Norm(a, symmetric: true);
        return NativeProvider.Cholesky(a) ?? Managed(a, monitor) ? new(a, norm) : null;
    }

    public static bool Managed(Block<T> a, ProgressMonitor monitor) => Blocked(a, a.Rows, Panel, monitor);

    /// <summary>
    /// Factors the first columns only, and leaves their Schur complement in the rest of the lower triangle.
    /// </summary>
    public static bool Eliminate(Block<T> a, int columns, CancellationToken cancellation) =>
        Blocked(a, columns, Panel, new(null, cancellation));

    public override void Solve(Block<T> b, bool transposed)
    {
        Blas.SolveInStrips(Factor, lower: true, unitDiagonal: false, b);
        Blas.SolveInStrips(Factor.Transposed, lower: false, unitDiagonal: false, b);
    }

    private static bool Blocked(Block<T> a, int columns, int width, ProgressMonitor monitor)
    {
        for (int j = 0; j < columns; j += width)
        {
            int end = Math.Min(columns, j + width);
            Block<T> diagonal = a[j..end, j..end];
            Block<T> below = a[end.., j..end];
            if (!(width == Panel ? Blocked(diagonal, diagonal.Rows, 32, default) : Unblocked(diagonal)))
            {
                return false;
            }

            Blas.SolveInStrips(diagonal, lower: true, unitDiagonal: false, below.Transposed, monitor.Cancellation);
            Blas.AddProduct(a[end.., end..], -1, below, below.Transposed, lowerOnly: true, monitor.Cancellation);
            monitor.Report(1 - Math.Pow(1 - (double)end / a.Rows, 3));
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private static bool Unblocked(Block<T> a)
    {
        for (int j = 0; j < a.Rows; j++)
        {
            for (int k = 0; k < j; k++)
            {
                Blas.AddMultiple(-a[j, k], a.At(j, k), a.At(j, j), a.Rows - j);
            }

            if (!(a[j, j].Uniform > 0))
            {
                return false;
            }

            Blas.Scale(T.InverseSqrt(a[j, j]), a.At(j, j), a.Rows - j);
        }

        return true;
    }
}
