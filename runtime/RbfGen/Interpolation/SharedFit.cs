namespace RbfGen;

/// <summary>The fit of value columns that have the same points, kernel and smoothing, and so share one system.</summary>
internal sealed partial class SharedFit
{
    /// <summary>The factors of a global fit, which its refits share.</summary>
    private readonly Factors factors;

    private SharedFit(FitPlan plan, Model model, FitReport report, Factors factors)
    {
        Plan = plan;
        Model = model;
        Report = report;
        this.factors = factors;
    }

    public FitPlan Plan { get; }

    public Model Model { get; }

    public FitReport Report { get; }

    /// <summary>Solves a user's plan, and looks the result over.</summary>
    public static SharedFit Fit(FitPlan plan, FitOptions options, Watch watch)
    {
        Watch solving = watch.Part(options.AutoEpsilon || options.AutoSmoothing ? FitPlanner.TuningShare : 0, 1);
        SharedFit fit;
        try
        {
            fit = Solve(plan, options.KeepFactors, solving);
        }
        catch (SolveException failure) when (options.Method == FitMethod.Automatic && plan is { Method: FitMethod.Iterative, Problem.Derivatives: [] })
        {
            FitPlan local = plan with
            {
                Method = FitMethod.PartitionOfUnity,
                Size = PartitionModel.DefaultSize(plan.Problem),
                Warnings = [.. plan.Warnings, failure.Message + " A partition of unity was used instead."],
            };
            fit = Solve(local, keepFactors: false, solving with { Progress = null });
        }

        string? overshoot = NearNeighbours.Overshoot(fit.Plan, fit.Model, watch.Cancellation);
        solving.Report(1);
        return overshoot is null ? fit : fit.Warned([overshoot]);
    }

    public static SharedFit Solve(FitPlan plan, bool keepFactors, Watch watch)
    {
        FitProblem problem = plan.Problem;
        if (plan.Size > 0)
        {
            (Model local, FitReport survey) = plan.Method == FitMethod.PartitionOfUnity
                ? PartitionModel.Fit(problem, plan.Size, watch)
                : (new NeighbourModel(problem, plan.Size), new CarefulFit(problem, thinness: 0).Survey(plan.Method, $"local fits of {plan.Size} neighbours", plan.Size));
            return new(plan, local, Complete(survey, plan), new(null));
        }

        (GlobalSystem system, Model model, FitReport report) = GlobalSystem.Fit(problem, plan.Method, watch);
        if (!keepFactors)
        {
            system.Dispose();
        }

        Precision used = model is Expansion<Real128> ? Precision.DoubleDouble : problem.Precision;
        plan = plan with { Problem = problem with { Precision = used } };
        return new(plan, model, Complete(report, plan), new(keepFactors ? system : null));
    }

    public SharedFit Warned(string[] warnings) => new(Plan, Model, Report.Warn(warnings), factors);

    /// <summary>The same fit, as if it had been given a row at each of more points, with no value at those that are not its own.</summary>
    public SharedFit WithRowsAt(KdTree rows)
    {
        PointSet points = Plan.Problem.Points;
        int[,] rowOf = rows.Nearest(points, 1);
        int[] targets = [.. Enumerable.Repeat(-1, rows.Points.Count)];
        for (int point = 0; point < points.Count; point++)
        {
            targets[rowOf[point, 0]] = point;
        }

        var map = new RowMap(targets, [.. Enumerable.Repeat(1.0, targets.Length)], points.Count);
        return new(Plan with { Rows = map }, Model, Report, factors);
    }

    public double[] PowerFunction(Functionals targets, Watch watch)
    {
        if (Plan.Size > 0 || Plan.Method == FitMethod.Iterative)
        {
            throw new InvalidRequestException("A local or an iterative fit has no power function. Fit with the dense or the sparse method.");
        }

        return factors.Get(Plan, watch.Cancellation).PowerFunction(targets, watch);
    }

    /// <summary>The leave-one-out error at each of the user's rows, column after column.</summary>
    public double[] CrossValidate(Watch watch)
    {
        FitProblem problem = Plan.Problem;
        int count = problem.Points.Count;
        if (count == 0)
        {
            throw new InvalidRequestException("Leave-one-out errors are of values, and this fit has only derivative data. Withhold some, and evaluate there.");
        }

        if (problem.Rows <= Math.Max(1, PolynomialBasis.Terms(problem.Points, problem.Degree)))
        {
            throw new InvalidRequestException("With one point left out, too few remain for the polynomial. Give more points, or lower the degree.");
        }

        double[] errors = Plan.Method is FitMethod.Dense or FitMethod.LeastSquares or FitMethod.Multiscale
            ? factors.Get(Plan, watch.Cancellation).CrossValidate(problem, watch).LeaveOneOut
            : new NeighbourModel(problem, Plan.Size > 0 ? Plan.Size : PartitionModel.DefaultSize(problem)).LeaveOneOut([.. Enumerable.Range(0, count)], watch);
        return [.. errors.Chunk(errors.Length / problem.Columns).SelectMany(column => Plan.Rows.Targets.Select(point => point < 0 ? double.NaN : column[point]))];
    }

    public SharedFit Refit(double[] values, int columns, CancellationToken cancellation)
    {
        FitProblem before = Plan.Problem;
        int count = before.Points.Count;
        int derivativeRows = before.Rows - count;
        double[] merged = Plan.Rows.Merge(values, columns, derivativeRows, before.Wording);
        for (int column = 0; column < columns && derivativeRows > 0; column++)
        {
            int start = column * before.Rows + count;
            Array.Copy(before.Values, start, merged, start, derivativeRows);
        }

        FitPlan next = Plan with { Problem = before with { Values = merged, Columns = columns }, Names = columns == before.Columns ? Plan.Names : [] };
        if (Plan.Size > 0)
        {
            return Solve(next, keepFactors: false, new(null, cancellation));
        }

        (Model? refitted, FitReport report) = factors.Get(Plan, cancellation).Solve(next.Problem, new(null, cancellation));
        if (refitted is null)
        {
            throw new InputException("The weights overflow for these values. Scale them down.", nameof(values));
        }

        return new(next, refitted, Complete(report, next), factors);
    }

    private static FitReport Complete(FitReport report, FitPlan plan) => report with
    {
        PointCount = plan.Problem.Points.Count,
        SkippedRows = plan.Rows.Targets.Count(target => target < 0),
        Warnings = [.. plan.Warnings, .. report.Warnings],
    };

    /// <summary>Factors that are computed again when they are first needed, if they were not kept.</summary>
    private sealed class Factors(GlobalSystem? system)
    {
        private readonly Lock gate = new();

        public GlobalSystem Get(FitPlan plan, CancellationToken cancellation)
        {
            lock (gate)
            {
                return system ??= GlobalSystem.Factor(plan.Problem, plan.Method, new(null, cancellation));
            }
        }
    }
}
