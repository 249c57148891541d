namespace RbfGen;

/// <summary>
/// This is the closed surface of the solid in which a function is below a level. Every edge joins exactly two
/// triangles, and each is anticlockwise from outside. Where the solid meets the bounding box, the box closes it.
/// </summary>
public sealed partial class Isosurface
{
    /// <summary>A vertex keeps this share of its edge from the lattice's points, so that no two coincide.</summary>
    private const double Clearance = 0.01;

    /// <summary>
    /// A side that passes a whole number of cells by this share of one is that number, but for rounding.
    /// </summary>
    private const double CellRounding = 1e-9;

    /// <summary>Following the surface is about this share of the work.</summary>
    private const double TracingShare = 0.9;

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

    private readonly int[] corners;
    private readonly double spacing;

    private Isosurface(Lattice lattice, long[] cells, double spacing, CancellationToken cancellation)
    {
        Dictionary<long, int> numbers = Lattice.Table<int>();
        List<Vec> vertices = [];
        List<int> all = [];
        foreach (long cell in cells)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (
                (int inner, int outer) in Cases[
                    Enumerable
                        .Range(0, 8)
                        .Sum(corner => lattice.Value(Lattice.Corner(cell, corner)) < 0 ? 1 << corner : 0)
                ]
            )
            {
                long edge = 8 * Lattice.Corner(cell, inner & outer) + (inner ^ outer);
                long from = Lattice.Corner(cell, inner);
                long to = Lattice.Corner(cell, outer);
                if (numbers.TryAdd(edge, vertices.Count))
                {
                    double low = lattice.Value(from);
                    double high = lattice.Value(to);
                    IsCut |= double.IsInfinity(high);
                    vertices.Add(
                        lattice.Place(from)
                            + (lattice.Place(to) - lattice.Place(from))
                                * (
                                    double.IsInfinity(high)
                                        ? 1 - Clearance
                                        : Math.Clamp(low / (low - high), Clearance, 1 - Clearance)
                                )
                    );
                }

                all.Add(numbers[edge]);
            }
        }

        Vertices = PointSet.Create(vertices.Count, 3, (i, axis) => vertices[i][axis]);
        corners = [.. all];
        this.spacing = spacing;
        for (int i = 0; i < corners.Length; i += 3)
        {
            Vec normal = Vec.Cross(
                vertices[corners[i + 1]] - vertices[corners[i]],
                vertices[corners[i + 2]] - vertices[corners[i]]
            );
            Area += normal.Length / 2;
            Volume += Vec.Dot(normal, vertices[corners[i]] - vertices[0]) / 6;
        }
    }

    /// <summary>Gets the triangles' corners.</summary>
    public PointSet Vertices { get; }

    /// <summary>Gets three indices of <see cref="Vertices"/> for each triangle.</summary>
    public IReadOnlyList<int> Corners => corners.AsReadOnly();

    /// <summary>Gets the area.</summary>
    public double Area { get; }

    /// <summary>Gets the volume of the solid.</summary>
    public double Volume { get; }

    /// <summary>Tells whether the bounding box closes part of it.</summary>
    public bool IsCut { get; }

    /// <summary>
    /// Returns the surface of any function in 3-D. A coarse scan finds its large parts; a small, separate part needs a
    /// seed.
    /// </summary>
    /// <param name="function">Gives the value at each of many points. It is negative inside.</param>
    /// <param name="lower">The bounding box's lowest corner.</param>
    /// <param name="upper">Its highest corner, which is rounded up to whole cells.</param>
    /// <param name="spacing">The size of a cell.</param>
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
        double[] counts = [.. lower.Zip(upper, (low, high) => Math.Ceiling((high - low) / spacing - CellRounding))];
        if (
            lower.Length != 3
            || upper.Length != 3
            || !(spacing > 0)
            || !counts.All(count => count is >= 2 and <= Lattice.MostCells)
        )
        {
            throw new InputException(
                "Give the corners of a box in 3-D, and a spacing that divides each of its sides into 2 to "
                    + $"{Lattice.MostCells} cells.",
                nameof(spacing)
            );
        }

        var lattice = new Lattice(function, Vec.Of(lower), spacing, Array.ConvertAll(counts, count => (int)count));
        var monitor = new ProgressMonitor(progress, cancellation);
        if (
            lattice.Trace(seeds ?? PointSet.FromRows(new double[0, 3]), monitor.Part(0, TracingShare))
            is not [_, ..] cells
        )
        {
            throw new InputException(
                "No point was found inside the solid. Check the level and the box, or use a smaller spacing."
            );
        }

        Isosurface surface = new(lattice, cells, spacing, cancellation);
        monitor.Report(1);
        return surface;
    }

    /// <summary>
    /// Writes an .obj or an .stl file, whole or not at all. STL is binary where single precision keeps the vertices
    /// apart, and else text.
    /// </summary>
    public void Save(string path) => SurfaceWriter.Write(path, Vertices, corners, Clearance * spacing / 8);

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
