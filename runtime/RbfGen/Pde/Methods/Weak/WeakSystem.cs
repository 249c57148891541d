namespace RbfGen;

/// <summary>
/// This class joins the two sides of a weak form. It applies operators to the trial functions at the points at which
/// the tests want them.
/// </summary>
internal sealed class WeakSystem(Layout layout, WeakTests tests, ShapeSet trials, SolveOptions options)
    : Discretisation<Real64>(layout)
{
    private GalerkinProjection? last;

    public override int Unknowns => trials.Sites.Count;

    public override Testing Testing => Testing.Weak;

    private SparseRows AtNodes =>
        field ??= trials.Matrix(new(Problem.Nodes.Points, Op.Identity), null, options.Cancellation);

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
        [.. operators.Select(rows => new SparseOperator(OnTrials(block, rows), 0))];

    public override double WeakResidual(Real64[] residuals, Real64[] x) => last?.Residual ?? 0;

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor)
    {
        last = Projection(block => ScaledRows.On(block, summands), monitor);
        return last;
    }

    /// <summary>
    /// It is the projection in the mean square, under the rule of the first block, which is that over the domain.
    /// </summary>
    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        RowBlock inside = Layout.Blocks[0];
        double[] given = values(0, inside.Points);
        if (Vectors.Largest(given) == 0)
        {
            return new Real64[Unknowns];
        }

        using GalerkinProjection mass = Projection(
            block => block == inside ? [new(OnTrials(block, new(block.Points, Op.Identity)))] : [],
            new(null, options.Cancellation)
        );
        return mass.Solve(Numbers.AsReal(given))[..Unknowns];
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field) =>
        AtNodes.Times(Numbers.ToDoubles(x[..Unknowns].ToArray()));

    public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
        new SparseOperator(trials.Matrix(new(nodes, Op.Identity), null, options.Cancellation), 0);

    public override Model Field(ReadOnlySpan<Real64> x, int field) =>
        trials.Field(Numbers.ToDoubles(x[..Unknowns].ToArray()));

    public override SolveReport Complete(SolveReport report, Inspection inspection) =>
        report with
        {
            Unknowns = last?.FreeCount ?? 0,
        };

    public override void Dispose() => trials.Dispose();

    private SparseRows OnTrials(RowBlock block, Functionals rows) =>
        trials.Matrix(rows, tests.RuleOf(block).Places, options.Cancellation);

    private GalerkinProjection Projection(Func<RowBlock, ScaledRows[]> partsOf, ProgressMonitor monitor) =>
        new(tests, ScaledRows.Stack(Layout, Unknowns, partsOf, options.Cancellation), trials, options.Solver, monitor);
}
