namespace RbfGen;

/// <summary>
/// A skin is a curved surface in space, as the user described it. It may have an edge. <see cref="SkinMesher"/> puts
/// nodes on it.
/// </summary>
internal abstract class Skin(Vec lower, Vec upper)
{
    /// <summary>Gets the lowest corner of a box that holds it.</summary>
    public Vec Lower => lower;

    /// <summary>Gets the highest corner of that box.</summary>
    public Vec Upper => upper;

    public double Size => (upper - lower).Length;

    /// <summary>Gets the same surface as a formula that continues past its edge, if there is one.</summary>
    public virtual SolidSkin? Exact => null;

    /// <summary>Returns a mesh with its topology, whose triangles may have any shape.</summary>
    public abstract TriangleMesh Rough(Func<Vec, double> spacing, CancellationToken cancellation);

    /// <summary>Returns its point that is nearest to one close by.</summary>
    public abstract Vec Project(Vec x);

    /// <summary>Returns the distance to it, at least roughly.</summary>
    public virtual double Distance(Vec x) => (Project(x) - x).Length;

    /// <summary>Moves a point of its facets onto the smooth surface that they stand for, if that is known.</summary>
    public virtual Vec Polished(Vec x, Vec normal) => x;

    /// <summary>Returns the nearest point of its edge, or null if it has none.</summary>
    public virtual Vec? OntoEdge(Vec x) => null;

    /// <summary>Returns the names of a point of its edge.</summary>
    public virtual string[] NamesAt(Vec x) => [NodeSet.Unnamed];
}
