namespace RbfGen;

/// <summary>A global fitter solves one system for all the points, and its model is an expansion.</summary>
internal abstract class GlobalFitter : Fitter
{
    public abstract GlobalSystem Factor(FitProblem problem, Watch watch);

    public override Fitted Fit(FitPlan plan, Watch watch) => Fit(plan.Problem, watch);

    public virtual Fitted Fit(FitProblem problem, Watch watch) => TryFit(problem, watch) ?? throw Singular(problem);

    public sealed override Fitted Refit(FitPlan plan, Func<GlobalSystem> factors, Watch watch)
    {
        (Model? model, FitReport report) = factors().Solve(plan.Problem, watch);
        return new(model ?? throw new InputException("The weights overflow for these values. Scale them down."), report);
    }

    public override Model ReadModel(ModelFile file, FitPlan plan) => Expansions.Read(file, "", plan.Problem, plan.Problem.Groups);

    /// <summary>The share of a fit's time that the factors take, for its progress.</summary>
    protected virtual double FactoringShare => 1;

    protected static InputException Singular(FitProblem problem) => new(
        $"The system of the kernel {problem.Kernel} is singular on these points. The kernel is constant, a polynomial or far too flat, "
        + $"or the same datum is given twice. Use a larger epsilon, another kernel, or {problem.Wording.Smoothing}.");

    /// <summary>Null if the system is singular.</summary>
    protected Fitted? TryFit(FitProblem problem, Watch watch)
    {
        GlobalSystem system = Factor(problem, watch.Part(0, FactoringShare));
        if (!system.IsSingular && system.Solve(problem, watch.Part(FactoringShare, 1)) is ({ } model, var report))
        {
            return new(model, report, system);
        }

        system.Dispose();
        return null;
    }
}
