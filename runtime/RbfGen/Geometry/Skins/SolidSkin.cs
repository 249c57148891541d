namespace RbfGen;

/// <summary>This is the boundary of a solid, as the zero set of its signed distance.</summary>
internal sealed class SolidSkin(Domain solid) : Skin(Vec.Of([.. solid.Lower]), Vec.Of([.. solid.Upper]))
{
    /// <summary>At first a cell is so many spacings, within these limits on the cells along the diagonal.</summary>
    private const double FewestCells = 60,
        MostCells = 300,
        SpacingsInCell = 2;

    /// <summary>The cells are not made finer once there are this many triangles.</summary>
    private const int MostTriangles = 300_000;

    /// <summary>
    /// Two corners of a triangle are on different sheets if the cosine of their normals is below this.
    /// </summary>
    private const double Opposed = -0.3;

    /// <summary>
    /// The lattice reaches this many cells past the solid. It is not whole, so that no face lies on a plane of it.
    /// </summary>
    private const double Padding = 1.37;

    public override SolidSkin Exact => this;

    /// <summary>The lattice is refined until it parts the sheets that lie close.</summary>
    public override TriangleMesh Rough(Func<Vec, double> spacing, CancellationToken cancellation)
    {
        Vec[] seeds = [.. Face.AllOf(solid, solid.Region).Select(face => Vec.Of(face.At([0.5, 0.5])))];
        double[] spacings = [.. seeds.Select(spacing).Order()];
        double first = Math.Clamp(SpacingsInCell * spacings[spacings.Length / 2], Size / MostCells, Size / FewestCells);
        for (double cell = first; ; cell /= 2)
        {
            Vec padding = new Vec(1, 1, 1) * (Padding * cell);
            var lattice = new Lattice(Distances, (Lower - padding).ToArray(3), (Upper + padding).ToArray(3), cell);
            TriangleMesh mesh = new MarchingTetrahedra(lattice).Run(Vec.Points(seeds, 3), new(null, cancellation)).Mesh;
            Vec[] places = Workers.Map(mesh.Vertices.Length, i => Project(mesh.Vertices[i]), cancellation);
            Vec[] normals = Workers.Map(places.Length, i => NormalAt(places[i]), cancellation);
            bool JoinsSheets(int place) =>
                Vec.Dot(normals[mesh.Corners[place]], normals[mesh.Corners[TriangleMesh.Next(place)]]) < Opposed;
            if (mesh.Count > MostTriangles || !Enumerable.Range(0, mesh.Corners.Length).Any(JoinsSheets))
            {
                return mesh;
            }
        }
    }

    public override Vec Project(Vec x) => new ZeroSet(solid).Onto(x, _ => default);

    /// <summary>Returns the outward unit normal at one of its points.</summary>
    public Vec NormalAt(Vec x) => new ZeroSet(solid).Gradient(x).UnitOrZero;

    private double[] Distances(PointSet points) =>
        Workers.Map(points.Count, i => solid.Region.Distance(points[i].ToArray()));
}
