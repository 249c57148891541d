namespace RbfGen;

/// <summary>
/// This is a dense system with its rows scaled to one size, and factored in place: by LU if it is square, else by
/// pivoted QR, in the least-squares sense. The solution takes the first places of the right-hand side. It owns the
/// matrix.
/// </summary>
internal sealed unsafe class ScaledDense<T> : Solver<T>
    where T : unmanaged, ILanes<T>
{
    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly Dense<T> matrix;
    private readonly T[] rowScales;
    private readonly double[] columnScales;
    private readonly Lu<T>? lu;
    private readonly PivotedQr<T>? qr;

    /// <param name="matrix">The matrix.</param>
    /// <param name="columnScales">Factors that bring the first columns to the size of the others.</param>
    /// <param name="leastSquares">Whether to use QR even if it is square.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public ScaledDense(Dense<T> matrix, double[] columnScales, bool leastSquares, ProgressMonitor monitor)
    {
        Block<T> a = matrix.All;
        this.matrix = matrix;
        this.columnScales = columnScales;
        rowScales = new T[a.Rows];
        leastSquares = leastSquares || a.Rows != a.Columns;
        fixed (T* scales = rowScales)
        {
            for (int j = 0; j < a.Columns; j++)
            {
                if (j < columnScales.Length && columnScales[j] != 1)
                {
                    Blas.Scale(columnScales[j], a.At(0, j), a.Rows);
                }

                Blas.AddSizes(a.At(0, j), scales, a.Rows);
            }

            // Powers of two scale without rounding. Weights of least squares must vary smoothly instead.
            for (int i = 0; i < a.Rows; i++)
            {
                double size = scales[i].Uniform == 0 ? 1 : scales[i].Uniform;
                scales[i] = leastSquares ? 1 / size : Math.ScaleB(1, -Math.ILogB(size));
            }

            ScaleRows(a);
        }

        if (leastSquares)
        {
            qr = new(a, Math.ScaleB(4, -T.Bits), monitor);
        }
        else
        {
            lu = Lu<T>.Of(a, monitor);
        }
    }

    public override string Name =>
        (qr is null ? "LU" : "pivoted QR") + (T.Bits > Significand.DoubleBits ? " in double-double" : "");

    public override bool IsSingular => lu is null && qr is null;

    public override int Size => Math.Max(matrix.All.Rows, matrix.All.Columns);

    public override double EstimateCondition() =>
        lu?.EstimateCondition() ?? qr?.ConditionEstimate ?? double.PositiveInfinity;

    public override void Solve(Block<T> b)
    {
        int rows = matrix.All.Rows;
        int columns = matrix.All.Columns;
        ScaleRows(b[..rows, ..]);
        lu?.Solve(b);
        if (qr is not null)
        {
            using var x = new Dense<T>(columns, b.Columns);
            qr.Solve(b[..rows, ..], x.All);
            x.All.CopyTo(b[..columns, ..]);
        }

        for (int k = 0; k < columnScales.Length * b.Columns; k++)
        {
            b[k % columnScales.Length, k / columnScales.Length] *= columnScales[k % columnScales.Length];
        }

        GC.KeepAlive(matrix);
    }

    public override void Dispose() => matrix.Dispose();

    private void ScaleRows(Block<T> a)
    {
        fixed (T* scales = rowScales)
        {
            for (int j = 0; j < a.Columns; j++)
            {
                Blas.Multiply(scales, a.At(0, j), a.At(0, j), a.Rows, adds: false);
            }
        }
    }
}
