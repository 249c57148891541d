using MathNet.Numerics.Distributions;

namespace RbfGen;

/// <summary>
/// This class draws a transformed field, given the observations. A few targets are drawn together, exactly. Many are
/// drawn in blocks, from coarse to fine, each given the nearest observations and the nearest targets that are already
/// drawn.
/// </summary>
internal sealed class Simulation(Predictor predictor, int realisations, Random random)
{
    /// <summary>This many targets are drawn at once. Each later level doubles the number.</summary>
    private const int FirstLevel = 256,
        MostAtOnce = 2000;

    private const int BlockSize = 64,
        NearestDrawn = 160;

    private CovarianceModel Model => predictor.Model;

    /// <summary>Returns draws from the normal with this covariance, and a mean for each draw.</summary>
    public static double[][] Draw(double[][] means, Triangle covariance, Random random)
    {
        // Targets that repeat, or lie on exact data, make the matrix singular. Their pivots are held up.
        const double LeastPivot = 1e-12;
        int n = covariance.Order;
        var factor = new double[n * n];
        for (int j = 0; j < n; j++)
        {
            Span<double> column = factor.AsSpan(j * n + j, n - j);
            covariance.Column(j).CopyTo(column);
            for (int k = 0; k < j; k++)
            {
                SmallDense.AddMultiple(-factor[k * n + j], factor.AsSpan(k * n + j, n - j), column);
            }

            bool adds = column[0] > LeastPivot * Math.Abs(covariance.Column(j)[0]) && covariance.Column(j)[0] > 0;
            System.Numerics.Tensors.TensorPrimitives.Multiply(column, adds ? 1 / Math.Sqrt(column[0]) : 0, column);
        }

        return Array.ConvertAll(means, mean =>
        {
            double[] draw = [.. mean];
            for (int j = 0; j < n; j++)
            {
                SmallDense.AddMultiple(Normal.Sample(random, 0, 1), factor.AsSpan(j * n + j, n - j), draw.AsSpan(j));
            }

            return draw;
        });
    }

    /// <summary>Returns the field at the targets, for each realisation.</summary>
    public double[][] Run(Targets targets, ProgressMonitor monitor)
    {
        Observations data = predictor.Data;
        if (predictor.IsExact && (targets.Count <= MostAtOnce || data.Derivatives.Length > 0))
        {
            Memory.Require(
                3.0 * sizeof(double) * targets.Count * targets.Count,
                "A simulation with derivative data",
                "Use fewer targets."
            );
            using var system = KrigingSystem.Of(Model, data, monitor.Cancellation);
            (double[][] means, Triangle covariance) = system.PredictJointly(targets);
            using (covariance)
            {
                return Draw([.. Enumerable.Repeat(means[0], realisations)], covariance, random);
            }
        }

        return InBlocks(targets, monitor);
    }

    private double[][] InBlocks(Targets targets, ProgressMonitor monitor)
    {
        Frame frame = Model.SearchFrame(predictor.Data.Points);
        PointSet mapped = frame.Apply(targets.Points);
        var observed = new KdTree(frame.Apply(predictor.Data.Points), monitor.Cancellation);
        int[] order = Shuffled.Indices(targets.Count, random.Next());
        double[][] field = [.. Enumerable.Range(0, realisations).Select(_ => new double[targets.Count])];
        var isDrawn = new bool[targets.Count];
        for (int start = 0, end; start < targets.Count; start = end)
        {
            end = Math.Min(targets.Count, Math.Max(FirstLevel, 2 * start));
            int[] level = order[start..end];
            var tree = new KdTree(mapped.Subset(order[..end]), monitor.Cancellation);
            foreach (
                int[] block in SpatialOrder.Of(mapped.Subset(level), BlockSize).Select(i => level[i]).Chunk(BlockSize)
            )
            {
                int[] near = Near(observed, mapped, block, predictor.Size);
                int[] drawn =
                [
                    .. Near(tree, mapped, block, BlockSize + NearestDrawn).Select(i => order[i]).Where(i => isDrawn[i]),
                ];
                DrawBlock(targets, block, near, drawn, field, monitor.Cancellation);
                Array.ForEach(block, i => isDrawn[i] = true);
            }

            monitor.Report((double)end / targets.Count);
        }

        return field;
    }

    /// <summary>Returns the points nearest to a block's middle, and the few nearest to each of its members.</summary>
    private static int[] Near(KdTree tree, PointSet mapped, int[] block, int count)
    {
        const int OfEach = 6;
        KdTree.Search search = tree.NewSearch();
        int[] Nearest(Point point, int wanted) =>
            tree.Indices(search.Nearest(point, Math.Min(wanted, tree.Points.Count)));
        return
        [
            .. Nearest(Neighbourhoods.Middle(mapped, block), count)
                .Union(block.SelectMany(i => Nearest(mapped[i], OfEach))),
        ];
    }

    private void DrawBlock(
        Targets targets,
        int[] block,
        int[] near,
        int[] drawn,
        double[][] field,
        CancellationToken cancellation
    )
    {
        // What is drawn has no nugget, so that of the observations moves into their own variances.
        Observations data = predictor.Data.Subset(near);
        Targets known = targets.Subset(drawn);
        var given = new Observations(
            PointSet.Join([data.Points, known.Points]),
            Array.ConvertAll(field, values => (double[])[.. data.Values[0], .. drawn.Select(i => values[i])]),
            [.. data.Variances.Select(variance => variance + Model.Nugget), .. new double[drawn.Length]],
            [.. data.Drift.Zip(known.Drift, (first, second) => (double[])[.. first, .. second])]
        );
        using var system = KrigingSystem.Of(Model with { Nugget = 0 }, given, cancellation);
        (double[][] means, Triangle covariance) = system.PredictJointly(targets.Subset(block));
        using (covariance)
        {
            foreach ((double[] values, double[] draw) in field.Zip(Draw(means, covariance, random)))
            {
                foreach ((int j, int target) in block.Index())
                {
                    values[target] = draw[j];
                }
            }
        }
    }
}
