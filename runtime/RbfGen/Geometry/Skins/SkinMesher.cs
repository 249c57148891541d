namespace RbfGen;

/// <summary>
/// This class covers a skin with even triangles, whose vertices lie on it. Those on its edge come first.
/// </summary>
internal sealed class SkinMesher(Skin skin, Func<Vec, double> spacing, CancellationToken cancellation)
{
    /// <summary>A node takes about this many bytes while the mesh is edited.</summary>
    private const double NodeBytes = 1000;

    /// <summary>There are this many rounds that change the number of vertices, and as many that do not.</summary>
    private const int Rounds = 3;

    private readonly SkinEdge edge = new(skin);

    public TriangleMesh Run()
    {
        TriangleMesh rough = skin.Rough(spacing, cancellation);
        double count = rough.Triangles.Sum(triangle =>
            rough.AreaOf(triangle).Length / Math.Pow(spacing(rough.Centroid(triangle)), 2)
        );
        Memory.Require(NodeBytes * count, "The surface at this spacing", "Use a larger spacing.");

        var mesh = new EditableMesh(rough);
        var remesher = new Remesher(mesh, spacing, cancellation);
        for (int round = 0; round < Rounds; round++)
        {
            remesher.Resize();
            Project(mesh);
            if (round == 0)
            {
                PinCorners(mesh);
            }
        }

        for (int round = 0; round < Rounds; round++)
        {
            remesher.Even();
            Project(mesh);
        }

        Move(mesh, vertex => skin.Polished(mesh.Places[vertex], mesh.NormalAt(vertex)));
        remesher.FlipEdges();
        TriangleMesh even = mesh.Finished().Mesh;
        int[] onEdge = [.. even.OpenEdges.Select(open => open.From)];
        return even.Renumbered([.. onEdge.Union(SpatialOrder.Of(Vec.Points(even.Vertices, 3)))]);
    }

    private void Project(EditableMesh mesh) => Move(mesh, vertex => mesh.SheetCount(vertex) switch
            {
                1 => skin.Project(mesh.Places[vertex]),
                2 => edge.Onto(mesh.Places[vertex]),
                _ => mesh.Places[vertex],
            });

    private void Move(EditableMesh mesh, Func<int, Vec> placeOf)
    {
        int[] vertices = [.. mesh.Vertices];
        foreach (
            (int vertex, Vec place) in vertices.Zip(
                Workers.Map(vertices.Length, i => placeOf(vertices[i]), cancellation)
            )
        )
        {
            mesh.Places[vertex] = place;
        }
    }

    /// <summary>Moves the nearest vertex into each corner of the edge, and keeps it there.</summary>
    private void PinCorners(EditableMesh mesh)
    {
        // Each search starts and ends a little before a vertex, so that a corner at a vertex is found too.
        const double Lead = 0.1;
        Vec JustBefore(int vertex)
        {
            int before = mesh.AlongCrease(vertex).First(other => mesh.LeftOf(other, vertex) is not null);
            return edge.Onto(mesh.Places[vertex] + (mesh.Places[before] - mesh.Places[vertex]) * Lead);
        }

        List<(int Vertex, Vec Corner)> pins = [];
        foreach (int a in mesh.Vertices.Where(vertex => mesh.SheetCount(vertex) > 1))
        {
            int b = mesh.AlongCrease(a).First(other => mesh.LeftOf(a, other) is not null);
            if (edge.CornerBetween(JustBefore(a), JustBefore(b)) is { } corner)
            {
                pins.Add(((corner - mesh.Places[a]).Length < (corner - mesh.Places[b]).Length ? a : b, corner));
            }
        }

        foreach ((int vertex, Vec corner) in pins)
        {
            mesh.Places[vertex] = corner;
            mesh.SheetsAt[vertex] |= Sheets.Corner;
        }
    }
}
