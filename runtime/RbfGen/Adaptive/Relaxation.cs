using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is the convex problem of a <see cref="Design"/>, in orthonormal features. The candidates whose weight is free
/// come first.
/// </summary>
internal sealed unsafe class Relaxation : IBarrierProblem
{
    /// <summary>Features may be nearly dependent, so only rounding lowers their rank.</summary>
    private const double RankTolerance = 1e-15;

    /// <summary>
    /// The barrier method stops at this gap, which finds the weights closely enough to tell their peaks.
    /// </summary>
    private const double DualityGap = 1e-6;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly Block<Real64> features;
    private readonly int free;

    private Relaxation(Block<Real64> features, int free)
    {
        this.features = features;
        this.free = free;
    }

    public int Constraints => 2 * free;

    public static (double[] Weights, double LogDeterminant) Solve(
        Matrix<double> features,
        int[] given,
        CancellationToken cancellation
    )
    {
        int n = features.ColumnCount;
        int[] order = [.. Enumerable.Range(0, features.RowCount).Except(given), .. given];
        using Dense<Real64> plain = DenseAlgebra.Copy(features, nameof(features));
        using Dense<Real64> sorted = plain.All.Picked(order);
        var qr = new PivotedQr<Real64>(sorted.All, RankTolerance);
        if (qr.Rank != n)
        {
            throw new InputException(
                $"Only {qr.Rank} of the {n} features are independent on these candidates. "
                    + "Use fewer features, or more candidates.",
                nameof(features)
            );
        }

        using Dense<Real64> q = qr.Orthonormal();
        var problem = new Relaxation(q.All, order.Length - given.Length);
        double[] found = Barrier.Minimise(
            problem,
            [.. Enumerable.Repeat((double)(n - given.Length) / problem.free, problem.free)],
            DualityGap,
            cancellation
        );
        double[] weights = new double[order.Length];
        foreach ((int place, int candidate) in order.Index())
        {
            weights[candidate] = place < found.Length ? found[place] : 1;
        }

        return (weights, problem.LogDeterminant(found) + LogSquares(qr.R));
    }

    public double Value(double[] w, double t)
    {
        double barrier = w.Sum(weight => Math.Log(weight) + Math.Log(1 - weight));
        return double.IsFinite(barrier) ? -t * LogDeterminant(w) - barrier : double.NaN;
    }

    /// <summary>
    /// With G = A M^-1 A', log det has the gradient diag G and the Hessian -G^2, entry by entry. The step keeps the sum
    /// of the weights.
    /// </summary>
    public (double[] Step, double Decrement)? Step(double[] w, double t)
    {
        using Dense<Real64>? factor = Factor(w);
        using Dense<Real64> whitened = new(free, features.Columns);
        using Dense<Real64> hessian = Dense<Real64>.Zero(free, free);
        features[..free, ..].CopyTo(whitened.All);
        Blas.SolveInStrips(factor!.All, lower: true, unitDiagonal: false, whitened.All.Transposed);
        Blas.AddProduct(hessian.All, Math.Sqrt(t), whitened.All, whitened.All.Transposed, lowerOnly: true);
        Real64[] descent =
        [
            .. w.Select((weight, i) => hessian.All[i, i] * Math.Sqrt(t) + (1 / weight - 1 / (1 - weight))),
        ];
        for (int j = 0; j < free; j++)
        {
            Blas.Multiply(hessian.All.At(j, j), hessian.All.At(j, j), hessian.All.At(j, j), free - j, adds: false);
            hessian.All[j, j] += 1 / (w[j] * w[j]) + 1 / ((1 - w[j]) * (1 - w[j]));
        }

        if (Cholesky<Real64>.Of(hessian.All) is not { } solver)
        {
            return null;
        }

        double[] plain = Numbers.ToDoubles(solver.Solve(descent));
        double[] across = Numbers.ToDoubles(solver.Solve([.. w.Select(_ => (Real64)1)]));
        double multiplier = plain.Sum() / across.Sum();
        double[] step = [.. plain.Zip(across, (a, b) => a - multiplier * b)];
        return (step, step.Select((change, i) => change * (descent[i].Uniform - multiplier)).Sum());
    }

    private static double LogSquares(Block<Real64> triangle) =>
        Enumerable.Range(0, triangle.Rows).Sum(k => 2 * Math.Log(Math.Abs(triangle[k, k].Uniform)));

    private double LogDeterminant(double[] w)
    {
        using Dense<Real64>? factor = Factor(w);
        return factor is null ? double.NaN : LogSquares(factor.All);
    }

    /// <summary>Returns the Cholesky factor of M, the sum of w_i a_i a_i'.</summary>
    private Dense<Real64>? Factor(double[] w)
    {
        using var weighted = new Dense<Real64>(features.Rows, features.Columns);
        fixed (double* weights = (double[])[.. w, .. Enumerable.Repeat(1.0, features.Rows - free)])
        {
            for (int k = 0; k < features.Columns; k++)
            {
                Blas.Multiply((Real64*)weights, features.At(0, k), weighted.All.At(0, k), features.Rows, adds: false);
            }
        }

        var moments = Dense<Real64>.Zero(features.Columns, features.Columns);
        Blas.AddProduct(moments.All, 1, features.Transposed, weighted.All, lowerOnly: true);
        return Cholesky<Real64>.Managed(moments.All, default) ? moments : null;
    }
}
