namespace RbfGen;

/// <summary>These are the kinds of space, as far as a method must know them.</summary>
internal enum SpaceKind
{
    Flat,
    Periodic,
    Sphere,
    Surface,
}

/// <summary>
/// A space is where nodes lie. It says how operators act there, which points belong to it, and how stencils find their
/// neighbours. This class is the flat one.
/// </summary>
/// <param name="dimension">The number of coordinates.</param>
internal class Space(int dimension)
{
    public int Dimension => dimension;

    public virtual SpaceKind Kind => SpaceKind.Flat;

    /// <summary>Gets the number of directions within it.</summary>
    public virtual int Freedom => dimension;

    /// <summary>Tells whether a part of it may continue across a seam.</summary>
    public virtual bool HasSeams => false;

    /// <summary>Gets, for each node, the lowest node of its separate piece, if the space knows that.</summary>
    public virtual int[]? Pieces => null;

    /// <summary>
    /// Returns the space of some nodes. Users' own nodes and saved ones do not name theirs, so this is the one place
    /// that infers it.
    /// </summary>
    public static Space Of(PointSet points, bool haveBoundary, double[] periods)
    {
        if (!haveBoundary && points.IsOnUnitSphere)
        {
            return new SphereSpace(points.Dimension);
        }

        return periods.Any(period => period > 0) ? new PeriodicSpace(periods) : new Space(points.Dimension);
    }

    /// <summary>Returns an operator as it acts here, with its normals written out.</summary>
    public virtual Op Acting(Op op) => op.AlongAxes(dimension);

    /// <summary>Returns an operator that acts here in the form that applies to a formula in the coordinates.</summary>
    public virtual Op OnFormulas(Op op) => op;

    /// <summary>Returns an operator as a sum of the simplest terms that exist here.</summary>
    public virtual Op Expanded(Op op) => op.AsPartials(dimension);

    /// <summary>Returns the same points, after a check that they belong to it.</summary>
    public virtual PointSet Require(PointSet points) => points;

    /// <summary>Tells whether an equation can be checked at one of its points, as it cannot beside a crease.</summary>
    public virtual bool IsSmoothAt(Point point) => true;

    /// <summary>Returns the nearest points that belong to it.</summary>
    public virtual PointSet Project(PointSet points) => points;

    /// <summary>
    /// Returns some points, followed by their copies within a distance of any seam; and for each, the point that it
    /// copies.
    /// </summary>
    /// <param name="points">The points.</param>
    /// <param name="cell">Points that fill one period.</param>
    /// <param name="reach">The distance.</param>
    public virtual (PointSet Points, int[] Originals) WithImages(PointSet points, PointSet cell, double reach) =>
        (points, [.. Enumerable.Range(0, points.Count)]);

    /// <summary>Returns the same places, moved into the period that <paramref name="cell"/> fills.</summary>
    public virtual PointSet Wrapped(PointSet points, PointSet cell) => points;
}
