namespace RbfGen;

/// <summary>
/// This class makes the closed, manifold mesh of a function's zero set in the cells of a lattice. Where the solid
/// reaches the box, flat caps close it.
/// </summary>
internal sealed class MarchingTetrahedra(Lattice lattice)
{
    /// <summary>A vertex keeps this share of its edge from the lattice's points, so that no two coincide.</summary>
    private const double Clearance = 0.01;

    /// <summary>Kuhn's six tetrahedra round a cell's diagonal, which match across faces.</summary>
    private static readonly int[][] Tetrahedra =
    [
        [0, 1, 3, 7],
        [0, 1, 5, 7],
        [0, 2, 3, 7],
        [0, 2, 6, 7],
        [0, 4, 5, 7],
        [0, 4, 6, 7],
    ];

    /// <summary>For each pattern of inner corners, the edges that the triangles' corners lie on.</summary>
    private static readonly (int Inner, int Outer)[][] Cases =
    [
        .. Enumerable.Range(0, 256).Select(inside => Tetrahedra.SelectMany(corners => Cut(corners, inside)).ToArray()),
    ];

    /// <summary>The vertex on each edge, which is known by its lower point and its direction.</summary>
    private readonly Dictionary<long, int> numbers = Lattice.Table<int>();
    private readonly List<Vec> vertices = [];

    /// <summary>Returns the mesh, and the sheet of each triangle.</summary>
    /// <param name="seeds">Points on or near the surface.</param>
    /// <param name="monitor">Receives the progress.</param>
    public (TriangleMesh Mesh, Sheets[] Labels) Run(PointSet seeds, ProgressMonitor monitor)
    {
        List<int> corners = [];
        List<Sheets> labels = [];
        foreach (long cell in lattice.Trace(seeds, monitor))
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            (int Inner, int Outer)[] edges = Cases[lattice.InnerCorners(cell)];
            for (int first = 0; first < edges.Length; first += 3)
            {
                int a = VertexOn(cell, edges[first]);
                int b = VertexOn(cell, edges[first + 1]);
                int c = VertexOn(cell, edges[first + 2]);
                if (a != b && b != c && c != a)
                {
                    corners.AddRange(a, b, c);
                    labels.Add(lattice.SheetOf(cell));
                }
            }
        }

        if (corners.Count == 0)
        {
            throw new InputException(
                "No point was found inside the solid. Check the level and the box, or use a smaller spacing."
            );
        }

        return (new([.. vertices], [.. corners]), [.. labels]);
    }

    /// <summary>
    /// All the edges that leave the box from one point share a vertex, at that point. The triangles beyond the box then
    /// either vanish or lie in its face.
    /// </summary>
    private int VertexOn(long cell, (int Inner, int Outer) edge)
    {
        long from = Lattice.Corner(cell, edge.Inner);
        long to = Lattice.Corner(cell, edge.Outer);
        double low = lattice.Value(from);
        double high = lattice.Value(to);
        bool leavesBox = double.IsInfinity(high);
        long key = leavesBox ? 8 * from : 8 * Lattice.Corner(cell, edge.Inner & edge.Outer) + (edge.Inner ^ edge.Outer);
        if (numbers.TryAdd(key, vertices.Count))
        {
            double share = leavesBox ? 0 : Math.Clamp(low / (low - high), Clearance, 1 - Clearance);
            vertices.Add(lattice.Place(from) + (lattice.Place(to) - lattice.Place(from)) * share);
        }

        return numbers[key];
    }

    /// <summary>One inner or outer corner gives a triangle, and two of each a quadrilateral.</summary>
    private static IEnumerable<(int, int)> Cut(int[] tetrahedron, int inside)
    {
        ILookup<bool, int> sides = tetrahedron.ToLookup(corner => (inside >> corner & 1) == 1);
        (int Inner, int Outer)[] edges =
        [
            .. sides[true].SelectMany(_ => sides[false], (inner, outer) => (inner, outer)),
        ];
        static Vec At(int corner) => new(corner & 1, corner >> 1 & 1, corner >> 2);
        Vec Middle(int edge) => At(edges[edge].Inner) + At(edges[edge].Outer);
        bool FacesOutwards(int[] triangle)
        {
            Vec normal = Vec.Cross(
                Middle(triangle[1]) - Middle(triangle[0]),
                Middle(triangle[2]) - Middle(triangle[0])
            );
            return Vec.Dot(normal, At(edges[0].Outer) - At(edges[0].Inner)) > 0;
        }

        int[][] triangles = edges.Length switch
        {
            0 => [],
            3 =>
            [
                [0, 1, 2],
            ],
            _ =>
            [
                [0, 1, 3],
                [0, 3, 2],
            ],
        };
        return triangles.SelectMany(t => FacesOutwards(t) ? t : [t[0], t[2], t[1]]).Select(edge => edges[edge]);
    }
}
