namespace RbfGen;

/// <summary>This states that Op u = Data, inside or on a named part of the boundary.</summary>
internal sealed record Statement(string? Boundary, Op Op, Func<Point, double>? Data)
{
    /// <summary>Gets its number among the equations, from 1.</summary>
    public int Number { get; init; }

    /// <summary>
    /// Gets the operator as the user wrote it, before Op.Diffusion, Op.Flux and normals were written out.
    /// </summary>
    public Op Written
    {
        get => field ?? Op;
        init;
    }

    /// <summary>
    /// Gets what stands in its place in a mixed form, where it only serves to give collocation a pressure. An operator
    /// with no terms drops it.
    /// </summary>
    public Op? InMixedForm { get; init; }

    public int TimeOrder => Op.Terms.Select(term => term.Derivative.Subject.Rates).DefaultIfEmpty().Max();

    /// <summary>Returns its order in one field, or -1 where it does not hold that field.</summary>
    public int OrderIn(string field) =>
        Op
            .Derivatives.Where(derivative => derivative.Subject.Field == field)
            .Select(derivative => derivative.Order)
            .DefaultIfEmpty(-1)
            .Max();

    /// <summary>Returns the data at each point.</summary>
    public double[] Tabulate(PointSet points) =>
        Data is null ? new double[points.Count] : Problem.Tabulate(Data, points, $"The data of {this}");

    public override string ToString() => Boundary is null ? $"equation {Number}" : $"the condition on '{Boundary}'";
}

/// <summary>This is a contact resistance between a material and another, or all others if that is null.</summary>
internal sealed record MaterialContact(string Material, string? Other, double Resistance)
{
    public bool Joins(string? first, string? second) =>
        (first == Material && (Other ?? second) == second) || (second == Material && (Other ?? first) == first);
}

/// <summary>
/// These are differential equations on nodes, with their conditions. It knows nothing of the method that will solve it.
/// It is immutable: each call returns a new problem. Data and coefficients may read <see cref="Point.Time"/> and, on
/// the boundary, <see cref="Point.Normal"/>.
/// </summary>
public sealed partial class Problem
{
    /// <summary>The name that a body of revolution gives to the faces on its axis.</summary>
    internal const string Axis = "axis of revolution";

    /// <summary>A problem with no equation yet.</summary>
    public Problem(NodeSet nodes) => Nodes = nodes ?? throw new ArgumentNullException(nameof(nodes));

    /// <summary>Gets the nodes.</summary>
    public NodeSet Nodes { get; private set; }

    internal Statement[] Statements { get; private set; } = [];

    internal string[] OpenParts { get; private set; } = [];

    /// <summary>Gets the first state, or its rate, of a field. Later ones replace earlier ones.</summary>
    internal (Subject Subject, Func<PointSet, double[]> Values, ExactSolution? Formula)[] Starts { get; private set; } =
    [];

    internal (string? Field, ExactSolution Formula)[] Exact { get; private set; } = [];

    internal (double[] Place, double Strength)[] PointSources { get; private set; } = [];

    internal MaterialContact[] Contacts { get; private set; } = [];

    internal bool IsAxisymmetric { get; private set; }

    /// <summary>Adds the equation op u = source. A system has one for each field.</summary>
    /// <param name="op">The operator.</param>
    /// <param name="source">The right-hand side; zero by default.</param>
    public Problem Interior(Op op, Func<Point, double>? source = null) =>
        Stating(new(null, op, source) { Number = Statements.Count(statement => statement.Boundary is null) + 1 });

    /// <summary>Adds an equation with a constant right-hand side.</summary>
    public Problem Interior(Op op, double source) => Interior(op, _ => source);

    /// <summary>Adds an equation for each component of a vector.</summary>
    public Problem Interior(IReadOnlyList<Op> ops, Func<Point, double[]>? source = null) =>
        ops.Index().Aggregate(this, (problem, op) => problem.Interior(op.Item, Component(source, op.Index, ops.Count)));

