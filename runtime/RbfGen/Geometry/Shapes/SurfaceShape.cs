namespace RbfGen;

/// <summary>
/// This is the inside of a closed triangle surface. Neither the order of a triangle's corners nor any stored normal is
/// trusted.
/// </summary>
internal sealed class SurfaceShape : FacetedShape
{
    /// <summary>A triangle whose height is below this share of a side is a line, and has no normal.</summary>
    private const double LeastHeight = 1e-9;

    private readonly Vec[] vertices;
    private readonly SurfaceTriangle[] triangles;

    private SurfaceShape(Vec[] vertices, SurfaceTriangle[] triangles)
        : base(new([.. triangles.SelectMany(triangle => triangle.Corners.Select(corner => vertices[corner]))], 3), 3)
    {
        this.vertices = vertices;
        this.triangles = triangles;
    }

    protected override IEnumerable<Patch> Patches
    {
        get
        {
            var normals = new Vec[triangles.Length];
            Workers.For(triangles.Length, i => normals[i] = NormalOf(triangles[i].Corners));
            int[] outer = [.. Enumerable.Range(0, triangles.Length).Where(i => normals[i] != default)];

            // Each sharp edge and corner is a feature of one triangle only.
            Dictionary<(int From, int To), int> edgeOwners = SharpEdges(outer, normals);
            Dictionary<int, double> corners = SharpCorners(edgeOwners.Keys);
            double[][] edgeAt =
            [
                [double.NaN, 0],
                [1, double.NaN],
                [double.NaN, 1],
            ];
            double[][] cornerAt =
            [
                [0, 0],
                [1, 0],
                [1, 1],
            ];
            Patch PatchOf(int i)
            {
                int[] triangle = triangles[i].Corners;
                List<Feature> features = [];
                foreach ((int k, (int, int) edge) in triangles[i].Edges.Index())
                {
                    if (edgeOwners.GetValueOrDefault(edge, -1) == i)
                    {
                        features.Add(new(edgeAt[k]));
                    }
                }

                foreach ((int k, int corner) in triangle.Index())
                {
                    if (corners.Remove(corner, out double angle))
                    {
                        features.Add(new(cornerAt[k], angle));
                    }
                }

                return Triangle(vertices[triangle[0]], vertices[triangle[1]], vertices[triangle[2]], normals[i]) with
                {
                    Features = [.. features],
                    Group = triangles[i].Group,
                };
            }

            return Array.ConvertAll(outer, PatchOf);
        }
    }

    /// <summary>Returns a square with one side collapsed into the corner a.</summary>
    public static Patch Triangle(Vec a, Vec b, Vec c, Vec normal) =>
        new((u, x) => (a + (b - a + (c - b) * u[1]) * u[0]).CopyTo(x), (_, _, outward) => normal.CopyTo(outward))
        {
            IsTriangle = true,
        };

    /// <summary>Returns the solid in a file's triangles, and what had to be mended to close it, if anything.</summary>
    /// <param name="file">The triangles.</param>
    /// <param name="refuse">Makes the error for a surface that is not closed.</param>
    public static (SurfaceShape Shape, string? Repairs) Of(FileTriangles file, Func<string, Exception> refuse)
    {
        var corners = PointSet.Create(file.Coordinates.Count / 3, 3, (i, axis) => file.Coordinates[3 * i + axis]);
        var surface = new SurfaceMending(corners, file.GroupOf);
        Vec[] vertices = surface.Vertices;
        if (surface.Open.Count > 0)
        {
            (int from, int to) = surface.Open.Keys.First();
            throw refuse(
                $"the surface is not closed: {surface.Open.Count} edge(s) have no partner, such as that from "
                    + $"{vertices[from].ToString(3)} to {vertices[to].ToString(3)}. "
                    + "There is a wide gap or a repeated triangle there. Repair the mesh, or export it as a solid."
            );
        }

        // The shortest side goes opposite the first corner, so that a sliver is cut across and not along.
        SurfaceTriangle Turned(SurfaceTriangle triangle)
        {
            IEnumerable<int[]> turns = Enumerable
                .Range(0, 3)
                .Select(first => (int[])[.. triangle.Corners[first..], .. triangle.Corners[..first]]);
            return triangle with
            {
                Corners = turns.MinBy(turned => (vertices[turned[1]] - vertices[turned[2]]).Length)!,
            };
        }

        SurfaceShape? shape =
            surface.Triangles.Length > 0 ? new(vertices, Array.ConvertAll(surface.Triangles, Turned)) : null;
        if (shape is null || shape.Boundary.Length == 0)
        {
            throw refuse("the surface encloses no volume. Export a solid.");
        }

        return (shape, surface.Repairs);
    }

    /// <summary>
    /// Returns a triangle's outward normal, or zero if it has no area or has the inside on both sides.
    /// </summary>
    private Vec NormalOf(int[] triangle)
    {
        Vec a = vertices[triangle[0]];
        Vec b = vertices[triangle[1]];
        Vec c = vertices[triangle[2]];
        Vec area = Vec.Cross(b - a, c - a);
        return area.Length > LeastHeight * Vec.Dot(b - a, b - a) ? Outwards((a + b + c) * (1 / 3.0), area) : default;
    }

    /// <summary>Finds the sharp edges and those between groups, each with the first triangle that has it.</summary>
    private Dictionary<(int From, int To), int> SharpEdges(int[] outer, Vec[] normals)
    {
        var byEdge = outer
            .SelectMany(i => triangles[i].Edges.Select(edge => (edge, i)))
            .GroupBy(use => use.edge, use => use.i);
        bool Differ(int a, int b) =>
            Vec.Angle(normals[a], normals[b]) > SharpAngle || triangles[a].Group != triangles[b].Group;
        return byEdge
            .Where(sharing => sharing.Any(other => Differ(sharing.First(), other)))
            .ToDictionary(sharing => sharing.Key, sharing => sharing.First());
    }

    /// <summary>Finds the vertices at which a sharp edge ends, branches or turns sharply, each with its turn.</summary>
    private Dictionary<int, double> SharpCorners(IEnumerable<(int From, int To)> edges)
    {
        static double Turn(Vec[] spokes) =>
            spokes is [var first, var second] ? Math.PI - Vec.Angle(first, second) : Math.PI / 2;
        IEnumerable<(int From, int To)> bothWays = edges.SelectMany(edge => new[] { edge, (edge.To, edge.From) });
        return bothWays
            .GroupBy(edge => edge.From, edge => vertices[edge.To] - vertices[edge.From])
            .Select(spokes => (Vertex: spokes.Key, Angle: Turn([.. spokes])))
            .Where(corner => corner.Angle > SharpAngle)
            .ToDictionary();
    }
}
