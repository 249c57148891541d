using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are points on the unit sphere and the unit circle, as unit vectors. The north pole is (0, 0, 1), and longitude
/// 0 lies along x.
/// </summary>
public static partial class Sphere
{
    /// <summary>The paper's spiral steps this far, over the root of the count, from one point to the next.</summary>
    private const double SpiralStep = 3.6;

    private const int IcosahedronCorners = 12;

    /// <summary>Points this close are one, reached from two faces.</summary>
    private const double SamePoint = 1e-9;

    /// <summary>Makes points from degrees. Longitudes may run from -180 to 180, or from 0 to 360.</summary>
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

        if (Fault(latitudes, longitudes) is var (index, fault))
        {
            throw new InputException($"Point {index}: {fault}");
        }

        double Coordinate(int i, int axis) =>
            axis switch
            {
                0 => double.CosPi(latitudes[i] / 180) * double.CosPi(longitudes[i] / 180),
                1 => double.CosPi(latitudes[i] / 180) * double.SinPi(longitudes[i] / 180),
                _ => double.SinPi(latitudes[i] / 180),
            };
        return PointSet.Create(latitudes.Length, 3, Coordinate);
    }

    /// <summary>Returns latitudes and longitudes in degrees, with longitudes from -180 to 180.</summary>
    public static (double[] Latitudes, double[] Longitudes) ToDegrees(PointSet points)
    {
        Require(points).RequireDimension(3, nameof(points), "sphere's points");
        return (
            points.Map(p => 180 * double.Atan2Pi(p.Z, double.Hypot(p.X, p.Y))),
            points.Map(p => 180 * double.Atan2Pi(p.Y, p.X))
        );
    }

    /// <summary>Returns equal steps round the circle, from (1, 0).</summary>
    public static PointSet Circle(int count) =>
        PointSet.Create(AtLeast(1, count), 2, (i, axis) =>
            axis == 0 ? double.CosPi(2.0 * i / count) : double.SinPi(2.0 * i / count)
        );

    /// <summary>Returns equal steps in z, each turned by the golden angle.</summary>
    public static PointSet Fibonacci(int count) =>
        OnRings(
            Enumerable
                .Range(0, AtLeast(1, count))
                .Select(i => (1 - (2.0 * i + 1) / count, i * (3 - Math.Sqrt(5)) / 2 % 1))
        );

    /// <summary>
    /// Returns the spiral of Saff and Kuijlaars, "Distributing many points on a sphere", 1997, from pole to pole.
    /// </summary>
    public static PointSet Spiral(int count)
    {
        var places = new (double Z, double Turns)[AtLeast(2, count)];
        places[0] = (-1, 0);
        places[^1] = (1, 0);
        for (int i = 1; i < count - 1; i++)
        {
            double z = 2.0 * i / (count - 1) - 1;
            places[i] = (z, places[i - 1].Turns + SpiralStep / Math.Sqrt(count * (1 - z * z)) / Math.Tau);
        }

        return OnRings(places);
    }

    /// <summary>
    /// Returns the middles of regions of equal area (Leopardi, "A partition of the unit sphere into regions of equal
    /// area and small diameter", 2006).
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

    /// <summary>Returns the 10 f^2 + 2 corners of an icosahedron's faces, when each edge is cut into f parts.</summary>
    public static PointSet Icosahedral(int frequency)
    {
        // The corners are (0, +-1, +-golden) and its cyclic shifts.
        static Vec Corner(int i)
        {
            double a = 1.0 - 2 * (i & 1);
            double b = (1 + Math.Sqrt(5)) / 2 * (1 - (i & 2));
            return (i / 4) switch
            {
                0 => new(0, a, b),
                1 => new(a, b, 0),
                _ => new(b, 0, a),
            };
        }

        Vec[] corners = [.. Enumerable.Range(0, IcosahedronCorners).Select(Corner)];
        IEnumerable<int> LaterNeighbours(int i) =>
            Enumerable.Range(i + 1, IcosahedronCorners - 1 - i).Where(j => Vec.Dot(corners[i], corners[j]) > 0);
        var faces =
            from a in Enumerable.Range(0, IcosahedronCorners)
            from b in LaterNeighbours(a)
            from c in LaterNeighbours(a).Intersect(LaterNeighbours(b))
            select (A: corners[a], B: corners[b], C: corners[c]);
        Vec[] all =
        [
            .. from face in faces
            from i in Enumerable.Range(0, AtLeast(1, frequency) + 1)
            from j in Enumerable.Range(0, frequency + 1 - i)
            select (face.A * i + face.B * j + face.C * (frequency - i - j)).Unit,
        ];
        var points = PointSet.Create(all.Length, 3, (i, axis) => all[i][axis]);
        return points.Subset(new KdTree(points).Clusters(SamePoint).Distinct());
    }

    /// <summary>Returns the first point whose degrees are out of range, and what is wrong with them.</summary>
    internal static (int Index, string Fault)? Fault(double[] latitudes, double[] longitudes)
    {
        const string GiveDegrees = "Give degrees, and leave out marks for missing values.";
        static bool IsLatitude(double degrees) => Math.Abs(degrees) <= 90;
        int row = Array.FindIndex(latitudes, degrees => !IsLatitude(degrees));
        if (row >= 0)
        {
            string cure = longitudes.All(IsLatitude)
                ? "The longitudes would fit, so the two are probably swapped."
                : GiveDegrees;
            return (row, Invariant($"the latitude is {latitudes[row]}, outside -90 to 90. {cure}"));
        }

        row = Array.FindIndex(longitudes, degrees => degrees is not (>= -180 and <= 360));
        return row < 0
            ? null
            : (row, Invariant($"the longitude is {longitudes[row]}, outside -180 to 360. {GiveDegrees}"));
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

    private static PointSet OnRings(IEnumerable<(double Z, double Turns)> places)
    {
        static double[] At((double Z, double Turns) place)
        {
            double ring = Math.Sqrt((1 - place.Z) * (1 + place.Z));
            return [ring * double.CosPi(2 * place.Turns), ring * double.SinPi(2 * place.Turns), place.Z];
        }

        return PointSet.FromRows(places.Select(At));
    }

    /// <summary>
    /// Returns the unit tangents to the east and to the north. A pole counts as having the longitude 0.
    /// </summary>
    internal static double[][] EastAndNorth(Point p) =>
        EastAndNorth(Math.Atan2(p.Z, double.Hypot(p.X, p.Y)), p is { X: 0, Y: 0 } ? 0 : Math.Atan2(p.Y, p.X));

    /// <summary>Returns the same at a latitude and a longitude in radians.</summary>
    internal static double[][] EastAndNorth(double latitude, double longitude)
    {
        (double sinLatitude, double cosLatitude) = Math.SinCos(latitude);
        (double sinLongitude, double cosLongitude) = Math.SinCos(longitude);
        return
        [
            [-sinLongitude, cosLongitude, 0],
            [-sinLatitude * cosLongitude, -sinLatitude * sinLongitude, cosLatitude],
        ];
    }
}
