namespace RbfGen.Cli;

/// <summary>
/// Draws a fit's first column: a curve, a map, or a map of the section through the middle of the data.
/// </summary>
internal static class FitPicture
{
    private const int MostMarks = 500;

    public static Figure Of(Interpolant fit, string[] names, DataSet? data, IProgress<double> progress)
    {
        PointSet points = fit.Points;
        string value = names[fit.Dimension];
        if (fit.Dimension == 1)
        {
            PointSet line = Grid.Over(points, 1000).Points;
            Figure curve = Plot.line([
                Tuple.Create(value, line.Zip(fit.EvaluateAll(line).Column(0), (point, y) => Tuple.Create(point.X, y))),
            ]);
            IEnumerable<Tuple<double, double>> samples = data?.Points.Zip(data.Values.Column(0), (point, y) =>
                    Tuple.Create(point.X, y)
                )
                .Where(sample => !double.IsNaN(sample.Item2))
                ?? [];
            return Plot.labels(names[0], value, Plot.marks(samples, curve));
        }

        var plane = new Grid([points.Lowest(0), points.Lowest(1)], [points.Highest(0), points.Highest(1)], [300, 300]);
        double[] middle =
        [
            .. Enumerable
                .Range(0, fit.Dimension)
                .Select(axis => points.Coordinates(axis).ToArray().Order().ElementAt(points.Count / 2)),
        ];
        PointSet section = PointSet.Create(plane.Count, fit.Dimension, (i, axis) =>
            axis < 2 ? plane.Points[i][axis] : middle[axis]
        );
        Figure map = Plot.contour(plane, fit.EvaluateAll(section, progress: progress).Column(0).ToArray());
        string title =
            value
            + string.Concat(
                middle.Skip(2).Take(4).Select((at, i) => FormattableString.Invariant($", {names[i + 2]} = {at:G6}"))
            );
        return Plot.title(
            title,
            Plot.labels(
                names[0],
                names[1],
                fit.Dimension == 2 && points.Count <= MostMarks
                    ? Plot.marks(points.Select(p => Tuple.Create(p.X, p.Y)), map)
                    : map
            )
        );
    }
}
