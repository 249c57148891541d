namespace RbfGen;

/// <summary>
/// This is the inside of a closed triangle surface. Neither the order of a triangle's corners nor any stored normal is
/// trusted.
/// </summary>
internal sealed class SurfaceShape : FacetedShape
{
    /// <summary>A triangle whose height is below this share of a side is a line, and has no normal.</summary>
    private const double LeastHeight = 1e-9;

    /// <summary>
    /// Corners within this share of the size may be one, since single precision rounds about so much.
    /// </summary>
    private const double WeldDistance = 1e-6;

    private readonly Vec[] vertices;
    private readonly int[][] triangles;

    private SurfaceShape(Vec[] vertices, int[][] triangles)
        : base(new([.. triangles.SelectMany(triangle => triangle.Select(corner => vertices[corner]))], 3), 3)
    {
        this.vertices = vertices;
        this.triangles = triangles;
    }

    protected override IEnumerable<Patch> Patches
    {
        get
        {
            var normals = new Vec[triangles.Length];
            Workers.For(triangles.Length, i => normals[i] = NormalOf(triangles[i]));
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
                int[] triangle = triangles[i];
                List<Feature> features = [];
                foreach ((int k, (int, int) edge) in Edges(triangle).Index())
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
                };
            }

            return Array.ConvertAll(outer, PatchOf);
        }
    }

    /// <summary>Returns a square with one side collapsed into the corner a.</summary>
    public static Patch Triangle(Vec a, Vec b, Vec c, Vec normal) =>
        new((u, x) => (a + (b - a + (c - b) * u[1]) * u[0]).CopyTo(x), (_, _, outward) => normal.CopyTo(outward));

    /// <param name="coordinates">Nine for each triangle.</param>
    /// <param name="refuse">Makes the error for a surface that is not closed.</param>
    public static SurfaceShape Of(double[] coordinates, Func<string, Exception> refuse)
    {
        var corners = PointSet.Create(coordinates.Length / 3, 3, (i, axis) => coordinates[3 * i + axis]);
        Vec[] vertices = [.. coordinates.Chunk(3).Select(corner => Vec.Of(corner))];
        var tree = new KdTree(corners);

        // The shortest side goes opposite the first corner, so that a sliver is cut across and not along.
        int[] Turned(int[] triangle) =>
            Enumerable
                .Range(0, 3)
                .Select(first => (int[])[.. triangle[first..], .. triangle[..first]])
                .MinBy(turned => (vertices[turned[1]] - vertices[turned[2]]).Length)!;

        // Exporters round shared corners differently, so if equal corners do not close the surface, close ones may.
        (int From, int To)[] open = [];
        foreach (double tolerance in new[] { 0, WeldDistance * corners.Diameter })
        {
            int[][] triangles =
            [
                .. tree.Clusters(tolerance).Chunk(3).Where(triangle => triangle.Distinct().Count() == 3).Select(Turned),
            ];
            open =
            [
                .. triangles
                    .SelectMany(Edges)
                    .CountBy(edge => edge)
                    .Where(uses => uses.Value % 2 == 1)
                    .Select(uses => uses.Key),
            ];
            if (open.Length > 0)
            {
                continue;
            }

            SurfaceShape? shape = triangles.Length > 0 ? new(vertices, triangles) : null;
            if (shape is null || shape.Boundary.Length == 0)
            {
                throw refuse("the surface encloses no volume. Export a solid.");
            }

            return shape;
        }

        throw refuse(
            $"the surface is not closed: {open.Length} edge(s) have no partner, such as that from "
                + $"{vertices[open[0].From].ToString(3)} to {vertices[open[0].To].ToString(3)}. "
                + "There is a gap or a repeated triangle there. Repair the mesh, or export it as a solid."
        );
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

    /// <summary>Finds the sharp edges, each with the first triangle that has it.</summary>
    private Dictionary<(int From, int To), int> SharpEdges(int[] outer, Vec[] normals)
    {
        var byEdge = outer
            .SelectMany(i => Edges(triangles[i]).Select(edge => (edge, i)))
            .GroupBy(use => use.edge, use => use.i);
        return byEdge
            .Where(sharing => sharing.Any(other => Vec.Angle(normals[sharing.First()], normals[other]) > SharpAngle))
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

    private static IEnumerable<(int, int)> Edges(int[] triangle) =>
        triangle.Select(
            (corner, k) => (Math.Min(corner, triangle[(k + 1) % 3]), Math.Max(corner, triangle[(k + 1) % 3]))
        );
}
