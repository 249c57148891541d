namespace RbfGen.Cli;

/// <summary>
/// This class draws a variogram's lags as marks and its model as a line, with a panel for each direction.
/// </summary>
internal static class VariogramPicture
{
    /// <summary>In the plane these many directions share a half turn. The first is that of the longest range.</summary>
    private const int Directions = 4;

    public static byte[] Render(string path, Kriging model, string[] axes, MapSettings map)
    {
        Figure Panel(string title, double[]? direction)
        {
            IReadOnlyList<VariogramLag> lags = model.Variogram(direction);
            Tuple<double, double>[] Points(Func<VariogramLag, double> height) =>
                [.. lags.Select(lag => Tuple.Create(map.Unit * lag.Distance, height(lag)))];
            Figure line = Plot.line([Tuple.Create("", Points(lag => lag.Model))]);
            Figure both = Plot.fromZero(Plot.marks(Points(lag => lag.Semivariance), line));
            return Plot.title(title, Plot.labels(map.Sphere ? "distance (km)" : "distance", "semivariance", both));
        }

        return Plot.renderPanels(
            path,
            DirectionsOf(model, axes, map.Sphere).Select(each => Panel(each.Title, each.Vector))
        );
    }

    private static IEnumerable<(string Title, double[]? Vector)> DirectionsOf(
        Kriging model,
        string[] axes,
        bool isSphere
    )
    {
        if (isSphere || model.Dimension is not (2 or 3))
        {
            return [("all directions", null)];
        }

        if (model.Dimension == 3)
        {
            double[] Axis(int index) => [.. Enumerable.Range(0, 3).Select(axis => axis == index ? 1.0 : 0)];
            return [("all directions", null), .. axes.Select((name, axis) => ($"along {name}", Axis(axis)))];
        }

        double first = Math.Round(model.Covariances.MaxBy(term => term.Sill)!.Angles is [var angle] ? angle : 0);
        return from k in Enumerable.Range(0, Directions)
            let degrees = (first + 180 + 180.0 * k / Directions) % 180
            select (
                $"{degrees} degrees from {axes[0]}",
                new[] { double.CosPi(degrees / 180), double.SinPi(degrees / 180) }
            );
    }
}
