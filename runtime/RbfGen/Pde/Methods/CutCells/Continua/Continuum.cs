namespace RbfGen;

/// <summary>
/// These are the equations of a solid or a fluid, read as -div(stress) + rest = force for the vector u. Where it is
/// nearly or wholly incompressible, the stress holds a pressure p, and one more equation constrains div u.
/// </summary>
internal abstract class Continuum
{
    /// <summary>Gets the field of each component of u.</summary>
    public required string[] Components { get; init; }

    /// <summary>Gets the equation of each component, with only its terms of lower order and its force.</summary>
    public required Statement[] Rest { get; init; }

    /// <summary>Gets the field of the pressure, if there is one.</summary>
    public abstract string? Pressure { get; }

    /// <summary>Gets the constraint, with the sign that makes the whole form symmetric.</summary>
    public abstract Statement Constraint { get; }

    /// <summary>Gets the stress round the axis of a body of revolution, with its strain.</summary>
    public virtual (Op Strain, Op Stress)? Hoop => null;

    /// <summary>Tells whether a rotation causes no stress.</summary>
    public abstract bool IsSolid { get; }

    /// <summary>Tells whether its volume cannot change at all.</summary>
    public abstract bool IsIncompressible { get; }

    /// <summary>Returns the part of the stress that is linear in the fields.</summary>
    public abstract Op Stress(int i, int j);

    /// <summary>Returns the stress where all fields are 0, if there is any.</summary>
    public virtual Func<Point, double>? Prestress(int i, int j) => null;

    /// <summary>Returns the size of the stress that a unit of slope causes, apart from the pressure.</summary>
    public abstract double Stiffness(Point p);

    /// <summary>Returns the size of the pressure whose stress is as large.</summary>
    public virtual double PressureScale(Point p) => Stiffness(p);

    /// <summary>Returns what keeps a condition on derivatives from being one on tractions, or null.</summary>
    public abstract string? Objection(Statement condition);

    /// <summary>
    /// Returns the vector a for which a condition's derivatives are a . traction at a point, or null if there is none.
    /// </summary>
    public abstract Vec? Direction(Statement condition, Point p);

    /// <summary>Returns a condition without a . traction.</summary>
    /// <param name="condition">The condition.</param>
    /// <param name="pressure">The part's condition on the pressure, if any.</param>
    public abstract Statement Remainder(Statement condition, Statement? pressure);

    /// <summary>
    /// A condition may hold this share of other derivatives, as when it takes its normal from the point's coordinates.
    /// </summary>
    protected const double Misalignment = 0.02;
}
