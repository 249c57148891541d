using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// A function fitted to scattered data: a sum of kernel translates and a polynomial, with (K + smoothing I) w + P c = values
/// and P' w = 0, where K is the kernel matrix under the sign that makes it definite. It is immutable and thread-safe.
/// </summary>
public sealed partial class Interpolant
{
    private readonly FitPlan plan;
    private readonly Model model;

    /// <summary>The factors of a global fit, which its refits share.</summary>
    private readonly SharedSystem system;

    private Interpolant(FitPlan plan, Model model, FitReport report, SharedSystem system) => (this.plan, this.model, Report, this.system) = (plan, model, report, system);

    /// <summary>How it was computed, with any warnings. Read them: they are not printed.</summary>
    public FitReport Report { get; }

    /// <summary>The kernel, with its shape parameter as given or as chosen.</summary>
    public IKernel Kernel => plan.Kernel;

    /// <summary>The polynomial's degree, or -1.</summary>
    public int Degree => plan.Problem.Degree;

    /// <summary>The smoothing as given or as chosen. With a smoothing for each point, their common factor.</summary>
    public double Smoothing => plan.Smoothing;

    /// <summary>The number of coordinates.</summary>
    public int Dimension => plan.Problem.Points.Dimension;

    /// <summary>The number of value columns.</summary>
    public int ValueCount => plan.Problem.Columns;

    /// <summary>The names of the coordinates and then of the value columns, if any were given.</summary>
    public IReadOnlyList<string> Names => plan.Names.AsReadOnly();

    /// <summary>Where its kernels sit: the distinct points that were fitted, or the centres of least squares.</summary>
    public PointSet Centres => plan.Frame.Undo(plan.Problem.Centres ?? plan.Problem.Points);

    /// <summary>The distinct points that were fitted.</summary>
    internal PointSet Points => plan.Frame.Undo(plan.Problem.Points);

    internal FitPlan Plan => plan;

    internal Model Model => model;

    /// <summary>Fits one column of values. The defaults are those of SciPy's RBFInterpolator.</summary>
    /// <param name="points">Where the values are known, in any dimension.</param>
    /// <param name="values">One for each point. A point whose value is NaN is skipped.</param>
    /// <param name="kernel">The thin-plate spline by default.</param>
    /// <param name="degree">The polynomial's degree, or -1 for none. By default the lowest that the kernel needs, and at least 0.</param>
    /// <param name="smoothing">0 passes through the data; a large one tends to the least-squares polynomial.</param>
    /// <param name="neighbors">Fits only this many nearest points at each target. For a partition of unity, the size of a patch.</param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="ArgumentException">The data or the choices allow no fit. The message gives the cause and the cure.</exception>
    /// <exception cref="SolveException">The iterative method was asked for, and cannot converge.</exception>
    /// <exception cref="InsufficientMemoryException">The method that was asked for cannot fit in memory.</exception>
    public static Interpolant Fit(PointSet points, double[] values, IKernel? kernel = null, int? degree = null, double smoothing = 0, int? neighbors = null, FitOptions? options = null) =>
        Fit(points, values, 1, kernel, degree, smoothing, neighbors, options ?? new());

    /// <summary>Fits several columns of values, with a row for each point, from one factorisation.</summary>
    public static Interpolant Fit(
        PointSet points, Matrix<double> values, IKernel? kernel = null, int? degree = null, double smoothing = 0, int? neighbors = null, FitOptions? options = null) =>
        Fit(points, values.ToColumnMajorArray(), values.ColumnCount, kernel, degree, smoothing, neighbors, options ?? new());

    /// <summary>The fit, or an operator applied to it, at each target. A large global fit in double precision takes fast sums, as <paramref name="sums"/> says.</summary>
    /// <exception cref="ArgumentException">The dimension is wrong, or the operator does not exist at a target that is a data point.</exception>
    /// <exception cref="InvalidOperationException">There are several value columns.</exception>
    public double[] Evaluate(PointSet targets, Op? op = null, SumOptions? sums = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        RequireOneColumn();
        return model.With(sums).Evaluate(Mapped(targets, op ?? Op.Identity), new(progress, cancellation));
    }

    /// <summary>A row for each target, and a column for each value column.</summary>
    public Matrix<double> EvaluateAll(PointSet targets, Op? op = null, SumOptions? sums = null, IProgress<double>? progress = null, CancellationToken cancellation = default) =>
        Matrix<double>.Build.Dense(targets.Count, ValueCount, model.With(sums).Evaluate(Mapped(targets, op ?? Op.Identity), new(progress, cancellation)));

