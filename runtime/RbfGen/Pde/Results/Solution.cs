namespace RbfGen;

/// <summary>
/// These are the fields that solve a problem, as functions. It is immutable and thread-safe. Outside the domain it
/// extrapolates, or refuses the point if it lives on the sphere, on cells or on panels.
/// </summary>
public sealed partial class Solution
{
    private readonly string[] fields;
    private readonly Model[] models;
    private readonly Lazy<SolveReport> report;

    /// <summary>The constant that is added to each field.</summary>
    private readonly double[] offsets;

    internal Solution(
        NodeSet nodes,
        string[] fields,
        Model[] models,
        double[] offsets,
        double time,
        Func<Solution, SolveReport> report
    )
    {
        Nodes = nodes;
        this.fields = fields;
        this.models = models;
        this.offsets = offsets;
        Time = time;
        this.report = new(() => report(this));
    }

    /// <summary>Gets the nodes that it was computed on.</summary>
    public NodeSet Nodes { get; }

    /// <summary>Gets the names of its fields. The only one of a scalar problem is u.</summary>
    public IReadOnlyList<string> Fields => fields.AsReadOnly();

    /// <summary>Gets its time; 0 for a steady problem.</summary>
    public double Time { get; }

    /// <summary>Gets the report of how it was computed, with any warnings. Read them: they are not printed.</summary>
    public SolveReport Report => report.Value;

    /// <summary>Gets the only field, without its offset.</summary>
    internal Model Model => models[0];

    private (PointSet Points, double[] Weights) Rule => models[0].Rule ?? (Nodes.Points, Nodes.Weights());

    /// <summary>Gets one field of a system, on its own.</summary>
    public Solution this[string field]
    {
        get
        {
            int index = PosedProblem.IndexOf(field, fields);
            return new(Nodes, [field], [models[index]], [offsets[index]], Time, _ => Report);
        }
    }

