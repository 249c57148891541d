using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>The factored system of a global fit. It turns any values at the same points into an expansion.</summary>
internal abstract class GlobalSystem : IDisposable
{
    /// <summary>The most unknowns that are solved again in double-double unasked, at about 30 times the cost.</summary>
    private const int MostForDoubleDouble = 5000;

    /// <summary>Past these, double precision is not enough.</summary>
    private const double HighestCondition = 1e14, HighestResidual = 1e-7;

    /// <summary>A residual past which a fit is of no use.</summary>
    protected const double Noise = 1e-3;

    public abstract FitReport Report { get; }

    protected abstract bool IsSingular { get; }

    protected abstract int Bits { get; }

    /// <summary>Factors, solves and checks; and does it all again in double-double if the check fails.</summary>
    public static (GlobalSystem System, Model Model, FitReport Report) Fit(FitProblem problem, FitMethod method, Watch watch)
    {
        bool canRetry = method == FitMethod.Dense && problem is { Precision: Precision.Automatic, Rows: <= MostForDoubleDouble, Scales: null };
        double factoring = method == FitMethod.Iterative ? 0.2 : 1;
        GlobalSystem system = Factor(problem, method, watch.Part(0, factoring));
        (Model? model, FitReport report) = system.IsSingular ? (null, system.Report) : system.Solve(problem, watch.Part(factoring, 1));
        if (canRetry && (model is null || !(report.ConditionEstimate < HighestCondition && report.Residual < HighestResidual)))
        {
            system.Dispose();
            (system, model, FitReport again) = Fit(problem with { Precision = Precision.DoubleDouble }, method, watch);
            return (system, model, again.Warn("The system is too ill-conditioned for double precision, so it was solved, and is evaluated, in double-double."));
        }

        return model is not null ? (system, model, report) : throw new InputException(
            $"The system of the kernel {problem.Kernel} is singular on these points. The kernel is constant, a polynomial or far too flat, "
            + $"or the same datum is given twice. Use a larger epsilon, another kernel, or {problem.Wording.Smoothing}.");
    }

    public static GlobalSystem Factor(FitProblem problem, FitMethod method, Watch watch) =>
        method == FitMethod.LeastSquares ? new LeastSquaresSystem(problem, watch)
        : problem.Scales is not null ? new ScaledSystem(problem, watch)
        : method == FitMethod.Multiscale ? new MultiscaleSystem(problem, watch)
        : method == FitMethod.Iterative ? new IterativeSystem(problem, watch)
        : method == FitMethod.Sparse ? SymmetricSystem<Real64>.Sparse(problem, watch)
        : problem.Precision == Precision.DoubleDouble ? SymmetricSystem<Real128>.Dense(problem, watch)
        : SymmetricSystem<Real64>.Dense(problem, watch);

    /// <summary>The fit of the problem's values, with its residual. The model is null if the weights overflow.</summary>
    public (Model? Model, FitReport Report) Solve(FitProblem problem, Watch watch)
    {
        // Taking the middle value out first makes constant data come back exactly.
        int rows = problem.Rows;
        double[] values = [.. problem.Values], offsets = new double[problem.Columns];
        for (int column = 0; column < problem.Columns && problem is { Degree: >= 0, Derivatives: [] }; column++)
        {
            Span<double> own = values.AsSpan(column * rows, rows);
            offsets[column] = 0.5 * TensorPrimitives.Min<double>(own) + 0.5 * TensorPrimitives.Max<double>(own);
            TensorPrimitives.Subtract(own, offsets[column], own);
        }

        if (Expand(problem, values, offsets, watch) is not var (model, errors, iterations))
        {
            return (null, Report);
        }

        double residual = Enumerable.Range(0, problem.Columns).Max(column => Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors.AsSpan(column * rows, rows))) / problem.Range(column));
        FitReport report = Report with { Residual = residual, Iterations = iterations };
        string figures = FormattableString.Invariant($"(condition {report.ConditionEstimate:0e+0}, residual {residual:0e+0} of the range). Use a larger epsilon, or {problem.Wording.Smoothing}.");
        if (report.Method == FitMethod.Iterative)
        {
            return (model, residual <= problem.Tolerance ? report : report.Warn(FormattableString.Invariant(
                $"The iteration stalled at a residual of {residual:0e+0} of the range. The data may be too rough for so smooth a kernel. Use a rougher kernel, {problem.Wording.Smoothing}, or {problem.Wording.Local}.")));
        }

        bool solves = report.Method != FitMethod.LeastSquares;
        return (model, Math.ScaleB(report.ConditionEstimate, -Bits) > 1 || (solves && residual > Noise) ? report.Warn("The result may be noise: the system is singular to working precision " + figures)
            : solves && residual > HighestResidual ? report.Warn("The system is ill-conditioned, and the fit has lost digits " + figures)
            : report);
    }

    /// <summary>For each row of the system and each column: the leave-one-out error, and the term of generalised cross-validation.</summary>
    public virtual (double[] LeaveOneOut, double[] Generalised) CrossValidate(FitProblem problem, Watch watch) =>
        throw new InvalidRequestException("A fit by least squares, in levels, or with a shape for each centre has no leave-one-out errors. Withhold some points and evaluate there instead.");

    public virtual double[] PowerFunction(Functionals targets, Watch watch) =>
        throw new InvalidRequestException("A fit by least squares, in levels, or with a shape for each centre has no power function. Fit the values with one kernel at every point.");

    public abstract void Dispose();

    /// <summary>The expansion of values from which <paramref name="offsets"/> were taken, and the error of each equation.</summary>
    protected abstract Solved? Expand(FitProblem problem, double[] values, double[] offsets, Watch watch);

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
        double leastLossOnShape = problem.Degree <= HighestShapeDegree ? 0 : PolynomialBasis.Terms(problem.Points, problem.Degree - HighestShapeDegree);
        return terms - rank >= leastLossOnShape
            ? [$"The points lie on a line, a plane or a curve, and determine only {rank} of the polynomial's {terms} terms. The others were dropped."]
            : [$"The degree {problem.Degree} is too high for these points: only {rank} of its {terms} terms can be told apart, and the others were dropped. Lower {problem.Wording.Degree}."];
    }

    /// <summary>Adds the constants that <see cref="Solve"/> took out, and evaluates every equation afresh.</summary>
    protected static (Expansion<T> Model, T[] Errors)? Check<T>(
        FitProblem problem, Functionals[] centres, T[] weights, PolynomialBasis basis, T[] coefficients, double[] offsets, CancellationToken cancellation)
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

        var model = new Expansion<T>(problem.Kernel, centres, weights, basis, coefficients, problem.Columns, problem.Scales);
        var exact = (Expansion<T>)model.With(new() { Method = SumMethod.Direct });
        T[] errors = Numbers.FromDoubles<T>(problem.Values);
        (int start, int rows) = (0, problem.Rows);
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
