namespace RbfGen;

/// <summary>
/// This class joins nodes into triangles or tetrahedra, for pictures and for ParaView. It is Bowyer and Watson's
/// construction of Delaunay's triangulation. The nodes are shaken a little, so that no five lie on one sphere.
/// </summary>
internal sealed class Delaunay
{
    /// <summary>The nodes are shaken by this share of their spacing.</summary>
    private const double Shake = 1e-4;

    /// <summary>The first simplex is this many times as large as the nodes' box.</summary>
    private const double Surround = 300;

    /// <summary>A simplex below this share of the spacing's cube is flat, as four nodes of one face are.</summary>
    private const double Flat = 1e-6;

    private readonly int dimension;
    private readonly Vec[] points;
    private readonly List<Simplex> all = [];
    private readonly List<Simplex> cavity = [];
    private readonly Dictionary<(int, int), (Simplex Simplex, int Side)> unmatched = [];
    private Simplex last;

    private Delaunay(NodeSet nodes)
    {
        dimension = nodes.Dimension;
        var random = new Random(1);
        Vec Shaken(Point point, int node) =>
            Vec.Of([
                .. point
                    .ToArray()
                    .Select(
                        (x, axis) =>
                            x - nodes.Points.Middle(axis) + Shake * nodes.Spacings[node] * (random.NextDouble() - 0.5)
                    ),
            ]);

        double reach = Surround * nodes.Points.Diameter;
        Vec lowest = Vec.Of([.. Enumerable.Repeat(-reach, dimension)]);
        IEnumerable<Vec> far = Enumerable
            .Range(0, dimension)
            .Select(axis => lowest + Vec.Axis(axis) * (2 * dimension * reach));
        points = [.. nodes.Points.Select(Shaken), lowest, .. far];
        last = Add([.. Enumerable.Range(nodes.Count, dimension + 1)]);
    }

    /// <summary>
    /// Returns the simplices of nodes in two or three dimensions that lie in their domain, all right-handed.
    /// </summary>
    public static int[][] Of(NodeSet nodes)
    {
        var mesh = new Delaunay(nodes);

        // Coarse subsets go first, so that cavities stay small. Within each, a node is near the one before.
        foreach (
            (int _, int node) in nodes
                .Tree.Order.Index()
                .OrderByDescending(entry => int.TrailingZeroCount(entry.Index) / 3)
        )
        {
            mesh.Insert(node);
        }

        Vec[] places = Vec.Of(nodes.Points);
        bool IsInside(int[] corners)
        {
            Vec[] own = Array.ConvertAll(corners, corner => places[corner]);
            double least = Flat * Math.Pow(corners.Min(corner => nodes.Spacings[corner]), nodes.Dimension);
            return Volume(own) > least && nodes.Domain!.Region.Contains(Polytope.Mean(own).ToArray(nodes.Dimension));
        }

        int[][] real =
        [
            .. mesh
                .all.Where(simplex => !simplex.IsRemoved && simplex.Corners.Max() < nodes.Count)
                .Select(simplex => simplex.Corners),
        ];
        bool[] isInside = Workers.Map(real.Length, i => IsInside(real[i]));
        return [.. real.Where((_, i) => isInside[i])];
    }

    /// <summary>Returns a multiple of the signed volume of a triangle or a tetrahedron.</summary>
    private static double Volume(ReadOnlySpan<Vec> corners) =>
        Vec.Dot(
            Vec.Cross(corners[1] - corners[0], corners[2] - corners[0]),
            corners.Length == 4 ? corners[3] - corners[0] : Vec.Axis(2)
        );

