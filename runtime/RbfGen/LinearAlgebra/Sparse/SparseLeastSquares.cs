using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is sparse least squares by the normal equations with iterative refinement, which holds up to a condition number
/// of about 1e7.
/// </summary>
internal sealed class SparseLeastSquares : IDisposable
{
    /// <summary>
    /// The power method takes at most this many steps, and stops at this change. A condition number needs no more.
    /// </summary>
    private const int PowerSteps = 100;

    private const double PowerTolerance = 1e-4;

    private readonly SparseRows matrix,
        transposed;
    private readonly SparseCholesky? normal;

    /// <param name="matrix">With at least as many rows as columns.</param>
    /// <param name="points">Where each unknown sits.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public SparseLeastSquares(SparseRows matrix, PointSet points, ProgressMonitor monitor)
    {
        this.matrix = matrix;
        transposed = matrix.Transposed();
        normal = SparseCholesky.Of(transposed.Times(matrix), points, monitor);
        ConditionNumber = normal is null
            ? double.PositiveInfinity
            : Math.Sqrt(LargestEigenvalue(x => transposed.Times(matrix.Times(x))) * LargestEigenvalue(SolveNormal));
    }

    /// <summary>
    /// Gets the ratio of the extreme singular values, by power iteration. Infinite if the columns are dependent.
    /// </summary>
    public double ConditionNumber { get; }

    public (double[] Solution, double[] Residual) Solve(double[] b)
    {
        double[] x = new double[matrix.ColumnCount];
        double[] residual = [.. b];
        for (int pass = 0; pass < 4; pass++)
        {
            TensorPrimitives.Add<double>(x, SolveNormal(transposed.Times(residual)), x);
            TensorPrimitives.Subtract<double>(b, matrix.Times(x), residual);
        }

        return (x, residual);
    }

    public void Dispose() => normal?.Dispose();

    private double[] SolveNormal(double[] b) => Numbers.ToDoubles(normal!.Solve(Numbers.AsReal(b)));

    private double LargestEigenvalue(Func<double[], double[]> apply)
    {
        double[] x = [.. Enumerable.Range(1, matrix.ColumnCount).Select(i => Math.Sin(i * (double)i))];
        double value = 0,
            before = -1;
        for (int step = 0; step < PowerSteps && Math.Abs(value - before) > PowerTolerance * value; step++)
        {
            TensorPrimitives.Divide(x, TensorPrimitives.Norm<double>(x), x);
            x = apply(x);
            before = value;
            value = TensorPrimitives.Norm<double>(x);
        }

        return value;
    }
}
