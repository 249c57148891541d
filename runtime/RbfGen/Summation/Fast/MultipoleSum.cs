namespace RbfGen;

/// <summary>
/// This is the fast multipole sum of one constant operator on one kernel, planned for its targets and centres.
/// </summary>
internal sealed unsafe partial class MultipoleSum
{
    /// <summary>A further column adds about this share to the time of a direct pair.</summary>
    private const double NearCostOfColumn = 0.15;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly PairKernel kernel;
    private readonly BoxTree tree;
    private readonly List<LevelBasis?> shapes = [];
    private readonly Interactions interactions;
    private readonly CompressedTranslations?[] compressed;

    /// <summary>
    /// The levels whose boxes have polynomials. One that cannot interpolate the kernel only carries its parent's.
    /// </summary>
    private readonly int top,
        bottom;
    private readonly ChebyshevGrid[] grids;

    /// <param name="kernel">The kernel.</param>
    /// <param name="targets">The targets.</param>
    /// <param name="centres">The centres.</param>
    /// <param name="columns">The number of columns of weights that it is best for.</param>
    /// <param name="singleOrder">For one box, its order.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public MultipoleSum(
        PairKernel kernel,
        PointSet targets,
        PointSet centres,
        int columns,
        int? singleOrder,
        CancellationToken cancellation
    )
    {
        // The far field costs as much for each further column, while the near field shares the kernel's values.
        double farCost = columns / (1 + NearCostOfColumn * (columns - 1));
        double digits = -Math.Log10(kernel.Accuracy);
        double leafSize = Math.Sqrt(farCost) * Math.Max(40, kernel.Dimension == 3 ? 2 * digits * digits : 4 * digits);
        this.kernel = kernel;
        tree = new(
            targets,
            centres,
            singleOrder is not null ? 0 : (int)leafSize,
            (level, span) =>
            {
                shapes.Add(
                    singleOrder is { } order
                        ? LevelBasis.Single(kernel, level[0].HalfWidth, order, cancellation)
                        : LevelBasis.For(
                            kernel,
                            level[0].HalfWidth,
                            span,
                            Array.ConvertAll(level, box => (double)Math.Max(box.Targets.Count, box.Centres.Count)),
                            cancellation
                        )
                );
                return shapes[^1] is not { AdmitsAll: true };
            },
            cancellation
        );
        interactions = new(tree, shapes, kernel.Kernel.SupportRadius, farCost, cancellation);
        compressed =
        [
            .. shapes.Select(
                (shape, level) =>
                    interactions.Translates[level]
                        ? new CompressedTranslations(
                            kernel,
                            shape!.Points,
                            interactions.Translations[level].SelectMany(chunk => chunk),
                            level == 0,
                            cancellation
                        )
                        : null
            ),
        ];
        top = Array.IndexOf(interactions.Translates, true);
        bottom = Array.LastIndexOf(interactions.Translates, true);
        ChebyshevGrid above = default;
        grids = [.. shapes.Select(shape => above = shape?.Grid ?? above)];
    }

    /// <summary>Returns a column of sums for each column of weights.</summary>
    public double[] Apply(ReadOnlySpan<double> weights, ProgressMonitor monitor)
    {
        int centres = tree.Centres.Count;
        int targets = tree.Targets.Count;
        int columns = weights.Length / centres;
        using Dense<Real64> sorted = new(centres, columns);
        using var sums = Dense<Real64>.Zero(targets, columns);
        for (int column = 0; column < columns; column++)
        {
            for (int j = 0; j < centres; j++)
            {
                sorted.All[j, column] = weights[column * centres + tree.CentreOrder[j]];
            }
        }

        Simd.Run(new Start(this, sorted.All, sums.All, monitor));
        var result = new double[targets * columns];
        for (int column = 0; column < columns; column++)
        {
            for (int i = 0; i < targets; i++)
            {
                result[column * targets + tree.TargetOrder[i]] = sums.All[i, column].Uniform;
            }
        }

        GC.KeepAlive(this);
        return result;
    }

    private sealed class Start(MultipoleSum plan, Block<Real64> weights, Block<Real64> sums, ProgressMonitor monitor)
        : IVectorised<Real64, bool>
    {
        /// <summary>
        /// The upward pass ends at about the first share of the work, and the downward pass at the second.
        /// </summary>
        private const double UpDone = 0.1,
            DownDone = 0.5;

        public bool Run<V>()
            where V : unmanaged, ILanes<V>
        {
            using var passes = new Passes<V>(plan, weights, sums);
            passes.Up(monitor.Part(0, UpDone));
            passes.Down(monitor.Part(UpDone, DownDone));
            passes.Near(monitor.Part(DownDone, 1));
            return true;
        }
    }
}
