namespace RbfGen;

/// <summary>
/// This class makes the weights that interpolate from distinct nodes to targets. Where the nodes lie on a surface or a
/// curve, a stencil is made in its plane or on its line, since a slope across that would only amplify noise and gaps.
/// </summary>
internal sealed class TransferStencils(PointSet nodes, PointSet targets, CancellationToken cancellation)
{
    /// <summary>Nodes are flat along an axis if their spread there is below this share of the next.</summary>
    private const double Flat = 0.2;

    /// <summary>
    /// That is judged from this many stencils' worth of nodes, so that a stretched grid shows its depth.
    /// </summary>
    private const int Wider = 3;

    /// <summary>
    /// A stencil whose weights add up to more than this in size extrapolates wildly, and loses its slopes.
    /// </summary>
    private const double MostGain = 20;

    /// <summary>The charts of so many targets are held at once.</summary>
    private const int Band = 20_000;

    private readonly KdTree tree = new(nodes, cancellation);

    /// <summary>Returns a row for each target, which sums to 1.</summary>
    public SparseRows Rows(int degree, int? size)
    {
        int count = Math.Min(nodes.Count, size ?? RbfFdMethod.UsualSize(nodes.Dimension, degree));
        while (PolynomialBasis.Terms(nodes.Dimension, degree) > count)
        {
            degree--;
        }

        var rows = new (int[] Columns, double[] Weights)[targets.Count];
        void Fill(int[] chosen, int own)
        {
            SparseRows? made = chosen.Length == 0 ? null : Weights(nodes, targets.Subset(chosen), own, count);
            foreach ((int k, int target) in chosen.Index())
            {
                rows[target] = made!.Row(k);
            }
        }

        IEnumerable<int> all = Enumerable.Range(0, targets.Count);
        foreach (int[] band in all.Where(_ => nodes.Dimension is 2 or 3).Chunk(Band))
        {
            FillFlat(band, degree, count, rows);
        }

        Fill([.. all.Where(target => rows[target].Columns is null)], degree);
        Fill([.. all.Where(target => !(rows[target].Weights.Sum(Math.Abs) <= MostGain))], 0);

        // The sum is then 1 to the last digit, whatever the condition of the stencil.
        foreach ((_, double[] weights) in rows)
        {
            System.Numerics.Tensors.TensorPrimitives.Divide(weights, weights.Sum(), weights);
        }

        return SparseRows.FromRows(nodes.Count, rows);
    }

    private SparseRows Weights(PointSet from, PointSet at, int degree, int count, int[,]? members = null)
    {
        // The linear kernel does not overshoot at close pairs of nodes, and at degree 1 the cubic has no higher order.
        FitProblem space = Stencils.Space(from, degree <= 1 ? new Linear() : new Cubic(), degree);
        return Stencils.Rows(space, count, [new(at, Op.Identity)], new(null, cancellation), members, strict: false)[0];
    }

    /// <summary>Makes the rows of those of some targets whose nodes are flat.</summary>
    private void FillFlat(int[] band, int degree, int count, (int[], double[])[] rows)
    {
        int wide = Math.Min(nodes.Count, Wider * count);
        int[][] nearest = [.. tree.Nearest(targets.Subset(band), wide, cancellation).Cast<int>().Chunk(wide)];
        Chart[] charts = Workers.Map(
            band.Length,
            k => ChartOf(Vec.Of(targets[band[k]]), nearest[k], count),
            cancellation
        );
        for (int rank = 1; rank < nodes.Dimension; rank++)
        {
            int[] flat = [.. Enumerable.Range(0, band.Length).Where(k => charts[k].Axes.Length == rank)];
            if (flat.Length == 0)
            {
                continue;
            }

            (PointSet plane, int[,] own) = Chart.Stacked(Array.ConvertAll(flat, k => charts[k]), rank);
            SparseRows onCopies = Weights(plane, PointSet.Create(flat.Length, rank, (_, _) => 0), degree, count, own);
            foreach ((int row, int k) in flat.Index())
            {
                // A stencil that its own nodes do not determine is left to the search in space.
                if (onCopies.ColumnsOf(row).Length == count)
                {
                    rows[band[k]] = (charts[k].Members, onCopies.Row(row).Values);
                }
            }
        }
    }

    private Chart ChartOf(Vec target, int[] near, int count)
    {
        var scatter = Scatter.Of(Array.ConvertAll(near, node => Vec.Of(nodes[node])));
        Vec[] axes = [scatter.Axis, Vec.Cross(scatter.Normal, scatter.Axis), scatter.Normal];
        bool isLine = scatter.Width < Flat * scatter.Length;
        bool isSheet = scatter.Thickness < Flat * scatter.Width;
        int[] members = [.. near.Take(count).Order()];
        Vec Placed(int node) => Vec.Of(Array.ConvertAll(axes, axis => Vec.Dot(Vec.Of(nodes[node]) - target, axis)));
        int rank = isSheet ? 2 : 3;
        return new(axes[..(isLine ? 1 : rank)], members, Array.ConvertAll(members, Placed));
    }
}
