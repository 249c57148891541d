namespace RbfGen;

/// <summary>
/// This class factors the whole matrix, and does it all again in double-double if double precision proves too little.
/// A small fit whose kernel is too flat even for that is solved in a graded basis.
/// </summary>
internal sealed class DenseFitter : GlobalFitter
{
    /// <summary>The most unknowns that are solved again in double-double unasked, at about 30 times the cost.</summary>
    public const int MostForDoubleDouble = 5000;

    /// <summary>Past this, double precision leaves only two digits.</summary>
    private const double HighestCondition = 1e14;

    /// <summary>
    /// A fit's error between the points is a modest multiple of its residual, so this leaves about ten digits.
    /// </summary>
    private const double HighestExtendedResidual = 1e-12;

    public override FitMethod Method => FitMethod.Dense;

    protected override bool TakesDerivatives => true;

    public static bool IsAccurate(FitReport? report) =>
        report is { ConditionEstimate: < HighestCondition, Residual: < GlobalSystem.HighestResidual };

    public override double Bytes(FitProblem problem) => (double)sizeof(double) * problem.Rows * problem.Rows;

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        problem switch
        {
            { Scales: not null } => new ScaledSystem(problem, monitor),
            { IsFlat: true } => new FlatSystem(problem),
            { Precision: Precision.DoubleDouble } => SymmetricSystem<Real128>.Dense(problem, monitor),
            _ => SymmetricSystem<Real64>.Dense(problem, monitor),
        };

    public override Fitted Fit(FitProblem problem, ProgressMonitor monitor)
    {
        Fitted? first = TryFit(problem, monitor);
        if (
            IsAccurate(first?.Report)
            || problem is not { Precision: Precision.Automatic, Rows: <= MostForDoubleDouble, Scales: null }
        )
        {
            return first ?? throw Singular(problem);
        }

        first?.Factors?.Dispose();
        Fitted? again = TryFit(problem with { Precision = Precision.DoubleDouble }, monitor);
        bool isEnough =
            again?.Report is { Residual: < HighestExtendedResidual } report
            && !GlobalSystem.IsNoise(report, Real128.Bits);
        if (
            !isEnough
            && FlatStencil.Takes(problem, problem.Rows)
            && TryFit(problem with { IsFlat = true }, monitor) is { } flat
        )
        {
            again?.Factors?.Dispose();
            return flat;
        }

        if (again is null)
        {
            throw Singular(problem);
        }

        return again with
        {
            Report = again.Report.Warn(
                "The system is too ill-conditioned for double precision, so it was solved, and is evaluated, "
                    + "in double-double."
            ),
        };
    }

    public override double[] LeaveOneOut(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor) =>
        factors().CrossValidate(plan.Problem, monitor).LeaveOneOut;

    public override double[] PowerFunction(Func<GlobalSystem> factors, Functionals targets, ProgressMonitor monitor) =>
        factors().PowerFunction(targets, monitor);

    public override FitPlan ReadPlan(ModelFile file, FitPlan plan) =>
        plan with
        {
            Problem = plan.Problem with
            {
                IsFlat = file.Has("flat.values"),
                Scales = file.Has("scales") ? file.GetFinite<double>("scales", plan.Problem.Points.Count) : null,
            },
        };
}
