namespace RbfGen;

/// <summary>Oversampled collocation has fewer centres than rows, and takes the solution of least squares.</summary>
internal sealed class LeastSquaresMethod : GlobalMethod
{
    private readonly double oversampling;
    private readonly PointSet? given;

    public LeastSquaresMethod(GlobalSettings settings, double oversampling, PointSet? centres)
        : base("least squares", settings)
    {
        if (!(oversampling >= 1))
        {
            throw new InputOutOfRangeException(
                nameof(oversampling),
                oversampling,
                "Give at least one node for each centre."
            );
        }

        this.oversampling = oversampling;
        given = centres;
    }

    protected override bool AllowsSums => false;

    protected override PointSet Centres(Layout layout, int field)
    {
        NodeSet nodes = layout.Problem.Nodes;
        given?.RequireDimension(nodes.Dimension, "centres", "nodes");
        return given ?? EvenSubset.Of(nodes, CentreCount(nodes));
    }

    protected override double WeightCount(Layout layout) =>
        (double)CentreCount(layout.Problem.Nodes) * layout.Problem.Fields.Length;

    protected override GlobalCollocation<T> Collocation<T>(
        Layout layout,
        GlobalTrials trials,
        CancellationToken cancellation
    ) => new Oversampled<T>(layout, trials, cancellation);

    private int CentreCount(NodeSet nodes) => given?.Count ?? (int)Math.Ceiling(nodes.Count / oversampling);

    private sealed class Oversampled<T>(Layout layout, GlobalTrials trials, CancellationToken cancellation)
        : GlobalCollocation<T>(layout, trials, cancellation)
        where T : unmanaged, ILanes<T>
    {
        public override Testing Testing => Testing.LeastSquares;

        protected override int SideConditions => 0;

        protected override bool InterpolatesByLeastSquares => true;
    }
}
