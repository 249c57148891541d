namespace RbfGen;

/// <summary>
/// This is a polygon with holes, in either orientation. Its edges are edge0, edge1, ..., and hole0.edge0 and so on.
/// </summary>
internal class PolygonShape : FacetedShape
{
    /// <summary>Segments are parallel if the sine of their angle is below this.</summary>
    private const double ParallelSine = 1e-12;

    private readonly Vec[][] rings;

    /// <param name="rings">The outline, then the holes.</param>
    /// <param name="describe">How a message names an edge of a ring.</param>
    public PolygonShape(Vec[][] rings, Func<int, int, string> describe)
        : base(
            new([.. rings.SelectMany(ring => ring.SelectMany((corner, i) => new[] { corner, Next(ring, i) }))], 2),
            2
        )
    {
        this.rings = rings;
        (int Ring, int Edge)[] edges = [.. rings.SelectMany((ring, k) => ring.Select((_, i) => (k, i)))];
        foreach ((int index, (int ring, int edge)) in edges.Index())
        {
            Vec a = rings[ring][edge];
            Vec b = Next(rings[ring], edge);
            foreach (
                (int otherRing, int other) in Tree.Meeting(Vec.Min(a, b), Vec.Max(a, b))
                    .Where(later => later > index)
                    .Order()
                    .Select(later => edges[later])
            )
            {
                bool adjacent = otherRing == ring && (other == edge + 1 || other - edge == rings[ring].Length - 1);
                if (Meet(a, b, rings[otherRing][other], Next(rings[otherRing], other), adjacent) is { } place)
                {
                    throw new InputException(
                        $"The boundary crosses or touches itself at {place.ToString(2)}: "
                            + $"{describe(ring, edge)} meets {describe(otherRing, other)}. "
                            + "Give its points in order round it."
                    );
                }
            }
        }
    }

    protected override IEnumerable<Patch> Patches =>
        rings.SelectMany(
            (ring, k) =>
                ring.Select(
                    (start, i) =>
                    {
                        Vec end = Next(ring, i);
                        Vec side = end - start;
                        Vec normal = Outwards(start + side * 0.5, new(side.Y, -side.X, 0));
                        return new Patch(
                            (u, x) => (u[0] == 1 ? end : start + side * u[0]).CopyTo(x),
                            (_, _, outward) => normal.CopyTo(outward),
                            EdgeName(k, i)
                        )
                        {
                            Features = [new([0], Vec.Angle(start - Next(ring, i + ring.Length - 2), side))],
                        };
                    }
                )
        );

    public static PolygonShape Of(PointSet outline, PointSet[] holes)
    {
        Vec[][] rings =
        [
            .. holes
                .Prepend(outline)
                .Select(vertices =>
                {
                    Vec[] all = vertices.Dimension == 2 ? [.. vertices.Select(p => new Vec(p.X, p.Y, 0))] : [];
                    if (all.Where((corner, i) => corner != Next(all, i)).ToArray() is not { Length: >= 3 } ring)
                    {
                        throw new InputException(
                            "A polygon and each of its holes need at least three different vertices, one a "
                                + "row, with two coordinates."
                        );
                    }

                    return ring;
                }),
        ];
        var polygon = new PolygonShape(rings, EdgeName);
        PolygonShape[] shapes = holes.Length == 0 ? [] : [.. rings.Select(ring => new PolygonShape([ring], EdgeName))];
        for (int hole = 1; hole < rings.Length; hole++)
        {
            if (shapes.Where((shape, k) => k != hole && shape.Tree.Contains(rings[hole][0]) != (k == 0)).Any())
            {
                throw new InputException(
                    $"Hole {hole - 1} lies outside the outline, or inside another hole. "
                        + "Give the outline first, and holes that are apart.",
                    nameof(holes)
                );
            }
        }

        return polygon;
    }

    private static string EdgeName(int ring, int edge) => ring == 0 ? $"edge{edge}" : $"hole{ring - 1}.edge{edge}";

    private static Vec Next(Vec[] ring, int i) => ring[(i + 1) % ring.Length];

    /// <summary>
    /// Returns where two segments meet. Neighbours share an end, so they count only if one doubles back along the
    /// other.
    /// </summary>
    private static Vec? Meet(Vec a, Vec b, Vec c, Vec d, bool adjacent)
    {
        static double Turn(Vec first, Vec second) => Vec.Cross(first, second).Z;
        double turn = Turn(b - a, d - c);
        double along = Turn(c - a, d - c) / turn;
        double across = Turn(c - a, b - a) / turn;
        if (Math.Abs(turn) > ParallelSine * (b - a).Length * (d - c).Length)
        {
            return !adjacent && along is >= 0 and <= 1 && across is >= 0 and <= 1 ? a + (b - a) * along : null;
        }

        double first = Vec.Dot(c - a, b - a) / Vec.Dot(b - a, b - a);
        double last = Vec.Dot(d - a, b - a) / Vec.Dot(b - a, b - a);
        bool areInLine = Math.Abs(Turn(c - a, b - a)) <= ParallelSine * Vec.Dot(b - a, b - a);
        bool overlaps = adjacent ? last < first : areInLine && Math.Max(first, last) >= 0 && Math.Min(first, last) <= 1;
        return overlaps ? a + (b - a) * Math.Clamp(first, 0, 1) : null;
    }
}
