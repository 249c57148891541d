namespace RbfGen.Cli;

/// <summary>
/// This is where a fit is drawn: along a line, on a map, or on the section through the middle of the data.
/// </summary>
/// <param name="View">The places.</param>
/// <param name="Stations">The places of the data in the picture, if they are shown.</param>
/// <param name="Where">The other coordinates of a section, for its title.</param>
internal sealed record FitPicture(Queries View, PointSet? Stations, string Where = "")
{
    private const int MostMarks = 2000;

    /// <summary>
    /// A curve has this many points, and a map this many along each side, which is finer than a picture shows.
    /// </summary>
    private const int CurvePoints = 1000,
        MapPoints = 300;

    /// <summary>A title has room for this many of a section's other coordinates.</summary>
    private const int CoordinatesInTitle = 4;

    /// <summary>
    /// Axes whose lengths differ by more than this are in different units, and are not drawn to one scale.
    /// </summary>
    private const double MostAspect = 20;

    public bool IsCurve => View.Points.Dimension == 1;

    /// <summary>Returns the picture of the queries if they are a map's grid, and otherwise one over the data.</summary>
    public static FitPicture Of(PointSet stations, string[] axes, bool isSphere, Queries? queries)
    {
        if (queries is { Grid.Counts: [> 1, > 1] })
        {
            return At(stations, isSphere, queries);
        }

        if (isSphere)
        {
            return At(stations, isSphere, Globe.PictureTiles());
        }

        return stations.Dimension == 1
            ? new(new(Grid.Over(stations, CurvePoints).Points, axes), stations)
            : Section(stations, axes);
    }

    /// <summary>Returns the picture of some queries in the plane, or on the globe.</summary>
    public static FitPicture At(PointSet stations, bool isSphere, Queries queries)
    {
        if (!isSphere)
        {
            return new(queries, stations);
        }

        double middle = queries.Grid is null ? Globe.MiddleLongitude(stations) : queries.Points.Middle(0);
        Queries view = queries.Grid is null
            ? new(Globe.Flatten(queries.Places, middle), ["longitude", "latitude"]) { Places = queries.Places }
            : queries;
        return new(view, Globe.Flatten(stations, middle));
    }

    /// <summary>Draws a value for each place of a map, with the stations that lie in it.</summary>
    public Figure Map(string title, double[] values)
    {
        PointSet points = View.Points;
        Figure map = View.Grid is { } grid
            ? Plot.maskedContour(grid, View.AtPoints(values))
            : Plot.scatter(View.Kept is null ? points : points.Subset(View.Kept), values);
        bool IsShown(Point p) =>
            Enumerable.Range(0, 2).All(axis => p[axis] >= points.Lowest(axis) && p[axis] <= points.Highest(axis));
        if (Stations?.Where(IsShown).Take(MostMarks + 1).ToArray() is { Length: > 0 and <= MostMarks } shown)
        {
            map = Plot.marks(shown.Select(p => Tuple.Create(p.X, p.Y)), map);
        }

        double aspect = points.Extent(0) / points.Extent(1);
        map = aspect is > 1 / MostAspect and < MostAspect ? Plot.squareUnits(map) : map;
        return Plot.title(title + Where, Plot.labels(View.Names[0], View.Names[1], map));
    }

    /// <summary>Draws named curves, with the data if there is any. The first curve names the axis.</summary>
    public Figure Curves(DataSet? data, params (string Name, double[] Values)[] curves)
    {
        static Tuple<double, double> Mark(Point point, double y) => Tuple.Create(point.X, y);
        Figure lines = Plot.line(curves.Select(curve => Tuple.Create(curve.Name, View.Points.Zip(curve.Values, Mark))));
        IEnumerable<Tuple<double, double>> samples = data?.Points.Zip(data.Values.Column(0), Mark) ?? [];
        return Plot.labels(
            View.Names[0],
            curves[0].Name,
            Plot.marks(samples.Where(mark => !double.IsNaN(mark.Item2)), lines)
        );
    }

    private static FitPicture Section(PointSet points, string[] axes)
    {
        var plane = new Grid(
            [points.Lowest(0), points.Lowest(1)],
            [points.Highest(0), points.Highest(1)],
            [MapPoints, MapPoints]
        );
        double[] medians =
        [
            .. Enumerable
                .Range(0, points.Dimension)
                .Select(axis => points.Coordinates(axis).ToArray().Order().ElementAt(points.Count / 2)),
        ];
        PointSet section = PointSet.Create(plane.Count, points.Dimension, (i, axis) =>
            axis < 2 ? plane.Points[i][axis] : medians[axis]
        );
        IEnumerable<string> where = medians
            .Skip(2)
            .Take(CoordinatesInTitle)
            .Select((at, i) => FormattableString.Invariant($", {axes[i + 2]} = {at:G6}"));
        return new(
            new(plane.Points, axes[..2], plane) { Places = section },
            points.Dimension == 2 ? points : null,
            string.Concat(where)
        );
    }
}
