namespace RbfGen;

/// <summary>
/// These are the fields that solve a problem, as functions. It is immutable and thread-safe. Outside the domain it
/// extrapolates, or refuses the point if it lives on the sphere, on cells or on panels.
/// </summary>
public sealed partial class Solution
{
    private readonly string[] fields;

    /// <summary>One for each field, and then for the pressure if it is a solid in mixed form.</summary>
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

    /// <summary>Gets the problem that it solves, unless it was loaded or is one field of a system.</summary>
    internal PosedProblem? Posed { get; private init; }

    internal Assessment? Assessment { get; private init; }

    /// <summary>Gets the solution of the system, if it is one field of that.</summary>
    private Solution? Whole { get; init; }

    private bool IsAxisymmetric { get; init; }

    private bool HasPressure => models.Length > fields.Length;

    /// <summary>Gets the only field, without its offset.</summary>
    internal Model Model => models[0];

    private (PointSet Points, double[] Weights) Rule => models[0].Rule ?? (Nodes.Points, Nodes.Weights());

    /// <summary>Gets one field of a system, on its own.</summary>
    public Solution this[string field]
    {
        get
        {
            int index = PosedProblem.IndexOf(field, fields);
            return fields.Length == 1
                ? this
                : new(Nodes, [field], [models[index]], [offsets[index]], Time, _ => Report)
                {
                    Whole = this,
                    IsAxisymmetric = IsAxisymmetric,
                };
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
        var meaning = new Interpretation(Nodes, (Whole ?? this).Posed?.WrittenEquations ?? [], IsAxisymmetric)
        {
            IsMixed = HasPressure,
            IsOfResult = true,
        };
        op = Nodes.Space.Acting(meaning.Of(op));
        PointSet points = Nodes
            .Space.Require(Model is CellField cells ? cells.Located(targets) : targets)
            .At(new(Time));
        double[] sum = op.Evaluate(points, linear => Linear(points, linear, cancellation));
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
        PointSet points = Nodes.Surface.Points.Subset(part);
        double Weight(int i) => Nodes.Surface.Weights[part[i]] * (IsAxisymmetric ? Math.Tau * points[i].X : 1);
        return Evaluate(points, op).Select((value, i) => value * Weight(i)).Sum();
    }

    /// <summary>
    /// Returns, for each field, the integral of its flux or traction over a named part of the boundary: the heat that
    /// enters there, or the force that acts there on the body. With <see cref="Method.Weak"/>, the reactions and the
    /// sources balance to the solver's tolerance. In a flow the body is the fluid, so the drag and the lift on a wall
    /// are minus the first two.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// The equations have no flux, or the solution was loaded and is not by the weak form.
    /// </exception>
    public double[] Reaction(string name)
    {
        if (Whole is not null)
        {
            return [Whole.Reaction(name)[Array.IndexOf(Whole.fields, fields[0])]];
        }

        // A support has a name too. Any other must be one of the nodes'.
        double[][] inflows =
        [
            .. Assessment?.Inflows.Where(part => part.Names.Contains(name)).Select(part => part.Inflow) ?? [],
        ];
        if (inflows.Length == 0)
        {
            _ = Nodes.On(name);
        }

        if (Assessment is not null)
        {
            return [.. fields.Select((_, field) => inflows.Sum(inflow => inflow[field]))];
        }

        if (Posed is null)
        {
            throw new InvalidRequestException(
                "A reaction needs the equations, which this solution does not hold. "
                    + "Ask for it before saving, or solve with Method.Weak, whose reactions are saved."
            );
        }

        return [.. fields.Select((_, field) => new Reactions(Posed, this, field).On(name))];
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
            withCells: Assessment is not null,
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
        )
        {
            Posed = problem,
        };

    /// <summary>
    /// Returns the only field at a point of another problem. On cells that takes no work on operators.
    /// </summary>
    internal double At(Point point) => Model is CellField cells ? cells.At(point) + offsets[0] : At(point.ToArray());

    internal Solution With(SolveReport other) =>
        new(Nodes, fields, models, offsets, Time, _ => other)
        {
            Posed = Posed,
            Assessment = Assessment,
            IsAxisymmetric = IsAxisymmetric,
        };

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
        (Model[] models, Assessment? assessment) = space.Results(x, time);
        return new(nodes, fields, models, offsets, time, report)
        {
            Posed = space.Problem,
            Assessment = assessment,
            IsAxisymmetric = space.Problem.IsAxisymmetric,
        };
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

            bool isPressure = HasPressure && subject.Field == Stresses.PressureField;
            int field = isPressure ? fields.Length : PosedProblem.IndexOf(subject.Field, fields);
            Op part = op.Part(subject);
            double[] values = models[field].Evaluate(new(points, part), new(null, cancellation));
            double offset = isPressure ? 0 : offsets[field];
            OpTerm? plain = offset == 0 ? null : Array.Find(part.Terms, term => term.Derivative.Order == 0);
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += values[i] + (plain?.At(points[i]) * offset ?? 0);
            }
        }

        return sum;
    }
}