    /// <summary>The fit at one point. For a global fit in double precision it allocates nothing and uses no other thread.</summary>
    public double At(params ReadOnlySpan<double> coordinates)
    {
        RequireOneColumn();
        Span<double> mapped = coordinates.Length == Dimension && Numbers.FirstNotFinite(coordinates) < 0
            ? Dimension <= 256 ? stackalloc double[Dimension] : new double[Dimension]
            : throw new InputException($"Give {Dimension} finite coordinate(s), as the data has.", nameof(coordinates));
        plan.Frame.Apply(coordinates, mapped);
        return model.At(mapped);
    }

    /// <summary>The fit and its gradient in one pass. The gradient has a row for each target, and a column for each axis of each value column in turn.</summary>
    public (Matrix<double> Values, Matrix<double> Gradient) EvaluateWithGradient(PointSet targets, SumOptions? sums = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        int parts = Dimension + 1, count = targets.Count;
        double[] all = model.With(sums).EvaluateWithGradient(Mapped(targets, Op.Identity).Points, ValueCount, new(progress, cancellation));
        double Slope(int i, int column, int axis) => plan.Frame.Map is { } map
            ? Enumerable.Range(0, Dimension).Sum(k => map[k, axis] * all[(column * parts + 1 + k) * count + i])
            : all[(column * parts + 1 + axis) * count + i];
        return (
            Matrix<double>.Build.Dense(count, ValueCount, (i, column) => all[column * parts * count + i]),
            Matrix<double>.Build.Dense(count, ValueCount * Dimension, (i, j) => Slope(i, j / Dimension, j % Dimension)));
    }

    /// <summary>The power function at each target. Its square is the kriging variance, with the kernel as the covariance.</summary>
    /// <exception cref="InvalidOperationException">The fit is not a dense or a sparse one.</exception>
    public double[] PowerFunction(PointSet targets, IProgress<double>? progress = null, CancellationToken cancellation = default) => plan.Size == 0 && plan.Method != FitMethod.Iterative
        ? system.Get(plan, cancellation).PowerFunction(Mapped(targets, Op.Identity), new(progress, cancellation))
        : throw new InvalidRequestException("A local or an iterative fit has no power function. Fit with the dense or the sparse method.");

    /// <summary>
    /// For each of the rows that were given and each value column, the value less what the fit without that point predicts;
    /// NaN for a skipped row. It is exact for dense and neighbour fits, and from each point's neighbourhood for the others.
    /// </summary>
    public Matrix<double> CrossValidate(IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        (FitProblem problem, var watch) = (plan.Problem, new Watch(progress, cancellation));
        int count = problem.Points.Count;
        if (count == 0 || problem.Rows <= Math.Max(1, PolynomialBasis.Terms(problem.Points, Degree)))
        {
            throw new InvalidRequestException("With one point left out, too few remain for the polynomial. Give more points, or lower the degree.");
        }

        double[] errors = plan.Method is FitMethod.Dense or FitMethod.LeastSquares or FitMethod.Multiscale
            ? system.Get(plan, cancellation).CrossValidate(problem, watch).LeaveOneOut
            : new NeighbourModel(problem, plan.Size > 0 ? plan.Size : PartitionModel.DefaultSize(problem)).LeaveOneOut([.. Enumerable.Range(0, count)], watch);
        return Matrix<double>.Build.Dense(plan.Rows.Targets.Length, ValueCount, (row, column) => plan.Rows.Targets[row] is var point and >= 0 ? errors[column * count + point] : double.NaN);
    }

    /// <summary>
    /// The same fit of new values at the same rows. A global fit reuses its factors, so this costs one back-substitution and
    /// one check, or the iterations alone. Derivative data keeps its values.
    /// </summary>
    public Interpolant Refit(double[] values, CancellationToken cancellation = default) => Refit(values, 1, cancellation);

    /// <summary>The same fit of new columns of values.</summary>
    public Interpolant Refit(Matrix<double> values, CancellationToken cancellation = default) => Refit(values.ToColumnMajorArray(), values.ColumnCount, cancellation);

    /// <summary>The dense fit of points that are known to be distinct.</summary>
    internal static Interpolant Of(IKernel kernel, FitProblem problem, Frame frame, string[] names, CancellationToken cancellation = default) => Solve(
        new(kernel, problem, frame, new([.. Enumerable.Range(0, problem.Rows)], [.. Enumerable.Repeat(1.0, problem.Rows)], problem.Rows), FitMethod.Dense, 0, problem.Smoothing[0], names, []),
        keepFactors: false,
        new(null, cancellation));

    internal Interpolant Warned(string[] warnings) => new(plan, model, Report.Warn(warnings), system);

