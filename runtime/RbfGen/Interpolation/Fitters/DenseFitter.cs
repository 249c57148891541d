namespace RbfGen;

/// <summary>
/// This class factors the whole matrix, and does it all again in double-double if double precision proves too little.
/// </summary>
internal sealed class DenseFitter : GlobalFitter
{
    /// <summary>The most unknowns that are solved again in double-double unasked, at about 30 times the cost.</summary>
    private const int MostForDoubleDouble = 5000;

    /// <summary>Past this, double precision leaves only two digits.</summary>
    private const double HighestCondition = 1e14;

    public override FitMethod Method => FitMethod.Dense;

    protected override bool TakesDerivatives => true;

    public override double Bytes(FitProblem problem) => (double)sizeof(double) * problem.Rows * problem.Rows;

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        problem switch
        {
            { Scales: not null } => new ScaledSystem(problem, monitor),
            { Precision: Precision.DoubleDouble } => SymmetricSystem<Real128>.Dense(problem, monitor),
            _ => SymmetricSystem<Real64>.Dense(problem, monitor),
        };

    public override Fitted Fit(FitProblem problem, ProgressMonitor monitor)
    {
        Fitted? first = TryFit(problem, monitor);
        bool isAccurate =
            first?.Report is { ConditionEstimate: < HighestCondition, Residual: < GlobalSystem.HighestResidual };
        if (isAccurate || problem is not { Precision: Precision.Automatic, Rows: <= MostForDoubleDouble, Scales: null })
        {
            return first ?? throw Singular(problem);
        }

        first?.Factors?.Dispose();
        Fitted again = base.Fit(problem with { Precision = Precision.DoubleDouble }, monitor);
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
        file.Has("scales")
            ? plan with
            {
                Problem = plan.Problem with { Scales = file.GetFinite<double>("scales", plan.Problem.Points.Count) },
            }
            : plan;
}
