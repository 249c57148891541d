using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class finds the harm that points far closer than the rest can do: a swing of the fit, and a flattering
/// cross-validation.
/// </summary>
internal static class NearNeighbours
{
    /// <summary>
    /// Past this many points, the search for close pairs would take a large part of a local fit's time.
    /// </summary>
    private const int MostPoints = 100_000;

    /// <summary>
    /// A pair is worth a look if its slope would climb this many ranges over the usual gap between points.
    /// </summary>
    private const double SteepSlope = 3;

    /// <summary>The share of the range by which the fit must leave it.</summary>
    private const double Swing = 0.5;

    /// <summary>
    /// For random points a gap is about as wide as the distance between neighbours. For clusters it is this many times
    /// wider.
    /// </summary>
    private const double WideGap = 5;

    private const int Probes = 201;

    /// <summary>
    /// Returns a warning if the fit swings out of the data's range beside the steepest pair of neighbours.
    /// </summary>
    public static string? Overshoot(FitPlan plan, Model model, CancellationToken cancellation)
    {
        FitProblem problem = plan.Problem;
        PointSet points = problem.Points;
        if (points.Count is < 3 or > MostPoints || problem.Derivatives.Length > 0 || problem.Bounds is not null)
        {
            return null;
        }

        int[,] nearest = problem.Tree.Value.Nearest(points, 2, cancellation);
        double[] distances =
        [
            .. Enumerable
                .Range(0, points.Count)
                .Select(i => Math.Sqrt(points.SquaredDistance(i, points, nearest[i, 1]))),
        ];
        double usualGap = points.Diameter / Math.Pow(points.Count, 1.0 / points.Dimension);
        for (int column = 0; column < problem.Columns; column++)
        {
            var values = new ArraySegment<double>(problem.Values, column * points.Count, points.Count);
            double Slope(int i) => Math.Abs(values[i] - values[nearest[i, 1]]) / distances[i];
            int first = Enumerable.Range(0, points.Count).MaxBy(Slope);
            int second = nearest[first, 1];
            double range = problem.Range(column);
            if (!(Slope(first) * usualGap > SteepSlope * range))
            {
                continue;
            }

            PointSet probes = AlongLine(points, first, second, usualGap / distances[first]);
            double[] fitted = model.Evaluate(new(probes, Op.Identity), new(null, cancellation));
            double middle = 0.5 * TensorPrimitives.Min<double>(values) + 0.5 * TensorPrimitives.Max<double>(values);
            double farthest = fitted
                .Skip(column * probes.Count)
                .Take(probes.Count)
                .MaxBy(value => Math.Abs(value - middle));
            if (Math.Abs(farthest - middle) > (0.5 + Swing) * range)
            {
                int[] rows = [Array.IndexOf(plan.Rows.Targets, first), Array.IndexOf(plan.Rows.Targets, second)];
                return Invariant(
                        $"{problem.Wording.Rows(rows.Min(), rows.Max())}: they are only {distances[first]:G3} apart, "
                    )
                    + Invariant($"and their values differ by {Math.Abs(values[first] - values[second]):G3}. ")
                    + Invariant($"To pass through both, the fit swings to {farthest:G4}. ")
                    + $"Use {problem.Wording.AutoSmoothing}, or put their mean in their place.";
            }
        }

        return null;
    }

    /// <summary>
    /// Returns a warning if a point that is left out has a neighbour far nearer than a typical place among the data
    /// has.
    /// </summary>
    public static string? FlatteredCrossValidation(FitProblem problem)
    {
        PointSet points = problem.Points;
        if (points.Count < 3)
        {
            return null;
        }

        // The middles of random pairs lie among the data, whatever its shape.
        var random = new Random(1);
        KdTree.Search search = problem.Tree.Value.NewSearch();
        var gaps = new double[Probes];
        for (int i = 0; i < Probes; i++)
        {
            double[] middle = points[random.Next(points.Count)].ToArray();
            TensorPrimitives.Lerp(middle, points[random.Next(points.Count)].ToArray(), 0.5, middle);
            if (points.IsOnUnitSphere && TensorPrimitives.Norm<double>(middle) > 0)
            {
                TensorPrimitives.Divide(middle, TensorPrimitives.Norm<double>(middle), middle);
            }

            search.Nearest(new Point(middle), 1);
            gaps[i] = Math.Sqrt(search.Farthest);
        }

        // The upper quartile, since two points of one cluster have their middle within it.
        double gap = gaps.Order().ElementAt(3 * Probes / 4);
        double spacing = problem.Spacing;
        if (gap <= WideGap * spacing)
        {
            return null;
        }

        return "Near neighbours make the leave-one-out error too good: a point that is left out has "
            + Invariant($"another {spacing:G3} away, ")
            + Invariant(
                $"but places between the clusters are {gap:G3} from any. Withhold whole clusters, and evaluate there."
            );
    }

    /// <summary>
    /// Returns points on the line through a pair, on both sides, at distances that double up to
    /// <paramref name="reach"/> times the pair's.
    /// </summary>
    private static PointSet AlongLine(PointSet points, int first, int second, double reach)
    {
        List<double> places = [];
        for (double distance = reach / 2; distance > 0.25; distance /= 2)
        {
            places.Add(-distance);
            places.Add(1 + distance);
        }

        return PointSet.Create(places.Count, points.Dimension, (i, axis) =>
            double.Lerp(points[first][axis], points[second][axis], places[i])
        );
    }
}
