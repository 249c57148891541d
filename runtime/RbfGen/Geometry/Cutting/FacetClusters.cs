namespace RbfGen;

/// <summary>
/// This class merges the facets of a level set. Its triangles come from a grid of their own, and may be far finer than
/// the spacing needs. Those that are close, and lie alike, give way to one rectangle on their mean plane.
/// </summary>
internal static class FacetClusters
{
    /// <summary>A cluster spans at most this many spacings, and its normals about this angle.</summary>
    private const double Width = 1,
        Spread = 0.25;

    public static IEnumerable<Facet> Merged(Facet[] facets, NodeSpacing spacing)
    {
        (Solid, double, Vec, Vec) Cluster(Facet facet)
        {
            static Vec Rounded(Vec x) => new(Math.Round(x.X), Math.Round(x.Y), Math.Round(x.Z));

            Vec middle = Polytope.Mean(facet.Corners);
            double side = Math.ScaleB(1, Math.ILogB(Width * spacing.Near(middle)));
            return (facet.Face.Solid, side, Rounded(middle * (1 / side)), Rounded(facet.Normal * (1 / Spread)));
        }

        ILookup<bool, Facet> merges = facets.ToLookup(facet => facet is { Face.Patch.IsTriangle: true, Sag: > 0 });
        return merges[false].Concat(merges[true].GroupBy(Cluster).Select(cluster => Merged([.. cluster])));
    }

    private static Facet Merged(Facet[] cluster)
    {
        if (cluster.Length == 1)
        {
            return cluster[0];
        }

        Vec Mean(Func<Facet, Vec> of) =>
            cluster.Aggregate(default(Vec), (sum, facet) => sum + of(facet) * Polytope.Measure(facet.Corners))
            * (1 / cluster.Sum(facet => Polytope.Measure(facet.Corners)));

        Vec start = cluster[0].Corners[0];
        Vec middle = start + Mean(facet => Polytope.Mean(facet.Corners) - start);
        Vec normal = Mean(facet => facet.Normal).Unit;
        Vec[] offsets = [.. cluster.SelectMany(facet => facet.Corners).Select(corner => corner - middle)];
        Vec first = Vec.Cross(normal, offsets.MaxBy(offset => offset.Length)).Unit;
        Vec second = Vec.Cross(normal, first);
        Vec Reach(Vec axis, int sign) => axis * (sign * offsets.Max(offset => sign * Vec.Dot(offset, axis)));
        Vec Corner(int along, int across) => middle + Reach(first, along) + Reach(second, across);

        return cluster[0] with
        {
            Corners = [Corner(-1, -1), Corner(1, -1), Corner(1, 1), Corner(-1, 1)],
            Normal = normal,
            Sag = offsets.Max(offset => Math.Abs(Vec.Dot(offset, normal))) + cluster.Max(facet => facet.Sag),
        };
    }
}
