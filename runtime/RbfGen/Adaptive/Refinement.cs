namespace RbfGen;

/// <summary>Solves a steady problem by RBF-FD on nodes that it finds for itself.</summary>
public static class Refinement
{
    private const int MostRounds = 40;

    /// <summary>The spacing changes by at most this share of the distance, as stencils need.</summary>
    private const double Gradation = 0.2;

    /// <summary>Nodes are refined where the indicator is above the largest over this.</summary>
    private const double Marking = 30;

    /// <summary>The higher degree has an error too.</summary>
    private const double Margin = 2;

    /// <summary>
    /// Solves, estimates the error, narrows the spacing where the solution is rough, and fills the domain again. The
    /// estimate is <see cref="SolveReport.ErrorEstimate"/>, from a second solve of higher degree and from the round
    /// before. If it is not met within the budget, the report warns.
    /// </summary>
    /// <param name="domain">The domain.</param>
    /// <param name="problem">States the problem on any nodes of it.</param>
    /// <param name="tolerance">The largest error to aim at, in every field's own units.</param>
    /// <param name="budget">About the most nodes.</param>
    /// <param name="degree">Of the stencils.</param>
    /// <param name="spacing">Of the first nodes. By default they are about 500 in 2-D and 4,000 in 3-D.</param>
    /// <param name="options">For each solve. Its observer receives the solution of each round.</param>
    public static Solution Solve(
        Domain domain,
        Func<NodeSet, Problem> problem,
        double tolerance,
        int budget = 200_000,
        int degree = 4,
        double? spacing = null,
        SolveOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (!(tolerance > 0 && budget > 0))
        {
            throw new InputException("Give a positive tolerance and budget.");
        }

        var monitor = new ProgressMonitor((options = SolveOptions.Checked(options)).Progress, options.Cancellation);
        var filling = new NodeOptions { Cancellation = options.Cancellation };
        NodeSet nodes = spacing is { } given
            ? domain.Fill(given, filling)
            : domain.FillCount(Math.Min(budget, (int)(8 * Math.Pow(8, domain.Dimension))), filling);
        Solution? solution = null;
        double first = 0;
        double done = 0;
        options = options with { Progress = null };
        for (int round = 1; ; round++)
        {
            Problem stated = problem(nodes);
            Solution? before = solution;
            solution = (solution is null ? stated : stated.Initial(solution)).Solve(Method.RbfFd(degree), options);
            Solution finer = stated.Initial(solution).Solve(Method.RbfFd(degree + 2), options);

            // At a singularity both degrees err alike, and only the change between rounds shows it. The first round has
            // none, so it is trusted less.
            double difference = Difference(solution, finer);
            double estimate = Math.Max(
                Margin * difference,
                before is null ? 20 * difference : Margin * Difference(before, solution)
            );
            Solution result = solution.With(solution.Report with { ErrorEstimate = estimate });
            options.Observer?.Invoke(result);
            monitor.Report(
                done =
                    estimate <= tolerance
                        ? 1
                        : Math.Max(
                            done,
                            Math.Log((first = Math.Max(first, estimate)) / estimate) / Math.Log(first / tolerance)
                        )
            );
            if (estimate <= tolerance)
            {
                return result;
            }

            double[] wanted = Graded(
                nodes,
                Narrowed(
                    solution,
                    degree,
                    Math.Clamp(Math.Sqrt(2 * estimate / tolerance), 1.5, 3),
                    options.Cancellation
                )
            );
            if (
                round == MostRounds
                || wanted.Min() < 300 * domain.Tolerance
                || wanted.Select((each, i) => Math.Pow(nodes.Spacings[i] / each, nodes.Dimension)).Sum() > budget
            )
            {
                monitor.Report(1);
                return result.With(
                    result.Report.Warn(
                        FormattableString.Invariant(
                            $"The error is about {estimate:G2} on {nodes.Count} nodes, above the tolerance. Raise the budget, unless the data jumps near {nodes.Points[Array.IndexOf(wanted, wanted.Min())]}."
                        )
                    )
                );
            }

            nodes = Refilled(domain, nodes, wanted, filling);
        }
    }

