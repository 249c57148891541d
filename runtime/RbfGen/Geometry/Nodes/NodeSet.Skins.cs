namespace RbfGen;

/// <summary>This part holds nodes on a curved surface.</summary>
public sealed partial class NodeSet
{
    /// <summary>
    /// Gets, on a curved surface or the sphere, the unit normal of that surface at every node. It is null elsewhere.
    /// </summary>
    public PointSet? SurfaceNormals =>
        Space switch
        {
            SurfaceSpace curved => Vec.Points(curved.Normals, 3),
            SphereSpace => Points,
            _ => null,
        };

    internal static NodeSet OnSkin(Domain domain, Skin skin, Spacing spacing, NodeOptions options)
    {
        double SpacingAt(Vec x) => spacing.Function is null ? spacing.Constant : spacing.At(x.ToArray(3));
        TriangleMesh mesh = new SkinMesher(skin, SpacingAt, options.Cancellation).Run();
        var space = SurfaceSpace.Of(mesh, skin, options.Cancellation);
        var edge = new SkinEdge(skin);
        Dictionary<int, int> before = mesh.OpenEdges.ToDictionary(open => open.To, open => open.From);
        NodeSide[][] sides = Array.ConvertAll(mesh.OpenEdges, open =>
            edge.SidesAt(
                mesh.Vertices[before[open.From]],
                mesh.Vertices[open.From],
                mesh.Vertices[open.To],
                space.Normals[open.From]
            )
        );
        options.Progress?.Report(1);
        double[] spacings = Array.ConvertAll(mesh.Vertices, SpacingAt);
        return new(
            Vec.Points(mesh.Vertices, 3),
            sides,
            spacings,
            domain,
            spacing,
            ghosts: false,
            BendWarnings(space),
            space
        )
        {
            surface = new(() => edge.Rule(space)),
        };
    }

    private static string[] BendWarnings(SurfaceSpace space)
    {
        int[] sharp = space.SharpNodes;
        return sharp.Length == 0
            ? []
            :
            [
                $"The surface bends sharply at {sharp.Length} node(s), such as "
                    + $"{space.Mesh.Vertices[sharp[0]].ToString(3)}. "
                    + "That lowers the order. Unless the bend is a crease, use a smaller spacing there.",
            ];
    }

    private static SurfaceSpace? ReadSkin(ModelFile file, string prefix, PointSet points)
    {
        if (!file.Has(prefix + "nodes.triangles"))
        {
            return null;
        }

        int[] corners = file.GetInRange(prefix + "nodes.triangles", 0, points.Count);
        Vec[] normals = Vec.Of(file.GetPoints(prefix + "nodes.surface", 3));
        if (points.Dimension != 3 || corners.Length == 0 || corners.Length % 3 != 0 || normals.Length != points.Count)
        {
            throw file.OutOfRange(prefix + "nodes.triangles");
        }

        return new(new(Vec.Of(points), corners), normals);
    }

    private void WriteSkin(ModelFile file, string prefix)
    {
        if (skin is not null)
        {
            file.RequireVersion(2);
            file.Put(prefix + "nodes.triangles", skin.Mesh.Corners);
            file.PutPoints(prefix + "nodes.surface", SurfaceNormals!);
        }
    }

    /// <summary>Gives each point of the rule on a surface's edge to the nearest node of the same part.</summary>
    private double[] EdgeWeights(string? name, int[] members)
    {
        var lengths = new double[Count];
        int[] part = members.Length == 0 ? [] : Surface.On(name);
        if (part.Length > 0)
        {
            int[,] nearest = new KdTree(Points.Subset(members)).Nearest(Surface.Points.Subset(part), 1);
            foreach ((int k, int point) in part.Index())
            {
                lengths[members[nearest[k, 0]]] += Surface.Weights[point];
            }
        }

        return lengths;
    }
}
