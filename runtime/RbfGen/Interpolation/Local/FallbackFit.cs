namespace RbfGen;

/// <summary>
/// This is the pivoted fit of a neighbourhood that a batch could not solve. The neighbourhood grows until it determines
/// as much of the polynomial as the whole data does, and a flat kernel gets double-double.
/// </summary>
internal sealed class FallbackFit(FitProblem problem, double thinness)
{
    private const int MostDoublings = 8,
        RankSample = 2000;

    /// <summary>Each doubling adds at least this many points.</summary>
    private const int LeastAdded = 32;

    /// <summary>A local fit that misses its own data by this share of their range is noise.</summary>
    private const double WorstResidual = 1e-3;

    /// <summary>
    /// A neighbourhood thinner than this share of the whole data's thinness is flat but for rounding.
    /// </summary>
    private const double Flat = 1e-7;

    private readonly Lazy<(int Rank, int Directions, double Thinness)> whole = new(() =>
    {
        PolynomialBasis basis = problem.Basis();
        int directions = problem.Degree < 1 ? 0 : basis.Map.GetLength(0);
        return (
            Rank(basis, problem.Points.Subset(problem.Sample(Math.Max(RankSample, 4 * basis.Count)))),
            directions,
            PolynomialBasis.Thinness(problem.Points, directions)
        );
    });

    /// <summary>
    /// Gets the least spread, as a share of the radius, that a neighbourhood must have in every direction.
    /// </summary>
    public double Thinnest => thinness == 0 ? 0 : thinness * whole.Value.Thinness;

    /// <summary>
    /// Returns the first neighbourhood that will do. Each doubling adds a sample of the points that it reaches, so that
    /// crossing a wide gap, as from one drill hole to the next, does not make the system large.
    /// </summary>
    public int[] Grow(Point centre, int[] nearest, int excluded = -1, StencilScreen? screen = null)
    {
        KdTree tree = problem.Tree.Value;
        int[] chosen = nearest;
        for (
            int doubling = 1, reached = nearest.Length;
            doubling <= MostDoublings && reached < problem.Points.Count && !Determines(chosen);
            doubling++
        )
        {
            int count = (int)Math.Min(problem.Points.Count, (long)nearest.Length << doubling);
            int stride = Math.Max(1, (count - reached) / Math.Max(nearest.Length, LeastAdded));
            KdTree.Search search = tree.NewSearch();
            int[] places = search.Nearest(centre, count).ToArray();
            Func<int, bool> admits = screen?.Invoke(centre, Math.Sqrt(search.Farthest), tree.Indices(places))
                ?? (_ => true);
            bool IsSampled(int rank) => rank >= reached ? (count - 1 - rank) % stride == 0 : doubling == 1;
            IEnumerable<int> sample = places.Where((_, rank) => IsSampled(rank)).Select(place => tree.Order[place]);
            chosen = [.. chosen.Union(sample.Where(admits)).Where(index => index != excluded).Order()];
            reached = count;
        }

        return chosen;
    }

    /// <summary>
    /// Returns the fit of a neighbourhood's own values or, if <paramref name="cardinal"/>, of each unit vector.
    /// </summary>
    public (Model Model, FitReport Report) Fit(int[] indices, bool cardinal = false)
    {
        FitProblem local = problem.Subset(indices);
        int n = indices.Length;
        if (cardinal)
        {
            double[] identity = [.. Enumerable.Range(0, n * n).Select(i => i / n == i % n ? 1.0 : 0)];
            local = local with { Columns = n, Values = identity };
        }

        (Model model, FitReport report, GlobalSystem? factors) = Fitters.Dense.Fit(local, default);
        factors?.Dispose();
        if (!(report.Residual < WorstResidual))
        {
            throw new InputException(
                $"The kernel {problem.Kernel} is too flat for the neighbourhood of {local.Points[0]}: the "
                    + $"result would be noise. Use a larger epsilon, or {problem.Wording.Smoothing}."
            );
        }

        return (model, report);
    }

    /// <summary>Returns the report of a local method, from a sample of its neighbourhoods.</summary>
    public FitReport Survey(FitMethod method, string solver, int size)
    {
        KdTree tree = problem.Tree.Value;
        FitReport[] reports =
        [
            .. problem
                .Sample(8)
                .Select(i =>
                    Fit(Grow(problem.Points[i], tree.Indices(tree.NewSearch().Nearest(problem.Points[i], size)))).Report
                ),
        ];
        return new FitReport(
            method,
            solver,
            reports.Max(report => report.Residual),
            reports.Max(report => report.ConditionEstimate)
        ).Warn(reports.MaxBy(report => report.ConditionEstimate)!.Warnings);
    }

    public static int Rank(PolynomialBasis basis, PointSet points)
    {
        using var polynomials = new Dense<Real64>(points.Count, basis.Count);
        basis.Fill(new(points, Op.Identity), polynomials.All);
        return new PivotedQr<Real64>(polynomials.All, SaddlePoint<Real64>.RankTolerance).Rank;
    }

    private bool Determines(int[] indices)
    {
        if (problem.Degree < 1)
        {
            return true;
        }

        PointSet points = problem.Points.Subset(indices);
        var basis = PolynomialBasis.For(points, problem.Degree, dropsFlatDirections: true, problem.Noise);
        if (Rank(basis, points) < whole.Value.Rank)
        {
            return false;
        }

        return PolynomialBasis.Thinness(points, whole.Value.Directions)
            >= Math.Max(2 * Thinnest, Flat * whole.Value.Thinness);
    }
}