    /// <summary>
    /// Adds a multiple of Dirac's delta to the source of the only equation, as a point load on a plate is.
    /// </summary>
    public Problem PointSource(double[] place, double strength)
    {
        if (
            place.Length != Nodes.Dimension
            || !place.Append(strength).All(double.IsFinite)
            || Nodes.Domain?.Contains(new(place)) == false
        )
        {
            throw new InputException(
                $"Give a finite strength, and the {Nodes.Dimension} coordinate(s) of a point in the domain.",
                nameof(place)
            );
        }

        return With(copy => copy.PointSources = [.. PointSources, ([.. place], strength)]);
    }

    /// <summary>
    /// Adds the condition op u = data on a named part. A part may have several. A node on two parts takes all the
    /// conditions of one: the part that lies within the other, else that with the lowest derivatives, else the first
    /// stated.
    /// </summary>
    /// <param name="name">One of the nodes' names.</param>
    /// <param name="op">Op.Identity for Dirichlet data, Op.Normal for Neumann data, or any operator.</param>
    /// <param name="data">The right-hand side; zero by default.</param>
    /// <exception cref="ArgumentException">No node has the name.</exception>
    public Problem Boundary(string name, Op op, Func<Point, double>? data = null) =>
        Stating(new(Known(name), op, data));

    /// <summary>Adds a condition with constant data.</summary>
    public Problem Boundary(string name, Op op, double data) => Boundary(name, op, _ => data);

    /// <summary>Adds the same condition on several parts.</summary>
    public Problem Boundary(IEnumerable<string> names, Op op, Func<Point, double>? data = null) =>
        names.Aggregate(this, (problem, name) => problem.Boundary(name, op, data));

    /// <summary>Adds the same condition, with constant data, on several parts.</summary>
    public Problem Boundary(IEnumerable<string> names, Op op, double data) => Boundary(names, op, _ => data);

    /// <summary>Adds a condition for each component of a vector.</summary>
    public Problem Boundary(string name, IReadOnlyList<Op> ops, Func<Point, double[]>? data = null) =>
        ops.Index()
            .Aggregate(this, (problem, op) => problem.Boundary(name, op.Item, Component(data, op.Index, ops.Count)));

    /// <summary>Adds the same vector condition on several parts.</summary>
    public Problem Boundary(IEnumerable<string> names, IReadOnlyList<Op> ops, Func<Point, double[]>? data = null) =>
        names.Aggregate(this, (problem, name) => problem.Boundary(name, ops, data));

    /// <summary>
    /// Puts a contact resistance on the interface of a material: the temperature drops across it by the resistance
    /// times the heat that crosses a unit of area. A later one replaces an earlier one.
    /// </summary>
    /// <param name="material">A material of the domain.</param>
    /// <param name="resistance">The resistance, which is 0 in perfect contact.</param>
    /// <param name="other">The material on the other side. By default it is any.</param>
    public Problem Contact(string material, double resistance, string? other = null)
    {
        Domain.RequireMaterial(Nodes.Domain, material);
        Domain.RequireMaterial(Nodes.Domain, other ?? material);
        if (!(resistance >= 0 && double.IsFinite(resistance)) || other == material)
        {
            throw new InputException("Give a finite resistance that is not negative, between two materials.");
        }

        return With(copy => copy.Contacts = [.. Contacts, new(material, other, resistance)]);
    }

    /// <summary>
    /// Makes the plane domain the section of a body of revolution: x is the radius, and y runs along the axis. The
    /// Laplacian, Op.Diffusion, integrals and reactions are then those of the whole body. The axis needs no condition.
    /// </summary>
    public Problem Axisymmetric()
    {
        double tolerance = Nodes.Domain?.WideTolerance ?? 0;
        if (Nodes.Dimension != 2 || Nodes.Points.Lowest(0) < -tolerance)
        {
            throw new InputException(
                "A body of revolution is given by its section in the plane, where x is the radius. "
                    + "Give a two-dimensional domain with no negative x."
            );
        }

        // The normal of the axis is (-1, 0). A face that only ends there has another.
        const double AlongAxis = -0.999999;
        NodeSet named = Nodes.Named(Axis, p => p.X <= tolerance && p.Normal.X < AlongAxis);
        Problem body = With(copy => copy.IsAxisymmetric = true);
        if (!named.Names.Contains(Axis) || IsAxisymmetric)
        {
            return body;
        }

        body.Nodes = named;
        return body;
    }

