namespace RbfGen;

public abstract partial class Method
{
    /// <summary>
    /// Collocation on the sphere in levels, each of which corrects those before it with a smaller support (Le Gia, Sloan and Wendland,
    /// "Multiscale RBF collocation for solving PDEs on spheres", 2012). The operator must be definite. An observer receives each level's solution.
    /// </summary>
    /// <param name="kernel">A compact kernel, for the last level, which is the problem's nodes.</param>
    /// <param name="coarser">The levels before, coarsest first, with their supports as multiples of the kernel's. By default, subsets with twice the spacing and the support each.</param>
    /// <param name="normMinimal">Takes the operator on the kernel as the trial function, which needs twice the order.</param>
    public static Method Multiscale(IKernel kernel, IEnumerable<(PointSet Points, double Width)>? coarser = null, bool normMinimal = false) => new MultiscaleMethod(KernelCode.Of(kernel), coarser?.ToArray(), normMinimal);
}

internal sealed class MultiscaleMethod(KernelCode kernel, (PointSet Points, double Width)[]? coarser, bool normMinimal) : ZonalMethod
{
    public override string ToString() => $"{(normMinimal ? "norm-minimal " : "")}multiscale collocation with {kernel}";

    protected override Solution Solve(PosedProblem problem, Op op, Func<PointSet, double[]> source, SolveOptions options)
    {
        PointSet nodes = problem.Nodes.Points;
        List<(PointSet Points, double Width)> levels = coarser is null ? Cascade.Levels(kernel, nodes, problem.Nodes.Spacings.Average()) : [.. coarser, (nodes, 1)];
        _ = levels.All(level => level.Points.IsOnUnitSphere && level.Points.Dimension == nodes.Dimension) ? 0 : throw new InputException("Give every level points on the same sphere as the nodes.");
        using var cascade = new Cascade(kernel, op, normMinimal ? op : Op.Identity, levels, new(options.Progress, options.Cancellation));
        Solution? last = null;
        foreach ((int j, Real64[] weights) in cascade.Solve(source, options.Cancellation).Index().Where(level => options.Observer is not null || level.Index == levels.Count - 1))
        {
            var report = new SolveReport(ToString(), $"sparse Cholesky on {j + 1} level(s)", weights.Length, cascade.Condition(j, options.Cancellation)) { Factorisations = j + 1 };
            last = Result(problem, new GlobalField(kernel, cascade.Groups[..(j + 1)], -1, cascade.Expansion(j + 1, weights, [], -1)), report);
            options.Observer?.Invoke(last);
        }

        return last!;
    }
}
