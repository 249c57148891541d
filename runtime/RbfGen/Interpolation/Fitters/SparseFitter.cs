namespace RbfGen;

/// <summary>This class factors the sparse matrix of a kernel with a support radius.</summary>
internal sealed class SparseFitter : GlobalFitter
{
    /// <summary>Below this many points a dense fit takes a fraction of a second.</summary>
    private const int FewestPoints = 2000;

    /// <summary>Longer rows than this, or than this share of the points, fill the factors in.</summary>
    private const double LongestRow = 1000,
        FullestShare = 1 / 30.0;

    public override FitMethod Method => FitMethod.Sparse;

    /// <summary>Tells whether it is quicker than a dense fit.</summary>
    public static bool Pays(FitProblem problem) =>
        problem is { Derivatives: [], Rows: > FewestPoints }
        && double.IsFinite(problem.Kernel.SupportRadius)
        && MeanRowLength(problem) < Math.Min(LongestRow, FullestShare * problem.Rows);

    /// <summary>This counts the matrix. Its factors are checked once their pattern is known.</summary>
    public override double Bytes(FitProblem problem) =>
        double.IsFinite(problem.Kernel.SupportRadius)
            ? (sizeof(double) + sizeof(int)) * MeanRowLength(problem) * problem.Rows
            : base.Bytes(problem);

    public override GlobalSystem Factor(FitProblem problem, ProgressMonitor monitor) =>
        SymmetricSystem<Real64>.Sparse(problem, monitor);

    public override double[] PowerFunction(Func<GlobalSystem> factors, Functionals targets, ProgressMonitor monitor) =>
        factors().PowerFunction(targets, monitor);

    private static double MeanRowLength(FitProblem problem) =>
        SparseAssembler.MeanRowLength(problem.Tree.Value, problem.Points, problem.Kernel.SupportRadius);
}
