namespace RbfGen;

/// <summary>This takes the residuals of a fit to weights that nearly remove them.</summary>
internal abstract class FitPreconditioner : ILinearOperator<double>
{
    public abstract string Name { get; }

    /// <summary>Gets the condition number of the level that is solved whole.</summary>
    public abstract double CoarseCondition { get; }

    public static FitPreconditioner For(FitProblem problem, ProgressMonitor monitor) =>
        MergedLevel.Of(problem, monitor) ?? (FitPreconditioner)new SchwarzLevels(problem, monitor);

    public abstract void Apply(double[] b, double[] x);

    public abstract void Dispose();
}
