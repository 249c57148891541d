namespace RbfGen;

/// <summary>
/// This is the matrix of a compact kernel: each row holds the centres within its support, which the k-d tree finds.
/// </summary>
internal static class SparseAssembler
{
    private const int Batch = 256,
        Samples = 200;

    public static SparseRows Of(KernelPairs pairs, CancellationToken cancellation = default)
    {
        PointSet targets = pairs.Targets.Points;
        double reach = pairs.Reach;
        if (!double.IsFinite(reach))
        {
            throw new InputException(
                $"The kernel {pairs.Kernel} is not zero past any radius, so its matrix is dense. "
                    + "Use Matrix, or a compact kernel such as Wendland."
            );
        }

        KdTree tree = new(pairs.Centres);
        SparseRows.RequireEntries(MeanRowLength(tree, targets, reach) * targets.Count);
        int[] order = tree.OrderOf(targets);
        var rows = new (int[] Columns, double[] Values)[targets.Count];
        Workers.For(
            Workers.ChunkCount(targets.Count, Batch),
            () => KernelRow.Of(pairs),
            (batch, kernel) =>
            {
                KdTree.Search search = tree.NewSearch();
                foreach (int target in order.AsSpan(batch * Batch, Math.Min(Batch, order.Length - batch * Batch)))
                {
                    int[] columns = tree.Indices(search.Within(targets[target], reach));
                    var values = new double[columns.Length];
                    kernel.Fill(target, columns, values);
                    rows[target] = (columns, values);
                }
            },
            cancellation
        );
        return SparseRows.FromRows(pairs.Centres.Count, rows);
    }

    /// <summary>Returns the mean number of centres within reach of a target, from a sample.</summary>
    public static double MeanRowLength(KdTree centres, PointSet targets, double reach)
    {
        if (targets.Count == 0)
        {
            return 0;
        }

        return centres
            .Within(
                targets.Subset(Enumerable.Range(0, Samples).Select(i => (int)((long)i * targets.Count / Samples))),
                reach
            )
            .Average(row => row.Length);
    }
}
