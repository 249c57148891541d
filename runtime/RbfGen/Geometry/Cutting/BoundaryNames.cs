namespace RbfGen;

/// <summary>
/// This class finds the names of the polygons that bound a partition, from the facets that they lie on. Where a name
/// ends within a polygon, it cuts the polygon there.
/// </summary>
internal sealed class BoundaryNames(NodeSet nodes, FacetFinder facets)
{
    /// <summary>
    /// A polygon's corners are probed from this share of the way to its middle, clear of other faces.
    /// </summary>
    private const double Inset = 1e-6;

    /// <summary>The end of a name is found to 1e-12 of the polygon.</summary>
    private const int Bisections = 40;

    /// <summary>One cut parts two names along a straight line. Bent lines, and more names, take further cuts.</summary>
    private const int MostCuts = 4;

    /// <summary>Returns the names at a point of a facet.</summary>
    public string[] At(Facet facet, Vec x)
    {
        if (nodes.HasOwnLabels)
        {
            return nodes.NearestNames(x);
        }

        double[] parameters = facet.Parameters(x);
        Vec outward = facet.Normal * facet.Face.Orientation;
        var onFace = Point.OnBoundary(facet.Face.At(parameters), outward.ToArray(nodes.Dimension));
        return nodes.Relabel(facet.Face.Names(parameters), onFace);
    }

    /// <summary>Returns the pieces of a polygon, each with its names.</summary>
    public List<(Vec[] Corners, string[] Names)> Pieces(Contact polygon)
    {
        Facet? last = null;

        // Successive probes mostly lie on one facet, which then need not be sought again.
        string[] NamesAt(Vec x)
        {
            if (last is null || last.Distance(x) > polygon.Sag + nodes.Domain!.Rounding)
            {
                last = facets.OnBoundary(x, polygon.Normal, polygon.Sag);
            }

            return At(last, x);
        }

        List<(Vec[], string[])> pieces = [];
        Cut(polygon.Corners, NamesAt, MostCuts, pieces);
        return pieces;
    }

    private void Cut(Vec[] corners, Func<Vec, string[]> namesAt, int cuts, List<(Vec[], string[])> pieces)
    {
        Vec middle = Polytope.Mean(corners);
        Vec[] probes = Array.ConvertAll(corners, corner => corner + (middle - corner) * Inset);
        string[] names = namesAt(middle);
        bool IsAlike(Vec x) => namesAt(x).AsSpan().SequenceEqual(names);
        bool[] alike = cuts > 0 && corners.Length > 1 ? Array.ConvertAll(probes, IsAlike) : [];
        if (!alike.Contains(false))
        {
            pieces.Add((corners, names));
            return;
        }

        (Vec[]? below, Vec[]? above) = Border(probes, alike, middle, IsAlike).Split(corners, nodes.Domain!.Rounding);
        foreach (Vec[]? part in below is null && above is null ? [corners] : new[] { below, above })
        {
            if (part is not null)
            {
                Cut(part, namesAt, cuts - 1, pieces);
            }
        }
    }

    /// <summary>Returns a plane along which the middle's names end, or else one that halves the polygon.</summary>
    private static CutPlane Border(Vec[] probes, bool[] alike, Vec middle, Func<Vec, bool> isAlike)
    {
        Vec longest = probes.MaxBy(probe => (probe - middle).Length) - middle;
        if (probes.Length == 2)
        {
            return new(longest.Unit, Crossing(middle, probes[alike[0] ? 1 : 0], isAlike));
        }

        List<Vec> crossings = [];
        for (int i = 0; i < probes.Length; i++)
        {
            int next = (i + 1) % probes.Length;
            if (alike[i] != alike[next])
            {
                crossings.Add(Crossing(probes[alike[i] ? i : next], probes[alike[i] ? next : i], isAlike));
            }
        }

        Vec across = crossings is [var first, var second]
            ? Vec.Cross(second - first, Vec.Cross(first - middle, second - middle))
            : default;
        return across.Length > 0 ? new(across.Unit, crossings[0]) : new(longest.Unit, middle);
    }

    private static Vec Crossing(Vec alike, Vec unlike, Func<Vec, bool> isAlike)
    {
        for (int halving = 0; halving < Bisections; halving++)
        {
            Vec middle = (alike + unlike) * 0.5;
            (alike, unlike) = isAlike(middle) ? (middle, unlike) : (alike, middle);
        }

        return alike;
    }
}
