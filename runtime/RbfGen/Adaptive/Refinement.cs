using static System.FormattableString;

namespace RbfGen;

/// <summary>This class solves a steady problem on nodes that it finds for itself.</summary>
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
    /// At a singularity both degrees err alike, and only the change between rounds shows it. The first round has none,
    /// so it is trusted less.
    /// </summary>
    private const double FirstMargin = 20;

    /// <summary>A round narrows the spacing at the roughest place by a factor between these.</summary>
    private const double LeastNarrowing = 1.5,
        MostNarrowing = 3;

    /// <summary>A spacing below this many of the domain's tolerances cannot be filled.</summary>
    internal const double FinestSpacing = 300;

    /// <summary>
    /// The narrowing is whole once the indicator is two thirds of the way to its largest, on a scale of logarithms.
    /// </summary>
    private const double Steepness = 1.5;

    /// <summary>
    /// This share of the farthest squared distance keeps the weight of an old node finite at that node.
    /// </summary>
    private const double Softening = 1e-6;

    /// <summary>
    /// Solves, estimates the error, narrows the spacing where the solution is rough, and fills the domain again. The
    /// estimate is <see cref="SolveReport.ErrorEstimate"/>, from a second solve of higher degree and from the round
    /// before. If it is not met within the budget, the report warns. It uses RBF-FD, or the weak form for a problem
    /// with materials or an axis.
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
        options = Checked(problem, tolerance, budget, options);
        var filling = new NodeOptions { Cancellation = options.Cancellation };
        NodeSet nodes = FirstNodes(domain, spacing, budget, filling);
        Problem stated = problem(nodes);
        if (
            new PosedProblem(stated, Question.Steady)
            is { HasMaterials: true }
                or { IsAxisymmetric: true }
                or { IsGeneralSolid: true }
        )
        {
            return Solve(domain, problem, Method.Weak(), tolerance, budget, spacing, options);
        }

        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        options = options with { Progress = null };
        Solution? before = null;
        double worst = 0;
        double done = 0;
        for (int round = 1; ; round++)
        {
            Solution solution = (before is null ? stated : stated.Initial(before)).Solve(Method.RbfFd(degree), options);
            Solution finer = stated.Initial(solution).Solve(Method.RbfFd(degree + 2), options);
            double difference = Difference(solution, finer);
            double change = before is null ? FirstMargin * difference : Margin * Difference(before, solution);
            double estimate = Math.Max(Margin * difference, change);
            Solution result = solution.With(solution.Report with { ErrorEstimate = estimate });
            options.Observer?.Invoke(result);
            if (estimate <= tolerance)
            {
                monitor.Report(1);
                return result;
            }

            worst = Math.Max(worst, estimate);
            done = Math.Max(done, Math.Log(worst / estimate) / Math.Log(worst / tolerance));
            monitor.Report(done);

            double narrowing = Math.Clamp(Math.Sqrt(2 * estimate / tolerance), LeastNarrowing, MostNarrowing);
            double[] wanted = Graded(nodes, Narrowed(solution, degree, narrowing, options.Cancellation));
            double nextCount = nodes.Spacings.Zip(wanted, (now, next) => Math.Pow(now / next, domain.Dimension)).Sum();
            if (round == MostRounds || wanted.Min() < FinestSpacing * domain.Tolerance || nextCount > budget)
            {
                monitor.Report(1);
                Point roughest = nodes.Points[Array.IndexOf(wanted, wanted.Min())];
                return result.With(
                    result.Report.Warn(
                        Invariant($"The error is about {estimate:G2} on {nodes.Count} nodes, above the ")
                            + Invariant($"tolerance. Raise the budget, unless the data jumps near {roughest}.")
                    )
                );
            }

            nodes = Refilled(domain, nodes, wanted, filling);
            stated = problem(nodes);
            before = solution;
        }
    }

    /// <summary>
    /// Does the same with the weak form, which estimates its own error, and so needs one solve a round.
    /// </summary>
    /// <param name="domain">The domain.</param>
    /// <param name="problem">States the problem on any nodes of it.</param>
    /// <param name="method">A method from <see cref="Method.Weak"/>.</param>
    /// <param name="tolerance">The largest error to aim at, in the field's units.</param>
    /// <param name="budget">About the most nodes.</param>
    /// <param name="spacing">Of the first nodes. By default they are about 500 in 2-D and 4,000 in 3-D.</param>
    /// <param name="options">For each solve. Its observer receives the solution of each round.</param>
    public static Solution Solve(
        Domain domain,
        Func<NodeSet, Problem> problem,
        Method method,
        double tolerance,
        int budget = 200_000,
        double? spacing = null,
        SolveOptions? options = null
    )
    {
        options = Checked(problem, tolerance, budget, options);
        if (method is not CutCellMethod)
        {
            throw new InputException(
                $"The method of {method} has no estimate of its error. "
                    + "Give Method.Weak, or for RBF-FD leave the method out.",
                nameof(method)
            );
        }

        var filling = new NodeOptions { AllowThinWalls = true, Cancellation = options.Cancellation };
        var goal = new RefinementGoal(solution => solution.Report.ErrorEstimate!.Value, tolerance, IsLargest: true);
        return new WeakRefinement(problem, method, goal, budget, options).From(
            FirstNodes(domain, spacing, budget, filling),
            filling
        );
    }

    private static SolveOptions Checked(
        Func<NodeSet, Problem> problem,
        double tolerance,
        int budget,
        SolveOptions? options
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (!(tolerance > 0 && budget > 0))
        {
            throw new InputException("Give a positive tolerance and budget.");
        }

        return SolveOptions.Checked(options);
    }

    private static NodeSet FirstNodes(Domain domain, double? spacing, int budget, NodeOptions filling)
    {
        int count = Math.Min(budget, (int)Math.Pow(8, domain.Dimension + 1));
        return spacing is { } given ? domain.Fill(given, filling) : domain.FillCount(count, filling);
    }

    /// <summary>Returns the largest difference of two solutions, at the first one's nodes.</summary>
    private static double Difference(Solution first, Solution second) =>
        first.Fields.Max(field =>
            Vectors.Largest([
                .. first[field].AtNodes().Zip(second[field].Evaluate(first.Nodes.Points), (a, b) => a - b),
            ])
        );

    /// <summary>
    /// Returns the spacing that each node should have. The indicator is the difference between stencils of two degrees,
    /// between a node and its neighbours. Unlike the error, it does not spread from a singularity.
    /// </summary>
    private static double[] Narrowed(Solution solution, int degree, double most, CancellationToken cancellation)
    {
        NodeSet nodes = solution.Nodes;
        PointSet points = nodes.Points;
        int[,] nearest = nodes.Tree.Nearest(points, 3, cancellation);

        // The shares are unequal, so that no symmetry hides an error.
        double Between(int i, int axis) =>
            0.5 * points[i][axis] + 0.3 * points[nearest[i, 1]][axis] + 0.2 * points[nearest[i, 2]][axis];
        var probes = new Functionals(PointSet.Create(nodes.Count, nodes.Dimension, Between), Op.Identity);
        SparseRows Stencils(int order, int power)
        {
            var cloud = new StencilCloud(
                nodes,
                points.Subset([]),
                [],
                new Polyharmonic(power),
                order,
                RbfFdMethod.UsualSize(nodes.Dimension, order)
            );
            return cloud.Matrices([probes], strict: false, cancellation)[0];
        }

        SparseRows lower = Stencils(degree, power: 3);
        SparseRows higher = Stencils(degree + 2, power: 7);
        var indicator = new double[nodes.Count];
        foreach (double[] values in solution.Fields.Select(field => solution[field].AtNodes()))
        {
            IEnumerable<double> differences = lower.Times(values).Zip(higher.Times(values), (a, b) => Math.Abs(a - b));
            indicator = [.. indicator.Zip(differences, Math.Max)];
        }

        double threshold = indicator.Max() / Marking + double.Epsilon;
        double Roughness(double value) => Math.Clamp(Math.Log(value / threshold) / Math.Log(Marking) * Steepness, 0, 1);
        return [.. nodes.Spacings.Zip(indicator, (spacing, value) => spacing / Math.Pow(most, Roughness(value)))];
    }

    /// <summary>Lowers spacings, from the least upwards, until neighbours obey the gradation.</summary>
    internal static double[] Graded(NodeSet nodes, double[] spacings)
    {
        int[,] nearest = nodes.Tree.Nearest(nodes.Points, 4 << nodes.Dimension);
        var open = new PriorityQueue<int, double>(spacings.Index());
        while (open.TryDequeue(out int node, out double spacing))
        {
            for (int k = 1; k < nearest.GetLength(1) && spacing == spacings[node]; k++)
            {
                int other = nearest[node, k];
                double limit = spacing + Gradation * Math.Sqrt(nodes.Points.SquaredDistance(node, nodes.Points, other));
                if (limit < spacings[other])
                {
                    spacings[other] = limit;
                    open.Enqueue(other, limit);
                }
            }
        }

        return spacings;
    }

    /// <summary>
    /// Fills the domain again at new spacings. Between the old nodes, the spacing is a mean of the nearest ones',
    /// weighted by inverse distance.
    /// </summary>
    internal static NodeSet Refilled(Domain domain, NodeSet nodes, double[] spacings, NodeOptions options)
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
                    double square = Softening * search.Farthest;
                    for (int axis = 0; axis < p.Dimension; axis++)
                    {
                        square += (p[axis] - tree.Sorted[place][axis]) * (p[axis] - tree.Sorted[place][axis]);
                    }

                    sum += spacings[tree.Order[place]] / square;
                    weights += 1 / square;
                }

                searches.Add(search);
                return sum / weights;
            },
            options
        );
    }
}
