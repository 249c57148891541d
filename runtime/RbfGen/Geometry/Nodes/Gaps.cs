namespace RbfGen;

/// <summary>Finds the points of a domain that are farthest from the nodes.</summary>
internal static class Gaps
{
    private const double SampleSize = 0.55, Climbs = 14;

    /// <summary>
    /// Places that are more than <paramref name="least"/> spacings from every node, farthest first. Each starts from a cell or
    /// a boundary sample and climbs away from its nearest nodes, since the top of a gap lies between the samples.
    /// </summary>
    public static List<(double[] X, double Distance, double Ratio)> Find(
        Domain domain, Boundary boundary, Spacing spacing, KdTree nodes, double least, bool nearBoundaryOnly, CancellationToken cancellation)
    {
        // A climb gains at most about the distance to the top, which is within a cell's half diagonal.
        double worthClimbing = Math.Max(0.6 * least, least - 0.4 * SampleSize * Math.Sqrt(domain.Dimension));
        (List<(double[], double, double)>, CellSink) Start()
        {
            List<(double[], double, double)> found = [];
            KdTree.Search search = nodes.NewSearch();
            return (found, (middle, _, inside) =>
            {
                if (inside < 0.5 || boundary.Window?.IsNear(middle, -2 * spacing.At(middle)) == false)
                {
                    return;
                }

                search.Nearest(new(middle, 0, 1, middle.Length), 1);
                if (Math.Sqrt(search.Farthest) > worthClimbing * spacing.At(middle) && Climb(domain, spacing, nodes, search, middle) is var top && top.Ratio > least)
                {
                    found.Add(top);
                }
            }
            );
        }

        (List<(double[], double, double)> onBoundary, CellSink add) = Start();
        Array.ForEach(boundary.Quadrature, point => add([.. point.X.Zip(point.Normal, (x, normal) => x - 100 * domain.Tolerance * normal)], 0, 1));
        return [.. Cells.Visit(domain, boundary, x => SampleSize * spacing.At(x), Start, nearBoundaryOnly, cancellation).Append(onBoundary).SelectMany(part => part).OrderByDescending(gap => gap.Item3)];
    }

    [MethodImpl(Jit.Hot)]
    private static (double[] X, double Distance, double Ratio) Climb(Domain domain, Spacing spacing, KdTree nodes, KdTree.Search search, double[] start)
    {
        (double[] X, double Distance, double Ratio) best = (start, 0, 0);
        double[] x = [.. start];
        for (int climb = 0; climb <= Climbs && domain.Region.Contains(x); climb++)
        {
            Point nearest = nodes.Sorted[search.Nearest(new(x, 0, 1, x.Length), 1)[0]];
            double distance = Math.Sqrt(search.Farthest), local = spacing.At(x), step = 0.15 * Math.Pow(0.8, climb) * local / distance;
            best = distance / local > best.Ratio ? ([.. x], distance, distance / local) : best;
            for (int axis = 0; axis < x.Length; axis++)
            {
                x[axis] += step * (x[axis] - nearest[axis]);
            }
        }

        return best;
    }
}
