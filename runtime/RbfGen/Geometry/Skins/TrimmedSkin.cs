namespace RbfGen;

/// <summary>This is the part of a skin that lies inside a solid, or outside it. The solid names the new edge.</summary>
internal sealed class TrimmedSkin(Skin whole, Domain cutter, bool keepsInside) : Skin(whole.Lower, whole.Upper)
{
    /// <summary>A new vertex keeps this share of its edge from the ends, so that no triangle vanishes.</summary>
    private const double Clearance = 0.01;

    /// <summary>The cutter's faces are found from samples that are its size over this apart.</summary>
    private const int Divisions = 16;

    private readonly ZeroSet cut = new(cutter);
    private readonly Lazy<Boundary> faces = new(() => new(cutter, new(cutter.Size / Divisions), default));

    public override SolidSkin? Exact => whole.Exact;

    /// <summary>
    /// The whole is meshed at the spacing first, so that a small cutter does not slip between its vertices.
    /// </summary>
    public override TriangleMesh Rough(Func<Vec, double> spacing, CancellationToken cancellation)
    {
        var mesh = new EditableMesh(new SkinMesher(whole, spacing, cancellation).Run());
        double[] heights = Workers.Map(mesh.Places.Count, i => Height(mesh.Places[i]), cancellation);
        (int A, int B)[] crossed = [.. mesh.Edges().Where(edge => heights[edge.A] < 0 != heights[edge.B] < 0)];
        foreach ((int a, int b) in crossed.Where(edge => mesh.AreJoined(edge.A, edge.B)))
        {
            double share = Math.Clamp(heights[a] / (heights[a] - heights[b]), Clearance, 1 - Clearance);
            mesh.Split(a, b, mesh.Places[a] + (mesh.Places[b] - mesh.Places[a]) * share);
        }

        TriangleMesh split = mesh.Finished().Mesh;
        bool IsKept(int vertex) => vertex < heights.Length && heights[vertex] < 0;
        TriangleMesh part = split.Keeping(triangle => split.CornersOf(triangle).Any(IsKept));
        if (part.Count == 0)
        {
            throw new InputException(
                "Nothing is left of the surface, or less than a spacing. Check that the solid cuts it as you "
                    + "mean it to."
            );
        }

        return part;
    }

    public override Vec Project(Vec x) => whole.Project(x);

    public override double Distance(Vec x) => Math.Max(whole.Distance(x), Height(x));

    public override Vec Polished(Vec x, Vec normal) => whole.Polished(x, normal);

    public override Vec? OntoEdge(Vec x)
    {
        Vec own = OntoCut(x);
        return whole.OntoEdge(x) is { } older && !((own - x).Length < (older - x).Length) ? older : own;
    }

    public override string[] NamesAt(Vec x)
    {
        if (whole.OntoEdge(x) is { } older && (older - x).Length < Math.Abs(cut.Distance(x)))
        {
            return whole.NamesAt(x);
        }

        BoundaryPoint[] found = [.. faces.Value.Through(x.ToArray(3), null, faces.Value.Tree.NewSearch())];
        return found.Length > 0 ? found[0].Face.Names(found[0].U) : [NodeSet.Unnamed];
    }

    /// <summary>Returns the distance from the cutter, which is negative on the side that is kept.</summary>
    private double Height(Vec x) => (keepsInside ? 1 : -1) * cut.Distance(x);

    /// <summary>
    /// Where the skin has no formula, its normal is not known, and the steps alternate between the two.
    /// </summary>
    private Vec OntoCut(Vec x) => cut.Onto(Project(x), at => Exact?.NormalAt(at) ?? default, Project);
}
