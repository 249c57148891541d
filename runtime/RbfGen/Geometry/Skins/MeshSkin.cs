namespace RbfGen;

/// <summary>This is a surface of triangles, which stand for a smooth one where their vertices show it.</summary>
internal sealed class MeshSkin : Skin
{
    /// <summary>A patch is the true surface if its misfit is below this share of its radius.</summary>
    private const double Smooth = 1e-3;

    /// <summary>Points determine a patch if their width is above this share of their length.</summary>
    private const double Round = 0.3;

    /// <summary>A point is on another sheet if the cosine between the normals is below this.</summary>
    private const double SameSheet = 0.3;

    private readonly TriangleMesh mesh;
    private readonly KdTree samples;
    private readonly Vec[] normals;

    /// <summary>The open edges, each as a triangle with two equal corners.</summary>
    private readonly FacetTree? edge;

    public MeshSkin(TriangleMesh mesh)
        : this(mesh, Vec.Points(mesh.Vertices, 3), mesh.VertexNormals()) { }

    /// <param name="mesh">The triangles.</param>
    /// <param name="samples">Points on the true surface.</param>
    /// <param name="normals">Their normals, roughly.</param>
    public MeshSkin(TriangleMesh mesh, PointSet samples, Vec[] normals)
        : base(mesh.Tree.Bounds.Lower, mesh.Tree.Bounds.Upper)
    {
        this.mesh = mesh;
        this.samples = new(samples);
        this.normals = normals;
        int[] ends = [.. mesh.OpenEdges.SelectMany(open => new[] { open.From, open.To, open.To })];
        edge = ends.Length == 0 ? null : new(Array.ConvertAll(ends, end => mesh.Vertices[end]), 3);
    }

    public override TriangleMesh Rough(Func<Vec, double> spacing, CancellationToken cancellation) => mesh;

    public override Vec Project(Vec x) => mesh.Tree.Nearest(x).Point;

    public override Vec? OntoEdge(Vec x) => edge?.Nearest(x).Point;

    public override Vec Polished(Vec x, Vec normal)
    {
        int count = Math.Min(samples.Points.Count, 2 * HeightPatch.TermCount(HeightPatch.HighestDegree));
        Vec[] near =
        [
            .. samples
                .Indices(samples.NewSearch().Nearest(x.ToPoint(), count))
                .Where(sample => Vec.Dot(normals[sample], normal) > SameSheet)
                .Select(sample => Vec.Of(samples.Points[sample])),
        ];
        if (near.Length < 2 * HeightPatch.TermCount(2))
        {
            return x;
        }

        var scatter = Scatter.Of(near);
        var patch = HeightPatch.Best(x, normal, near);
        bool isAmidPoints = scatter.Width > Round * scatter.Length && (x - scatter.Mean).Length < 2 * scatter.Length;
        return isAmidPoints && patch.Misfit < Smooth * patch.Radius ? patch.Foot(x) : x;
    }
}
