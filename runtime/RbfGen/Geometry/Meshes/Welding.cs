namespace RbfGen;

/// <summary>This class joins loose triangles into a manifold mesh, and makes them all face one way.</summary>
internal static class Welding
{
    /// <summary>Corners within this share of the size are one, since single precision rounds about so much.</summary>
    private const double Rounding = 1e-6;

    /// <param name="corners">Three for each triangle, in any order.</param>
    public static TriangleMesh Of(Vec[] corners)
    {
        PointSet points = Vec.Points(corners, 3);
        int[][] triangles =
        [
            .. new KdTree(points)
                .Clusters(Rounding * points.Diameter)
                .Chunk(3)
                .Where(own => own.Distinct().Count() == 3),
        ];
        ILookup<(int, int), int> users = triangles
            .SelectMany((own, triangle) => new SurfaceTriangle(own, null).Edges.Select(edge => (edge, triangle)))
            .ToLookup(use => use.edge, use => use.triangle);
        var isDone = new bool[triangles.Length];
        for (int seed = 0; seed < triangles.Length; seed++)
        {
            if (isDone[seed])
            {
                continue;
            }

            int[][] piece = [.. Spread(seed, triangles, users, isDone).Select(triangle => triangles[triangle])];
            Vec middle = Vec.Mean([.. piece.Select(own => corners[own[0]])]);
            double Volume(int[] own) =>
                Vec.Dot(
                    TriangleMesh.AreaOf(corners[own[0]], corners[own[1]], corners[own[2]]),
                    corners[own[0]] - middle
                );
            if (piece.Sum(Volume) < 0)
            {
                Array.ForEach(piece, Array.Reverse);
            }
        }

        TriangleMesh mesh = new TriangleMesh(corners, [.. triangles.SelectMany(own => own)]).Keeping(_ => true);
        RequireManifold(mesh);
        return mesh;
    }

    /// <summary>Turns the triangles of one piece to face as its first does, and returns them.</summary>
    private static List<int> Spread(int seed, int[][] triangles, ILookup<(int, int), int> users, bool[] isDone)
    {
        static bool Runs(int[] own, int from, int to) => own[(Array.IndexOf(own, from) + 1) % 3] == to;
        List<int> piece = [seed];
        isDone[seed] = true;
        for (int k = 0; k < piece.Count; k++)
        {
            int[] own = triangles[piece[k]];
            foreach ((int from, int to) in new SurfaceTriangle(own, null).Edges)
            {
                foreach (int other in users[(from, to)].Where(other => !isDone[other]))
                {
                    if (Runs(triangles[other], from, to) == Runs(own, from, to))
                    {
                        Array.Reverse(triangles[other]);
                    }

                    isDone[other] = true;
                    piece.Add(other);
                }
            }
        }

        return piece;
    }

    /// <summary>No edge may be used twice in one direction, and no two holes may meet in a vertex.</summary>
    private static void RequireManifold(TriangleMesh mesh)
    {
        if (mesh.Count == 0)
        {
            throw new InputException("No triangle has an area. Export the mesh again.");
        }

        IEnumerable<int> branching = Enumerable
            .Range(0, mesh.Vertices.Length)
            .Where(vertex => mesh.Neighbours[vertex].Distinct().Count() < mesh.Neighbours[vertex].Length);
        if (branching.Concat(mesh.Pinches).ToArray() is [var bad, ..])
        {
            throw new InputException(
                $"The triangles are not one two-sided sheet at {mesh.Vertices[bad].ToString(3)}: they branch, repeat "
                    + "or touch there. Repair the mesh, or give its vertices as a cloud of points."
            );
        }
    }
}