    private static Interpolant Fit(PointSet points, double[] values, int columns, IKernel? kernel, int? degree, double smoothing, int? neighbors, FitOptions options)
    {
        FitPlan plan = FitPlanner.Plan(points, values, columns, kernel ?? new ThinPlate(), degree, smoothing, neighbors, options);
        Watch watch = new Watch(options.Progress, options.Cancellation).Part(options.AutoEpsilon || options.AutoSmoothing ? 0.5 : 0, 1);
        try
        {
            Interpolant fit = Solve(plan, options.KeepFactors, watch);
            watch.Report(1);
            return fit;
        }
        catch (SolveException failure) when (options.Method == FitMethod.Automatic && plan is { Method: FitMethod.Iterative, Problem.Derivatives: [] })
        {
            plan = plan with { Method = FitMethod.PartitionOfUnity, Size = PartitionModel.DefaultSize(plan.Problem), Warnings = [.. plan.Warnings, failure.Message + " A partition of unity was used instead."] };
            Interpolant fit = Solve(plan, keepFactors: false, watch with { Progress = null });
            watch.Report(1);
            return fit;
        }
    }

    private static Interpolant Solve(FitPlan plan, bool keepFactors, Watch watch)
    {
        FitProblem problem = plan.Problem;
        if (plan.Size > 0)
        {
            (Model local, FitReport survey) = plan.Method == FitMethod.PartitionOfUnity
                ? PartitionModel.Fit(problem, plan.Size, watch)
                : (new NeighbourModel(problem, plan.Size), new CarefulFit(problem, thinness: 0).Survey(plan.Method, $"local fits of {plan.Size} neighbours", plan.Size));
            return new(plan, local, Complete(survey, plan), new(null));
        }

        (GlobalSystem factors, Model model, FitReport report) = GlobalSystem.Fit(problem, plan.Method, watch);
        if (!keepFactors)
        {
            factors.Dispose();
        }

        plan = plan with { Problem = problem with { Precision = model is Expansion<Real128> ? Precision.DoubleDouble : problem.Precision } };
        return new(plan, model, Complete(report, plan), new(keepFactors ? factors : null));
    }

    private static FitReport Complete(FitReport report, FitPlan plan) =>
        report with { PointCount = plan.Problem.Points.Count, SkippedRows = plan.Rows.Targets.Count(target => target < 0), Warnings = [.. plan.Warnings, .. report.Warnings] };

    private Interpolant Refit(double[] values, int columns, CancellationToken cancellation)
    {
        FitProblem before = plan.Problem;
        int count = before.Points.Count, extra = before.Rows - count;
        if (columns < 1 || values.Length != (long)plan.Rows.Targets.Length * columns || (extra > 0 && columns != ValueCount))
        {
            throw new InputException($"Give a value for each of the {plan.Rows.Targets.Length} rows of the first fit{(extra > 0 ? ", in as many columns" : "")}.", nameof(values));
        }

        double[] merged = plan.Rows.Merge(values, columns, extra, before.Wording);
        for (int column = 0; column < columns && extra > 0; column++)
        {
            Array.Copy(before.Values, column * before.Rows + count, merged, column * before.Rows + count, extra);
        }

        FitPlan next = plan with { Problem = before with { Values = merged, Columns = columns }, Names = columns == ValueCount ? plan.Names : [] };
        if (plan.Size > 0)
        {
            return Solve(next, keepFactors: false, new(null, cancellation));
        }

        (Model? refitted, FitReport report) = system.Get(plan, cancellation).Solve(next.Problem, new(null, cancellation));
        return new(next, refitted ?? throw new InputException("The weights overflow for these values. Scale them down.", nameof(values)), Complete(report, next), system);
    }

    private Functionals Mapped(PointSet targets, Op op)
    {
        ArgumentNullException.ThrowIfNull(targets);
        targets.RequireDimension(Dimension, nameof(targets), "data points");
        op.RequireDimension(Dimension);
        return plan.Frame.Apply(targets, op);
    }

    private void RequireOneColumn()
    {
        if (ValueCount != 1)
        {
            throw new InvalidRequestException($"The fit has {ValueCount} value columns. Use EvaluateAll.");
        }
    }

    /// <summary>Factors that are computed again when they are first needed, if they were not kept.</summary>
    private sealed class SharedSystem(GlobalSystem? factors)
    {
        private readonly Lock gate = new();

        public GlobalSystem Get(FitPlan plan, CancellationToken cancellation)
        {
            lock (gate)
            {
                return factors ??= GlobalSystem.Factor(plan.Problem, plan.Method, new(null, cancellation));
            }
        }
    }
}
