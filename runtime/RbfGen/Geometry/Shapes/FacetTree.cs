namespace RbfGen;

/// <summary>
/// This is a bounding-volume tree over the triangles of a closed surface, or over the segments of closed polygons.
/// </summary>
internal sealed class FacetTree
{
    private const int LeafSize = 4;

    /// <summary>
    /// A ray that passes this close to an edge, as a share of the facet, cannot tell which facet it hits.
    /// </summary>
    private const double Grazing = 1e-9;

    /// <summary>
    /// This many rays are tried. All of them graze only from a point on an edge, which belongs to the closed shape.
    /// </summary>
    private const int Rays = 16;

    /// <summary>
    /// A ray that misses a box by this share of its way still counts, so that rounding loses no facet on the box's
    /// side.
    /// </summary>
    private const double BoxMargin = 1e-6;

    private readonly Vec[] corners;
    private readonly int[] order;
    private readonly (Vec Lower, Vec Upper)[] boxes;
    private readonly int dimension,
        leaves;

    /// <param name="corners">Two for each segment, or three for each triangle.</param>
    /// <param name="dimension">2 or 3.</param>
    public FacetTree(Vec[] corners, int dimension)
    {
        this.corners = corners;
        this.dimension = dimension;
        order = SpatialOrder.Of(
            PointSet.FromRows(
                corners
                    .Chunk(dimension)
                    .Select(facet => facet.Aggregate((a, b) => a + b))
                    .Select(sum => new[] { sum.X, sum.Y, sum.Z })
            ),
            LeafSize
        );
        leaves = Workers.ChunkCount(order.Length, LeafSize);
        boxes = new (Vec, Vec)[2 * System.Numerics.BitOperations.RoundUpToPowerOf2((uint)leaves)];
        Enclose(1, 0, leaves);
    }

    public (Vec Lower, Vec Upper) Bounds => boxes[1];

    /// <summary>
    /// Tells whether a point is inside, by the parity of crossings, which needs no orientation. A ray that grazes an
    /// edge or a vertex is replaced by another.
    /// </summary>
    public bool Contains(Vec x)
    {
        for (int attempt = 1; attempt <= Rays; attempt++)
        {
            // The factors are arbitrary. They keep the rays off the axes and diagonals, along which parts have their
            // edges.
            double z = dimension == 3 ? Math.Sin(attempt * 3.7 + 0.3) : 0;
            Vec ray = new Vec(Math.Sin(attempt * 1.1), Math.Cos(attempt * 2.3 + 0.4), z).Unit;
            int count = Crossings(new(x, ray, new(1 / ray.X, 1 / ray.Y, 1 / ray.Z)), 1, 0, leaves);
            if (count >= 0)
            {
                return count % 2 == 1;
            }
        }

        return true;
    }

    public double Distance(Vec x) => Math.Sqrt(Search(x).Square);

    /// <summary>Returns the nearest point of the facets, and its facet.</summary>
    public (Vec Point, int Facet) Nearest(Vec x)
    {
        Closest best = Search(x);
        return (x - best.Offset, best.Facet);
    }

    /// <summary>Returns the facets whose boxes meet a box.</summary>
    public List<int> Meeting(Vec lower, Vec upper)
    {
        List<int> found = [];
        Visit(1, 0, leaves);
        return found;

        [MethodImpl(Jit.Hot)]
        void Visit(int node, int from, int to)
        {
            Vec overlap = Vec.Min(upper, boxes[node].Upper) - Vec.Max(lower, boxes[node].Lower);
            if (overlap is { X: >= 0, Y: >= 0, Z: >= 0 } && to - from > 1)
            {
                Visit(2 * node, from, KdTree.Middle(from, to));
                Visit(2 * node + 1, KdTree.Middle(from, to), to);
            }
            else if (overlap is { X: >= 0, Y: >= 0, Z: >= 0 })
            {
                found.AddRange(Facets(from));
            }
        }
    }

    private ReadOnlySpan<int> Facets(int leaf) =>
        order.AsSpan(leaf * LeafSize, Math.Min(LeafSize, order.Length - leaf * LeafSize));

    private (Vec Lower, Vec Upper) Enclose(int node, int from, int to)
    {
        if (to - from > 1)
        {
            int middle = KdTree.Middle(from, to);
            (Vec Lower, Vec Upper) left = Enclose(2 * node, from, middle);
            (Vec Lower, Vec Upper) right = Enclose(2 * node + 1, middle, to);
            boxes[node] = (Vec.Min(left.Lower, right.Lower), Vec.Max(left.Upper, right.Upper));
        }
        else
        {
            Vec[] own =
            [
                .. Facets(from).ToArray().SelectMany(facet => corners[(facet * dimension)..((facet + 1) * dimension)]),
            ];
            boxes[node] = (own.Aggregate(Vec.Min), own.Aggregate(Vec.Max));
        }

        return boxes[node];
    }

