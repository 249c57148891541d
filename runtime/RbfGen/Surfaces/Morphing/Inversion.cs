namespace RbfGen;

/// <summary>This class finds the cells that a morph has turned inside out.</summary>
internal static class Inversion
{
    /// <summary>A vertex's normal is carried along by a point this share of its triangles' size away.</summary>
    private const double Offset = 1e-2;

    /// <summary>For each corner of a solid: itself, and the three corners that its edges lead to.</summary>
    private static readonly Dictionary<MeshCellKind, int[][]> Tripods = new()
    {
        [MeshCellKind.Tetrahedron] = Listed("0123"),
        [MeshCellKind.Pyramid] = Listed("0134 1204 2314 3024"),
        [MeshCellKind.Wedge] = Listed("0123 1204 2015 3540 4351 5432"),
        [MeshCellKind.Hexahedron] = Listed("0134 1205 2316 3027 4750 5461 6572 7643"),
    };

    /// <summary>
    /// A solid is inverted if the Jacobian at a corner changes its sign. A polygon is inverted if it faces away from
    /// its old normal, as the morph carries that along.
    /// </summary>
    public static int[] Find(
        List<MeshCell> cells,
        Vec[] before,
        Vec[] after,
        Morph morph,
        CancellationToken cancellation
    )
    {
        (Vec[] normals, Vec[] carried) = Normals(cells, before, morph, cancellation);
        static bool HasTurned(double old, double now) => old != 0 && old * now <= 0;
        static double Jacobian(Vec[] places, int[] corners, int[] tripod)
        {
            Vec Leg(int k) => places[corners[tripod[k]]] - places[corners[tripod[0]]];
            return Vec.Dot(Leg(1), Vec.Cross(Leg(2), Leg(3)));
        }

        static double Facing(Vec[] places, Vec[] directions, int[] corners)
        {
            Vec area = AreaOf(places, corners);
            return corners.Sum(corner => Vec.Dot(area, directions[corner]));
        }

        bool IsInverted(MeshCell cell) =>
            cell.Shape switch
            {
                MeshCellKind.Other => false,
                MeshCellKind.Polygon => HasTurned(
                    Facing(before, normals, cell.Corners),
                    Facing(after, carried, cell.Corners)
                ),
                _ => Tripods[cell.Shape]
                    .Any(tripod =>
                        HasTurned(Jacobian(before, cell.Corners, tripod), Jacobian(after, cell.Corners, tripod))
                    ),
            };

        bool[] isInverted = Workers.Map(cells.Count, cell => IsInverted(cells[cell]), cancellation);
        return [.. Enumerable.Range(0, cells.Count).Where(cell => isInverted[cell])];
    }

    private static int[][] Listed(string digits) =>
        [.. digits.Split(' ').Select(word => word.Select(digit => digit - '0').ToArray())];

    private static Vec AreaOf(Vec[] places, int[] corners)
    {
        Vec area = default;
        for (int k = 2; k < corners.Length; k++)
        {
            area += TriangleMesh.AreaOf(places[corners[0]], places[corners[k - 1]], places[corners[k]]);
        }

        return area;
    }

    /// <summary>Returns a short normal at each vertex of the polygons, and what the morph makes of it.</summary>
    private static (Vec[] Before, Vec[] After) Normals(
        List<MeshCell> cells,
        Vec[] places,
        Morph morph,
        CancellationToken cancellation
    )
    {
        var normals = new Vec[places.Length];
        foreach (MeshCell cell in cells.Where(cell => cell.Shape == MeshCellKind.Polygon))
        {
            // Polygons may face either way, and must not cancel.
            Vec area = AreaOf(places, cell.Corners);
            foreach (int corner in cell.Corners)
            {
                normals[corner] += Vec.Dot(normals[corner], area) < 0 ? area * -1 : area;
            }
        }

        int[] used = [.. Enumerable.Range(0, places.Length).Where(vertex => normals[vertex] != default)];
        var carried = new Vec[places.Length];
        Array.ForEach(used, vertex => normals[vertex] *= Offset / Math.Sqrt(normals[vertex].Length));
        if (used.Length > 0)
        {
            Vec[] ends = morph.Smoothly(
                [.. used.SelectMany(vertex => new[] { places[vertex], places[vertex] + normals[vertex] })],
                cancellation
            );
            foreach ((int k, int vertex) in used.Index())
            {
                carried[vertex] = ends[2 * k + 1] - ends[2 * k];
            }
        }

        return (normals, carried);
    }
}