    /// <summary>
    /// Lets parts go without some or all conditions, as an outflow does. The equations hold there instead.
    /// </summary>
    public Problem Open(params string[] names) => With(copy => copy.OpenParts = [.. OpenParts, .. names.Select(Known)]);

    /// <summary>
    /// Returns a field's values at the first time; for a steady nonlinear problem, its first guess. They are zero by
    /// default.
    /// </summary>
    public Problem Initial(Func<Point, double> values, string? field = null) => Starting(new(field), values);

    /// <summary>
    /// Returns the same from a formula. Where every field has one, the first time step takes its derivatives from the
    /// formulas.
    /// </summary>
    public Problem Initial(ExactSolution formula, string? field = null) =>
        Starting(new(field), ExactSolution.Apply(Op.Identity, Nodes.Dimension, _ => formula), formula);

    /// <summary>Starts every field from another solution, which may be on other nodes.</summary>
    public Problem Initial(Solution solution) =>
        With(copy =>
            copy.Starts = [
                .. Starts,
                .. solution.Fields.Select(field =>
                    (
                        new Subject(solution.Fields.Count == 1 ? null : field),
                        (Func<PointSet, double[]>)(points => solution[field].Evaluate(points)),
                        (ExactSolution?)null
                    )
                ),
            ]
        );

    /// <summary>
    /// Returns a field's derivative in time at the first time, where an equation has Op.Dtt. It is zero by default.
    /// </summary>
    public Problem InitialRate(Func<Point, double> values, string? field = null) =>
        Starting(new(field, Rates: 1), values);

    /// <summary>
    /// Makes a formula the solution: every source, boundary datum and initial state that is left out is derived from
    /// it. A system takes a formula for each field. Newton's first guess is not taken from it.
    /// </summary>
    public Problem Manufactured(ExactSolution exact, string? field = null) =>
        With(copy => copy.Exact = [.. Exact, (field, exact ?? throw new ArgumentNullException(nameof(exact)))]);

    /// <summary>
    /// Gives the last statement its form for a method that finds the pressure from incompressibility.
    /// </summary>
    internal Problem OrInMixedForm(Op op) =>
        With(copy => copy.Statements = [.. Statements[..^1], Statements[^1] with { InMixedForm = op }]);

    /// <summary>
    /// Returns the problem as such a method takes it. A replaced statement comes first, so that the velocities are the
    /// first fields.
    /// </summary>
    internal Problem InMixedForm() =>
        With(copy =>
            copy.Statements = [
                .. Statements
                    .Where(statement => statement.InMixedForm is not { Terms: [] })
                    .OrderBy(statement => statement.InMixedForm is null)
                    .Select(statement => statement.InMixedForm is { } op ? statement with { Op = op } : statement),
            ]
        );

    internal static double[] Tabulate(Func<Point, double> function, PointSet points, string what)
    {
        double[] values = points.Map(function);
        int bad = Numbers.FirstNotFinite(values);
        if (bad >= 0)
        {
            throw new InputException(
                FormattableString.Invariant($"{what} is {values[bad]} at {points[bad]}. Make it finite at every node.")
            );
        }

        return values;
    }

    internal static Func<Point, double>? Component(Func<Point, double[]>? vector, int index, int count)
    {
        if (vector is null)
        {
            return null;
        }

        return p =>
        {
            double[] values = vector(p);
            if (values.Length != count)
            {
                throw new InputException(
                    $"The data has {values.Length} component(s) at {p}, and there are {count} operators. "
                        + "Give one for each."
                );
            }

            return values[index];
        };
    }

    private string Known(string name) => Nodes.On(name) is not null ? name : "";

    private Problem Starting(Subject subject, Func<Point, double> values, ExactSolution? formula = null)
    {
        ArgumentNullException.ThrowIfNull(values);
        return With(copy =>
            copy.Starts = [.. Starts, (subject, points => Tabulate(values, points, "The initial state"), formula)]
        );
    }

    private Problem Stating(Statement statement)
    {
        ArgumentNullException.ThrowIfNull(statement.Op, "op");
        statement.Op.RequireAxes(Nodes.Dimension);
        return With(copy => copy.Statements = [.. Statements, statement]);
    }

    private Problem With(Action<Problem> change)
    {
        var copy = (Problem)MemberwiseClone();
        change(copy);
        return copy;
    }
}
