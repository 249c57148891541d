namespace RbfGen;

/// <summary>
/// This class sums sparse fits on ever more of the points, each with half the support of the one before.
/// </summary>
internal sealed class MultiscaleFitter : GlobalFitter
{
    public override FitMethod Method => FitMethod.Multiscale;

    public override string? Objection(FitProblem problem, int? neighbors)
    {
        if (problem.Derivatives.Length > 0 || problem.Degree > 0 || problem.Smoothing.Any(smoothing => smoothing > 0))
        {
            return "A multiscale fit takes no derivative data, smoothing or degree above 0. "
                + "Leave those out, or the method.";
        }

        return base.Objection(problem, neighbors);
    }

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        new MultiscaleSystem(problem, monitor);

    public override double[] LeaveOneOut(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor) =>
        throw GlobalSystem.NoLeaveOneOut();

    public override double[] PowerFunction(Func<GlobalSystem> factors, Functionals targets, ProgressMonitor monitor) =>
        throw GlobalSystem.NoPowerFunction();

    public override void Write(ModelFile file, FitPlan plan, Model model, FitReport report)
    {
        file.PutGroups("", ((IExpansion)model).Groups);
        base.Write(file, plan, model, report);
    }

    public override Model ReadModel(ModelFile file, FitPlan plan) =>
        Expansions.Read(file, "", plan.Problem, file.GetGroups("", plan.Problem.Points.Dimension));
}
