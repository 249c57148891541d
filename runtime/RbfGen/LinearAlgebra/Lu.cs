namespace RbfGen;

/// <summary>This is the factorisation P A = L U with row pivoting, in place.</summary>
internal sealed unsafe class Lu<T> : Factors<T>
    where T : unmanaged, ILanes<T>
{
    private const int Panel = 256,
        Narrow = 8;
    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly Block<T> factors;
    private readonly int[] pivots;

    private Lu(Block<T> factors, int[] pivots, double norm)
    {
        this.factors = factors;
        this.pivots = pivots;
        Norm = norm;
    }

    public override string Name => "LU";

    public override int Size => factors.Rows;

    public override double Norm { get; }

    /// <summary>Factors a matrix. It returns null if a pivot is exactly zero.</summary>
    public static Lu<T>? Of(Block<T> a, ProgressMonitor monitor = default)
    {
        double norm = Condition.Norm(a, symmetric: false);
        var pivots = new int[a.Rows];
        if (!NativeProvider.Lu(a, pivots))
        {
            Managed(a, pivots, monitor);
        }

        return Enumerable.Range(0, a.Rows).All(i => Math.Abs(a[i, i].Uniform) > 0) ? new(a, pivots, norm) : null;
    }

    public static void Managed(Block<T> a, int[] pivots, ProgressMonitor monitor) =>
        Factor(a, pivots, 0, a.Columns, monitor);

    public override void Solve(Block<T> b, bool transposed)
    {
        if (!transposed)
        {
            SwapRows(b, pivots, 0, Size, undo: false);
        }

        Block<T> a = transposed ? factors.Transposed : factors;
        Blas.SolveInStrips(a, lower: true, unitDiagonal: !transposed, b);
        Blas.SolveInStrips(a, lower: false, unitDiagonal: transposed, b);
        if (transposed)
        {
            SwapRows(b, pivots, 0, Size, undo: true);
        }
    }

    /// <summary>Factors a range of columns, panel by panel; a panel is halved until it is narrow.</summary>
    private static void Factor(Block<T> a, int[] pivots, int from, int to, ProgressMonitor monitor)
    {
        if (to - from <= Narrow)
        {
            Unblocked(a, pivots, from, to);
            return;
        }

        int width = Math.Min(Panel, Workers.ChunkCount((to - from) / 2, Narrow) * Narrow);
        for (int j = from; j < to; j += width)
        {
            int end = Math.Min(to, j + width);
            Factor(a, pivots, j, end, default);
            SwapRows(a[.., from..j], pivots, j, end, undo: false);
            SwapRows(a[.., end..to], pivots, j, end, undo: false);
            Blas.SolveInStrips(
                a[j..end, j..end],
                lower: true,
                unitDiagonal: true,
                a[j..end, end..to],
                monitor.Cancellation
            );
            Blas.AddProduct(
                a[end.., end..to],
                -1,
                a[end.., j..end],
                a[j..end, end..to],
                cancellation: monitor.Cancellation
            );
            monitor.Report(1 - Math.Pow(1 - (double)end / to, 3));
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Unblocked(Block<T> a, int[] pivots, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            int below = a.Rows - j - 1;
            pivots[j] = j + Condition.IndexOfLargest(a.At(j, j), below + 1);
            Swap(a[.., from..to], pivots, j, j + 1, undo: false);
            Blas.Scale(a[j, j].Uniform == 0 ? 0 : 1 / a[j, j], a.At(j + 1, j), below);
            for (int k = j + 1; k < to; k++)
            {
                Blas.AddMultiple(-a[j, k], a.At(j + 1, j), a.At(j + 1, k), below);
            }
        }
    }

    private static void SwapRows(Block<T> a, int[] pivots, int from, int to, bool undo) =>
        Workers.For(Workers.ChunkCount(a.Columns, Panel), i =>
            Swap(a[.., (i * Panel)..Math.Min(a.Columns, (i + 1) * Panel)], pivots, from, to, undo)
        );

    [MethodImpl(Jit.Hot)]
    public static void Swap(Block<T> a, int[] pivots, int from, int to, bool undo)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            T* column = a.At(0, j);
            for (int step = from; step < to; step++)
            {
                int i = undo ? from + to - 1 - step : step;
                (column[i], column[pivots[i]]) = (column[pivots[i]], column[i]);
            }
        }
    }
}
