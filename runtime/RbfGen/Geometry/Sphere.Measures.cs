namespace RbfGen;

/// <summary>
/// This part deals with how even points on the sphere or the circle are, and how to integrate over them.
/// </summary>
public static partial class Sphere
{
    /// <summary>
    /// Cells are measured by a sample with at least the first number of points for each, and the second while that
    /// makes no more than the third.
    /// </summary>
    private const int LeastSamplesPerPoint = 10,
        SamplesPerPoint = 100,
        MostSamples = 1_000_000;

    /// <summary>Even a few points are probed by this many samples.</summary>
    private const int LeastSamples = 1000;

    private const int HighestExactDegree = 20;

    /// <summary>Returns the least angle between two points, in radians.</summary>
    public static double Separation(PointSet points)
    {
        if (Require(points).Count < 2)
        {
            return Math.PI;
        }

        int[,] nearest = new KdTree(points).Nearest(points, 2);
        return Angle(Enumerable.Range(0, points.Count).Min(i => points.SquaredDistance(i, points, nearest[i, 1])));
    }

    /// <summary>
    /// Returns the largest angle from any place to its nearest point, in radians. It is sought at the corners of
    /// Voronoi cells near a fine sample.
    /// </summary>
    public static double MeshNorm(PointSet points)
    {
        if (Require(points).Dimension == 2)
        {
            return Gaps(points).Max(gap => gap.After) / 2;
        }

        var tree = new KdTree(points);
        PointSet sample = Fibonacci(LeastSamplesPerPoint * points.Count + LeastSamples);
        int[,] near = tree.Nearest(sample, 3);
        Vec At(int i, int k) => Vec.Of(points[near[i, Math.Min(k, points.Count - 1)]].ToArray());

        // The corner is equally far from the sample's three nearest points. If they are fewer, the antipode stands in.
        Vec Corner(Point p, int i)
        {
            Vec normal = Vec.Cross(At(i, 1) - At(i, 0), At(i, 2) - At(i, 0));
            double side = Vec.Dot(normal, Vec.Of(p));
            return side != 0 ? normal.Unit * Math.Sign(side) : At(i, 0) * -1;
        }

        Vec[] corners = [.. sample.Select(Corner)];
        PointSet trials = PointSet.Join([sample, PointSet.Create(corners.Length, 3, (i, axis) => corners[i][axis])]);
        return Angle(
            tree.Nearest(trials, 1).Cast<int>().Select((nearest, i) => trials.SquaredDistance(i, points, nearest)).Max()
        );
    }

    /// <summary>
    /// Returns positive weights for integrals from values at scattered points. On the circle they are the trapezoidal
    /// rule's. On the sphere they are the areas of the points' cells, corrected to be exact for harmonics up to degree
    /// 20, or as far as the points allow.
    /// </summary>
    public static double[] Weights(PointSet points)
    {
        var areas = new double[Require(points).Count];
        if (points.Dimension == 2)
        {
            Array.ForEach(Gaps(points), gap => areas[gap.Point] = (gap.Before + gap.After) / 2);
            return areas;
        }

        PointSet sample = Fibonacci(
            Math.Max(LeastSamplesPerPoint * points.Count, Math.Min(SamplesPerPoint * points.Count, MostSamples))
        );
        foreach (
            int nearest in new KdTree(points).Nearest(sample, 1).Cast<int>().Concat(Enumerable.Range(0, points.Count))
        )
        {
            areas[nearest] += 4 * Math.PI / (sample.Count + points.Count);
        }

        // The constant harmonic is 1 here, and every other has the integral 0.
        return NodeQuadrature.Corrected(
            points,
            areas,
            (int)Math.Min(HighestExactDegree, Math.Sqrt(points.Count) / 2),
            degree => new HarmonicTail(degree),
            basis => [4 * Math.PI, .. new double[basis.Count - 1]]
        );
    }

    /// <summary>
    /// Returns Gauss's rule in z and equal steps in longitude, which is exact for harmonics up to a degree.
    /// </summary>
    internal static (PointSet Points, double[] Weights) GaussRule(int degree)
    {
        var rule = new MathNet.Numerics.Integration.GaussLegendreRule(-1, 1, Math.Max(2, degree / 2 + 1));
        int steps = degree + 1;
        return (
            OnRings(rule.Abscissas.SelectMany(z => Enumerable.Range(0, steps).Select(j => (z, (double)j / steps)))),
            [.. rule.Weights.SelectMany(weight => Enumerable.Repeat(weight * Math.Tau / steps, steps))]
        );
    }

    private static double Angle(double squaredChord) => 2 * Math.Asin(Math.Min(1, Math.Sqrt(squaredChord) / 2));

    private static (int Point, double Before, double After)[] Gaps(PointSet circle)
    {
        (int Point, double Angle)[] sorted =
        [
            .. circle.Map(p => Math.Atan2(p.Y, p.X)).Index().OrderBy(place => place.Item),
        ];
        double After(int k) =>
            k + 1 < sorted.Length
                ? sorted[k + 1].Angle - sorted[k].Angle
                : sorted[0].Angle + Math.Tau - sorted[k].Angle;
        return
        [
            .. sorted.Select((place, k) => (place.Point, After((k + sorted.Length - 1) % sorted.Length), After(k))),
        ];
    }
}
