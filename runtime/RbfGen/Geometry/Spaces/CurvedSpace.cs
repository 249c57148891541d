namespace RbfGen;

/// <summary>
/// A closed curve or surface. It places and weighs its own nodes, and stencils on it are made in its tangent planes.
/// </summary>
internal abstract class CurvedSpace(int dimension) : Space(dimension)
{
    public sealed override int Freedom => Dimension - 1;

    /// <summary>Its length or area.</summary>
    public abstract double Measure { get; }

    /// <summary>The distance from a point within which the tangent plane there charts it.</summary>
    public abstract double ChartRadius { get; }

    /// <summary>Its own derivatives are already the simplest terms.</summary>
    public sealed override Op Expanded(Op op) => op;

    /// <summary>Evenly spread points.</summary>
    public abstract PointSet Nodes(int count);

    /// <summary>The weights of a quadrature rule on some points.</summary>
    public abstract double[] Weights(PointSet points);

    /// <summary>The largest distance from any place in it to the nearest of some points.</summary>
    public abstract double FillDistance(PointSet points);

    /// <summary>Orthonormal axes of the tangent plane at a point.</summary>
    public abstract Vec[] TangentAxes(Vec point);

    /// <summary>
    /// A derivative at a point, as multiples of plain ones in the coordinates of the tangent plane there.
    /// </summary>
    public abstract IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> InTangentPlane(Derivative derivative);
}
