namespace RbfGen.Cli;

/// <summary>
/// This class draws a fit's first column: a curve, a map, or a map of the section through the middle of the data.
/// </summary>
internal static class FitPicture
{
    private const int MostMarks = 500;

    /// <summary>
    /// A curve has this many points, and a map this many along each side, which is finer than a picture shows.
    /// </summary>
    private const int CurvePoints = 1000,
        MapPoints = 300;

    /// <summary>A title has room for this many of a section's other coordinates.</summary>
    private const int CoordinatesInTitle = 4;

    public static Figure Of(Interpolant fit, string[] names, DataSet? data, IProgress<double> progress) =>
        fit.Dimension == 1 ? Curve(fit, names, data) : Map(fit, names, progress);

    private static Figure Curve(Interpolant fit, string[] names, DataSet? data)
    {
        static Tuple<double, double> Mark(Point point, double y) => Tuple.Create(point.X, y);
        PointSet line = Grid.Over(fit.Points, CurvePoints).Points;
        Figure curve = Plot.line([Tuple.Create(names[1], line.Zip(fit.EvaluateAll(line).Column(0), Mark))]);
        IEnumerable<Tuple<double, double>> samples = data is null
            ? []
            : Enumerable
                .Range(0, data.Points.Count)
                .Where(i => !double.IsNaN(data.Values[i, 0]))
                .Select(i => Mark(data.Points[i], data.Values[i, 0]));
        return Plot.labels(names[0], names[1], Plot.marks(samples, curve));
    }

    private static Figure Map(Interpolant fit, string[] names, IProgress<double> progress)
    {
        PointSet points = fit.Points;
        var plane = new Grid(
            [points.Lowest(0), points.Lowest(1)],
            [points.Highest(0), points.Highest(1)],
            [MapPoints, MapPoints]
        );
        double[] medians =
        [
            .. Enumerable
                .Range(0, fit.Dimension)
                .Select(axis => points.Coordinates(axis).ToArray().Order().ElementAt(points.Count / 2)),
        ];
        PointSet section = PointSet.Create(plane.Count, fit.Dimension, (i, axis) =>
            axis < 2 ? plane.Points[i][axis] : medians[axis]
        );
        Figure map = Plot.contour(plane, fit.EvaluateAll(section, progress: progress).Column(0).ToArray());
        if (fit.Dimension == 2 && points.Count <= MostMarks)
        {
            map = Plot.marks(points.Select(p => Tuple.Create(p.X, p.Y)), map);
        }

        IEnumerable<string> where = medians
            .Skip(2)
            .Take(CoordinatesInTitle)
            .Select((at, i) => FormattableString.Invariant($", {names[i + 2]} = {at:G6}"));
        return Plot.title(names[fit.Dimension] + string.Concat(where), Plot.labels(names[0], names[1], map));
    }
}