    /// <summary>Counts the facets that a ray crosses. The count is negative if the ray grazes.</summary>
    [MethodImpl(Jit.Hot)]
    private int Crossings(in Ray ray, int node, int from, int to)
    {
        // The ray is in the box from the latest time at which it enters a slab to the earliest at which it leaves one.
        Vec low = ray.TimesTo(boxes[node].Lower);
        Vec high = ray.TimesTo(boxes[node].Upper);
        Vec enter = Vec.Min(low, high);
        Vec leave = Vec.Max(low, high);
        double latest = double.MaxNative(double.MaxNative(enter.X, enter.Y), 0);
        double earliest = double.MinNative(leave.X, leave.Y);
        if (dimension == 3)
        {
            latest = double.MaxNative(latest, enter.Z);
            earliest = double.MinNative(earliest, leave.Z);
        }

        if (latest > (1 + BoxMargin) * earliest)
        {
            return 0;
        }

        if (to - from > 1)
        {
            int left = Crossings(ray, 2 * node, from, KdTree.Middle(from, to));
            int right = left < 0 ? -1 : Crossings(ray, 2 * node + 1, KdTree.Middle(from, to), to);
            return right < 0 ? -1 : left + right;
        }

        int count = 0;
        foreach (int facet in Facets(from))
        {
            // Moeller and Trumbore's test. A segment is the strip that rises from it along z.
            Vec a = corners[facet * dimension];
            Vec first = corners[facet * dimension + 1] - a;
            Vec second = dimension == 3 ? corners[facet * dimension + 2] - a : new(0, 0, 1);
            Vec across = Vec.Cross(ray.Direction, second);
            Vec other = Vec.Cross(ray.Start - a, first);
            double scale = 1 / Vec.Dot(first, across);
            double u = Vec.Dot(ray.Start - a, across) * scale;
            double v = Vec.Dot(ray.Direction, other) * scale;
            double margin = dimension == 3 ? Math.Min(Math.Min(u, v), 1 - u - v) : Math.Min(u, 1 - u);
            if (Vec.Dot(second, other) * scale >= 0 && margin > -Grazing)
            {
                count += margin > Grazing ? 1 : -LeafSize - 1;
            }
        }

        return count;
    }

    private Closest Search(Vec x)
    {
        var best = new Closest { Square = double.PositiveInfinity };
        Search(x, 1, 0, leaves, ref best);
        return best;
    }

    [MethodImpl(Jit.Hot)]
    private void Search(Vec x, int node, int from, int to, ref Closest best)
    {
        double Gap(int child)
        {
            Vec gap = x - Vec.Max(boxes[child].Lower, Vec.Min(x, boxes[child].Upper));
            return Vec.Dot(gap, gap);
        }

        if (to - from == 1)
        {
            foreach (int facet in Facets(from))
            {
                Measure(x, facet, ref best);
            }

            return;
        }

        // The nearer child goes first, so that the other can often be passed over.
        double left = Gap(2 * node);
        double right = Gap(2 * node + 1);
        int middle = KdTree.Middle(from, to);
        if (right < left && right < best.Square)
        {
            Search(x, 2 * node + 1, middle, to, ref best);
        }

        if (left < best.Square)
        {
            Search(x, 2 * node, from, middle, ref best);
        }

        if (right >= left && right < best.Square)
        {
            Search(x, 2 * node + 1, middle, to, ref best);
        }
    }

    /// <summary>Offers the nearest point of each side of a facet, and the foot of x if that lies within it.</summary>
    [MethodImpl(Jit.Hot)]
    private void Measure(Vec x, int facet, ref Closest best)
    {
        ReadOnlySpan<Vec> own = corners.AsSpan(facet * dimension, dimension);
        Vec normal = Vec.Cross(own[1] - own[0], own[^1] - own[0]);
        bool isAbove = dimension == 3 && Vec.Dot(normal, normal) > 0;
        for (int i = 0; i < dimension; i++)
        {
            Vec side = own[(i + 1) % dimension] - own[i];
            Vec offset = x - own[i];
            best.Offer(offset - side * Math.Clamp(Vec.Dot(offset, side) / Vec.Dot(side, side), 0, 1), facet);
            isAbove = isAbove && Vec.Dot(Vec.Cross(side, offset), normal) >= 0;
        }

        if (isAbove)
        {
            best.Offer(normal * (Vec.Dot(x - own[0], normal) / Vec.Dot(normal, normal)), facet);
        }
    }

    /// <summary>This is the least offset of a point from the facets so far.</summary>
    private struct Closest
    {
        public double Square;
        public Vec Offset;
        public int Facet;

        /// <summary>A side of no length offers NaN, which is passed over.</summary>
        [MethodImpl(Jit.Inline)]
        public void Offer(Vec offset, int facet)
        {
            double square = Vec.Dot(offset, offset);
            if (square < Square)
            {
                Square = square;
                Offset = offset;
                Facet = facet;
            }
        }
    }

    /// <summary>This is a ray, with the reciprocals of its direction's components.</summary>
    private readonly record struct Ray(Vec Start, Vec Direction, Vec Reciprocals)
    {
        /// <summary>Returns the times at which it reaches each coordinate of a point.</summary>
        [MethodImpl(Jit.Inline)]
        public Vec TimesTo(Vec x) =>
            new((x.X - Start.X) * Reciprocals.X, (x.Y - Start.Y) * Reciprocals.Y, (x.Z - Start.Z) * Reciprocals.Z);
    }
}
