using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>These are latitudes and longitudes in tables, grids and maps.</summary>
internal static partial class Globe
{
    /// <summary>This is the Earth's mean radius in kilometres.</summary>
    public const double Radius = 6371;

    /// <summary>This is the EPSG code of latitudes and longitudes on WGS 84.</summary>
    public const int Wgs84 = 4326;

    /// <summary>A map has this many tiles of latitude, each three quarters of a degree.</summary>
    private const int MapRows = 240;

    /// <summary>These stand for the names of a loaded fit.</summary>
    public static readonly string[] UsualNames = ["latitude", "longitude"];

    private static readonly string[] Axes = ["longitude", "latitude"];

    /// <summary>
    /// By default the coordinates are the two columns that the header names as a latitude and a longitude.
    /// </summary>
    public static ColumnChoice Choose(Table table, ColumnWishes wishes) =>
        ColumnChoice.Of(table, wishes with { Axes = wishes.Axes ?? NamedAxes(table) });

    /// <summary>Returns those two columns, if the header has them.</summary>
    public static int[]? NamedAxes(Table table)
    {
        if (table.Names.Count(Latitude().IsMatch) == 1 && table.Names.Count(Longitude().IsMatch) == 1)
        {
            return
            [
                .. table
                    .Names.Index()
                    .Where(column => Latitude().IsMatch(column.Item) || Longitude().IsMatch(column.Item))
                    .Select(column => column.Index),
            ];
        }

        return null;
    }

    /// <summary>Returns the same data at unit vectors.</summary>
    public static DataSet Lift(DataSet data) =>
        data with
        {
            Points = Lift(data.Points, data.Names[..data.Points.Dimension], data.Source, data.Table),
            Names = ["x", "y", "z", .. data.Names[data.Points.Dimension..]],
        };

    /// <summary>Names such as lat and lon tell which column is which. Otherwise the latitude comes first.</summary>
    public static PointSet Lift(PointSet degrees, IReadOnlyList<string> names, string source, Table? table)
    {
        if (degrees.Dimension != 2)
        {
            throw new InputException(
                $"{source}: it gives {degrees.Dimension} coordinate(s), and --sphere needs a latitude and a "
                    + "longitude. Name them with --coords."
            );
        }

        int north = LatitudeAxis(names);
        double[] latitudes = degrees.Coordinates(north).ToArray();
        double[] longitudes = degrees.Coordinates(1 - north).ToArray();
        if (Sphere.Fault(latitudes, longitudes) is var (row, fault))
        {
            string which = north == 0 ? "first" : "second";
            throw new InputException(
                $"{source}, line {table?.LineOf(row)}: {fault} The {which} coordinate was read as the "
                    + "latitude. See --coords and --missing."
            );
        }

        return Sphere.FromDegrees(latitudes, longitudes);
    }

    /// <summary>
    /// Returns the unit tangents to the east and to the north at each point. At a pole they follow its longitude.
    /// </summary>
    public static double[][][] Tangents(PointSet degrees, IReadOnlyList<string> names)
    {
        int north = LatitudeAxis(names);
        return
        [
            .. degrees.Select(p =>
                Sphere.EastAndNorth(double.DegreesToRadians(p[north]), double.DegreesToRadians(p[1 - north]))
            ),
        ];
    }

    /// <summary>Returns the middles of cells that tile the globe.</summary>
    public static Queries Tiles(int across, int down)
    {
        double[] last = [180 - 180.0 / across, 90 - 90.0 / down];
        var grid = new Grid([-last[0], -last[1]], last, [across, down]);
        return On(grid);
    }

    /// <summary>Returns the points of a grid of longitudes and latitudes.</summary>
    public static Queries On(Grid grid)
    {
        if (grid.Lower[1] < -90 || grid.Upper[1] > 90 || grid.Lower[0] < -360 || grid.Upper[0] > 540)
        {
            throw new InputException(
                "With --sphere a grid is in degrees: its west, south, east and north. This one is not."
            );
        }

        double[] longitudes = [.. grid.Points.Select(p => p.X > 360 ? p.X - 360 : p.X)];
        PointSet degrees = PointSet.FromColumns(longitudes, grid.Points.Coordinates(1).ToArray());
        return new(grid.Points, Axes, grid) { Places = Lift(degrees, Axes, "the grid", null) };
    }

    /// <summary>
    /// Returns the longitude and the latitude of unit vectors. Longitudes are within 180 degrees of a middle one.
    /// </summary>
    public static PointSet Flatten(PointSet vectors, double middle)
    {
        (double[] latitudes, double[] longitudes) = Sphere.ToDegrees(vectors);
        return PointSet.FromColumns(
            Array.ConvertAll(longitudes, longitude => middle + Math.IEEERemainder(longitude - middle, 360)),
            latitudes
        );
    }

    /// <summary>Returns the longitude of the mean of some unit vectors.</summary>
    public static double MiddleLongitude(PointSet vectors) =>
        double.RadiansToDegrees(Math.Atan2(vectors.Sum(p => p.Y), vectors.Sum(p => p.X)));

    /// <summary>Returns the tiles of a picture of the whole globe.</summary>
    public static Queries PictureTiles() => Tiles(2 * MapRows, MapRows);

    private static int LatitudeAxis(IReadOnlyList<string> names) =>
        Latitude().IsMatch(names[1]) || Longitude().IsMatch(names[0]) ? 1 : 0;

    [GeneratedRegex("^lat(itude)?([^a-z]|$)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Latitude();

    [GeneratedRegex("^(lng|lon|long|longitude)([^a-z]|$)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Longitude();
}
