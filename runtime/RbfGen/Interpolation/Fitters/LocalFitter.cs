namespace RbfGen;

/// <summary>A local fitter makes many small fits, each of the points near some place.</summary>
internal abstract class LocalFitter : Fitter
{
    /// <summary>A larger neighbourhood costs more than a global fit would.</summary>
    private const int MostNeighbors = 2000;

    public sealed override int Neighbourhood(FitProblem problem, int? neighbors) =>
        Math.Min(problem.Rows, neighbors ?? UsualSize(problem));

    public override string? Objection(FitProblem problem, int? neighbors)
    {
        int size = Neighbourhood(problem, neighbors);
        bool isTooLarge = size > MostNeighbors && size < problem.Rows;
        return base.Objection(problem, neighbors)
            ?? (
                isTooLarge
                    ? $"A neighbourhood holds at most {MostNeighbors} points. Use fewer neighbors, or none."
                    : null
            );
    }

    public sealed override FitPlan ReadPlan(ModelFile file, FitPlan plan)
    {
        FitProblem problem = plan.Problem;
        int fewest = (int)Math.Clamp(PolynomialBasis.Terms(problem.Points.Dimension, problem.Degree), 1, int.MaxValue);
        return plan with { Size = file.GetInt("size", fewest, problem.Points.Count + 1) };
    }

    protected abstract int UsualSize(FitProblem problem);
}

/// <summary>This class fits the nearest points at each target, as SciPy does.</summary>
internal sealed class NeighboursFitter : LocalFitter
{
    private const int DefaultNeighbors = 50;

    public override FitMethod Method => FitMethod.Neighbors;

    /// <summary>
    /// The fits are made when there are targets, so the report comes from a sample of neighbourhoods.
    /// </summary>
    public override Fitted Fit(FitPlan plan, ProgressMonitor monitor) =>
        new(
            new NeighbourModel(plan.Problem, plan.Size),
            new FallbackFit(plan.Problem, thinness: 0).Survey(
                Method,
                $"local fits of {plan.Size} neighbours",
                plan.Size
            )
        );

    public override Model ReadModel(ModelFile file, FitPlan plan) => new NeighbourModel(plan.Problem, plan.Size);

    protected override int UsualSize(FitProblem problem) =>
        (int)Math.Max(DefaultNeighbors, 2 * PolynomialBasis.Terms(problem.Points.Dimension, problem.Degree));
}

/// <summary>This class blends the fits of overlapping patches with a partition of unity.</summary>
internal sealed class PartitionFitter : LocalFitter
{
    public override FitMethod Method => FitMethod.PartitionOfUnity;

    public override string? Objection(FitProblem problem, int? neighbors)
    {
        int dimension = problem.Points.Dimension;
        if (dimension > PartitionModel.HighestDimension)
        {
            return $"A partition of unity works in up to {PartitionModel.HighestDimension} dimensions. "
                + "Use neighbors instead.";
        }

        // A patch must have points on every side of its cell.
        int fewest = 4 << dimension;
        bool isTooSmall = Neighbourhood(problem, neighbors) < Math.Min(problem.Rows, fewest);
        return base.Objection(problem, neighbors)
            ?? (
                isTooSmall
                    ? $"A patch of a partition of unity needs at least {fewest} points in {dimension} "
                        + "dimension(s). Use more neighbors."
                    : null
            );
    }

    public override Fitted Fit(FitPlan plan, ProgressMonitor monitor)
    {
        (Model model, FitReport report) = PartitionModel.Fit(plan.Problem, plan.Size, monitor);
        return new(model, report);
    }

    public override Model ReadModel(ModelFile file, FitPlan plan) => PartitionModel.Read(file, plan.Problem, plan.Size);

    protected override int UsualSize(FitProblem problem) => PartitionModel.DefaultSize(problem);
}
