namespace RbfGen;

/// <summary>A global fitter solves one system for all the points, and its model is an expansion.</summary>
internal abstract class GlobalFitter : Fitter
{
    public abstract GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor);

    public override Fitted Fit(FitPlan plan, ProgressMonitor monitor) => Fit(plan.Problem, monitor);

    public virtual Fitted Fit(FitProblem problem, ProgressMonitor monitor) =>
        TryFit(problem, monitor) ?? throw Singular(problem);

    public sealed override Fitted Refit(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor)
    {
        (Model? model, FitReport report) = factors().Solve(plan.Problem, monitor);
        return new(
            model ?? throw new InputException("The weights overflow for these values. Scale them down."),
            report
        );
    }

    public override Model ReadModel(ModelFile file, FitPlan plan) =>
        Expansions.Read(file, "", plan.Problem, plan.Problem.Groups);

    /// <summary>Gets the share of a fit's time that the factors take, for its progress.</summary>
    protected virtual double FactoringShare => 1;

    public static InputException Singular(FitProblem problem) =>
        new(
            $"The system of the kernel {problem.Kernel} is singular on these points. "
                + "The kernel is constant, a polynomial or far too flat, "
                + "or the same datum is given twice. "
                + $"Use a larger epsilon, another kernel, or {problem.Wording.Smoothing}."
        );

    /// <summary>Factors the system. It returns null if that is singular.</summary>
    protected Fitted? TryFit(FitProblem problem, ProgressMonitor monitor)
    {
        GlobalSystem system = Factor(problem, monitor.Part(0, FactoringShare));
        if (!system.IsSingular && system.Solve(problem, monitor.Part(FactoringShare, 1)) is ({ } model, var report))
        {
            return new(model, report, system);
        }

        system.Dispose();
        return null;
    }
}
