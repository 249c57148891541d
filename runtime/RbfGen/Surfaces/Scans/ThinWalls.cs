using static System.FormattableString;

namespace RbfGen;

/// <summary>This class measures the walls and gaps that a cloud's normals show among each point's neighbours.</summary>
internal static class ThinWalls
{
    /// <summary>A lattice finds every wall that is thicker than a cell's diagonal, which is this many sides.</summary>
    public const double Cells = 1.8;

    /// <summary>
    /// A fit breaks a wall that is thinner than its points' spacing, and may pierce one up to this multiple.
    /// </summary>
    public const double Safe = 1.5;

    /// <summary>Walls count if this share of the points lies on them.</summary>
    private const double Share = 0.1;

    private const int Neighbours = 28;

    /// <summary>
    /// Returns how far behind a point the opposite side of a wall lies, as another point shows it: negative across a
    /// gap. Null if the two do not face opposite ways, or lie in one sheet as points with a wrong sign do.
    /// </summary>
    public static double? Between(Vec a, Vec normalOfA, Vec b, Vec normalOfB, double noise)
    {
        const double Opposite = -0.7,
            LeastSlope = 0.05,
            Deviations = 4;
        double depth = Vec.Dot(a - b, normalOfA - normalOfB) / 2;
        bool isApart = Math.Abs(depth) > LeastSlope * (a - b).Length + Deviations * noise;
        return Vec.Dot(normalOfA, normalOfB) < Opposite && isApart ? depth : null;
    }

    /// <summary>
    /// Returns the least distance from a point to the far side of a wall, or with the side -1 of a gap.
    /// </summary>
    public static double RoomAt(Cloud cloud, int point, int side, double noise, KdTree.Search search)
    {
        double least = double.PositiveInfinity;
        foreach (int other in cloud.Around(point, Neighbours, search))
        {
            double? depth = Between(
                cloud.Points[point],
                cloud.Given[point],
                cloud.Points[other],
                cloud.Given[other],
                noise
            );
            if (side * depth > 0)
            {
                least = Math.Min(least, Math.Abs(depth.GetValueOrDefault()));
            }
        }

        return least;
    }

    /// <summary>Returns the thickness of the thin walls, or infinity if there are few.</summary>
    public static double Thickness(Cloud cloud, double noise)
    {
        // Signs at random show as many gaps as walls, and at the same points.
        double At(int point, KdTree.Search search) =>
            double.IsFinite(RoomAt(cloud, point, -1, noise, search))
                ? double.PositiveInfinity
                : RoomAt(cloud, point, 1, noise, search);
        double[] thicknesses = cloud.Sample(At);
        return thicknesses[(int)(Share * thicknesses.Length)];
    }

    public static void RequireDenseEnough(double wall, double pointSpacing)
    {
        if (wall < pointSpacing)
        {
            throw new InputException(
                Invariant($"The normals show a thin wall, {wall:G2} thick, and its points are {pointSpacing:G2} ")
                    + Invariant($"apart, so it would break up between them. Scan it with a spacing below {wall:G2}; ")
                    + "or give the points without normals, and mesh its middle as an open sheet (--open)."
            );
        }
    }
}
