namespace RbfGen;

/// <summary>
/// These are the conditions of a solid or a fluid on one part of the boundary. Each either holds a component of u, or
/// gives one of the traction. The directions of those components may follow the surface.
/// </summary>
internal sealed class VectorConditions
{
    /// <summary>Unit directions that span less than this volume do not determine a vector.</summary>
    private const double LeastVolume = 1e-6;

    private readonly Continuum body;

    public VectorConditions(PosedProblem problem, Continuum body, BoundaryPart part)
    {
        this.body = body;
        int[] fields = [.. body.Components.Append(body.Pressure).Select(name => Array.IndexOf(problem.Fields, name))];
        Statement[] own = part.ConditionsOn(fields, problem.Fields);
        Pressure = Array.Find(own, condition =>
            condition.Op is { Order: 0, Nonlinear: [], Terms: [var only] }
            && only.Derivative.Subject == new Subject(body.Pressure)
        );
        Held = Array.FindAll(own, condition => condition.Op.Order == 0 && condition != Pressure);
        Loaded = Array.FindAll(own, condition => condition.Op.Order > 0);
    }

    public Statement[] Held { get; }

    public Statement[] Loaded { get; }

    /// <summary>Gets the condition that gives a fluid's pressure, if any.</summary>
    public Statement? Pressure { get; }

    /// <summary>Tells whether the part keeps the solution's own traction.</summary>
    public bool IsOpen => Held.Length + Loaded.Length == 0;

    /// <summary>Returns what keeps them from the weak form, or null if nothing does.</summary>
    public string? Objection(BoundaryPart part)
    {
        bool IsComponent(OpTerm term) =>
            term.Derivative.Subject is { Rates: 0, Eigenvalues: 0 } subject && body.Components.Contains(subject.Field);

        if ((!IsOpen || Pressure is not null) && Held.Length + Loaded.Length != body.Components.Length)
        {
            return $"needs a displacement, a velocity or a traction on '{part.Name}' for each axis";
        }

        if (Pressure is not null && Loaded.Length == 0)
        {
            return $"takes no pressure on '{part.Name}', where the velocity is given";
        }

        return Array.Find(Held, held => held.Op.Nonlinear.Length > 0 || !held.Op.Terms.All(IsComponent)) is { } odd
            ? $"needs {odd} to give a displacement or a velocity itself, or to hold a traction"
            : Loaded.Select(body.Objection).FirstOrDefault(fault => fault is not null);
    }

    /// <summary>Returns the direction along which a linear operator on u takes its component.</summary>
    public static Vec DirectionOf(Op op, Continuum body, Point p) =>
        op.Terms.Aggregate(default(Vec), (sum, term) =>
            sum + Vec.Axis(Array.IndexOf(body.Components, term.Derivative.Subject.Field)) * term.At(p)
        );

    /// <summary>Returns the directions at a point: those that are held, and then those that are loaded.</summary>
    public ConditionFrame At(Point p)
    {
        Vec Pulled(Statement condition) =>
            body.Direction(condition, p)
            ?? throw new InputException(
                $"At {p}, {condition} gives no component of the traction, since it holds derivatives along the "
                    + "boundary. Use a traction, or a derivative along the normal."
            );

        Vec[] directions = [.. Held.Select(held => DirectionOf(held.Op, body, p)), .. Loaded.Select(Pulled)];
        if (IsOpen)
        {
            return new([], [], 0);
        }

        if (!(Math.Abs(Volume(Array.ConvertAll(directions, direction => direction.Unit))) > LeastVolume))
        {
            throw new InputException(
                $"At {p}, the conditions on '{Held.Concat(Loaded).First().Boundary}' leave some direction neither held "
                    + "nor loaded. Give a displacement or a traction along each, or use Elasticity.Roller."
            );
        }

        // The loads' duals span the free directions. Against those, the duals of the held ones have no free part.
        Vec[] free = Duals(directions)[Held.Length..];
        Vec[] held = Duals([.. directions[..Held.Length], .. free])[..Held.Length];
        return new(directions, [.. held, .. free], Held.Length);
    }

    private static Vec Third(Vec[] basis) => basis.Length == 3 ? basis[2] : Vec.Axis(2);

    private static double Volume(Vec[] basis) => Vec.Dot(Vec.Cross(basis[0], basis[1]), Third(basis));

    private static Vec[] Duals(Vec[] basis)
    {
        Vec[] crossed =
        [
            Vec.Cross(basis[1], Third(basis)),
            Vec.Cross(Third(basis), basis[0]),
            Vec.Cross(basis[0], basis[1]),
        ];
        return Array.ConvertAll(crossed[..basis.Length], dual => dual * (1 / Volume(basis)));
    }
}

/// <summary>These are the directions of a part's conditions at one point.</summary>
/// <param name="Directions">The component of u, or of the traction, that each condition gives.</param>
/// <param name="Duals">
/// For each, the vector that has the component 1 along it, and none along the others of its kind.
/// </param>
/// <param name="HeldCount">The number of those, which come first, that hold u.</param>
internal sealed record ConditionFrame(Vec[] Directions, Vec[] Duals, int HeldCount)
{
    /// <summary>Returns the part of a traction that no condition gives.</summary>
    public Vec Reacted(Vec traction)
    {
        Vec rest = traction;
        for (int c = HeldCount; c < Directions.Length; c++)
        {
            rest -= Duals[c] * Vec.Dot(Directions[c], traction);
        }

        return rest;
    }
}
