namespace RbfGen;

/// <summary>This is a shape that a <see cref="FacetTree"/> encloses.</summary>
internal abstract class FacetedShape(FacetTree tree, int dimension)
    : Shape(Corner(tree.Bounds.Lower, dimension), Corner(tree.Bounds.Upper, dimension))
{
    /// <summary>Facets that meet at more than this angle form a sharp edge or corner.</summary>
    protected const double SharpAngle = Math.PI / 6;

    /// <summary>
    /// A facet's sides are probed at the first share of the shape's size, plus the second of the coordinates for their
    /// rounding.
    /// </summary>
    private const double SizeShare = 1e-8,
        CoordinateShare = 1e-14;

    protected FacetTree Tree => tree;

    public override bool Contains(ReadOnlySpan<double> x) => tree.Contains(Vec.Of(x));

    public override double Distance(ReadOnlySpan<double> x) => tree.Distance(Vec.Of(x)) * (Contains(x) ? -1 : 1);

    /// <summary>
    /// Returns the normal at a point of a facet, turned to face outwards. Zero for a facet with the inside on both
    /// sides.
    /// </summary>
    protected Vec Outwards(Vec point, Vec normal)
    {
        Vec step =
            normal.Unit * (SizeShare * (tree.Bounds.Upper - tree.Bounds.Lower).Length + CoordinateShare * point.Length);
        return normal.Unit * ((tree.Contains(point - step) ? 1 : 0) - (tree.Contains(point + step) ? 1 : 0));
    }

    private static double[] Corner(Vec corner, int dimension) => new[] { corner.X, corner.Y, corner.Z }[..dimension];
}
