namespace RbfGen;

/// <summary>This class finds the facet that a polygon of a partition stands for.</summary>
internal sealed class FacetFinder
{
    private readonly Domain domain;
    private readonly Facet[] facets;
    private readonly FacetTree? tree;

    public FacetFinder(Domain domain, Facet[] facets)
    {
        this.domain = domain;
        this.facets = facets;
        bool hasTree = domain.Dimension > 1 && facets.Length > 0;
        tree = hasTree ? new([.. facets.SelectMany(facet => facet.Corners)], domain.Dimension) : null;
        HasSlit = Array.Exists(facets, facet => facet.Face.Patch.IsSlit);
    }

    public bool HasSlit { get; }

    /// <summary>Tells whether a polygon between two fragments lies on a slit, which parts them.</summary>
    public bool IsSlit(Vec[] corners)
    {
        Vec middle = Polytope.Mean(corners);

        bool Covers(Facet facet) =>
            facet.Face.Patch.IsSlit
            && facet.Distance(middle) <= domain.Tolerance
            && facet.Face.Normal(facet.Parameters(middle)) is not null;

        return Near(middle, domain.Tolerance).Exists(Covers);
    }

    /// <summary>
    /// Returns the nearest facet of the boundary to a point that may lie as far as a sag from them. Among near ones, it
    /// prefers those that face the same way and that no other solid hides.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Facet OnBoundary(Vec x, Vec normal, double sag)
    {
        double reach = 2 * sag + domain.Tolerance;
        List<Facet> near = Near(x, reach);
        while (near.Count == 0)
        {
            reach *= 10;
            near = Near(x, reach);
        }

        bool areOfOneSolid = near.TrueForAll(facet => facet.Face.Solid == near[0].Face.Solid);
        Facet best = near[0];
        double least = double.PositiveInfinity;
        foreach (Facet facet in near)
        {
            double cost = facet.Distance(x) + 2 * reach * (1 - Cosine(facet, normal));
            if (cost < least && !areOfOneSolid && facet.Face.Normal(facet.Parameters(x)) is null)
            {
                cost += reach;
            }

            if (cost < least)
            {
                least = cost;
                best = facet;
            }
        }

        return best;
    }

    /// <summary>
    /// Returns the <see cref="RulePoint.Facing"/> of a polygon of the boundary that stands for a facet.
    /// </summary>
    public static int Facing(Facet facet, Vec normal) => facet.Sag > 0 ? (int)Math.Round(Cosine(facet, normal)) : 1;

    /// <summary>
    /// Returns the same on an interface, where either side may be the first: 0 on a step, and otherwise 1.
    /// </summary>
    public int FacingBetween(Vec x, Vec normal, double sag)
    {
        List<Facet> near = sag > 0 ? Near(x, 2 * sag) : [];
        bool LiesAlong(Facet facet) => Math.Abs(Vec.Dot(facet.Normal, normal)) > 0.5;
        return near.Count == 0 || near.Exists(LiesAlong) ? 1 : 0;
    }

    private static double Cosine(Facet facet, Vec normal) => facet.Face.Orientation * Vec.Dot(facet.Normal, normal);

    private List<Facet> Near(Vec x, double reach)
    {
        var corner = new Vec(reach, reach, reach);
        return tree is null ? [.. facets] : tree.Meeting(x - corner, x + corner).ConvertAll(i => facets[i]);
    }
}
