namespace RbfGen;

/// <summary>
/// This is the surface of the solid in which a function is below a level. Its triangles are nearly equilateral, with
/// their corners on the surface, and each is anticlockwise from outside. Unless it was asked to stay open, every edge
/// joins exactly two, and where the solid meets the bounding box, the box closes it.
/// </summary>
public sealed partial class Isosurface
{
    /// <summary>Rounding in a file may move a vertex by this share of the spacing.</summary>
    private const double RoundingShare = 1e-3;

    private readonly double spacing;

    internal Isosurface(TriangleMesh mesh, double spacing, bool isCut)
    {
        Mesh = mesh;
        this.spacing = spacing;
        Vertices = Vec.Points(mesh.Vertices, 3);
        Area = mesh.Area;
        IsCut = isCut;
    }

    /// <summary>Gets the triangles' corners.</summary>
    public PointSet Vertices { get; }

    /// <summary>Gets three indices of <see cref="Vertices"/> for each triangle.</summary>
    public IReadOnlyList<int> Corners => Mesh.Corners.AsReadOnly();

    /// <summary>Gets the area.</summary>
    public double Area { get; }

    /// <summary>Gets the volume of the solid. An open surface has none, and gives 0.</summary>
    public double Volume => IsOpen ? 0 : Mesh.Volume;

    /// <summary>Tells whether the bounding box closes part of it.</summary>
    public bool IsCut { get; }

    /// <summary>Tells whether it has an edge.</summary>
    public bool IsOpen => Mesh.OpenEdges.Length > 0;

    /// <summary>Gets what the user should know, such as a scan's points that lie far from it.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    internal TriangleMesh Mesh { get; }

    /// <summary>
    /// Returns the surface of any function in 3-D. A coarse scan finds its large parts; a small, separate part needs a
    /// seed.
    /// </summary>
    /// <param name="function">Gives the value at each of many points. It is negative inside.</param>
    /// <param name="lower">The bounding box's lowest corner.</param>
    /// <param name="upper">Its highest corner.</param>
    /// <param name="spacing">The size of a cell, and about that of a triangle.</param>
    /// <param name="seeds">Points on or near the surface.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">The box or the spacing is wrong, or no point inside was found.</exception>
    public static Isosurface Of(
        Func<PointSet, double[]> function,
        double[] lower,
        double[] upper,
        double spacing,
        PointSet? seeds = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        seeds?.RequireDimension(3, nameof(seeds), "surface's points");
        var mesher = new LevelMesher(function, lower, upper, spacing);
        (TriangleMesh mesh, Sheets[] labels) = mesher.Run(seeds ?? Vec.Points([], 3), new(progress, cancellation));
        return new(mesh, spacing, isCut: labels.Any(label => label != Sheets.Surface));
    }

    /// <summary>Returns the distance of each point from the triangles.</summary>
    public double[] Distances(PointSet points, CancellationToken cancellation = default)
    {
        points.RequireDimension(3, nameof(points), "surface's points");
        FacetTree tree = Mesh.Tree;
        int[] order = SpatialOrder.Of(points, cancellation: cancellation);
        var distances = new double[points.Count];
        Workers.For(order.Length, k => distances[order[k]] = tree.Distance(Vec.Of(points[order[k]])), cancellation);
        return distances;
    }

    /// <summary>
    /// Returns the solid within it. For an open surface, it returns that surface as a domain, as
    /// <see cref="Domain.Surface()"/> would.
    /// </summary>
    public Domain ToDomain() => IsOpen ? Domain.Of(new MeshSkin(Mesh)) : Domain.Within(Mesh);

    /// <summary>
    /// Writes an .obj, a .ply or an .stl file, whole or not at all. STL is binary where single precision keeps the
    /// vertices apart, and else text. PLY is binary, with the lowest byte first.
    /// </summary>
    public void Save(string path) => Save(path, PlyFormat.LittleEndian);

    /// <summary>Does the same, and writes a .ply file in one of its three forms.</summary>
    public void Save(string path, PlyFormat format) =>
        SurfaceWriter.Write(path, Vertices, Mesh.Corners, RoundingShare * spacing, format);
}
