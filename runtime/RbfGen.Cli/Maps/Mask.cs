using System.Globalization;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace RbfGen.Cli;

/// <summary>This class tells which places of a map get a value.</summary>
internal static class Mask
{
    /// <summary>A hull is widened by this share of its length, so that rounding leaves the data inside it.</summary>
    private const double HullMargin = 1e-9;

    /// <param name="map">The flags, which have a mask.</param>
    /// <param name="places">The places, as the fit takes them.</param>
    /// <param name="stations">The places of the data, in the same way.</param>
    public static bool[] Keeps(MapSettings map, PointSet places, PointSet stations)
    {
        string mask = map.Mask!;
        if (double.TryParse(mask, NumberStyles.Float, CultureInfo.InvariantCulture, out double distance))
        {
            return Near(
                places,
                stations,
                map.Sphere ? 2 * Math.Sin(Math.Min(Math.PI, distance / map.Unit) / 2) : distance
            );
        }

        if (mask.Equals("hull", StringComparison.OrdinalIgnoreCase))
        {
            double middle = map.Sphere ? Globe.MiddleLongitude(stations) : 0;
            PointSet plane = InPlane(map, stations, middle, "--mask hull");
            Geometry hull = new ConvexHull(
                plane.Select(p => new Coordinate(p.X, p.Y)),
                GeometryFactory.Default
            ).GetConvexHull();
            return Inside([hull.Buffer(HullMargin * hull.Length)], map, places);
        }

        return GeoJson.IsNamed(mask)
            ? Inside(GeoJson.Polygons(mask), map, places)
            : Array.ConvertAll(Sample(mask, map, places), double.IsFinite);
    }

    /// <summary>Returns the value of a raster's cell at each place, or NaN where it has none.</summary>
    public static double[] Sample(string path, MapSettings map, PointSet places)
    {
        Raster raster = TableFile.ReadRaster(path).Raster;
        double middle = raster.First.X + (raster.Columns - 1) * raster.Cell.Width / 2;
        return InPlane(map, places, middle, path).Map(p => raster.At(p.X, p.Y));
    }

    private static bool[] Near(PointSet places, PointSet stations, double distance)
    {
        int[,] nearest = new KdTree(stations).Nearest(places, 1);
        return
        [
            .. places.Select(
                (p, i) =>
                    MathNet.Numerics.Distance.Euclidean(p.ToArray(), stations[nearest[i, 0]].ToArray()) <= distance
            ),
        ];
    }

    private static bool[] Inside(Geometry[] polygons, MapSettings map, PointSet places)
    {
        var keeps = new bool[places.Count];
        PointSet plane = InPlane(map, places, 0, map.Mask!);

        // A polygon's longitudes may run past 180 degrees.
        double[] turns = map.Sphere ? [0, 360, -360] : [0];
        foreach (Geometry polygon in polygons.Where(polygon => !polygon.IsEmpty))
        {
            var locator = new IndexedPointInAreaLocator(polygon);
            Envelope box = polygon.EnvelopeInternal;
            foreach (double turn in turns)
            {
                for (int i = 0; i < keeps.Length; i++)
                {
                    (double x, double y) = (plane[i].X + turn, plane[i].Y);
                    keeps[i] |= box.Covers(x, y) && locator.Locate(new(x, y)) != Location.Exterior;
                }
            }
        }

        return keeps;
    }

    /// <summary>Returns the places as a map shows them. In 3-D that is from above.</summary>
    private static PointSet InPlane(MapSettings map, PointSet places, double middleLongitude, string source)
    {
        if (places.Dimension is not (2 or 3))
        {
            throw new InputException(
                $"{source} is a map, and the data has {places.Dimension} coordinate(s). Leave it out."
            );
        }

        return map.Sphere ? Globe.Flatten(places, middleLongitude) : places;
    }
}
