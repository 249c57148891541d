namespace RbfGen;

/// <summary>
/// This is the top of a gap, with its distance from the nodes, that over the spacing, and the place from which it was
/// reached.
/// </summary>
internal readonly record struct Gap(double[] X, double Distance, double Ratio, double[] Start);

/// <summary>
/// This class finds the points of a domain that are more than <paramref name="least"/> spacings from every node,
/// farthest first.
/// </summary>
internal sealed class Gaps(
    Domain domain,
    Boundary boundary,
    Spacing spacing,
    KdTree nodes,
    double least,
    CancellationToken cancellation
)
{
    private const double SampleSize = 0.55;
    private const double Climbs = 14;
    private const double FirstStep = 0.15;
    private const double Slowing = 0.8;

    /// <summary>A climb gains at most about the distance to the top, which is within a cell's half diagonal.</summary>
    private readonly double worthClimbing = Math.Max(
        0.6 * least,
        least - 0.4 * SampleSize * Math.Sqrt(domain.Dimension)
    );

    /// <summary>
    /// Finds the gaps. Each starts from a cell or a boundary sample and climbs away from its nearest nodes, since the
    /// top of a gap lies between the samples.
    /// </summary>
    public List<Gap> Find(bool nearBoundaryOnly)
    {
        (List<Gap>, CellSink) Start()
        {
            List<Gap> found = [];
            KdTree.Search search = nodes.NewSearch();
            return (found, (middle, _, inside) => Explore(inside < 0.5 ? null : middle, search, found));
        }

        List<Gap> onBoundary = From([
            .. boundary.Quadrature.Select(point =>
                point.X.Zip(point.Normal, (x, normal) => x - 100 * domain.Tolerance * normal).ToArray()
            ),
        ]);
        return Ranked(
            Cells
                .Visit(domain, boundary, x => SampleSize * spacing.At(x), Start, nearBoundaryOnly, cancellation)
                .Append(onBoundary)
        );
    }

    /// <summary>Returns the gaps that are reached from some places.</summary>
    public List<Gap> From(double[][] starts)
    {
        double[][][] pieces = [.. starts.Chunk(256)];
        var found = new List<Gap>[pieces.Length];
        Workers.For(
            pieces.Length,
            nodes.NewSearch,
            (i, search) =>
            {
                found[i] = [];
                Array.ForEach(pieces[i], start => Explore(start, search, found[i]));
            },
            cancellation
        );
        return Ranked(found);
    }

    private static List<Gap> Ranked(IEnumerable<List<Gap>> parts) =>
        [.. parts.SelectMany(part => part).OrderByDescending(gap => gap.Ratio)];

    [MethodImpl(Jit.Hot)]
    private void Explore(double[]? start, KdTree.Search search, List<Gap> found)
    {
        if (start is null || boundary.Window?.IsNear(start, -2 * spacing.At(start)) == false)
        {
            return;
        }

        Gap best = default;
        double[] x = [.. start];
        double step = FirstStep;
        for (int climb = 0; climb <= Climbs; climb++, step *= Slowing)
        {
            Point nearest = nodes.Sorted[search.Nearest(new(x, 0, 1, x.Length), 1)[0]];
            double distance = Math.Sqrt(search.Farthest);
            double local = spacing.At(x);
            double ratio = distance / local;

            // The steps that are left add up to this, and the spacing changes by at most half as much.
            double rest = step / (1 - Slowing);
            if (
                (climb == 0 && ratio <= worthClimbing)
                || (ratio + rest) / (spacing.Function is null ? 1 : 1 - rest / 2) <= least
                || !domain.Region.Contains(x)
            )
            {
                break;
            }

            best = ratio > Math.Max(least, best.Ratio) ? new([.. x], distance, ratio, best.Start ?? [.. start]) : best;
            for (int axis = 0; axis < x.Length; axis++)
            {
                x[axis] += step / ratio * (x[axis] - nearest[axis]);
            }
        }

        if (best.Ratio > 0)
        {
            found.Add(best);
        }
    }
}
