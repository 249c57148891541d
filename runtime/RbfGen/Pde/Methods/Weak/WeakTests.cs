namespace RbfGen;

/// <summary>
/// This is the test side of a weak form. It turns residuals at quadrature points into equations: integrals against the
/// test functions, and weighted rows for the constraints. It knows nothing of the trial functions.
/// </summary>
/// <param name="layout">The rows: one block for each term.</param>
/// <param name="terms">The terms.</param>
/// <param name="functions">The test functions.</param>
/// <param name="cancellation">Ends the work early.</param>
internal sealed class WeakTests(Layout layout, WeakTerm[] terms, ShapeSet functions, CancellationToken cancellation)
{
    /// <summary>
    /// Gets each test function at each point, times the point's weight. The rows of constraints are empty.
    /// </summary>
    public SparseRows Weighted => field ??= ScaledRows.Stack(layout, functions.Sites.Count, WeightedOn, cancellation);

    public Samples RuleOf(RowBlock block) => TermOf(block).Samples;

    /// <summary>
    /// Picks the rows of the constraints, each scaled by the root of its weight over its size in a matrix.
    /// </summary>
    public SparseRows ConstraintRows(SparseRows matrix)
    {
        double[] sizes = matrix.RowSizes();
        List<int> rows = [];
        List<double> factors = [];
        foreach (RowBlock block in layout.Blocks.Where(block => TermOf(block).Test is null))
        {
            foreach ((int i, double weight) in RuleOf(block).Weights.Index())
            {
                int row = block.Start + i;
                rows.Add(row);
                factors.Add(sizes[row] > 0 ? Math.Sqrt(weight) / sizes[row] : 0);
            }
        }

        return SparseRows.Picking([.. rows], layout.Rows) with
        {
            Values = [.. factors],
        };
    }

    private WeakTerm TermOf(RowBlock block) => terms[Array.IndexOf(layout.Blocks, block)];

    private ScaledRows[] WeightedOn(RowBlock block)
    {
        (_, Samples rule, Op? test) = TermOf(block);
        return test is null
            ? []
            : [new(functions.Matrix(new(rule.Points.At(new(0)), test), rule.Places, cancellation), rule.Weights)];
    }
}
