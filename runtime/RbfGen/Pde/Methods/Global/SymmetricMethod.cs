namespace RbfGen;

/// <summary>
/// In symmetric (Hermite) collocation, the trial function of a row is that row's own operator applied to the kernel's
/// centre.
/// </summary>
internal sealed class SymmetricMethod(GlobalSettings settings) : GlobalMethod("symmetric collocation", settings)
{
    /// <summary>
    /// There is one weight for each row, which all the fields share. Each field's polynomial follows.
    /// </summary>
    protected override Trial[] FieldTrials(Layout layout, int polynomialTerms)
    {
        string[] fields = layout.Problem.Fields;
        double[]? scales = Settings.ScalesOf(layout.Problem.Nodes.Points);
        Range allUnknowns = ..(layout.Rows + fields.Length * polynomialTerms);
        Trial TrialOf(string field, int index)
        {
            (RowBlock Block, Op Op)[] groups =
            [
                .. layout
                    .Blocks.Select(block => (Block: block, Op: TrialOperator(block, field, fields[block.Field])))
                    .Where(group => group.Op.Terms.Length > 0),
            ];
            return new(
                Groups: [.. groups.Select(group => new Functionals(group.Block.Points, group.Op).Tabulated())],
                Offsets: [.. groups.Select(group => group.Block.Start)],
                Scales:
                [
                    .. groups.Select(group =>
                        scales is null ? null : Array.ConvertAll(group.Block.Nodes, node => scales[node])
                    ),
                ],
                Polynomial: layout.Rows + index * polynomialTerms,
                Columns: allUnknowns
            );
        }

        return [.. fields.Select(TrialOf)];
    }

    protected override GlobalCollocation<T> Collocation<T>(
        Layout layout,
        GlobalTrials trials,
        CancellationToken cancellation
    ) => new Hermite<T>(layout, trials, cancellation);

    /// <summary>
    /// A statement with time, an eigenvalue or a nonlinear term has no one operator. It takes its linear, steady part
    /// on the boundary and plain kernels inside, which keeps the system of an explicit step symmetric.
    /// </summary>
    private static Op TrialOperator(RowBlock block, string field, string fieldOfRow)
    {
        static bool IsSteady(OpTerm term) => term.Derivative.Subject is { Rates: 0, Eigenvalues: 0 };
        Op op = block.Statement.Op;
        bool hasOwnOperator =
            op.Nonlinear.Length == 0 && (op.Terms.All(IsSteady) || (block.IsCondition && op.Terms.Any(IsSteady)));
        if (hasOwnOperator)
        {
            return op.Part(new(field));
        }

        if (field != fieldOfRow)
        {
            return 0 * Op.Identity;
        }

        if (block.IsCondition)
        {
            return op.Order == 0 ? Op.Identity : Op.Normal.Power(op.Order).AlongAxes(block.Points.Dimension);
        }

        // On the boundary, a condition has taken the plain kernel at this node already.
        return block.Part is null ? Op.Identity : Op.Laplacian;
    }

    private sealed class Hermite<T>(Layout layout, GlobalTrials trials, CancellationToken cancellation)
        : GlobalCollocation<T>(layout, trials, cancellation)
        where T : unmanaged, ILanes<T>
    {
        /// <summary>There are more trial functions than nodes wherever a node has several rows.</summary>
        protected override bool InterpolatesByLeastSquares => true;

        /// <summary>The row is the mirror image of the source's column, which keeps the matrix symmetric.</summary>
        protected override void FillGauge(int field, Block<T> row)
        {
            foreach (int column in RowsOfEquation(field))
            {
                row[0, column] = 1;
            }
        }

        /// <summary>A field has no trial function for some of the shared weights.</summary>
        protected override void FillOperator(Trial trial, Functionals rows, Block<T> result)
        {
            result.Clear();
            base.FillOperator(trial, rows, result);
        }
    }
}
