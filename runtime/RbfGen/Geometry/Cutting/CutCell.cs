namespace RbfGen;

/// <summary>This is a connected piece of a domain, of one material and about as large as a box of the grid.</summary>
/// <param name="Material">0 for the domain's own, and otherwise the number of one that it was given, from 1.</param>
/// <param name="Spacing">The spacing of the nodes there.</param>
/// <param name="Lower">The lowest corner of the box round it.</param>
/// <param name="Upper">The highest.</param>
/// <param name="Frame">Its own coordinates.</param>
/// <param name="Rule">Its quadrature rule.</param>
internal sealed record CutCell(int Material, double Spacing, Vec Lower, Vec Upper, CellFrame Frame, RulePoint[] Rule)
{
    public double Volume { get; } = Rule.Sum(point => point.Weight);

    /// <summary>Gets the numbers of the walls that it shares with other cells.</summary>
    public List<int> Walls { get; } = [];

    /// <summary>Gets its share of the domain's boundary.</summary>
    public List<BoundaryPiece> Boundary { get; } = [];

    /// <summary>Returns the piece of its boundary that has some names. It adds one if there is none.</summary>
    public BoundaryPiece BoundaryNamed(string[] names)
    {
        BoundaryPiece? piece = Boundary.Find(known => known.Names.SequenceEqual(names));
        if (piece is null)
        {
            piece = new(names, []);
            Boundary.Add(piece);
        }

        return piece;
    }

    public double Distance(Vec x) => (x - Vec.Max(Lower, Vec.Min(x, Upper))).Length;
}

/// <summary>This is all that two cells share. The normals of its rule point out of the first.</summary>
internal sealed record CellWall(int First, int Second, RulePoint[] Rule)
{
    /// <summary>Gets its centroid.</summary>
    public Vec Middle
    {
        get
        {
            Vec sum = default;
            double area = 0;
            foreach (RulePoint point in Rule)
            {
                sum += (point.X - Rule[0].X) * point.Weight;
                area += point.Weight;
            }

            return Rule[0].X + sum * (1 / area);
        }
    }

    public int Other(int cell) => cell == First ? Second : First;
}

/// <summary>This is a rule on the part of a cell's boundary that has some names.</summary>
internal sealed record BoundaryPiece(string[] Names, List<RulePoint> Rule)
{
    /// <summary>Gets the facet that each point of the rule stands for.</summary>
    public List<Facet> Facets { get; } = [];

    /// <summary>Returns the rule with the normals of the curved surface itself, and not those of its facets.</summary>
    public RulePoint[] WithTrueNormals()
    {
        // A slit has two sides, and only its polygons know which is theirs.
        static RulePoint Turned(RulePoint point, Facet facet) =>
            facet.Face.Patch.IsSlit ? point : point with { Normal = facet.TrueNormal(point.X) };

        return [.. Rule.Zip(Facets, Turned)];
    }

    /// <summary>Returns the same with the area of that surface, to which a step between facets adds nothing.</summary>
    public RulePoint[] OnSurface()
    {
        return Array.ConvertAll(WithTrueNormals(), point => point with { Weight = point.Weight * point.Facing });
    }
}