    /// <summary>Removes the simplices whose spheres hold a node, and joins it to the sides of the cavity.</summary>
    [MethodImpl(Jit.Hot)]
    private void Insert(int node)
    {
        Simplex first = Holding(points[node]);
        first.IsRemoved = true;
        cavity.Clear();
        cavity.Add(first);
        unmatched.Clear();
        for (int next = 0; next < cavity.Count; next++)
        {
            Simplex old = cavity[next];
            for (int side = 0; side <= dimension; side++)
            {
                Simplex? beyond = old.Neighbours[side];
                if (beyond is { IsRemoved: false } && Encloses(beyond, points[node]))
                {
                    beyond.IsRemoved = true;
                    cavity.Add(beyond);
                }
                else if (beyond is not { IsRemoved: true })
                {
                    Replace(old, side, node);
                }
            }
        }
    }

    /// <summary>
    /// Makes the simplex from a node to one side of a removed simplex, and links it to its neighbours.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Replace(Simplex old, int side, int node)
    {
        int[] corners = [.. old.Corners];
        corners[side] = node;
        last = Add(corners);
        if (old.Neighbours[side] is { } beyond)
        {
            last.Neighbours[side] = beyond;
            beyond.Neighbours[Array.IndexOf(beyond.Neighbours, old)] = last;
        }

        for (int other = 0; other <= dimension; other++)
        {
            if (other == side)
            {
                continue;
            }

            // A new side holds the node and one or two more corners, by which its twin is found.
            (int Low, int High) key = (int.MaxValue, -1);
            for (int k = 0; k <= dimension; k++)
            {
                key = k == side || k == other ? key : (Math.Min(key.Low, corners[k]), Math.Max(key.High, corners[k]));
            }

            if (unmatched.Remove(key, out (Simplex Simplex, int Side) twin))
            {
                last.Neighbours[other] = twin.Simplex;
                twin.Simplex.Neighbours[twin.Side] = last;
            }
            else
            {
                unmatched[key] = (last, other);
            }
        }
    }

    /// <summary>
    /// Walks from the last simplex, through any side that the point is beyond, to the one that holds it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Simplex Holding(Vec x)
    {
        Span<Vec> corners = stackalloc Vec[dimension + 1];
        Simplex at = last;
        for (int side = 0, steps = 0; side <= dimension && steps < all.Count; side++)
        {
            for (int k = 0; k <= dimension; k++)
            {
                corners[k] = k == side ? x : points[at.Corners[k]];
            }

            if (Volume(corners) < 0 && at.Neighbours[side] is { } beyond)
            {
                at = beyond;
                side = -1;
                steps++;
            }
        }

        return at;
    }

    private bool Encloses(Simplex simplex, Vec x)
    {
        Vec offset = x - points[simplex.Base];
        return Vec.Dot(offset, offset) < 2 * Vec.Dot(offset, simplex.Centre);
    }

    /// <summary>
    /// The centre c of the sphere has 2 c . e = e . e for each edge e from a corner. Cramer's rule gives it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Simplex Add(int[] corners)
    {
        // The lowest number is never one of the far corners, unless all are.
        int lowest = Array.IndexOf(corners, corners.Min());
        Vec Edge(int k) => points[corners[(lowest + k) % corners.Length]] - points[corners[lowest]];

        Vec a = Edge(1);
        Vec b = Edge(2);
        Vec c = dimension == 3 ? Edge(3) : Vec.Axis(2);
        Vec sum =
            Vec.Cross(b, c) * Vec.Dot(a, a)
            + Vec.Cross(c, a) * Vec.Dot(b, b)
            + Vec.Cross(a, b) * (dimension == 3 ? Vec.Dot(c, c) : 0);
        all.Add(new(corners, corners[lowest], sum * (0.5 / Vec.Dot(a, Vec.Cross(b, c)))));
        return all[^1];
    }

    /// <param name="corners">Its corners.</param>
    /// <param name="first">The corner from which its sphere is measured.</param>
    /// <param name="centre">The centre of that sphere, from there.</param>
    private sealed class Simplex(int[] corners, int first, Vec centre)
    {
        public int[] Corners => corners;

        public int Base => first;

        public Vec Centre => centre;

        /// <summary>Gets the simplex opposite each corner.</summary>
        public Simplex?[] Neighbours { get; } = new Simplex?[corners.Length];

        public bool IsRemoved { get; set; }
    }
}
