namespace RbfGen;

/// <summary>
/// This is the factored system of universal kriging on some observations: K a + F c = values and F' a = 0, for their
/// covariance K and their trend F.
/// </summary>
internal sealed class KrigingSystem : IDisposable
{
    private readonly CovarianceModel model;
    private readonly Observations data;
    private readonly Trend trend;
    private readonly SaddlePoint<Real64> solver;

    /// <summary>Factors the system whose covariance is the leading block of a matrix.</summary>
    public KrigingSystem(CovarianceModel model, Observations data, Triangle covariance, CancellationToken cancellation)
    {
        this.model = model;
        this.data = data;
        trend = new(data, model.Degree);
        solver = new(trend.At(data), covariance.CopyTo, new(null, cancellation));
    }

    public bool IsDefinite => solver.IsDefinite;

    public double LogDeterminant => solver.LogDeterminant;

    /// <summary>Gets the number of contrasts: the rows, less the terms of the trend that they determine.</summary>
    public int Freedom => data.Rows - solver.Rank;

    /// <summary>Factors the system of some observations, which must be definite.</summary>
    public static KrigingSystem Of(CovarianceModel model, Observations data, CancellationToken cancellation)
    {
        // A model at the edge of what rounding allows may fail on other points, so it gets a little more nugget.
        const int Attempts = 4;
        const double Growth = 30;
        Memory.Require(
            2.0 * sizeof(double) * data.Rows * data.Rows,
            $"Kriging from {data.Rows} points at once",
            "Give fewer neighbours."
        );
        using Triangle covariance = Covariances.Among(model, data);
        double jitter = CovarianceModel.Jitter * Vectors.Largest(covariance.All);
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            var system = new KrigingSystem(model, data, covariance, cancellation);
            if (system.IsDefinite)
            {
                return system;
            }

            system.Dispose();
            jitter *= Growth;
            covariance.AddToDiagonal(data.Rows, _ => jitter);
        }

        throw NotDefinite();
    }

    public static InputException NotDefinite() =>
        new(
            "The covariance is not positive definite on these points. "
                + "Use a kernel that is one in this dimension, such as Matern, or a nugget."
        );

    /// <summary>Returns the a of some values.</summary>
    public double[] Weights(ReadOnlySpan<double> values) => Dual(values).Weights;

    /// <summary>
    /// Returns the field's mean at each target, as the sum k' a + f' c. That needs no solve for a target.
    /// </summary>
    public double[] Means(Targets targets, SumOptions? sums, ProgressMonitor monitor)
    {
        (double[] weights, double[] coefficients) = Dual(data.Values[0]);
        double[] means = Covariances.Sum(model, data, weights, targets.Points, sums, monitor);
        using Dense<Real64> terms = trend.At(targets);
        foreach ((int k, double coefficient) in coefficients.Index())
        {
            SmallDense.AddMultiple(coefficient, terms.All.Doubles(k), means);
        }

        return means;
    }

    /// <summary>Returns the matrix P that takes values to their a.</summary>
    public Dense<Real64> Precision()
    {
        var precision = Dense<Real64>.Zero(data.Rows, data.Rows);
        using var g = Dense<Real64>.Zero(trend.Count, data.Rows);
        for (int i = 0; i < data.Rows; i++)
        {
            precision.All[i, i] = 1;
        }

        solver.Solve(precision.All, g.All);
        return precision;
    }

    /// <summary>
    /// Returns, for each row, its value less what the others predict, and the variance of that (Dubrule, 1983).
    /// </summary>
    public (double[] Errors, double[] Variances) LeaveOneOut()
    {
        double[] diagonal = solver.InverseDiagonal();
        return (
            [.. Weights(data.Values[0]).Zip(diagonal, (weight, entry) => weight / entry)],
            [.. diagonal.Select(entry => 1 / entry)]
        );
    }

    /// <summary>Returns the field's mean at each target, for each column of values, and its variance.</summary>
    public (double[][] Means, double[] Variances) Predict(Targets targets)
    {
        using Solved solved = Solve(targets);
        double[] variances =
        [
            .. Enumerable.Range(0, targets.Count).Select(j => Math.Max(0, model.AtZero - solved.Product(j, j))),
        ];
        return (Means(solved), variances);
    }

    /// <summary>Returns the same means, and the covariance of the field's errors between the targets.</summary>
    public (double[][] Means, Triangle Covariance) PredictJointly(Targets targets)
    {
        using Solved solved = Solve(targets);
        var atTargets = new Observations(targets.Points, [], new double[targets.Count], []);
        Triangle covariance = Covariances.Among(model with { Nugget = 0 }, atTargets);
        using var explained = Dense<Real64>.Zero(targets.Count, targets.Count);
        Blas<Real64>.Instance.AddProduct(explained.All, 1, solved.Right.All.Transposed, solved.Solution.All);
        using var lower = Triangle.Of(explained.All);
        covariance.Add(-1, lower);
        return (Means(solved), covariance);
    }

    public void Dispose() => solver.Dispose();

    /// <summary>Returns the a and the c of some values.</summary>
    private (double[] Weights, double[] Coefficients) Dual(ReadOnlySpan<double> values)
    {
        using var f = new Dense<Real64>(Numbers.AsReal(values), data.Rows, 1);
        using var g = Dense<Real64>.Zero(trend.Count, 1);
        solver.Solve(f.All, g.All);
        return (f.All.Doubles(0).ToArray(), g.All.Doubles(0).ToArray());
    }

    private double[][] Means(Solved solved) =>
        Array.ConvertAll(data.Values, values =>
            Enumerable
                .Range(0, solved.Right.All.Columns)
                .Select(j => SmallDense.Dot(values, solved.Solution.All.Doubles(j)[..data.Rows]))
                .ToArray()
        );

    /// <summary>Finds each target's kriging weights, and under them its Lagrange multipliers.</summary>
    private Solved Solve(Targets targets)
    {
        int n = data.Rows;
        var solved = new Solved(new(n + trend.Count, targets.Count), new(n + trend.Count, targets.Count));
        Covariances.Between(model, data, targets.Points, solved.Right.All[..n, ..]);
        using Dense<Real64> atTargets = trend.At(targets);
        atTargets.All.TransposeTo(solved.Right.All[n.., ..]);
        solved.Right.All.CopyTo(solved.Solution.All);
        solver.Solve(solved.Solution.All[..n, ..], solved.Solution.All[n.., ..]);
        return solved;
    }

    private sealed record Solved(Dense<Real64> Right, Dense<Real64> Solution) : IDisposable
    {
        public double Product(int i, int j) => SmallDense.Dot(Right.All.Doubles(i), Solution.All.Doubles(j));

        public void Dispose()
        {
            Right.Dispose();
            Solution.Dispose();
        }
    }
}
