using static System.FormattableString;

namespace RbfGen;

/// <summary>This class measures how well a solution meets its problem away from the nodes.</summary>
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

    /// <summary>A sound collocation leaves less than this share of an equation's terms between its nodes.</summary>
    private const double CollocationLimit = 0.02;

    /// <summary>A weak form meets its equation only in the mean, so it may leave more.</summary>
    private const double WeakLimit = 0.25;

    /// <summary>With this error in the energy norm, the reactions are off by some per cent.</summary>
    private const double EnergyLimit = 0.2;

    private readonly NodeSet nodes = problem.Nodes.Halo?.Own ?? problem.Nodes;

    /// <summary>Gets the ranks that measure together, if all of them do.</summary>
    public Communicator Communicator { get; init; } = Communicator.Alone;

    /// <summary>
    /// Tells whether the equations were met only in the mean. Their residual at a point may then be large while the
    /// error is small.
    /// </summary>
    public bool IsWeak { get; init; }

    /// <summary>Gets the size of each field.</summary>
    private double[] Sizes => field ??= MeasureFields();

    /// <summary>
    /// Returns the report with the residual between the nodes, and the warnings that it and the condition number earn.
    /// </summary>
    public SolveReport Complete(SolveReport report, int bits)
    {
        (double residual, Statement worst) = Between();
        List<string> warnings = [.. (solution.Assessment is null ? nodes.Warnings : nodes.Domain?.Repairs) ?? []];
        if (solution.Assessment?.Error is { } error)
        {
            // Thin walls, and a large residual at a point, are no faults of a method that estimates its own error.
            if (error.Energy > EnergyLimit)
            {
                warnings.Add(
                    Invariant($"The gradient is off by about {error.Energy:0%}. Use more nodes, or Refinement.Solve.")
                );
            }

            return (
                report with
                {
                    ResidualBetweenNodes = residual,
                    ErrorEstimate = error.Largest,
                    EnergyError = error.Energy,
                }
            ).Warn(warnings);
        }

        if (!IsWeak)
        {
            warnings.AddRange(ElasticityWarnings.Of(problem, Communicator));
        }

        foreach (BoundaryPart part in problem.Parts.Where(part => part.Nodes.Length == 0))
        {
            warnings.Add(
                $"The conditions on '{part.Name}' hold at no node, since other parts take all of its nodes. "
                    + "Remove them, or use a smaller spacing."
            );
        }

        if (Math.ScaleB(report.ConditionEstimate, -bits) > 1)
        {
            string orExtended = bits > Real64.Bits ? "" : ", or double-double";
            warnings.Add(
                "The system is singular to working precision (condition "
                    + Invariant($"{report.ConditionEstimate:0e+0}), so rounding limits the accuracy. ")
                    + Invariant($"Use a larger epsilon{orExtended}.")
            );
        }

        if (residual > (IsWeak ? WeakLimit : CollocationLimit))
        {
            warnings.Add(
                Invariant($"Between the nodes, {worst} is off by {residual:0.0%} of its terms. ")
                    + "Use more nodes, a higher degree or another kernel; a corner or a jump in the data "
                    + "also causes this."
            );
        }

        return (report with { ResidualBetweenNodes = residual }).Warn([.. warnings]);
    }

    /// <summary>Returns the worst statement, with its residual.</summary>
    public (double Residual, Statement Statement) Between()
    {
        PointSet inside = Inside(nodes.Points.Subset(Spread(nodes.BoundaryCount, nodes.Count)));
        List<(Statement Statement, PointSet Points)> checks =
        [
            .. problem.Equations.Select(equation => (equation, inside)),
        ];
        foreach ((BoundaryPart part, PointSet points) in OnBoundary(nodes.Probes))
        {
            checks.AddRange(
                part.Conditions.Where(condition => condition.TimeOrder == 0).Select(condition => (condition, points))
            );
        }

        List<(double Residual, Statement Statement)> measured = [];
        foreach (
            (Statement statement, PointSet points) in checks.Where(check => Communicator.Any(check.Points.Count > 0))
        )
        {
            double rms = Communicator.Rms(points.Count > 0 ? Residuals(statement, points) : []);
            measured.Add((rms / Scale(statement, points), statement));
        }

        return measured.Count == 0 ? (0, problem.Equations[0]) : measured.MaxBy(entry => entry.Residual);
    }

    /// <summary>Returns the largest residual of a condition at its nodes, as a share of its terms.</summary>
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
    /// Returns the size of a statement's terms. Each derivative counts as at least its field's size over the domain's,
    /// so a flat solution has one too.
    /// </summary>
    public double Scale(Statement statement, PointSet all)
    {
        PointSet points = (all.Count > Samples ? all.Subset(Spread(0, all.Count)) : all).At(new(solution.Time));
        Op op = Steady(statement);
        double size = Vectors.Rms(Magnitudes(op, points)) + Vectors.Rms(statement.Tabulate(points));
        foreach (NonlinearTerm term in op.Nonlinear)
        {
            size += Magnitude(term, points);
        }

        size = Communicator.Max(size);
        return size > 0 ? size : 1;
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

        double LargestError(Statement condition, PointSet points)
        {
            double[] factors = points.At(new(0)).Map(condition.Op.Terms[0].At);
            return Vectors.Largest([.. Residuals(condition, points).Zip(factors, (error, factor) => error / factor)]);
        }

        double onBoundary = OnBoundary(nodes.Surface)
            .Concat(problem.Parts.Select(part => (Part: part, part.Points)))
            .Where(probe => probe.Points.Count > 0)
            .Max(probe => LargestError(probe.Part.Conditions[0], probe.Points));
        Statement equation = problem.Equations[0];
        if (equation.Data is null)
        {
            return onBoundary;
        }

        PointSet inside = PointSet.Join([Inside(nodes.Points), nodes.Surface.Points]);
        double lead = equation.Op.Terms.First(term => term.Derivative.Order == 2).At(inside.At(new(0))[0]);
        double amplification = Math.Pow(nodes.Domain.Size / 2, 2) / (2 * nodes.Dimension * Math.Abs(lead));
        return onBoundary + amplification * Vectors.Largest(Residuals(equation, inside));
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

    /// <summary>Returns points a little way from nodes towards their neighbours.</summary>
    private double[] MeasureFields()
    {
        PointSet points = nodes.Points.Subset(Spread(0, nodes.Count));
        return [.. problem.Fields.Select(name => Vectors.Largest(solution.Evaluate(points, Op.Field(name))))];
    }

    /// <summary>Adds up the absolute values of an operator's linear terms at each point.</summary>
    private double[] Magnitudes(Op op, PointSet points)
    {
        var sums = new double[points.Count];
        foreach (OpTerm term in op.Terms)
        {
            var subject = term.Derivative.Subject;
            double fieldSize = Sizes[problem.IndexOf(subject.Field)];
            Op partials = nodes.Space.Expanded(new([term with { Derivative = term.Derivative.Of(default) }]));
            foreach (OpTerm partial in partials.Terms)
            {
                double[] values = solution.Evaluate(points, Op.Of(partial.Derivative.Of(subject)));
                double least = fieldSize / Math.Pow(nodes.Points.Diameter, partial.Derivative.Order);
                for (int i = 0; i < sums.Length; i++)
                {
                    sums[i] += Math.Abs(partial.At(points[i])) * (Math.Abs(values[i]) + least);
                }
            }
        }

        return sums;
    }

    /// <summary>Measures a nonlinear term by its value, and by how far its arguments' sizes would move it.</summary>
    private double Magnitude(NonlinearTerm term, PointSet points)
    {
        double[][] arguments = Array.ConvertAll(term.Arguments, argument => solution.Evaluate(points, argument));
        double[][] sizes = Array.ConvertAll(term.Arguments, argument => Magnitudes(argument, points));
        var slopes = new double[arguments.Length];
        double At(Point p, int i)
        {
            double value = term.Function([.. arguments.Select(values => values[i])], p, slopes);
            return Math.Abs(value) + slopes.Select((slope, k) => Math.Abs(slope) * sizes[k][i]).Sum();
        }

        return Vectors.Rms([.. points.Select(At).Where(double.IsFinite)]);
    }

    /// <summary>Returns points a little way from nodes towards their neighbours.</summary>
    private PointSet Inside(PointSet from)
    {
        // The nearest node is the point itself. The other shares are unequal, so that no symmetry hides an error.
        double[] shares = [0, 0.45, 0.15, 0.1];
        int[,] nearest = nodes.Tree.Nearest(from, shares.Length);
        double Shifted(int i, int axis)
        {
            IEnumerable<int> neighbours = Enumerable
                .Range(0, nearest.GetLength(1))
                .Select(k => nearest[i, k])
                .OrderBy(node => from.SquaredDistance(i, nodes.Points, node));
            return from[i][axis]
                + neighbours.Zip(shares, (node, share) => share * (nodes.Points[node][axis] - from[i][axis])).Sum();
        }

        PointSet points = nodes.Space.Project(PointSet.Create(from.Count, from.Dimension, Shifted));
        Region? solid = nodes.Space is CurvedSpace ? null : nodes.Domain?.Region;
        return points.Subset(
            Enumerable
                .Range(0, points.Count)
                .Where(i => solid?.Contains(points[i].ToArray()) ?? nodes.Space.IsSmoothAt(points[i]))
        );
    }

    private IEnumerable<(BoundaryPart Part, PointSet Points)> OnBoundary(BoundaryRule? probes)
    {
        if (probes is null)
        {
            yield break;
        }

        var byLabel = Enumerable.Range(0, probes.Points.Count).GroupBy(i => probes.Labels[i]);
        foreach (var labels in byLabel.GroupBy(label => problem.PartNamed(probes.Names[label.Key])))
        {
            if (labels.Key is { Nodes.Length: > 0 } part)
            {
                yield return (part, probes.Points.Subset(labels.SelectMany(label => label)));
            }
        }
    }
}
