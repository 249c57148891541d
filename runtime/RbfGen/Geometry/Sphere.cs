using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// Points on the unit sphere and the unit circle, as unit vectors. The north pole is (0, 0, 1), and longitude 0 lies
/// along x.
/// </summary>
public static partial class Sphere
{
    /// <summary>From degrees. Longitudes may run from -180 to 180, or from 0 to 360.</summary>
    /// <exception cref="ArgumentException">One is out of range, as when the two are swapped.</exception>
    public static PointSet FromDegrees(double[] latitudes, double[] longitudes)
    {
        if (latitudes.Length != longitudes.Length)
        {
            throw new InputException(
                $"There are {latitudes.Length} latitudes and {longitudes.Length} longitudes. "
                    + "Give one of each for a point."
            );
        }

        return Fault(latitudes, longitudes) is var (index, fault)
            ? throw new InputException($"Point {index}: {fault}")
            : PointSet.Create(latitudes.Length, 3, (i, axis) =>
                axis == 2
                    ? double.SinPi(latitudes[i] / 180)
                    : double.CosPi(latitudes[i] / 180)
                        * (axis == 0 ? double.CosPi(longitudes[i] / 180) : double.SinPi(longitudes[i] / 180))
            );
    }

    /// <summary>In degrees, with longitudes from -180 to 180.</summary>
    public static (double[] Latitudes, double[] Longitudes) ToDegrees(PointSet points)
    {
        Require(points).RequireDimension(3, nameof(points), "sphere's points");
        return (
            points.Map(p => 180 * double.Atan2Pi(p.Z, double.Hypot(p.X, p.Y))),
            points.Map(p => 180 * double.Atan2Pi(p.Y, p.X))
        );
    }

    /// <summary>Equal steps round the circle, from (1, 0).</summary>
    public static PointSet Circle(int count) =>
        PointSet.Create(AtLeast(1, count), 2, (i, axis) =>
            axis == 0 ? double.CosPi(2.0 * i / count) : double.SinPi(2.0 * i / count)
        );

    /// <summary>Equal steps in z, each turned by the golden angle.</summary>
    public static PointSet Fibonacci(int count) =>
        OnRings(
            Enumerable
                .Range(0, AtLeast(1, count))
                .Select(i => (1 - (2.0 * i + 1) / count, i * (3 - Math.Sqrt(5)) / 2 % 1))
        );

    /// <summary>
    /// The spiral of Saff and Kuijlaars, "Distributing many points on a sphere", 1997, from pole to pole.
    /// </summary>
    public static PointSet Spiral(int count)
    {
        double turns = 0;
        return OnRings(
            Enumerable
                .Range(0, AtLeast(2, count))
                .Select(i => 2.0 * i / (count - 1) - 1)
                .Select(z => (z, Math.Abs(z) == 1 ? 0 : turns += 3.6 / Math.Sqrt(count * (1 - z * z)) / Math.Tau))
        );
    }

    /// <summary>
    /// The middles of regions of equal area (Leopardi, "A partition of the unit sphere into regions of equal area and
    /// small diameter", 2006).
    /// </summary>
    public static PointSet EqualArea(int count)
    {
        double Colatitude(double regions) => 2 * Math.Asin(Math.Sqrt(regions / count));
        int collars = (int)
            Math.Max(1, Math.Round((Math.PI - 2 * Colatitude(1)) / Math.Sqrt(4 * Math.PI / AtLeast(3, count))));
        int[] above =
        [
            .. Enumerable
                .Range(0, collars + 1)
                .Select(k =>
                    (int)
                        Math.Round(
                            count
                                * Math.Pow(
                                    Math.Sin((Colatitude(1) + k * (Math.PI - 2 * Colatitude(1)) / collars) / 2),
                                    2
                                )
                        )
                ),
            count,
        ];
        List<(double Z, double Turns)> rings = [(1, 0)];
        double offset = 0;
        for (int k = 0; k < collars; k++)
        {
            int own = above[k + 1] - above[k];
            int next = above[k + 2] - above[k + 1];
            rings.AddRange(
                Enumerable
                    .Range(0, own)
                    .Select(j =>
                        (Math.Cos((Colatitude(above[k]) + Colatitude(above[k + 1])) / 2), (j + 0.5) / own + offset)
                    )
            );

            // This turn keeps the points of neighbouring collars as far apart as they can be.
            offset +=
                (1.0 / next - 1.0 / own + (double)MathNet.Numerics.Euclid.GreatestCommonDivisor(own, next) / own / next)
                / 2;
        }

        return OnRings(rings.Append((-1, 0)));
    }