    /// <summary>Returns the field, or an operator applied to the fields, at each target.</summary>
    /// <param name="targets">
    /// The points. For Op.Normal they need normals, as from <see cref="NodeSet.PointsOn"/>.
    /// </param>
    /// <param name="op">Any operator without time. For a system it names its fields.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public double[] Evaluate(PointSet targets, Op? op = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        targets.RequireDimension(Nodes.Dimension, nameof(targets), "nodes");
        (op ??= Op.Identity).RequireAxes(Nodes.Dimension);
        op = Nodes.Space.Acting(op);
        PointSet points = Nodes.Space.Require(targets).At(new(Time));
        double[] sum = Linear(points, op, cancellation);
        foreach (NonlinearTerm term in op.Nonlinear)
        {
            double[][] arguments = Array.ConvertAll(term.Arguments, argument => Linear(points, argument, cancellation));
            var partials = new double[term.Arguments.Length];
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += term.Function([.. arguments.Select(argument => argument[i])], points[i], partials);
            }
        }

        if (Numbers.FirstNotFinite(sum) is var bad and >= 0)
        {
            throw new InputException(
                $"The operator {op} is not finite at {targets[bad]}. Keep to points where it is defined.",
                nameof(op)
            );
        }

        return sum;
    }

    /// <summary>Returns the only field at one point.</summary>
    public double At(params double[] coordinates) => Evaluate(PointSet.FromRows([coordinates]))[0];

    /// <summary>Returns the field, or an operator applied to the fields, at each of <see cref="Nodes"/>.</summary>
    public double[] AtNodes(Op? op = null) => Evaluate(Nodes.Points, op);

    /// <summary>
    /// Returns the integral over the domain of the field, or of an operator applied to the fields, by the method's
    /// cells if it has any, else by the nodes' weights.
    /// </summary>
    public double Integrate(Op? op = null) =>
        System.Numerics.Tensors.TensorPrimitives.Dot<double>(Rule.Weights, Evaluate(Rule.Points, op));

    /// <summary>
    /// Returns the same over a named part of the boundary, or all of it. With Op.Normal it is the outward flux.
    /// </summary>
    public double IntegrateBoundary(string? name = null, Op? op = null)
    {
        int[] part = Nodes.Surface.On(name is null || Nodes.On(name).Length == 0 ? null : name);
        return Evaluate(Nodes.Surface.Points.Subset(part), op)
            .Select((value, i) => value * Nodes.Surface.Weights[part[i]])
            .Sum();
    }

    /// <summary>Returns the largest difference at the nodes between the only field and a formula.</summary>
    public double LargestError(ExactSolution exact) =>
        Nodes.Communicator.Max(
            Vectors.Largest([
                .. AtNodes().Zip(exact.Evaluate(Nodes.Points, time: Time), (found, wanted) => found - wanted),
            ])
        );

    /// <summary>
    /// Writes every field at the nodes: a .vtu or .pvtu file for ParaView or, for any other ending, a CSV table.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="derived">Operators to write with them, such as stresses.</param>
    public void Export(string path, params (string Name, Op Op)[] derived) =>
        Nodes.Save(
            path,
            [
                .. fields
                    .Select(field => (Name: field, Op: Op.Field(field)))
                    .Concat(derived)
                    .Select(column => (column.Name, AtNodes(column.Op))),
            ]
        );

    /// <summary>
    /// Returns the sources that <see cref="Method.FundamentalSolutions"/> chose, in that order, with the weights of the
    /// equation's fundamental solution.
    /// </summary>
    /// <exception cref="InvalidOperationException">It was solved by another method.</exception>
    public (PointSet Places, double[] Strengths) Sources()
    {
        if (models is not [FundamentalField field])
        {
            throw new InvalidRequestException("Only a solution by Method.FundamentalSolutions has sources.");
        }

        return field.Sources;
    }

    /// <summary>
    /// Returns the steady solution with one field that a method has found by means of its own. It is inspected when its
    /// report is read.
    /// </summary>
    internal static Solution Of(PosedProblem problem, Model field, SolveReport report) =>
        new(problem.Nodes, problem.Fields, [field], [0], 0, solution =>
            new Inspection(problem, solution).Complete(report, Real64.Bits)
        );

    internal Solution With(SolveReport other) => new(Nodes, fields, models, offsets, Time, _ => other);

    /// <summary>Returns the fields of a state, with those that float moved to the mean 0.</summary>
    internal static Solution Of<T>(Discretisation<T> space, T[] x, double time, Func<Solution, SolveReport> report)
        where T : unmanaged, ILanes<T>
    {
        NodeSet nodes = space.Problem.Nodes.Halo?.Own ?? space.Problem.Nodes;
        string[] fields = space.Problem.Fields;
        double Mean(double[] values)
        {
            if (!nodes.CanIntegrate)
            {
                return nodes.Communicator.Sum(values.Sum()) / nodes.Communicator.Sum(values.Length);
            }

            double[] weights = nodes.Weights();
            return System.Numerics.Tensors.TensorPrimitives.Dot<double>(weights, values) / weights.Sum();
        }

        double[] offsets =
        [
            .. fields.Select((_, field) => space.Layout.Floating.Contains(field) ? -Mean(space.Values(x, field)) : 0),
        ];
        Model[] models = [.. fields.Select((_, field) => space.Field(x, field))];
        return new(nodes, fields, models, offsets, time, report);
    }

    private double[] Linear(PointSet points, Op op, CancellationToken cancellation)
    {
        var sum = new double[points.Count];
        foreach (
            Subject subject in op.Terms.Select(term => term.Derivative.Subject).Distinct().Where(_ => points.Count > 0)
        )
        {
            if (subject is not { Rates: 0, Eigenvalues: 0 })
            {
                throw new InputException(
                    "A solution is a function of space at one time, so Op.Dt and Op.Eigenvalue do not apply "
                        + "to it. Leave them out.",
                    nameof(op)
                );
            }

            int field = PosedProblem.IndexOf(subject.Field, fields);
            Op part = op.Part(subject);
            double[] values = models[field].Evaluate(new(points, part), new(null, cancellation));
            OpTerm? plain = offsets[field] == 0 ? null : Array.Find(part.Terms, term => term.Derivative.Order == 0);
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += values[i] + (plain?.At(points[i]) * offsets[field] ?? 0);
            }
        }

        return sum;
    }
}
