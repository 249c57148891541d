namespace RbfGen;

/// <summary>This part holds curved surfaces that come from files and from clouds of points.</summary>
public sealed partial class Domain
{
    /// <summary>
    /// Returns the surface that a cloud of points lies on, as <see cref="Surface()"/> does for a solid.
    /// </summary>
    /// <param name="cloud">The points, which <see cref="Scan"/> prepares.</param>
    /// <param name="normals">Their outward normals, if they are known.</param>
    /// <param name="open">Whether the surface has an edge where the points end. That is named boundary.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static Domain Surface(
        PointSet cloud,
        PointSet? normals = null,
        bool open = false,
        CancellationToken cancellation = default
    )
    {
        var scan = Scan.Of(cloud, normals, cancellation: cancellation);
        Isosurface surface = scan.Surface(new() { Open = open, Cancellation = cancellation });
        var skin = new MeshSkin(WithSmoothEdge(surface.Mesh), scan.Points, Vec.Of(scan.Normals));
        return Of(skin, [.. surface.Warnings]);
    }

    /// <summary>
    /// Returns the surface in an STL, OBJ or PLY file, as <see cref="Surface()"/> does for a solid. It may be open, and
    /// its edge is then named boundary.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is damaged, or its triangles branch.</exception>
    public static Domain Surface(string path)
    {
        Vec[] corners = [.. SurfaceFile.Read(path).Coordinates.Chunk(3).Select(corner => Vec.Of(corner))];
        try
        {
            return Of(new MeshSkin(Welding.Of(corners)));
        }
        catch (InputException failure)
        {
            throw InputException.InFile($"{path}: {failure.Message}");
        }
    }

    /// <summary>Rounds off the steps that whole triangles leave along an open edge.</summary>
    private static TriangleMesh WithSmoothEdge(TriangleMesh mesh)
    {
        const int Sweeps = 6;
        var editable = new EditableMesh(mesh);
        var remesher = new Remesher(editable, _ => 1, default);
        for (int sweep = 0; sweep < Sweeps && mesh.OpenEdges.Length > 0; sweep++)
        {
            // Each vertex goes a quarter of the way to each of its two neighbours.
            Vec[] before = [.. editable.Places];
            foreach ((int from, int to) in mesh.OpenEdges)
            {
                editable.Places[from] += (before[to] - before[from]) * 0.25;
                editable.Places[to] += (before[from] - before[to]) * 0.25;
            }

            remesher.Even();
        }

        return editable.Finished().Mesh;
    }
}
