namespace RbfGen;

/// <summary>This class fits kernels at fewer centres than there are points, by least squares.</summary>
internal sealed class LeastSquaresFitter : GlobalFitter
{
    public const string NeedsCentres = "Least squares needs at least one centre, and no other method takes centres.";

    public override FitMethod Method => FitMethod.LeastSquares;

    protected override bool TakesDerivatives => true;

    public override double Bytes(FitProblem problem) => (double)sizeof(double) * problem.Rows * problem.Centres!.Count;

    public override string? Objection(FitProblem problem, int? neighbors) =>
        problem.Centres is { Count: > 0 } ? base.Objection(problem, neighbors) : NeedsCentres;

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        new LeastSquaresSystem(problem, monitor);

    public override double[] LeaveOneOut(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor) =>
        throw GlobalSystem.NoLeaveOneOut();

    public override double[] PowerFunction(Func<GlobalSystem> factors, Functionals targets, ProgressMonitor monitor) =>
        throw GlobalSystem.NoPowerFunction();

    public override void Write(ModelFile file, FitPlan plan, Model model, FitReport report)
    {
        file.PutPoints("centres", plan.Problem.Centres!);
        base.Write(file, plan, model, report);
    }

    public override FitPlan ReadPlan(ModelFile file, FitPlan plan) =>
        plan with
        {
            Problem = plan.Problem with { Centres = file.GetPoints("centres", plan.Problem.Points.Dimension) },
        };

    public override Model ReadModel(ModelFile file, FitPlan plan) =>
        Expansions.Read(file, "", plan.Problem, [new(plan.Problem.Centres!, Op.Identity)]);
}
