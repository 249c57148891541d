namespace RbfGen;

/// <summary>
/// This is the fit of value columns that have the same points, kernel and smoothing, and so share one system.
/// </summary>
internal sealed partial class SharedFit
{
    /// <summary>The factors of a global fit, which its refits share.</summary>
    private readonly LazyFactors factors;

    private SharedFit(FitPlan plan, Model model, FitReport report, LazyFactors factors)
    {
        Plan = plan;
        Model = model;
        Report = report;
        this.factors = factors;
    }

    public FitPlan Plan { get; }

    public Model Model { get; }

    public FitReport Report { get; }

    /// <summary>
    /// Returns the model with its sums computed so. Their errors in a derivative of some order are judged by the data.
    /// </summary>
    public Model Summing(SumOptions? sums, int order)
    {
        FitProblem problem = Plan.Problem;
        if (sums is not { Device.IsSingle: true } || !(problem.Points.Diameter > 0))
        {
            return Model.With(sums);
        }

        double range = Enumerable.Range(0, problem.Columns).Min(problem.Range);
        return Model.With(sums with { Whole = range / Math.Pow(problem.Points.Diameter, order) });
    }

    /// <summary>Solves a user's plan, and looks the result over.</summary>
    public static SharedFit Fit(FitPlan plan, FitOptions options, ProgressMonitor monitor)
    {
        ProgressMonitor solving = monitor.Part(
            options.AutoEpsilon || options.AutoSmoothing ? FitPlanner.TuningShare : 0,
            1
        );
        SharedFit fit;
        try
        {
            fit = Solve(plan, options.KeepFactors, solving);
        }
        catch (SolveException failure)
            when (options.Method == FitMethod.Automatic && plan is { Fitter: IterativeFitter, Problem.Derivatives: [] })
        {
            FitPlan local = plan with
            {
                Fitter = Fitters.Partition,
                Size = PartitionModel.DefaultSize(plan.Problem),
                Warnings = [.. plan.Warnings, failure.Message + " A partition of unity was used instead."],
            };
            fit = Solve(local, keepFactors: false, solving with { Progress = null });
        }

        string? overshoot = NearNeighbours.Overshoot(fit.Plan, fit.Model, monitor.Cancellation);
        solving.Report(1);
        return overshoot is null ? fit : fit.Warned([overshoot]);
    }

    public static SharedFit Solve(FitPlan plan, bool keepFactors, ProgressMonitor monitor)
    {
        (Model model, FitReport report, GlobalSystem? system) = plan.Fitter.Fit(plan, monitor);
        if (!keepFactors)
        {
            system?.Dispose();
        }

        // Factors that are made again must have the precision that the fit turned out to need.
        if (model is Expansion<Real128>)
        {
            plan = plan with { Problem = plan.Problem with { Precision = Precision.DoubleDouble } };
        }

        if (model is FlatModel)
        {
            plan = plan with { Problem = plan.Problem with { IsFlat = true } };
        }

        return new(plan, model, Complete(report, plan), new(keepFactors ? system : null));
    }

    public SharedFit Warned(string[] warnings) => new(Plan, Model, Report.Warn(warnings), factors);

    /// <summary>
    /// Returns the same fit with no word of skipped rows, where those are limits that it keeps by itself.
    /// </summary>
    public SharedFit WithoutSkips()
    {
        FitPlan plan = Plan with
        {
            Warnings = [.. Plan.Warnings.Where(warning => !DataWarnings.IsOfSkippedRows(warning))],
        };
        string[] ofSolver = [.. Report.Warnings.Skip(Plan.Warnings.Length)];
        return new(plan, Model, Report with { Warnings = [.. plan.Warnings, .. ofSolver], SkippedRows = 0 }, factors);
    }

    /// <summary>
    /// Returns the same fit, as if it had been given a row at each of more points, with no value at those that are not
    /// its own.
    /// </summary>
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

    public double[] PowerFunction(Functionals targets, ProgressMonitor monitor) =>
        Plan.Fitter.PowerFunction(() => factors.Get(Plan, monitor.Cancellation), targets, monitor);

    /// <summary>Returns the leave-one-out error at each of the user's rows, column after column.</summary>
    public double[] CrossValidate(ProgressMonitor monitor)
    {
        FitProblem problem = Plan.Problem;
        int count = problem.Points.Count;
        if (count == 0)
        {
            throw new InvalidRequestException(
                "Leave-one-out errors are of values, and this fit has only derivative data. "
                    + "Withhold some, and evaluate there."
            );
        }

        if (problem.Rows <= Math.Max(1, PolynomialBasis.Terms(problem.Points, problem.Degree)))
        {
            throw new InvalidRequestException(
                "With one point left out, too few remain for the polynomial. Give more points, or lower the degree."
            );
        }

        double[] errors = Plan.Fitter.LeaveOneOut(Plan, () => factors.Get(Plan, monitor.Cancellation), monitor);
        return
        [
            .. errors
                .Chunk(errors.Length / problem.Columns)
                .SelectMany(column => Plan.Rows.Targets.Select(point => point < 0 ? double.NaN : column[point])),
        ];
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

        FitPlan next = Plan with
        {
            Problem = before with { Values = merged, Columns = columns },
            Names = columns == before.Columns ? Plan.Names : [],
        };
        Fitted again = Plan.Fitter.Refit(next, () => factors.Get(Plan, cancellation), new(null, cancellation));
        return new(next, again.Model, Complete(again.Report, next), factors);
    }

    private static FitReport Complete(FitReport report, FitPlan plan) =>
        report with
        {
            PointCount = plan.Problem.Points.Count,
            SkippedRows = plan.Rows.Targets.Count(target => target < 0),
            Warnings = [.. plan.Warnings, .. report.Warnings],
        };

    /// <summary>These are factors that are computed again when they are first needed, if they were not kept.</summary>
    private sealed class LazyFactors(GlobalSystem? system)
    {
        private readonly Lock gate = new();

        public GlobalSystem Get(FitPlan plan, CancellationToken cancellation)
        {
            lock (gate)
            {
                return system ??= ((GlobalFitter)plan.Fitter).Factor(plan.Problem, new(null, cancellation));
            }
        }
    }
}
