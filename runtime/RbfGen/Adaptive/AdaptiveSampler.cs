using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class approximates a costly function from few of its values (Zhang, Zhao and Levesley, "Adaptive radial basis
/// function interpolation using an error indicator", 2017). It samples next where a global multiquadric and a local
/// spline disagree, and drops centres where they agree closely. No point is asked for twice, and no sample is ever
/// lost. It belongs to one thread at a time.
/// </summary>
public sealed class AdaptiveSampler
{
    private const int MostRounds = 200;

    /// <summary>The largest error is up to about this multiple of the largest disagreement.</summary>
    private const double Margin = 4;

    /// <summary>
    /// A value belongs to a point that was asked for if it is told within this share of that point's spacing.
    /// </summary>
    private const double MatchDistance = 1e-3;

    private readonly SampleLayout layout;
    private readonly double threshold;
    private readonly List<(double[] X, double Value)> told = [];
    private readonly Dictionary<Slot, double> known = [];
    private readonly List<Slot> centres = [];
    private readonly HashSet<Vec> dropped = [];
    private List<Slot> wanted;
    private Interpolant? fit;
    private bool isSettled;

    /// <summary>A sampler that knows no value yet.</summary>
    /// <param name="domain">
    /// Where the function is wanted, in one to three dimensions. The axes may have different units.
    /// </param>
    /// <param name="tolerance">
    /// The error to aim at, in the units of the function. It samples where the two fits differ by over a quarter of
    /// this, so a feature between all first samples is missed.
    /// </param>
    /// <param name="budget">The most evaluations. Each round solves a dense system of about that size.</param>
    public AdaptiveSampler(Domain domain, double tolerance, int budget = 5000)
    {
        ArgumentNullException.ThrowIfNull(domain);
        if (domain.Solid.Solids[0].Shape.Dimension > 3 || tolerance is not (> 0 and < double.PositiveInfinity))
        {
            throw new InputException("Give a domain of one to three dimensions, and a positive, finite tolerance.");
        }

        layout = new SampleLayout(domain);
        threshold = tolerance / Margin;
        Budget = budget;
        wanted = Apart(layout.First());
        if (budget < wanted.Count)
        {
            throw new InputOutOfRangeException(
                nameof(budget),
                budget,
                $"The first samples of this domain are {wanted.Count}. Give at least that many."
            );
        }
    }

    /// <summary>Gets the most evaluations. Raise it to go on.</summary>
    public int Budget { get; set; }

    /// <summary>
    /// Gets every point that has been told, with its value. A failed one has NaN. Told to a new sampler, they resume
    /// the work.
    /// </summary>
    public (PointSet Points, double[] Values) Samples =>
        (
            PointSet.Create(told.Count, layout.Dimension, (i, axis) => told[i].X[axis]),
            [.. told.Select(sample => sample.Value)]
        );

    /// <summary>Gets an estimate of the largest error, from the last round. It is infinite before the first.</summary>
    public double Estimate { get; private set; } = double.PositiveInfinity;

    /// <summary>Gets the number of rounds that have been fitted.</summary>
    public int Rounds { get; private set; }

    /// <summary>
    /// Gets the approximation from the last whole round. Its report warns if the tolerance is not met, or if
    /// evaluations failed.
    /// </summary>
    public Interpolant Fit
    {
        get
        {
            if (fit is null)
            {
                throw new InvalidRequestException(
                    "The first samples are not all known yet. Call Run, or Ask and Tell until Ask gives no points."
                );
            }

            List<string> warnings = [];
            if (Estimate > Margin * threshold)
            {
                warnings.Add(
                    Invariant($"The error is about {Estimate:G2} after {known.Count} evaluations, above the ")
                        + "tolerance. Raise the budget, unless the function jumps or is noisy."
                );
            }

            int failed = told.Count(sample => double.IsNaN(sample.Value));
            if (failed > 0)
            {
                warnings.Add(
                    $"{failed} evaluation(s) gave no finite value, and were left out. The error near them is not known."
                );
            }

            return fit.Warned([.. warnings]);
        }
    }

    /// <summary>
    /// These are the settings for each dimension. Multiquadrics have the shape parameter Shape over their spacing. A
    /// centre goes where its indicator is Ratio times below the threshold.
    /// </summary>
    private (double Shape, IKernel Spline, int Degree, int Neighbours, double Ratio) Settings =>
        layout.Dimension switch
        {
            1 => (Shape: 0.75, new Quintic(), Degree: 2, Neighbours: 4, Ratio: 200),
            2 => (Shape: 0.5, new ThinPlate(), Degree: 1, Neighbours: 24, Ratio: 100),
            _ => (Shape: 1, new Linear(), Degree: 1, Neighbours: 60, Ratio: 1000),
        };

    /// <summary>
    /// Samples a function until the tolerance or the budget is reached. To keep the samples if it throws, make a
    /// sampler and call Run.
    /// </summary>
    public static Interpolant Approximate(
        Func<Point, double> function,
        Domain domain,
        double tolerance,
        int budget = 5000
    ) => new AdaptiveSampler(domain, tolerance, budget).Run(function);

    /// <summary>
    /// Asks and tells on this thread, point by point. After an exception or a cancellation it can be called again.
    /// </summary>
    public Interpolant Run(
        Func<Point, double> function,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(function);
        for (PointSet points = Ask(cancellation); points.Count > 0; points = Ask(cancellation))
        {
            foreach (Point point in points)
            {
                new ProgressMonitor(progress, cancellation).Report(Math.Min(1, (double)told.Count / Budget));
                Tell(point, function(point));
            }
        }

        progress?.Report(1);
        return Fit;
    }

    /// <summary>
    /// Returns the points whose values are needed now, in any order and all at once if you like. There are none when
    /// the work is done.
    /// </summary>
    /// <exception cref="SolveException">Too few evaluations gave a value.</exception>
    public PointSet Ask(CancellationToken cancellation = default)
    {
        while (true)
        {
            Match();
            Slot[] missing = [.. wanted.Where(slot => !known.ContainsKey(slot)).Take(Budget - known.Count)];
            if (missing.Length > 0 || Rounds == MostRounds || (isSettled && !wanted.Any(known.ContainsKey)))
            {
                return InDomain(Rounds == MostRounds ? [] : missing);
            }

            Round(cancellation);
        }
    }

    /// <summary>
    /// Gives the value at a point that was asked for, to a thousandth of its spacing. NaN or an infinity marks a
    /// failure.
    /// </summary>
    public void Tell(Point point, double value)
    {
        double[] x = point.ToArray();
        if (x.Length != layout.Dimension || Numbers.FirstNotFinite(x) >= 0)
        {
            throw new InputException($"Give a point with {layout.Dimension} finite coordinate(s).", nameof(point));
        }

        told.Add((x, double.IsFinite(value) ? value : double.NaN));
    }

    /// <summary>Gives the values at several points.</summary>
    public void Tell(PointSet points, double[] values)
    {
        if (points.Count != values.Length)
        {
            throw new InputException(
                $"There are {values.Length} values for {points.Count} points. Give one for each.",
                nameof(values)
            );
        }

        foreach ((Point point, double value) in points.Zip(values))
        {
            Tell(point, value);
        }
    }

    private PointSet InCube(IReadOnlyList<Slot> slots) =>
        PointSet.Create(slots.Count, layout.Dimension, (i, axis) => layout.Place(slots[i])!.Value[axis]);

    private PointSet InDomain(Slot[] slots) =>
        PointSet.Create(slots.Length, layout.Dimension, (i, axis) =>
            layout.InDomain(layout.Place(slots[i])!.Value)[axis]
        );

    private void Match()
    {
        var tree = new KdTree(layout.Frame.Apply(Samples.Points));
        foreach ((Slot slot, Point place) in wanted.Zip(InCube(wanted)))
        {
            bool isOpen = told.Count > 0 && !known.ContainsKey(slot);
            if (isOpen && tree.Indices(tree.NewSearch().Within(place, MatchDistance * slot.Width)) is [.., var last])
            {
                known[slot] = told[last].Value;
            }
        }
    }

    /// <summary>Slots that were moved onto the boundary may crowd a centre or one another.</summary>
    private List<Slot> Apart(IEnumerable<Slot> slots)
    {
        Slot[] all = [.. centres, .. slots];
        var tree = new KdTree(InCube(all));
        KdTree.Search search = tree.NewSearch();
        bool[] kept = new bool[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            kept[i] =
                i < centres.Count
                || !tree.Indices(search.Within(tree.Points[i], 0.3 * all[i].Width)).Any(other => kept[other]);
        }

        return [.. all.Where((_, i) => i >= centres.Count && kept[i])];
    }

    private void Round(CancellationToken cancellation)
    {
        Slot[] next = [.. centres, .. wanted.Where(slot => double.IsFinite(known.GetValueOrDefault(slot, double.NaN)))];
        PointSet points = InCube(next);
        double[] values = Array.ConvertAll(next, slot => known[slot]);
        var settings = Settings;
        if (next.Length <= 2 * layout.Dimension + 2)
        {
            throw new SolveException(
                $"Only {next.Length} of the first evaluations gave a finite value. Correct the function, or the domain."
            );
        }

        FitProblem problem = Stencils.Space(points, new Multiquadric(1), -1) with
        {
            Values = values,
            Columns = 1,
            Smoothing = new double[next.Length],
            Scales = [.. Spacings(points).Select(spacing => settings.Shape / spacing)],
        };
        Interpolant global = Interpolant.Of(new Multiquadric(1), problem, layout.Frame, [], cancellation);
        Slot[][] parts = layout.Candidates(next);
        Slot[] candidates =
        [
            .. parts
                .SelectMany(slots => slots)
                .Distinct()
                .Except(next)
                .Where(slot => !double.IsNaN(known.GetValueOrDefault(slot))),
        ];
        double[] local = Interpolant
            .Fit(points, values, settings.Spline, settings.Degree, neighbors: settings.Neighbours)
            .Evaluate(InCube(candidates), cancellation: cancellation);
        Dictionary<Slot, double> gaps = candidates
            .Zip(
                global
                    .Model.Evaluate(new(InCube(candidates), Op.Identity), new(null, cancellation))
                    .Zip(local, (a, b) => Math.Abs(a - b))
            )
            .ToDictionary();

        // Only now does anything change, so a cancelled round can be run again. The ends of a line stay, and nothing is
        // dropped twice.
        Slot[] idle =
        [
            .. next.Where(
                (slot, i) =>
                    parts[i].Length > 1
                    && parts[i].All(part => gaps.GetValueOrDefault(part, threshold) < threshold / settings.Ratio)
                    && !dropped.Contains(slot.Middle)
            ),
        ];
        idle = next.Length - idle.Length > settings.Neighbours + 2 ? idle : [];
        dropped.UnionWith(idle.Select(slot => slot.Middle));
        centres.Clear();
        centres.AddRange(next.Except(idle));
        wanted = Apart(candidates.Where(slot => gaps[slot] > threshold).OrderByDescending(slot => gaps[slot]));
        fit = global;
        Estimate =
            Margin
            * gaps.Where(gap => gap.Value <= threshold || wanted.Contains(gap.Key))
                .Select(gap => gap.Value)
                .DefaultIfEmpty()
                .Max();
        isSettled = idle.Length == 0;
        Rounds++;
    }

    /// <summary>Returns the distance to the nearest centre; on a line, the larger of the two gaps.</summary>
    private static IEnumerable<double> Spacings(PointSet points)
    {
        if (points.Dimension > 1)
        {
            int[,] nearest = new KdTree(points).Nearest(points, 2);
            return points.Select((_, i) => Math.Sqrt(points.SquaredDistance(i, points, nearest[i, 1])));
        }

        double[] sorted = [.. points.Coordinates(0).ToArray().Order()];
        double LargerGap(Point p)
        {
            int k = Array.BinarySearch(sorted, p.X);
            return Math.Max(p.X - sorted[Math.Max(0, k - 1)], sorted[Math.Min(sorted.Length - 1, k + 1)] - p.X);
        }

        return points.Select(LargerGap);
    }
}
