namespace RbfGen;

/// <summary>
/// The inside of a closed triangle surface. Neither the order of a triangle's corners nor any stored normal is trusted.
/// </summary>
internal sealed class SurfaceShape : FacetedShape
{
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
            Workers.For(triangles.Length, i =>
            {
                Vec a = vertices[triangles[i][0]];
                Vec b = vertices[triangles[i][1]];
                Vec c = vertices[triangles[i][2]];
                Vec area = Vec.Cross(b - a, c - a);
                normals[i] =
                    area.Length > 1e-9 * Vec.Dot(b - a, b - a) ? Outwards((a + b + c) * (1 / 3.0), area) : default;
            });
            int[] outer = [.. Enumerable.Range(0, triangles.Length).Where(i => normals[i] != default)];

            // Each sharp edge and corner is a feature of one triangle only.
            Dictionary<(int, int), int> owners = outer
                .SelectMany(i => Edges(triangles[i]).Select(edge => (edge, i)))
                .GroupBy(use => use.edge, use => use.i)
                .Where(sharing =>
                    sharing.Any(other => Vec.Angle(normals[sharing.First()], normals[other]) > SharpAngle)
                )
                .ToDictionary(sharing => sharing.Key, sharing => sharing.First());
            Dictionary<int, double> corners = owners
                .Keys.SelectMany(edge => new[] { edge, (edge.Item2, edge.Item1) })
                .GroupBy(edge => edge.Item1, edge => vertices[edge.Item2] - vertices[edge.Item1])
                .Select(spokes =>
                    (
                        spokes.Key,
                        Angle: spokes.ToArray() is [var first, var second]
                            ? Math.PI - Vec.Angle(first, second)
                            : Math.PI / 2
                    )
                )
                .Where(corner => corner.Angle > SharpAngle)
                .ToDictionary();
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
            return
            [
                .. outer.Select(i =>
                    Triangle(
                        vertices[triangles[i][0]],
                        vertices[triangles[i][1]],
                        vertices[triangles[i][2]],
                        normals[i]
                    ) with
                    {
                        Features =
                        [
                            .. Edges(triangles[i])
                                .Select(
                                    (edge, k) => owners.GetValueOrDefault(edge, -1) == i ? new Feature(edgeAt[k]) : null
                                )
                                .OfType<Feature>(),
                            .. triangles[i]
                                .Select(
                                    (corner, k) =>
                                        corners.Remove(corner, out double angle)
                                            ? new Feature(cornerAt[k], angle)
                                            : null
                                )
                                .OfType<Feature>(),
                        ],
                    }
                ),
            ];
        }
    }

    /// <summary>A square with one side collapsed into the corner a.</summary>
    public static Patch Triangle(Vec a, Vec b, Vec c, Vec normal) =>
        new((u, x) => (a + (b - a + (c - b) * u[1]) * u[0]).CopyTo(x), (_, _, outward) => normal.CopyTo(outward));

    /// <param name="coordinates">Nine for each triangle.</param>
    /// <param name="refuse">Makes the error for a surface that is not closed.</param>
    public static SurfaceShape Of(double[] coordinates, Func<string, Exception> refuse)
    {
        var corners = PointSet.Create(coordinates.Length / 3, 3, (i, axis) => coordinates[3 * i + axis]);
        Vec[] vertices = [.. coordinates.Chunk(3).Select(corner => Vec.Of(corner))];
        var tree = new KdTree(corners);
        (int, int)[] open = [];

        // Exporters round shared corners differently, so if equal corners do not close the surface, close ones may.
        foreach (double tolerance in new[] { 0, 1e-6 * corners.Diameter })
        {
            // The shortest side goes opposite the first corner, so that a sliver is cut across and not along.
            int[][] triangles =
            [
                .. tree.Clusters(tolerance)
                    .Chunk(3)
                    .Where(triangle => triangle.Distinct().Count() == 3)
                    .Select(triangle =>
                        Enumerable
                            .Range(0, 3)
                            .Select(first => (int[])[.. triangle[first..], .. triangle[..first]])
                            .MinBy(turned => (vertices[turned[1]] - vertices[turned[2]]).Length)!
                    ),
            ];
            if (
                (
                    open = [
                        .. triangles
                            .SelectMany(Edges)
                            .CountBy(edge => edge)
                            .Where(uses => uses.Value % 2 == 1)
                            .Select(uses => uses.Key),
                    ]
                ).Length == 0
            )
            {
                var shape = triangles.Length > 0 ? new SurfaceShape(vertices, triangles) : null;
                if (!(shape?.Boundary.Length > 0))
                {
                    throw refuse("the surface encloses no volume. Export a solid.");
                }

                return shape;
            }
        }

        throw refuse(
            $"the surface is not closed: {open.Length} edge(s) have no partner, such as that from "
                + $"{vertices[open[0].Item1].ToString(3)} to {vertices[open[0].Item2].ToString(3)}. "
                + "There is a gap or a repeated triangle there. Repair the mesh, or export it as a solid."
        );
    }

    private static IEnumerable<(int, int)> Edges(int[] triangle) =>
        triangle.Select(
            (corner, k) => (Math.Min(corner, triangle[(k + 1) % 3]), Math.Max(corner, triangle[(k + 1) % 3]))
        );
}
