namespace RbfGen;

/// <summary>
/// This class states incompressible flow of unit density, with heat by the Boussinesq approximation if wanted, as a
/// <see cref="RbfGen.Problem"/> for any method. It is immutable. The temperature's conditions are added to that
/// problem.
/// </summary>
public sealed class Flow
{
    /// <summary>
    /// A forward difference in time has this share of the time as its step, which is near the root of the rounding
    /// unit.
    /// </summary>
    private const double RelativeTimeStep = 1e-7;

    /// <summary>This keeps that step positive at the time 0.</summary>
    private const double LeastTimeStep = 1e-10;

    /// <summary>A wall's velocity may point across it by this share, since normals are not exact.</summary>
    private const double CrossFlow = 1e-6;

    /// <summary>The divergence decays this many times as fast as viscosity acts over one spacing.</summary>
    private const double DivergenceDamping = 30;

    /// <summary>This many of the nearest nodes show which way a corner turns.</summary>
    private const int CornerNeighbours = 6;

    private static readonly Op Psi = Op.Field("psi"),
        Omega = Op.Field("omega");
    private readonly NodeSet nodes;
    private readonly double viscosity;
    private readonly bool isStream;
    private readonly Op[] velocity;
    private readonly KdTree.Search search;
    private (double Diffusivity, double[] Buoyancy)? heat;
    private Func<Problem, Flow, Problem>[] conditions = [];

    private Flow(NodeSet nodes, double viscosity, bool isStream)
    {
        this.nodes = nodes;
        this.viscosity = Positive(viscosity, nameof(viscosity));
        this.isStream = isStream;
        search = nodes.Tree.NewSearch();
        if (nodes.Dimension != 2 && (isStream || nodes.Dimension != 3))
        {
            throw new InputException("Give nodes in 2-D, or for primitive variables in 3-D.", nameof(nodes));
        }

        velocity = isStream ? [D(1) * Psi, -D(0) * Psi] : [.. Axes.Select(axis => Op.Field("uvw"[axis..(axis + 1)]))];
    }

    /// <summary>Gets the field T.</summary>
    public static Op Temperature { get; } = Op.Field("T");

    /// <summary>Gets the field p, of primitive variables. With walls all round, its mean is 0.</summary>
    public static Op Pressure { get; } = Op.Field("p");

    /// <summary>Gets the velocity along each axis, in either formulation.</summary>
    public IReadOnlyList<Op> Velocity => velocity.AsReadOnly();

    /// <summary>
    /// Gets the equations, with the conditions on the flow so far. Solve gives the steady state, and Evolve follows it
    /// in time.
    /// </summary>
    public Problem Problem
    {
        get
        {
            Problem problem = isStream ? StreamEquations() : PrimitiveEquations();
            if (heat is var (diffusivity, _))
            {
                problem = problem.Interior(Transport(Temperature, diffusivity));
            }

            return conditions.Aggregate(problem, (stated, add) => add(stated, this));
        }
    }

    private IEnumerable<int> Axes => Enumerable.Range(0, nodes.Dimension);

    private Op Divergence => Sum(i => D(i) * velocity[i]);

    /// <summary>Returns the velocity u, v, w and the pressure p, in 2-D or 3-D.</summary>
    public static Flow Primitive(NodeSet nodes, double viscosity) => new(nodes, viscosity, isStream: false);

    /// <summary>
    /// Returns the stream function psi and the vorticity omega, for a closed plane cavity with no holes. Mass is
    /// conserved exactly.
    /// </summary>
    public static Flow StreamFunction(NodeSet nodes, double viscosity) => new(nodes, viscosity, isStream: true);

    /// <summary>Adds the temperature.</summary>
    /// <param name="diffusivity">The thermal diffusivity.</param>
    /// <param name="buoyancy">The acceleration along each axis for a unit of temperature.</param>
    public Flow WithHeat(double diffusivity, params double[] buoyancy)
    {
        if (buoyancy.Length != nodes.Dimension || !buoyancy.All(double.IsFinite))
        {
            throw new InputException($"Give {nodes.Dimension} finite components.", nameof(buoyancy));
        }

        return With(copy => copy.heat = (Positive(diffusivity, nameof(diffusivity)), [.. buoyancy]));
    }

    /// <summary>
    /// Gives the velocity on a named part: a wall, or in primitive variables an inflow too. It is zero by default.
    /// </summary>
    public Flow Wall(string name, Func<Point, double[]>? velocity = null) =>
        Adding(
            (problem, flow) =>
                flow.isStream ? StreamWall(problem, name, velocity) : flow.PrimitiveWall(problem, name, velocity)
        );

    /// <summary>
    /// Lets the fluid leave through a named part, at the pressure 0 and with no change along the normal. The weak form
    /// joins the two as viscosity du/dn = p n.
    /// </summary>
    public Flow Outflow(string name)
    {
        if (isStream)
        {
            throw new InvalidRequestException("The stream function's cavity is closed. Use Flow.Primitive.");
        }

        return Adding(
            (problem, _) => problem.Boundary(name, [.. velocity.Select(component => Op.Normal * component), Pressure])
        );
    }

    private static Op D(int axis) => Op.Of(Derivative.Along(axis));

    private static double Positive(double value, string name)
    {
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new InputOutOfRangeException(name, value, "Give a positive, finite number.");
        }

