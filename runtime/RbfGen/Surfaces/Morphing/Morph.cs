using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a smooth motion of space that takes some handles to their new places. It is immutable and thread-safe.
/// </summary>
public sealed class Morph
{
    /// <summary>Up to this many handles are all used, unless there is a tolerance.</summary>
    private const int MostExact = 5000;

    /// <summary>Past that, greedy selection leaves this share of the longest displacement.</summary>
    private const double UsualTolerance = 1e-3;

    /// <summary>A misfit below this share of the handles' extent and moves is rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The displacement is the sum of these.</summary>
    private readonly List<Func<PointSet, ProgressMonitor, Matrix<double>>> parts = [];
    private readonly KdTree handles;
    private readonly Matrix<double> displacements;
    private readonly MorphOptions options;
    private readonly List<string> warnings = [];

    private Morph(PointSet handles, Matrix<double> displacements, MorphOptions options, Wording wording)
    {
        this.handles = new(handles, options.Cancellation);
        this.displacements = displacements;
        this.options = options;
        RequireOneMoveEach(wording);
        double longest = displacements.RowNorms(2).Maximum();
        double? tolerance = options.Tolerance
            ?? (handles.Count > MostExact && longest > 0 ? UsualTolerance * longest : null);
        var fitting = new FitOptions
        {
            Cancellation = options.Cancellation,
            Wording = wording,
            Duplicates = Duplicates.Mean,
        };
        var frame = new HandleFrame(handles);
        if (longest == 0)
        {
            return;
        }

        if (frame.Rank == handles.Dimension)
        {
            AddFit(handles, displacements, points => points, tolerance, fitting);
            return;
        }

        Func<PointSet, Matrix<double>> turn = frame.BestTurn(handles, displacements);
        parts.Add((points, _) => turn(points));
        AddFit(
            frame.Local(handles, flattens: true),
            displacements - turn(handles),
            points => frame.Local(points),
            tolerance,
            fitting
        );

        if (tolerance is not null)
        {
            return;
        }

        // Handles that were only nearly flat are still a little off.
        Matrix<double> rest = displacements - Summed(handles, new(null, options.Cancellation));
        if (rest.RowNorms(2).Maximum() > Rounding * (longest + handles.Diameter))
        {
            Interpolant mend = Interpolant.Fit(handles, rest, new Linear(), options: fitting);
            parts.Add((points, monitor) => mend.EvaluateAll(points, cancellation: monitor.Cancellation));
        }
    }

    /// <summary>Gets the number of handles and fixed points that carry a kernel.</summary>
    public int CentreCount { get; private set; }

    /// <summary>Gets what the user should know of the fit.</summary>
    public IReadOnlyList<string> Warnings => warnings.AsReadOnly();

    /// <summary>Returns the motion that moves each handle by its displacement.</summary>
    /// <param name="handles">Points in any dimension, such as the vertices of a displaced boundary.</param>
    /// <param name="displacements">The move of each.</param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="ArgumentException">The two differ in number, or one point has two moves.</exception>
    public static Morph Of(PointSet handles, PointSet displacements, MorphOptions? options = null) =>
        Of(handles, displacements, options ?? new(), new());

    /// <summary>
    /// Returns the new places of some points. A handle or a fixed point moves exactly as it was told to.
    /// </summary>
    public PointSet Apply(PointSet points, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        points.RequireDimension(handles.Points.Dimension, nameof(points), "handles");
        if (points.Count == 0)
        {
            return points;
        }

        Matrix<double> moves = Summed(points, new(progress, cancellation));
        int[,] nearest = handles.Nearest(points, 1, cancellation);
        return PointSet.Create(points.Count, points.Dimension, (i, axis) =>
        {
            bool isHandle = points.SquaredDistance(i, handles.Points, nearest[i, 0]) == 0;
            return points[i][axis] + (isHandle ? displacements[nearest[i, 0], axis] : moves[i, axis]);
        });
    }

    /// <summary>
    /// Returns the new places by the smooth motion alone, so that differences of them give its gradient.
    /// </summary>
    internal Vec[] Smoothly(Vec[] points, CancellationToken cancellation)
    {
        Matrix<double> moves = Summed(Vec.Points(points, 3), new(null, cancellation));
        return [.. points.Select((point, i) => point + new Vec(moves[i, 0], moves[i, 1], moves[i, 2]))];
    }

    internal static Morph Of(PointSet handles, PointSet displacements, MorphOptions options, Wording wording)
    {
        displacements.RequireDimension(handles.Dimension, nameof(displacements), "handles");
        options.Fixed?.RequireDimension(handles.Dimension, nameof(options), "handles");
        if (handles.Count == 0 || displacements.Count != handles.Count || options.Tolerance is <= 0 or double.NaN)
        {
            throw new InputException(
                $"Give at least one handle, a displacement for each of the {handles.Count}, and a positive tolerance."
            );
        }

        PointSet all = options.Fixed is { Count: > 0 } still ? PointSet.Join([handles, still]) : handles;
        var moves = Matrix<double>.Build.Dense(all.Count, all.Dimension, (i, axis) =>
            i < handles.Count ? displacements[i][axis] : 0
        );
        return new(all, moves, options, wording);
    }

    private void RequireOneMoveEach(Wording wording)
    {
        foreach ((int copy, int original) in handles.Clusters(0).Index().Where(handle => handle.Index != handle.Item))
        {
            if (!displacements.Row(copy).Equals(displacements.Row(original)))
            {
                throw new InputException(
                    $"{wording.Rows(original, copy)}: the point {handles.Points[copy]} has two different moves. "
                        + "Remove one, or keep the handles out of what is fixed."
                );
            }
        }
    }

    private Matrix<double> Summed(PointSet points, ProgressMonitor monitor) =>
        parts
            .Select((part, k) => part(points, monitor.Share(k, parts.Count)))
            .Aggregate(Matrix<double>.Build.Dense(points.Count, points.Dimension), (sum, part) => sum + part);

    private void AddFit(
        PointSet centres,
        Matrix<double> moves,
        Func<PointSet, PointSet> placed,
        double? tolerance,
        FitOptions fitting
    )
    {
        IKernel kernel = options.Kernel ?? new ThinPlate();
        int degree = options.Degree ?? Math.Max(1, Definiteness.Of(KernelCode.Of(kernel), centres.Diameter).Degree);
        if (new KdTree(centres).Clusters(0).Distinct().Count() <= centres.Dimension)
        {
            // So few handles give no whole polynomial. The linear kernel needs none, and is affine between them.
            kernel = new Linear();
            degree = 0;
        }

        // Greedy selection needs only the data, which a fit by neighbours holds without solving anything.
        Interpolant fit = Interpolant.Fit(
            centres,
            moves,
            kernel,
            degree,
            options: tolerance is null ? fitting : fitting with { Method = FitMethod.Neighbors }
        );
        fit = tolerance is { } error
            ? fit.Compress(error / Math.Sqrt(centres.Dimension), null, options.Cancellation)
            : fit;
        CentreCount = fit.Centres.Count;
        if (parts.Count == 0)
        {
            warnings.AddRange(fit.Report.Warnings);
        }

        var sums = new SumOptions { Method = CentreCount > MostExact ? SumMethod.Automatic : SumMethod.Direct };
        parts.Add(
            (points, monitor) => fit.EvaluateAll(placed(points), null, sums, monitor.Progress, monitor.Cancellation)
        );
    }
}
