using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is the factored system of a global fit. It turns any values at the same points into an expansion.
/// </summary>
internal abstract class GlobalSystem : IDisposable
{
    /// <summary>A fit whose residual is past this share of the range has lost digits.</summary>
    public const double HighestResidual = 1e-7;

    /// <summary>A residual past which a fit is of no use.</summary>
    protected const double Noise = 1e-3;

    public abstract FitReport Report { get; }

    public abstract bool IsSingular { get; }

    protected abstract int Bits { get; }

    public static InvalidRequestException NoLeaveOneOut() =>
        new(
            "A fit by least squares, in levels, or with a shape for each centre has no leave-one-out errors. "
                + "Withhold some points and evaluate there instead."
        );

    public static InvalidRequestException NoPowerFunction() =>
        new(
            "A fit by least squares, in levels, or with a shape for each centre has no power function. "
                + "Fit the values with one kernel at every point."
        );

    /// <summary>
    /// Returns the fit of the problem's values, with its residual. The model is null if the weights overflow.
    /// </summary>
    public (Model? Model, FitReport Report) Solve(FitProblem problem, ProgressMonitor monitor)
    {
        // Taking the middle value out first makes constant data come back exactly.
        int rows = problem.Rows;
        double[] values = [.. problem.Values];
        double[] offsets = new double[problem.Columns];
        for (int column = 0; column < problem.Columns && problem is { Degree: >= 0, Derivatives: [] }; column++)
        {
            Span<double> own = values.AsSpan(column * rows, rows);
            offsets[column] = 0.5 * TensorPrimitives.Min<double>(own) + 0.5 * TensorPrimitives.Max<double>(own);
            TensorPrimitives.Subtract(own, offsets[column], own);
        }

        if (Expand(problem, values, offsets, monitor) is not var (model, errors, iterations))
        {
            return (null, Report);
        }

        double residual = Enumerable
            .Range(0, problem.Columns)
            .Max(column =>
                Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors.AsSpan(column * rows, rows)))
                / problem.Range(column)
            );
        FitReport report = Report with { Residual = residual, Iterations = iterations };
        return (model, Doubt(problem, report) is { } warning ? report.Warn(warning) : report);
    }

    /// <summary>
    /// Returns, for each row of the system and each column: the leave-one-out error, and the term of generalised
    /// cross-validation.
    /// </summary>
    public virtual (double[] LeaveOneOut, double[] Generalised) CrossValidate(
        FitProblem problem,
        ProgressMonitor monitor
    ) => throw NoLeaveOneOut();

    public virtual double[] PowerFunction(Functionals targets, ProgressMonitor monitor) => throw NoPowerFunction();

    public abstract void Dispose();

    /// <summary>
    /// Returns the expansion of values from which <paramref name="offsets"/> were taken, and the error of each
    /// equation.
    /// </summary>
    protected abstract Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor);

    /// <summary>Returns the warning that a residual and a condition number earn, if any.</summary>
    public static string? Doubt(FitProblem problem, FitReport report, int bits)
    {
        if (IsNoise(report, bits) || report.Residual > Noise)
        {
            return NoiseWarning(problem, report);
        }

        return report.Residual > HighestResidual
            ? "The system is ill-conditioned, and the fit has lost digits " + Figures(problem, report)
            : null;
    }

    protected virtual string? Doubt(FitProblem problem, FitReport report) => Doubt(problem, report, Bits);

    public static bool IsNoise(FitReport report, int bits) => Math.ScaleB(report.ConditionEstimate, -bits) > 1;

    protected static string NoiseWarning(FitProblem problem, FitReport report) =>
        "The result may be noise: the system is singular to working precision " + Figures(problem, report);

    private static string Figures(FitProblem problem, FitReport report) =>
        Invariant($"(condition {report.ConditionEstimate:0e+0}, residual {report.Residual:0e+0} of the range). ")
        + Invariant($"Use a larger epsilon, or {problem.Wording.Smoothing}.");

    protected static string[] DroppedTerms(FitProblem problem, int rank)
    {
        // Lines, planes, circles and tori are the zeros of polynomials of at most this degree.
        const int HighestShapeDegree = 4;
        double terms = PolynomialBasis.Terms(problem.Points, problem.Degree);
        if (rank >= terms)
        {
            return [];
        }

        // On the zeros of q, only the multiples of q vanish. A smaller loss than that is from rounding.
        double leastLossOnShape =
            problem.Degree <= HighestShapeDegree
                ? 0
                : PolynomialBasis.Terms(problem.Points, problem.Degree - HighestShapeDegree);
        if (terms - rank >= leastLossOnShape)
        {
            return
            [
                $"The points lie on a line, a plane or a curve, and determine only {rank} of the polynomial's "
                    + $"{terms} terms. The others were dropped.",
            ];
        }

        return
        [
            $"The degree {problem.Degree} is too high for these points: only {rank} of its {terms} terms can "
                + $"be told apart, and the others were dropped. Lower {problem.Wording.Degree}.",
        ];
    }

    /// <summary>Adds the constants that <see cref="Solve"/> took out, and evaluates every equation afresh.</summary>
    protected static (Expansion<T> Model, T[] Errors)? Check<T>(
        FitProblem problem,
        Functionals[] centres,
        T[] weights,
        PolynomialBasis basis,
        T[] coefficients,
        double[] offsets,
        CancellationToken cancellation
    )
        where T : unmanaged, ILanes<T>
    {
        if (Numbers.FirstNotFinite<T>([.. weights, .. coefficients]) >= 0)
        {
            return null;
        }

        for (int column = 0; column < problem.Columns && basis.Count > 0; column++)
        {
            coefficients[column * basis.Count] += offsets[column];
        }

        var model = new Expansion<T>(
            problem.Kernel,
            centres,
            weights,
            basis,
            coefficients,
            problem.Columns,
            problem.Scales
        );
        var exact = (Expansion<T>)model.With(new() { Method = SumMethod.Direct });
        T[] errors = Numbers.FromDoubles<T>(problem.Values);
        int start = 0;
        int rows = problem.Rows;
        foreach (Functionals group in problem.Groups)
        {
            T[] fitted = exact.Sum(group, new(null, cancellation));
            for (int i = 0; i < fitted.Length; i++)
            {
                errors[i / group.Count * rows + start + i % group.Count] -= fitted[i];
            }

            start += group.Count;
        }

        return (model, errors);
    }

    protected sealed record Solved(Model Model, double[] Errors, int Iterations = 0);
}