        return value;
    }

    private Problem StreamEquations()
    {
        Op vorticityTransport = Transport(Omega, viscosity) - D(0) * Force(1) + D(1) * Force(0);
        return new Problem(nodes).Interior(Op.Laplacian * Psi + Omega).Interior(vorticityTransport);
    }

    private Problem PrimitiveEquations()
    {
        Op Momentum(int i) => Transport(velocity[i], viscosity) + D(i) * Pressure - Force(i);
        return new Problem(nodes)
            .Interior([.. Axes.Select(Momentum)])
            .Interior(PressureEquation())
            .OrInMixedForm(Divergence);
    }

    /// <summary>The stream function is zero on a wall, and its normal slope is the wall's speed.</summary>
    private Problem StreamWall(Problem problem, string name, Func<Point, double[]>? given)
    {
        Op slip = (Op.Normal * Psi).Times(p => 1 - Corner(p)) + Omega.Times(Corner);
        Func<Point, double>? speed = given is null ? null : p => (1 - Corner(p)) * Sliding(given(p), p);
        return problem.Boundary(name, Psi).Boundary(name, slip, speed);
    }

    /// <summary>
    /// The velocity is given, and the normal part of the momentum equation is the pressure's condition.
    /// </summary>
    private Problem PrimitiveWall(Problem problem, string name, Func<Point, double[]>? given)
    {
        Func<Point, double>? inertia = given is null ? null : p => -NormalAcceleration(given, p);
        return problem.Boundary(name, Velocity, given).Boundary(name, NormalMomentum(), inertia).OrInMixedForm(new([]));
    }

    private static double NormalAcceleration(Func<Point, double[]> velocity, Point p)
    {
        // A velocity that does not read the time is constant, and leaves this datum constant too.
        var clock = new Clock(0);
        _ = velocity(p.At(clock));
        if (!clock.WasRead)
        {
            return 0;
        }

        double step = RelativeTimeStep * Math.Abs(p.Time) + LeastTimeStep;
        IEnumerable<double> change = velocity(p.At(new(p.Time + step))).Zip(velocity(p), (later, now) => later - now);
        return change.Select((component, axis) => p.Normal[axis] * component).Sum() / step;
    }

    private static double Sliding(double[] speed, Point p)
    {
        bool IsAlongWall() =>
            Math.Abs(speed[0] * p.Normal.X + speed[1] * p.Normal.Y) <= CrossFlow * double.Hypot(speed[0], speed[1]);
        if (speed.Length != 2 || !IsAlongWall())
        {
            throw new InputException(
                $"The velocity at {p} is not two components along the wall, as the stream function needs. "
                    + "Use Flow.Primitive for an inflow."
            );
        }

        return speed[0] * p.Normal.Y - speed[1] * p.Normal.X;
    }

    private Op Sum(Func<int, Op> term) => Axes.Select(term).Aggregate((a, b) => a + b);

    private Op Force(int axis) => (heat?.Buoyancy[axis] ?? 0) * Temperature;

    private Op Convection(Op field) => Sum(j => Op.Product(velocity[j], D(j) * field));

    private Op Transport(Op field, double diffusivity) =>
        Op.Dt * field + Convection(field) - diffusivity * Op.Laplacian * field;

    /// <summary>
    /// Returns the divergence of the momentum equation, with a term that damps the divergence of the velocity within a
    /// spacing (Henshaw, "A fourth-order accurate method for the incompressible Navier-Stokes equations on overlapping
    /// grids", 1994). Pressure and velocity can then share their nodes.
    /// </summary>
    private Op PressureEquation()
    {
        Op Convection(int i) => Sum(j => Op.Product(D(i) * velocity[j], D(j) * velocity[i]));
        double DampingRate(Point p) => DivergenceDamping * viscosity / Math.Pow(nodes.Spacings[Nearest(p, 1)[0]], 2);
        return Op.Laplacian * Pressure + Sum(i => Convection(i) - D(i) * Force(i)) - Divergence.Times(DampingRate);
    }

    /// <summary>
    /// Returns 1 at a convex corner, else 0. There one wall's normal runs along the other, so the slope of psi says
    /// nothing new, and the vorticity is 0 instead.
    /// </summary>
    private double Corner(Point p)
    {
        int node = Nearest(p, 1)[0];
        bool isAtNode = nodes.Points[node].ToArray().SequenceEqual(p.ToArray());
        if (!isAtNode || nodes.SidesOf(node) is not [var first, .., var last])
        {
            return 0;
        }

        double Height(int other) => Axes.Sum(axis => (nodes.Points[other][axis] - p[axis]) * nodes.Normals[node][axis]);

        // The wall turns by more than 60 degrees, and all nearby nodes lie behind the corner.
        bool isSharp = System.Numerics.Tensors.TensorPrimitives.Dot<double>(first.Normal, last.Normal) < 0.5;
        return isSharp && Nearest(p, Math.Min(nodes.Count, CornerNeighbours)).All(other => Height(other) <= 0) ? 1 : 0;
    }

    private int[] Nearest(Point p, int count)
    {
        lock (search)
        {
            return nodes.Tree.Indices(search.Nearest(p, count));
        }
    }

    /// <summary>
    /// Returns the momentum equation along the normal, without its viscous term, whose one-sided second derivatives are
    /// too noisy. The damping confines the divergence that this leaves to a fifth of a spacing at the wall.
    /// </summary>
    private Op NormalMomentum() =>
        Sum(i => (D(i) * Pressure + Convection(velocity[i]) - Force(i)).Times(p => p.Normal[i]));

    private Flow Adding(Func<Problem, Flow, Problem> condition) =>
        With(copy => copy.conditions = [.. conditions, condition]);

    private Flow With(Action<Flow> change)
    {
        var copy = (Flow)MemberwiseClone();
        change(copy);
        return copy;
    }
}
