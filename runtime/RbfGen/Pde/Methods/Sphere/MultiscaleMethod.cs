namespace RbfGen;

/// <summary>
/// This class collocates on the sphere in levels, each of which corrects those before it with a smaller support.
/// </summary>
internal sealed class MultiscaleMethod(KernelCode kernel, (PointSet Points, double Width)[]? coarser, bool normMinimal)
    : ZonalMethod
{
    public override string ToString() => $"{(normMinimal ? "norm-minimal " : "")}multiscale collocation with {kernel}";

    protected override Solution Solve(
        PosedProblem problem,
        Op op,
        Func<PointSet, double[]> source,
        SolveOptions options
    )
    {
        PointSet nodes = problem.Nodes.Points;
        List<(PointSet Points, double Width)> levels = coarser is null
            ? Cascade.Levels(kernel, nodes, problem.Nodes.Spacings.Average())
            : [.. coarser, (nodes, 1)];
        if (!levels.All(level => level.Points.IsOnUnitSphere && level.Points.Dimension == nodes.Dimension))
        {
            throw new InputException("Give every level points on the same sphere as the nodes.");
        }

        using var cascade = new Cascade(
            kernel,
            op,
            normMinimal ? op : Op.Identity,
            levels,
            new(options.Progress, options.Cancellation)
        );
        Solution? last = null;
        foreach (
            (int j, Real64[] weights) in cascade
                .Solve(source, options.Cancellation)
                .Index()
                .Where(level => options.Observer is not null || level.Index == levels.Count - 1)
        )
        {
            var report = new SolveReport(
                ToString(),
                $"sparse Cholesky on {j + 1} level(s)",
                weights.Length,
                cascade.Condition(j, options.Cancellation)
            )
            {
                Factorisations = j + 1,
            };
            last = Solution.Of(
                problem,
                new GlobalField(kernel, cascade.Groups[..(j + 1)], -1, cascade.Expansion(j + 1, weights, [], -1)),
                report
            );
            options.Observer?.Invoke(last);
        }

        return last!;
    }
}