    /// <summary>The largest at the first one's nodes.</summary>
    private static double Difference(Solution first, Solution second) =>
        first.Fields.Max(field =>
            Vectors.Largest([
                .. first[field].AtNodes().Zip(second[field].Evaluate(first.Nodes.Points), (a, b) => a - b),
            ])
        );

    /// <summary>
    /// The indicator is the difference between stencils of two degrees, between a node and its neighbours. Unlike the
    /// error, it does not spread from a singularity.
    /// </summary>
    private static double[] Narrowed(Solution solution, int degree, double most, CancellationToken cancellation)
    {
        NodeSet nodes = solution.Nodes;
        int[,] nearest = nodes.Tree.Nearest(nodes.Points, 3, cancellation);
        var between = new Functionals(
            PointSet.Create(nodes.Count, nodes.Dimension, (i, axis) =>
                0.5 * nodes.Points[i][axis]
                + 0.3 * nodes.Points[nearest[i, 1]][axis]
                + 0.2 * nodes.Points[nearest[i, 2]][axis]
            ),
            Op.Identity
        );
        SparseRows[] rows =
        [
            .. new[] { degree, degree + 2 }.Select(each =>
                new StencilCloud(
                    nodes,
                    nodes.Points.Subset([]),
                    [],
                    new Polyharmonic(each > degree ? 7 : 3),
                    each,
                    RbfFdMethod.UsualSize(nodes.Dimension, each)
                ).Matrices([between], strict: false, cancellation)[0]
            ),
        ];
        double[] indicator = solution
            .Fields.Select(field => solution[field].AtNodes())
            .Select(values => rows[0].Times(values).Zip(rows[1].Times(values), (a, b) => Math.Abs(a - b)))
            .Aggregate(new double[nodes.Count], (largest, next) => [.. largest.Zip(next, Math.Max)]);
        double threshold = indicator.Max() / Marking + double.Epsilon;
        return
        [
            .. indicator.Select(
                (each, i) =>
                    nodes.Spacings[i]
                    / Math.Pow(most, Math.Clamp(Math.Log(each / threshold) / Math.Log(Marking) * 1.5, 0, 1))
            ),
        ];
    }

    /// <summary>Lowers spacings, from the least upwards, until neighbours obey the gradation.</summary>
    private static double[] Graded(NodeSet nodes, double[] spacings)
    {
        int[,] nearest = nodes.Tree.Nearest(nodes.Points, 4 << nodes.Dimension);
        var open = new PriorityQueue<int, double>(spacings.Index());
        while (open.TryDequeue(out int node, out double spacing))
        {
            for (int k = 1; k < nearest.GetLength(1) && spacing == spacings[node]; k++)
            {
                if (
                    spacing + Gradation * Math.Sqrt(nodes.Points.SquaredDistance(node, nodes.Points, nearest[node, k]))
                        is var limit
                    && limit < spacings[nearest[node, k]]
                )
                {
                    open.Enqueue(nearest[node, k], spacings[nearest[node, k]] = limit);
                }
            }
        }

        return spacings;
    }

    /// <summary>
    /// Between the old nodes, the spacing is a mean of the nearest ones', weighted by inverse distance.
    /// </summary>
    private static NodeSet Refilled(Domain domain, NodeSet nodes, double[] spacings, NodeOptions options)
    {
        KdTree tree = nodes.Tree;
        var searches = new System.Collections.Concurrent.ConcurrentBag<KdTree.Search>();
        return domain.Fill(
            [MethodImpl(Jit.Hot)]
            (p) =>
            {
                KdTree.Search search = searches.TryTake(out KdTree.Search? spare) ? spare : tree.NewSearch();
                double sum = 0;
                double weights = 0;
                foreach (int place in search.Nearest(p, p.Dimension + 2))
                {
                    double square = 1e-6 * search.Farthest;
                    for (int axis = 0; axis < p.Dimension; axis++)
                    {
                        square += (p[axis] - tree.Sorted[place][axis]) * (p[axis] - tree.Sorted[place][axis]);
                    }

                    sum = sum + spacings[tree.Order[place]] / square;
                    weights = weights + 1 / square;
                }

                searches.Add(search);
                return sum / weights;
            },
            options
        );
    }
}
