using static System.FormattableString;

namespace RbfGen;

/// <summary>Measures how well a solution meets its problem away from the nodes.</summary>
/// <param name="problem">The problem.</param>
/// <param name="solution">The solution.</param>
/// <param name="eigenvalue">For a mode, the real part of its eigenvalue.</param>
/// <param name="imaginary">For a complex mode, the imaginary parts of its eigenvalue and of its shape.</param>
internal sealed class Inspection(
    PosedProblem problem,
    Solution solution,
    double eigenvalue = 0,
    (double Value, Solution Shape)? imaginary = null
)
{
    private const int Samples = 200;

    private readonly NodeSet nodes = problem.Nodes.Halo?.Own ?? problem.Nodes;

    /// <summary>The ranks that measure together, if all of them do.</summary>
    public Communicator Communicator { get; init; } = Communicator.Alone;

    /// <summary>
    /// Whether the equations were met only in the mean. Their residual at a point may then be large while the error is
    /// small.
    /// </summary>
    public bool IsWeak { get; init; }

    /// <summary>The size of each field.</summary>
    private double[] Sizes =>
        field ??= nodes.Points.Subset(Spread(0, nodes.Count)) is var points
            ? [.. problem.Fields.Select(name => Vectors.Largest(solution.Evaluate(points, Op.Field(name))))]
            : [];

    /// <summary>
    /// The report with the residual between the nodes, and the warnings that it and the condition number earn.
    /// </summary>
    public SolveReport Complete(SolveReport report, int bits)
    {
        (double residual, Statement worst) = Between();
        return (report with { ResidualBetweenNodes = residual }).Warn([
            .. nodes.Warnings,
            .. IsWeak ? [] : ElasticityWarnings.Of(problem, Communicator),
            .. problem
                .Parts.Where(part => part.Nodes.Length == 0)
                .Select(part =>
                    $"The conditions on '{part.Name}' hold at no node, since other parts take all of its "
                    + "nodes. Remove them, or use a smaller spacing."
                ),
            .. Math.ScaleB(report.ConditionEstimate, -bits) > 1
                ?
                [
                    Invariant(
                        $"The system is singular to working precision (condition {report.ConditionEstimate:0e+0}), so rounding limits the accuracy. Use a larger epsilon{(bits > 53 ? "" : ", or double-double")}."
                    ),
                ]
                : Array.Empty<string>(),
            .. residual > (IsWeak ? 0.25 : 0.02)
                ?
                [
                    Invariant(
                        $"Between the nodes, {worst} is off by {residual:0.0%} of its terms. Use more nodes, a higher degree or another kernel; a corner or a jump in the data also causes this."
                    ),
                ]
                : Array.Empty<string>(),
        ]);
    }

    /// <summary>The worst statement, with its residual.</summary>
    public (double Residual, Statement Statement) Between()
    {
        PointSet inside = Inside(nodes.Points.Subset(Spread(nodes.BoundaryCount, nodes.Count)));
        return problem
            .Equations.Select(equation => (equation, inside))
            .Concat(
                OnBoundary(nodes.Probes)
                    .SelectMany(part =>
                        part.Part.Conditions.Where(condition => condition.TimeOrder == 0)
                            .Select(condition => (condition, part.Points))
                    )
            )
            .Where(each => Communicator.Any(each.Item2.Count > 0))
            .Select(each =>
                (
                    Communicator.Rms(each.Item2.Count > 0 ? Residuals(each.Item1, each.Item2) : [])
                        / Scale(each.Item1, each.Item2),
                    each.Item1
                )
            )
            .DefaultIfEmpty((0, problem.Equations[0]))
            .MaxBy(each => each.Item1);
    }

    /// <summary>The largest residual of a condition at its nodes, as a share of its terms.</summary>
    public double AtNodes() =>
        problem
            .Parts.Where(part => part.Nodes.Length > 0)
            .SelectMany(part =>
                part.Conditions.Select(condition =>
                    Vectors.Largest(Residuals(condition, part.Points)) / Scale(condition, part.Points)
                )
            )
            .Max();

    /// <summary>
    /// The size of a statement's terms. Each derivative counts as at least its field's size over the domain's, so a
    /// flat solution has one too.
    /// </summary>
    public double Scale(Statement statement, PointSet all)
    {
        PointSet points = (all.Count > Samples ? all.Subset(Spread(0, all.Count)) : all).At(new(solution.Time));
        Op op = Steady(statement);
        double[] Magnitudes(Op linear) =>
            linear
                .Terms.SelectMany(term =>
                    nodes
                        .Space.Expanded(new([term with { Derivative = term.Derivative.Of(default) }]))
                        .Terms.Select(partial =>
                            partial with
                            {
                                Derivative = partial.Derivative.Of(term.Derivative.Subject),
                            }
                        )
                )
                .Select(term =>
                    solution
                        .Evaluate(points, Op.Of(term.Derivative))
                        .Select(
                            (value, i) =>
                                Math.Abs(term.At(points[i]))
                                * (
                                    Math.Abs(value)
                                    + Sizes[problem.IndexOf(term.Derivative.Subject.Field)]
                                        / Math.Pow(nodes.Points.Diameter, term.Derivative.Order)
                                )
                        )
                )
                .Aggregate(new double[points.Count], (sum, next) => [.. sum.Zip(next, (a, b) => a + b)]);
        double size = Vectors.Rms(Magnitudes(op)) + Vectors.Rms(statement.Tabulate(points));
        foreach (NonlinearTerm term in op.Nonlinear)
        {
            double[][] values = Array.ConvertAll(term.Arguments, argument => solution.Evaluate(points, argument));
            double[][] sizes = Array.ConvertAll(term.Arguments, Magnitudes);
            var partials = new double[values.Length];
            size += Vectors.Rms([
                .. points
                    .Select(
                        (p, i) =>
                            Math.Abs(term.Function([.. values.Select(each => each[i])], p, partials))
                            + partials.Select((slope, k) => Math.Abs(slope) * sizes[k][i]).Sum()
                    )
                    .Where(double.IsFinite),
            ]);
        }

        return (size = Communicator.Max(size)) > 0 ? size : 1;
    }

    /// <summary>
    /// For a Lap u - b u = f with a b >= 0 and Dirichlet data: the largest error on the boundary, plus R^2 / (2 d |a|)
    /// times the largest residual within the ball of radius R that holds the domain. Null for other conditions, or
    /// without a domain.
    /// </summary>
    public double? MaximumPrinciple()
    {
        if (
            nodes.Domain is null
            || !problem.Parts.All(part => part.Conditions is [{ Op.Terms: [{ Derivative.Order: 0 }] }])
        )
        {
            return null;
        }

        double edge = OnBoundary(nodes.Surface)
            .Concat(problem.Parts.Select(part => (Part: part, part.Points)))
            .Where(each => each.Points.Count > 0)
            .Max(each =>
                Vectors.Largest([
                    .. Residuals(each.Part.Conditions[0], each.Points)
                        .Zip(each.Points.At(new(0)).Map(each.Part.Conditions[0].Op.Terms[0].At), (error, factor) =>
                            error / factor
                        ),
                ])
            );
        PointSet inside = PointSet.Join([Inside(nodes.Points), nodes.Surface.Points]);
        double lead = problem.Equations[0].Op.Terms.First(term => term.Derivative.Order == 2).At(inside.At(new(0))[0]);
        return edge
            + (
                problem.Equations[0].Data is null
                    ? 0
                    : Math.Pow(nodes.Domain.Size / 2, 2)
                        / (2 * nodes.Dimension * Math.Abs(lead))
                        * Vectors.Largest(Residuals(problem.Equations[0], inside))
            );
    }

    private static IEnumerable<int> Spread(int from, int to) =>
        Enumerable
            .Range(0, Math.Min(Samples, to - from))
            .Select(i => from + (int)((2L * i + 1) * (to - from) / (2 * Math.Min(Samples, to - from))));

    private static Op Without(Op op, double eigenvalue, double rest) =>
        op.Rewrite(term =>
            term.Derivative.Subject is { Rates: 0 } subject
                ? (
                    (subject.Eigenvalues > 0 ? eigenvalue : rest)
                    * new Op([term with { Derivative = term.Derivative.Of(new(subject.Field)) }])
                ).Terms
                : []
        );

    private Op Steady(Statement statement) => Without(statement.Op, eigenvalue, 1);

    private double[] Residuals(Statement statement, PointSet points)
    {
        double[] Plain(PointSet at)
        {
            try
            {
                return
                [
                    .. solution
                        .Evaluate(at, Steady(statement))
                        .Zip(statement.Tabulate(at.At(new(solution.Time))), (value, wanted) => value - wanted),
                ];
            }
            catch (InputException) when (statement.Op.Nonlinear.Length > 0)
            {
                // The field has left the range of a nonlinear term between the nodes.
                return [.. Enumerable.Repeat(double.PositiveInfinity, at.Count)];
            }
        }

        double[] residuals = Plain(points),
            rest = imaginary is var (value, shape)
                ? shape.Evaluate(points, Without(statement.Op, value, 0))
                : new double[points.Count];
        if (statement.TimeOrder > 0 && Numbers.FirstNotFinite(residuals) < 0)
        {
            // At the nodes the steady terms equal those in time, which are carried to the points between by
            // interpolation.
            int size = Math.Min(nodes.Count, 2 * (int)PolynomialBasis.Terms(nodes.Dimension, 3));
            PointSet near = nodes.Points.Subset(
                nodes.Tree.Nearest(points, size).Cast<int>().Distinct().Where(node => node >= nodes.BoundaryCount)
            );

            // Points on a surface determine only the lowest degrees of a polynomial, so a smoother kernel makes up for
            // it.
            bool isSolid = nodes.Space.Freedom == nodes.Dimension;
            IKernel kernel = isSolid ? new Linear() : new Cubic();
            int degree = isSolid ? 3 : 1;
            rest = Interpolant
                .Fit(near, Plain(near), kernel, near.Count < size ? 0 : degree, neighbors: size)
                .Evaluate(points);
        }

        return [.. residuals.Zip(rest, (a, b) => a - b)];
    }

    /// <summary>Points a little way from nodes towards their neighbours.</summary>
    private PointSet Inside(PointSet from)
    {
        int[,] nearest = nodes.Tree.Nearest(from, 4);
        double Shifted(int i, int axis) =>
            from[i][axis]
            + Enumerable
                .Range(0, nearest.GetLength(1))
                .OrderBy(k => from.SquaredDistance(i, nodes.Points, nearest[i, k]))
                .Zip([0, 0.45, 0.15, 0.1], (k, share) => share * (nodes.Points[nearest[i, k]][axis] - from[i][axis]))
                .Sum();
        PointSet points = nodes.Space.Project(PointSet.Create(from.Count, from.Dimension, Shifted));
        Region? solid = nodes.Space is CurvedSpace ? null : nodes.Domain?.Region;
        return points.Subset(
            Enumerable.Range(0, points.Count).Where(i => solid?.Contains(points[i].ToArray()) ?? true)
        );
    }

    private IEnumerable<(BoundaryPart Part, PointSet Points)> OnBoundary(BoundaryRule? probes)
    {
        if (probes is null)
        {
            return [];
        }

        return Enumerable
            .Range(0, probes.Points.Count)
            .GroupBy(i => probes.Labels[i])
            .GroupBy(label => problem.PartNamed(probes.Names[label.Key]))
            .Where(part => part.Key is { Nodes.Length: > 0 })
            .Select(part => (part.Key!, probes.Points.Subset(part.SelectMany(label => label))));
    }
}
