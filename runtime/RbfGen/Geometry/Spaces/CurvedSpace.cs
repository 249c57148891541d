namespace RbfGen;

/// <summary>
/// This is a closed curve or surface. It places and weighs its own nodes, and stencils on it are made in its tangent
/// planes.
/// </summary>
internal abstract class CurvedSpace(int dimension) : Space(dimension)
{
    public sealed override int Freedom => Dimension - 1;

    /// <summary>Gets its length or area.</summary>
    public abstract double Measure { get; }

    /// <summary>Gets the distance from a point within which the tangent plane there charts it.</summary>
    public abstract double ChartRadius { get; }

    /// <summary>Its own derivatives are already the simplest terms.</summary>
    public sealed override Op Expanded(Op op) => op;

    /// <summary>Returns evenly spread points.</summary>
    public abstract PointSet Nodes(int count);

    /// <summary>Returns the weights of a quadrature rule on some points.</summary>
    public abstract double[] Weights(PointSet points);

    /// <summary>Returns the largest distance from any place in it to the nearest of some points.</summary>
    public abstract double FillDistance(PointSet points);

    /// <summary>Returns orthonormal axes of the tangent plane at a point.</summary>
    public abstract Vec[] TangentAxes(Vec point);

    /// <summary>
    /// Returns a derivative at a point, as multiples of plain ones in the coordinates of the tangent plane there.
    /// </summary>
    public abstract IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> InTangentPlane(Derivative derivative);
}
