namespace RbfGen;

/// <summary>This part holds a fit within bounds, and fits rows that give only limits.</summary>
public sealed partial class Interpolant
{
    internal ValueBounds Bounds { get; private init; } = ValueBounds.None;

    /// <summary>
    /// Returns the same fit, held at a bound wherever it would pass it. It meets the data as before, and has no slope
    /// where it is held.
    /// </summary>
    /// <exception cref="ArgumentException">Some value of the data is outside the bounds.</exception>
    public Interpolant Bounded(double minimum = double.NegativeInfinity, double maximum = double.PositiveInfinity)
    {
        ValueBounds bounds = new ValueBounds(minimum, maximum).Checked();
        foreach (FitProblem problem in groups.Select(group => group.Fit.Plan.Problem))
        {
            bounds.RequireWithin(
                problem.Values.Chunk(problem.Rows).SelectMany(column => column.Take(problem.Points.Count))
            );
        }

        return Within(bounds);
    }

    internal Interpolant Within(ValueBounds bounds) =>
        bounds == Bounds ? this : new(groups, [.. Names]) { Bounds = bounds };

    /// <summary>Any automatic choice is made from the values alone, and then kept.</summary>
    private static Interpolant FitWithLimits(
        PointSet points,
        double[] values,
        IKernel kernel,
        int? degree,
        double smoothing,
        int? neighbors,
        FitOptions options
    )
    {
        if (values.Length != points.Count)
        {
            throw new InputException("Limits go with one column of values. Fit each column alone.", nameof(options));
        }

        ValueLimits limits = options.Limits!;
        limits.Require(points.Count);
        options = options with { Limits = null, Progress = null, KeepFactors = true };
        if (options.AutoEpsilon || options.AutoSmoothing)
        {
            Interpolant tuned = Fit(points, values, kernel, degree, smoothing, neighbors, options);
            (kernel, smoothing) = (tuned.Kernel, tuned.Smoothing);
            double[]? each = options.AutoSmoothing
                ? options.PointSmoothing?.Select(share => share * smoothing).ToArray()
                : options.PointSmoothing;
            smoothing = each is null ? smoothing : 0;
            options = options with { AutoEpsilon = false, AutoSmoothing = false, PointSmoothing = each };
        }

        Interpolant fit = LimitedFit.Of(points, values, limits, held =>
            Fit(points, held, kernel, degree, smoothing, neighbors, options)
        );
        int unknown = Enumerable.Range(0, values.Length).Count(row => double.IsNaN(values[row]) && !limits.Has(row));
        return unknown > 0 ? fit : Of(fit.groups[0].Fit.WithoutSkips());
    }

    /// <summary>Where the fit is held at a bound, an operator sees a constant.</summary>
    private void Bound(double[] results, PointSet targets, Op op, SumOptions? sums, CancellationToken cancellation)
    {
        if (Bounds == ValueBounds.None)
        {
            return;
        }

        double[] free = op.IsIdentity
            ? results
            : Within(ValueBounds.None).EvaluateAll(targets, null, sums, null, cancellation).AsColumnMajorArray();
        OpTerm? plain = Array.Find(op.Terms, term => term.Derivative.Order == 0);
        for (int i = 0; i < results.Length; i++)
        {
            if (Bounds.Cuts(free[i]))
            {
                results[i] = Bounds.Clamp(free[i]) * (plain?.At(targets[i % targets.Count]) ?? 0);
            }
        }
    }
}
