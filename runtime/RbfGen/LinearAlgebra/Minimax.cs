namespace RbfGen;

/// <summary>
/// This is the y that makes the largest entry of b - Q y least, as a linear programme in (y, bound). Q is orthonormal,
/// and b is scaled to 1.
/// </summary>
internal sealed unsafe class Minimax : IBarrierProblem
{
    /// <summary>The least error is found to this share of the data.</summary>
    private const double Gap = 1e-4;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly Block<Real64> q;
    private readonly double[] b;

    private Minimax(Block<Real64> q, double[] b)
    {
        this.q = q;
        this.b = b;
    }

    public int Constraints => 2 * q.Rows;

    /// <summary>Finds y, which is never worse than 0.</summary>
    public static double[] Solve(Block<Real64> q, double[] b, CancellationToken cancellation)
    {
        double size = Vectors.Largest(b);
        var problem = new Minimax(q, Array.ConvertAll(b, entry => entry / size));
        double[] found = size > 0 ? Barrier.Minimise(problem, [.. new double[q.Columns], 2], Gap, cancellation) : [];
        return size > 0 && Vectors.Largest(problem.Errors(found)) < 1
            ? Array.ConvertAll(found[..^1], y => size * y)
            : new double[q.Columns];
    }

    public double Value(double[] x, double t) =>
        t * x[^1] - Errors(x).Sum(error => Math.Log(x[^1] - error) + Math.Log(x[^1] + error));

    /// <summary>The two constraints of a row have the gradients (q, 1) / above and (-q, 1) / below.</summary>
    public (double[] Step, double Decrement)? Step(double[] x, double t)
    {
        int n = q.Columns;
        double[] errors = Errors(x);
        using Dense<Real64> rows = new(2 * q.Rows, n + 1);
        using Dense<Real64> hessian = Dense<Real64>.Zero(n + 1, n + 1);
        Real64[] slopes =
        [
            .. errors.Select(error => (Real64)(1 / (x[^1] - error))),
            .. errors.Select(error => (Real64)(-1 / (x[^1] + error))),
        ];
        Real64[] descent = new Real64[n + 1];
        fixed (Real64* slope = slopes)
        {
            for (int j = 0; j < 2 * n; j++)
            {
                Blas.Multiply(
                    slope + j % 2 * q.Rows,
                    q.At(0, j / 2),
                    rows.All.At(j % 2 * q.Rows, j / 2),
                    q.Rows,
                    adds: false
                );
                descent[j / 2] += Blas.Dot(slope + j % 2 * q.Rows, q.At(0, j / 2), q.Rows);
            }
        }

        Array.ConvertAll(slopes, Real64.Abs).CopyTo(rows.All.Column(n));
        descent[n] = slopes.Sum(slope => Math.Abs(slope.Uniform)) - t;
        Blas.AddProduct(hessian.All, 1, rows.All.Transposed, rows.All, lowerOnly: true);
        return Cholesky<Real64>.Of(hessian.All)?.Solve(descent) is { } step
            ? (Numbers.ToDoubles(step), step.Zip(descent, (a, b) => (a * b).Uniform).Sum())
            : null;
    }

    private double[] Errors(double[] x)
    {
        double[] errors = [.. b];
        fixed (
            double* y = x,
                result = errors
        )
        {
            Blas.AddProduct(new((Real64*)result, q.Rows, 1), -1, q, new((Real64*)y, q.Columns, 1));
        }

        return errors;
    }
}
