namespace RbfGen;

/// <summary>
/// This is one column of data as a <see cref="CustomFit"/> receives it: distinct points with no missing value, under
/// any anisotropy.
/// </summary>
public sealed class FitData
{
    internal FitData(FitPlan plan, int column)
    {
        FitProblem problem = plan.Problem;
        Points = problem.Points;
        Values = problem.Values[(column * problem.Rows)..((column + 1) * problem.Rows)].AsReadOnly();
        Smoothing = problem.Smoothing.AsReadOnly();
        Kernel = plan.Kernel;
    }

    /// <summary>Gets the points.</summary>
    public PointSet Points { get; }

    /// <summary>Gets the value at each point.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>Gets the smoothing of each point.</summary>
    public IReadOnlyList<double> Smoothing { get; }

    /// <summary>Gets the kernel.</summary>
    public IKernel Kernel { get; }
}

/// <summary>
/// This is the base of a way to fit of your own, for <see cref="FitOptions.Custom"/>. The library cleans the data,
/// handles several columns and anisotropy, measures the residual, and saves the numbers that <see cref="Fit"/> returns.
/// </summary>
public abstract class CustomFit
{
    /// <summary>Gets what a report and a saved file call it.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// Returns roughly the bytes that a fit takes. One that would not fit in memory is refused before it starts.
    /// </summary>
    public virtual double Bytes(int pointCount, int dimension) => 0;

    /// <summary>
    /// Fits one column, and returns all the numbers that <see cref="Evaluate"/> will need besides the data.
    /// </summary>
    public abstract double[] Fit(FitData data, CancellationToken cancellation);

    /// <summary>
    /// Returns the fit at each target, under an operator with constant coefficients. It may be called from several
    /// threads at once.
    /// </summary>
    public abstract double[] Evaluate(
        FitData data,
        IReadOnlyList<double> coefficients,
        PointSet targets,
        Op derivative
    );

    /// <summary>
    /// Reads a model that was fitted in this way. The arguments are those of
    /// <see cref="Interpolant.Load(string, IKernel?)"/>.
    /// </summary>
    public Interpolant Load(string path, IKernel? kernel = null) =>
        Interpolant.Load(path, Storage.Offering(kernel), this);
}
