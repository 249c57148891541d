namespace RbfGen;

/// <summary>How even points on the sphere or the circle are, and how to integrate over them.</summary>
public static partial class Sphere
{
    /// <summary>The least angle between two points, in radians.</summary>
    public static double Separation(PointSet points) =>
        Require(points).Count < 2 ? Math.PI
        : new KdTree(points).Nearest(points, 2) is var nearest
            ? Angle(Enumerable.Range(0, points.Count).Min(i => points.SquaredDistance(i, points, nearest[i, 1])))
        : 0;

    /// <summary>
    /// The largest angle from any place to its nearest point, in radians. It is sought at the corners of Voronoi cells
    /// near a fine sample.
    /// </summary>
    public static double MeshNorm(PointSet points)
    {
        if (Require(points).Dimension == 2)
        {
            return Gaps(points).Max(gap => gap.After) / 2;
        }

        var tree = new KdTree(points);
        PointSet sample = Fibonacci(10 * points.Count + 1000);
        int[,] near = tree.Nearest(sample, 3);
        Vec At(int i, int k) => Vec.Of(points[near[i, Math.Min(k, points.Count - 1)]].ToArray());
        Vec[] corners =
        [
            .. sample.Select(
                (p, i) =>
                    Vec.Cross(At(i, 1) - At(i, 0), At(i, 2) - At(i, 0)) is var normal
                    && Vec.Dot(normal, Vec.Of(p.ToArray())) is var side and not 0
                        ? normal.Unit * Math.Sign(side)
                        : At(i, 0) * -1
            ),
        ];
        PointSet trials = PointSet.Join([sample, PointSet.Create(corners.Length, 3, (i, axis) => corners[i][axis])]);
        return Angle(
            tree.Nearest(trials, 1).Cast<int>().Select((nearest, i) => trials.SquaredDistance(i, points, nearest)).Max()
        );
    }

    /// <summary>
    /// Positive weights for integrals from values at scattered points. On the circle they are the trapezoidal rule's.
    /// On the sphere they are the areas of the points' cells, corrected to be exact for harmonics up to degree 20, or
    /// as far as the points allow.
    /// </summary>
    public static double[] Weights(PointSet points)
    {
        var areas = new double[Require(points).Count];
        if (points.Dimension == 2)
        {
            Array.ForEach(Gaps(points), gap => areas[gap.Point] = (gap.Before + gap.After) / 2);
            return areas;
        }

        PointSet sample = Fibonacci(Math.Max(10 * points.Count, Math.Min(100 * points.Count, 1_000_000)));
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
            (int)Math.Min(20, Math.Sqrt(points.Count) / 2),
            degree => new HarmonicTail(degree),
            basis => [4 * Math.PI, .. new double[basis.Count - 1]]
        );
    }

    /// <summary>Gauss's rule in z and equal steps in longitude, which is exact for harmonics up to a degree.</summary>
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
            .. circle.Map(p => Math.Atan2(p.Y, p.X)).Index().OrderBy(each => each.Item),
        ];
        double After(int k) =>
            k + 1 < sorted.Length
                ? sorted[k + 1].Angle - sorted[k].Angle
                : sorted[0].Angle + Math.Tau - sorted[k].Angle;
        return [.. sorted.Select((each, k) => (each.Point, After((k + sorted.Length - 1) % sorted.Length), After(k)))];
    }
}
