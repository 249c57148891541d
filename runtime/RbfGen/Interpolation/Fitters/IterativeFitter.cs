namespace RbfGen;

/// <summary>This class solves the whole system by GMRES on fast sums.</summary>
internal sealed class IterativeFitter : GlobalFitter
{
    public override FitMethod Method => FitMethod.Iterative;

    protected override bool TakesDerivatives => true;

    protected override double FactoringShare => 0.2;

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        new IterativeSystem(problem, monitor);

    public override void Write(ModelFile file, FitPlan plan, Model model, FitReport report)
    {
        file.Put("tolerance", plan.Problem.Tolerance);
        file.Put("iterations", report.Iterations);
        base.Write(file, plan, model, report);
    }

    public override FitPlan ReadPlan(ModelFile file, FitPlan plan)
    {
        double tolerance = file.GetFinite<double>("tolerance", 1)[0];
        if (tolerance is not (> 0 and < 1))
        {
            throw file.OutOfRange("tolerance");
        }

        return plan with
        {
            Problem = plan.Problem with { Tolerance = tolerance },
        };
    }
}