    /// <summary>The 10 f^2 + 2 corners of an icosahedron's faces, when each edge is cut into f parts.</summary>
    public static PointSet Icosahedral(int frequency)
    {
        double golden = (1 + Math.Sqrt(5)) / 2;
        Vec[] corners =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(i => (A: 1.0 - 2 * (i & 1), B: golden * (1 - (i & 2)), Turn: i / 4))
                .Select(c =>
                    c.Turn == 0 ? new Vec(0, c.A, c.B)
                    : c.Turn == 1 ? new Vec(c.A, c.B, 0)
                    : new Vec(c.B, 0, c.A)
                ),
        ];
        IEnumerable<int> Later(int i) =>
            Enumerable.Range(i + 1, 11 - i).Where(j => Vec.Dot(corners[i], corners[j]) > 0);
        Vec[] all =
        [
            .. from a in Enumerable.Range(0, 12)
            from b in Later(a)
            from c in Later(a).Intersect(Later(b))
            from i in Enumerable.Range(0, AtLeast(1, frequency) + 1)
            from j in Enumerable.Range(0, frequency + 1 - i)
            select (corners[a] * i + corners[b] * j + corners[c] * (frequency - i - j)).Unit,
        ];
        var points = PointSet.Create(all.Length, 3, (i, axis) => all[i][axis]);
        return points.Subset(new KdTree(points).Clusters(1e-9).Distinct());
    }

    /// <summary>The first point whose degrees are out of range, and what is wrong with them.</summary>
    internal static (int Index, string Fault)? Fault(double[] latitudes, double[] longitudes)
    {
        if (Array.FindIndex(latitudes, degrees => !(Math.Abs(degrees) <= 90)) is var row and >= 0)
        {
            return (
                row,
                Invariant($"the latitude is {latitudes[row]}, outside -90 to 90. ")
                    + (
                        longitudes.All(degrees => Math.Abs(degrees) <= 90)
                            ? "The longitudes would fit, so the two are probably swapped."
                            : "Give degrees, and leave out marks for missing values."
                    )
            );
        }

        if (Array.FindIndex(longitudes, degrees => degrees is not (>= -180 and <= 360)) is var other and >= 0)
        {
            return (
                other,
                Invariant(
                    $"the longitude is {longitudes[other]}, outside -180 to 360. Give degrees, and leave out marks for missing values."
                )
            );
        }

        return null;
    }

    internal static PointSet Require(PointSet points)
    {
        if (!points.IsOnUnitSphere)
        {
            throw new InputException(
                "Give unit vectors in 2-D or 3-D. Sphere.FromDegrees makes them from latitudes and longitudes.",
                nameof(points)
            );
        }

        return points;
    }

    private static int AtLeast(int least, int count)
    {
        if (count < least)
        {
            throw new InputOutOfRangeException(nameof(count), count, $"Give at least {least}.");
        }

        return count;
    }

    private static PointSet OnRings(IEnumerable<(double Z, double Turns)> places) =>
        PointSet.FromRows(
            places.Select(p =>
                Math.Sqrt((1 - p.Z) * (1 + p.Z)) is var ring
                    ? new[] { ring * double.CosPi(2 * p.Turns), ring * double.SinPi(2 * p.Turns), p.Z }
                    : []
            )
        );
}
