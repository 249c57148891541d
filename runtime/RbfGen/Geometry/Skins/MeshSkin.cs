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

    /// <summary>
    /// A mesh has creases, and is taken as it is, if a triangle tilts this far from the normal at a corner.
    /// </summary>
    private const double SteepestTilt = Math.PI / 8;

    /// <summary>A patch moves a point by at most this share of its distance from the nearest sample.</summary>
    private const double LongestMove = 0.15;

    private readonly bool isSmooth = true;
    private readonly TriangleMesh mesh;
    private readonly KdTree samples;
    private readonly Vec[] normals;

    /// <summary>The open edges, each as a triangle with two equal corners.</summary>
    private readonly FacetTree? edge;

    public MeshSkin(TriangleMesh mesh)
        : this(mesh, Vec.Points(mesh.Vertices, 3), mesh.VertexNormals())
    {
        double Tilt(int place) => Vec.Angle(normals[mesh.Corners[place]], mesh.AreaOf(place / 3));
        isSmooth = Enumerable.Range(0, mesh.Corners.Length).All(place => Tilt(place) < SteepestTilt);
    }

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
        int count = Math.Min(samples.Points.Count, HeightPatch.PointsFor(HeightPatch.HighestDegree));
        Vec[] near =
        [
            .. samples
                .Indices(samples.NewSearch().Nearest(x.ToPoint(), count))
                .Where(sample => Vec.Dot(normals[sample], normal) > SameSheet)
                .Select(sample => Vec.Of(samples.Points[sample])),
        ];
        if (!isSmooth || near.Length < HeightPatch.PointsFor(2))
        {
            return x;
        }

        var scatter = Scatter.Of(near);
        var patch = HeightPatch.Best(x, normal, near);
        bool isAmidPoints = scatter.Width > Round * scatter.Length && (x - scatter.Mean).Length < 2 * scatter.Length;
        bool isNear = Math.Abs(patch.HeightOf(x)) < LongestMove * (near[0] - x).Length + Smooth * patch.Radius;
        return isAmidPoints && isNear && patch.Misfit < Smooth * patch.Radius ? patch.Foot(x) : x;
    }
}
