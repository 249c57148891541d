using static System.FormattableString;

namespace RbfGen;

/// <summary>This holds what is likely to make a fit useless although it can be computed.</summary>
internal static class DataWarnings
{
    private const double MostUnequalAxes = 1000;

    /// <summary>A kernel has died away once it is below this share of its peak.</summary>
    private const double DiedAway = 0.01;

    private const double Gigabyte = 1e9;

    private const string Skipped = " row(s) have a missing value, and were skipped.";

    public static bool IsOfSkippedRows(string warning) => warning.EndsWith(Skipped, StringComparison.Ordinal);

    public static IEnumerable<string> Of(FitPlan plan, Definiteness definite, FitOptions options, int? neighbors)
    {
        FitProblem problem = plan.Problem;
        Wording wording = options.Wording;
        PointSet points = problem.Points;
        int skipped = plan.Rows.Targets.Count(target => target < 0);
        if (skipped > 0)
        {
            yield return skipped + Skipped;
        }

        int repeats = plan.Rows.Targets.Count(target => target >= 0) - points.Count;
        if (repeats > 0)
        {
            yield return $"{repeats} row(s) repeat an earlier point, and were merged with it.";
        }

        double[] extents =
        [
            .. Enumerable
                .Range(0, points.Dimension)
                .Where(axis => points.Extent(axis) > 4 * problem.Noise[axis])
                .Select(points.Extent),
        ];
        if (extents.Length > 1 && extents.Max() > MostUnequalAxes * extents.Min())
        {
            yield return Invariant($"The axes span {extents.Max():G3} and {extents.Min():G3}, so distances ignore the ")
                + Invariant($"narrow one. If their units differ, use {wording.AutoScale}.");
        }

        if (problem.Degree < definite.Degree)
        {
            yield return $"The kernel {problem.Kernel} needs degree {definite.Degree} to be sure of a solution, and the "
                + $"degree is {problem.Degree}.";
        }

        if (
            definite.Degree < 0
            && points.Count > 1
            && problem.Centres is null
            && IsSpike(problem.Kernel, problem.Spacing)
        )
        {
            double spacing = problem.Spacing;
            string cure = KernelShape.Of(plan.Kernel) is { } shape
                ? Invariant($"Try {problem.Kernel.Declaration.Parameters[0].ToLowerInvariant()} = ")
                    + Invariant($"{shape.ParameterFor(2 * spacing)}, or {wording.AutoEpsilon}.")
                : "Use a wider kernel.";
            yield return Invariant(
                $"The fit is a bed of spikes: the kernel {problem.Kernel} has died away before the next "
            ) + Invariant($"point, about {spacing:G3} off. {cure}");
        }

        if (options.Method == FitMethod.Automatic && neighbors is null && plan.Fitter is LocalFitter or IterativeFitter)
        {
            yield return Invariant($"A dense fit of {points.Count} points would need ")
                + Invariant($"{Fitters.Dense.Bytes(problem) / Gigabyte:0} GB, so the method {plan.Fitter.Method} was ")
                + "used.";
        }
    }

    private static bool IsSpike(KernelCode kernel, double spacing)
    {
        // A kernel that oscillates may pass through zero at the spacing, so a few squared distances beyond it are tried
        // too.
        double[] squares = [1, 1.3, 1.6, 1.9];
        Func<Real64, Real64> phi = kernel.Function<Real64>();
        double limit = DiedAway * Math.Abs(phi(0).Uniform);
        return squares.All(multiple => Math.Abs(phi(spacing * spacing * multiple).Uniform) < limit);
    }
}
