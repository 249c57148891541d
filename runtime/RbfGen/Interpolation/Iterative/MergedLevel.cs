using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This preconditions a heavily smoothed fit. Schwarz's method needs near points to screen far ones, and noisy points
/// screen nothing. So neighbours among which the smoothing outweighs the kernel are merged into their mean, which is
/// less noisy. The means are a fit of their own, and what they leave of a residual meets the smoothing alone.
/// </summary>
/// <remarks>
/// With D the smoothing, R the means weighted by 1/D, E the copying of a mean to its points, and S interpolation from
/// the means, this is R' coarse R + (I - R'S') (I - E R) (I - S R) / D. The factors with S give the second term's
/// weights vanishing moments, so that the kernel carries them only a short way.
/// </remarks>
internal sealed class MergedLevel : FitPreconditioner
{
    /// <summary>A leaf is merged while the kernel of its own waves is under this multiple of the smoothing.</summary>
    private const double Outweighed = 0.5;

    /// <summary>This is the same from degree 2 up, where the kernel grows so fast that what the means leave goes far.</summary>
    private const double FarOutweighed = 0.05;

    /// <summary>A fit of fewer points has few Schwarz levels, and needs no help.</summary>
    private const int FewestPoints = 1500;

    /// <summary>The means lie in layers, so fewer of them than this would be nearly coplanar at a boundary.</summary>
    private const int MeansPerTerm = 6;

    private readonly double[] smoothing;
    private readonly int[] groupOf;
    private readonly SparseRows means,
        meansTransposed,
        interpolation,
        interpolationTransposed;
    private readonly FitPreconditioner coarse;

    private MergedLevel(FitProblem problem, List<int[]> groups, ProgressMonitor monitor)
    {
        PointSet points = problem.Points;
        smoothing = problem.Smoothing;
        groupOf = new int[points.Count];
        foreach ((int index, int[] group) in groups.Index())
        {
            Array.ForEach(group, point => groupOf[point] = index);
        }

        // A point with no smoothing is always alone.
        double[] noise = [.. groups.Select(group => 1 / group.Sum(point => 1 / smoothing[point]))];
        double[] Shares(int[] group, int index) =>
            group.Length == 1 ? [1] : Array.ConvertAll(group, point => noise[index] / smoothing[point]);
        means = SparseRows.FromRows(points.Count, [.. groups.Select((group, index) => (group, Shares(group, index)))]);
        meansTransposed = means.Transposed();

        PointSet middles = PointSet.FromColumns([
            .. Enumerable.Range(0, points.Dimension).Select(axis => means.Times(points.Coordinates(axis))),
        ]);
        int degree = Math.Max(1, problem.Degree);
        int size = Math.Min(middles.Count, MeansPerTerm * (int)PolynomialBasis.Terms(points.Dimension, degree));
        FitProblem space = Stencils.Space(middles, new Cubic(), degree);
        ProgressMonitor silent = new(null, monitor.Cancellation);
        interpolation = Stencils.Rows(space, size, [new(points, Op.Identity)], silent, strict: false)[0];
        interpolationTransposed = interpolation.Transposed();

        FitProblem merged = new(problem.Kernel, problem.Sign, problem.Degree, middles, noise, problem.Noise)
        {
            Wording = problem.Wording,
        };
        coarse = For(merged, monitor);
    }

    public override string Name => $"merged points and {coarse.Name.Replace("merged points and ", "")}";

    public override double CoarseCondition => coarse.CoarseCondition;

    /// <summary>Returns the level, or null if merging would not halve the points.</summary>
    public static MergedLevel? Of(FitProblem problem, ProgressMonitor monitor)
    {
        if (problem.Derivatives.Length > 0 || problem.Rows < FewestPoints || !problem.Smoothing.Any(own => own > 0))
        {
            return null;
        }

        Func<Real64, Real64> ofSquare = problem.Kernel.Function<Real64>();
        double Phi(double r) => ofSquare(r * r).Uniform;
        double outweighed = problem.Degree < 2 ? Outweighed : FarOutweighed;
        List<int[]> groups = [];
        foreach (int[] leaf in problem.Tree.Value.Order.Chunk(KdTree.LeafSize))
        {
            // The fourth difference over the leaf's radius is blind to the polynomial part of the kernel.
            double radius = problem.Points.Subset(leaf).Diameter / 2;
            double wave = Math.Abs(6 * Phi(0) - 8 * Phi(radius) + 2 * Phi(2 * radius)) / 6;
            bool isNoisy = leaf.Length * wave < outweighed * leaf.Min(point => problem.Smoothing[point]);
            groups.AddRange(
                isNoisy
                    ?
                    [
                        [.. leaf.Order()],
                    ]
                    : leaf.Chunk(1)
            );
        }

        return 2 * groups.Count <= problem.Rows ? new(problem, groups, monitor) : null;
    }

    public override void Apply(double[] b, double[] x)
    {
        // x = (I - E R) (I - S R) b / D
        double[] meanResiduals = means.Times(b);
        TensorPrimitives.Subtract<double>(b, interpolation.Times(meanResiduals), x);
        double[] left = means.Times(x);
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = smoothing[i] > 0 ? (x[i] - left[groupOf[i]]) / smoothing[i] : 0;
        }

        // x += R' (coarse R b - S' x)
        var weights = new double[meanResiduals.Length];
        coarse.Apply(meanResiduals, weights);
        TensorPrimitives.Subtract<double>(weights, interpolationTransposed.Times(x), weights);
        TensorPrimitives.Add<double>(x, meansTransposed.Times(weights), x);
    }

    public override void Dispose() => coarse.Dispose();
}
