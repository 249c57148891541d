using static System.FormattableString;

namespace RbfGen;

/// <summary>This class makes smaller models of the same data.</summary>
public static class Compression
{
    /// <summary>
    /// The basis takes memory for each candidate, so larger data begins with a sample, which then takes in the points
    /// that it fails at.
    /// </summary>
    private const int MostCandidates = 40_000;

    /// <summary>The fit is solved afresh, so the basis leaves this share of the tolerance for its rounding.</summary>
    private const double FirstRoom = 1e-6;

    /// <summary>That room grows fourfold in each of this many rounds, to a quarter.</summary>
    private const int WideningRounds = 9;

    /// <summary>
    /// Returns the interpolant of as few of the points as greedy selection finds, which is within a tolerance of every
    /// value. It keeps the kernel, the polynomial and the anisotropy, and has no smoothing.
    /// <see cref="Interpolant.Centres"/> lists its points.
    /// </summary>
    /// <param name="fit">A fit of values, by any method.</param>
    /// <param name="tolerance">The largest error at the data, in the units of the values.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="SolveException">The kernel is too flat to come so close in double precision.</exception>
    public static Interpolant Compress(
        this Interpolant fit,
        double tolerance,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        if (tolerance is not (> 0 and < double.PositiveInfinity))
        {
            throw new InputOutOfRangeException(nameof(tolerance), tolerance, "Give a positive, finite tolerance.");
        }

        if (fit.Plan.Problem is not { Derivatives: [], Scales: null })
        {
            throw new InputException(
                "A fit with derivative data, or with a shape for each centre, cannot be compressed. "
                    + "Fit its values alone first.",
                nameof(fit)
            );
        }

        if (fit.Groups is [var only])
        {
            return Compress(only.Fit.Plan, tolerance, progress, cancellation);
        }

        // Each group keeps points of its own. The rows of the result are the points that any group keeps.
        ColumnGroup[] small =
        [
            .. fit.Groups.Select(group =>
                group with
                {
                    Fit = Compress(group.Fit.Plan, tolerance, null, cancellation).FitOf(0),
                }
            ),
        ];
        var kept = new KdTree(ColumnGroup.DistinctPoints(small), cancellation);
        progress?.Report(1);
        return new([.. small.Select(group => group with { Fit = group.Fit.WithRowsAt(kept) })], [.. fit.Names]);
    }

    private static Interpolant Compress(
        FitPlan plan,
        double tolerance,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        FitProblem all = plan.Problem;
        int degree = Math.Max(all.Degree, Definiteness.Of(all.Kernel, all.Points.Diameter).Degree);
        all = all with
        {
            Smoothing = new double[all.Rows],
            Centres = null,
            Precision = Precision.Automatic,
            Degree = degree,
        };
        int[] candidates = SpatialOrder.Scattered(all.Rows, MostCandidates);
        int[] centres = [];
        for (int round = 0; ; round++)
        {
            int before = centres.Length;
            using (var basis = new NewtonBasis(plan.Kernel, all.Subset(candidates)))
            {
                double room = FirstRoom * Math.Pow(4, Math.Min(round, WideningRounds));
                basis.Add(Enumerable.Range(0, before));
                basis.Grow(
                    SelectionRule.Residual,
                    tolerance * (1 - room),
                    progress: round == 0 ? progress : null,
                    cancellation: cancellation
                );
                centres = [.. basis.Centres.Select(i => candidates[i]).DefaultIfEmpty()];
            }

            Interpolant small = Interpolant.Of(
                plan.Kernel,
                all.Subset([.. centres.Order()]),
                plan.Frame,
                plan.Names,
                cancellation
            );
            double[] found = small.Model.Evaluate(new(all.Points, Op.Identity), new(null, cancellation));
            double ErrorAt(int row) =>
                Enumerable
                    .Range(0, all.Columns)
                    .Select(column => column * all.Rows + row)
                    .Max(k => Math.Abs(found[k] - all.Values[k]));
            double[] errors = [.. Enumerable.Range(0, all.Rows).Select(ErrorAt)];
            if (errors.Max() <= tolerance)
            {
                return small;
            }

            if (centres.Length <= before && round >= WideningRounds)
            {
                throw new SolveException(
                    Invariant($"With the kernel {all.Kernel}, no more centres can be told apart in double ")
                        + Invariant($"precision, and the error is still {errors.Max():G3}. ")
                        + "Use a larger tolerance, or a larger epsilon."
                );
            }

            candidates =
            [
                .. centres.Union(Enumerable.Range(0, all.Rows).OrderByDescending(i => errors[i]).Take(MostCandidates)),
            ];
        }
    }
}
