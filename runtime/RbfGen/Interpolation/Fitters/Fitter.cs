namespace RbfGen;

/// <summary>
/// This holds what a fitter returns. A global one adds its factors, which the caller must keep or dispose.
/// </summary>
internal sealed record Fitted(Model Model, FitReport Report, GlobalSystem? Factors = null);

/// <summary>
/// A fitter is one way to fit. It says which problems it takes and what they cost, fits them, and saves and reads the
/// result.
/// </summary>
internal abstract class Fitter
{
    /// <summary>Gets its public name.</summary>
    public abstract FitMethod Method { get; }

    /// <summary>Tells whether it can match derivative data.</summary>
    protected virtual bool TakesDerivatives => false;

    /// <summary>Returns the number of points in each of its local fits, or 0 if it fits them all at once.</summary>
    public virtual int Neighbourhood(FitProblem problem, int? neighbors) => 0;

    /// <summary>Returns roughly the bytes that a fit takes. By default that is a few copies of the data.</summary>
    public virtual double Bytes(FitProblem problem) =>
        4.0 * sizeof(double) * problem.Rows * (problem.Points.Dimension + problem.Columns);

    /// <summary>Returns why it cannot take a problem, with the cure; or null if it can.</summary>
    public virtual string? Objection(FitProblem problem, int? neighbors)
    {
        if (problem.Centres is not null && Method != FitMethod.LeastSquares)
        {
            return LeastSquaresFitter.NeedsCentres;
        }

        if (neighbors is not null && Neighbourhood(problem, neighbors) == 0)
        {
            return $"The method {Method} uses all the points. Leave out the neighbors, or the method.";
        }

        if (problem.Derivatives.Length > 0 && !TakesDerivatives)
        {
            return "Derivative data needs a dense, an iterative or a least-squares fit. "
                + "Leave out the neighbors and the method.";
        }

        bool wantsDoubleDouble = problem.Precision == Precision.DoubleDouble && Method != FitMethod.Dense;
        return wantsDoubleDouble
            ? "Only a dense fit can be asked for in double-double. "
                + "Local fits turn to it by themselves where they need it."
            : null;
    }

    public abstract Fitted Fit(FitPlan plan, ProgressMonitor monitor);

    /// <summary>Fits new values at the points of an earlier fit, whose factors it may ask for.</summary>
    public virtual Fitted Refit(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor) =>
        Fit(plan, monitor);

    /// <summary>
    /// Returns the leave-one-out errors, column after column. By default each point is predicted from its
    /// neighbourhood.
    /// </summary>
    public virtual double[] LeaveOneOut(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor)
    {
        int size = plan.Size > 0 ? plan.Size : PartitionModel.DefaultSize(plan.Problem);
        return new NeighbourModel(plan.Problem, size).LeaveOneOut(
            [.. Enumerable.Range(0, plan.Problem.Points.Count)],
            monitor
        );
    }

    public virtual double[] PowerFunction(Func<GlobalSystem> factors, Functionals targets, ProgressMonitor monitor) =>
        throw new InvalidRequestException(
            "A local or an iterative fit has no power function. Fit with the dense or the sparse method."
        );

    /// <summary>Writes the model, and whatever else only this way of fitting has.</summary>
    public virtual void Write(ModelFile file, FitPlan plan, Model model, FitReport report) => model.Write(file, "");

    /// <summary>Adds what <see cref="Write"/> wrote of the plan to the part that every fit has.</summary>
    public virtual FitPlan ReadPlan(ModelFile file, FitPlan plan) => plan;

    public abstract Model ReadModel(ModelFile file, FitPlan plan);

    /// <summary>Gets the most groups of derivative data that a saved fit of this kind may hold.</summary>
    public int MostDerivativeGroups => TakesDerivatives ? 100_000 : 0;
}
