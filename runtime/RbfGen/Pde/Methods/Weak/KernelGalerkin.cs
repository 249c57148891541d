namespace RbfGen;

/// <summary>
/// This is Galerkin's method with a kernel at each node. On the sphere it leaves the work to another method.
/// </summary>
internal sealed class KernelGalerkin(KernelCode kernel, Method onSphere) : WeakMethod
{
    public override string ToString() => onSphere.ToString()!;

    internal override Method In(Space space) => space.Kind == SpaceKind.Sphere ? onSphere : this;

    internal override string? Objection(PosedProblem problem)
    {
        if (problem.Nodes.Domain is null)
        {
            return "integrates over a domain, and these nodes have none";
        }

        bool hasFreeEdge = problem.Parts.SelectMany(part => part.Conditions).Any(condition => condition.Op.Order == 3);
        return base.Objection(problem) ?? (hasFreeEdge ? "has no cells, which a free edge needs" : null);
    }

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation) =>
        new KernelShapes(problem, kernel, cancellation);
}

/// <summary>
/// These are kernel translates, combined so that each is 1 at one node and 0 at the others. Conditions on the value
/// hold at the boundary nodes.
/// </summary>
internal sealed class KernelShapes : ShapeSet
{
    private readonly PosedProblem problem;
    private readonly KernelCode kernel;
    private readonly PolynomialBasis basis;
    private readonly CardinalBasis<Real64> cardinal;
    private readonly NodeSet finer;

    public KernelShapes(PosedProblem problem, KernelCode kernel, CancellationToken cancellation)
    {
        NodeSet nodes = problem.Nodes;
        this.problem = problem;
        this.kernel = kernel;
        int points = nodes.Count * (nodes.Dimension + 3);
        Domain domain = nodes.Domain!;
        Memory.Require(
            80.0 * points * nodes.Count,
            $"Galerkin's method on {nodes.Count} nodes",
            "Use fewer nodes, or Method.RbfFd."
        );

        // The rule is the weights of nodes that are finer than these by one factor everywhere.
        double share = Math.Pow((double)nodes.Count / points, 1.0 / nodes.Dimension);
        finer = domain.Fill(
            p => share * nodes.Spacings[nodes.Tree.Nearest(PointSet.FromRows([p.ToArray()]), 1)[0, 0]],
            new() { Cancellation = cancellation }
        );
        basis = PolynomialBasis.For(
            nodes.Points,
            Definiteness.Of(kernel, nodes.Points.Diameter).Degree,
            dropsFlatDirections: false,
            Frame.Plain.Noise(nodes.Points)
        );
        cardinal = new(kernel, new(Sites, Op.Identity), basis, null, cancellation);
    }

    public override PointSet Sites => problem.Nodes.Points;

    public override Samples Inside() => new(finer.Points, finer.Weights());

    public override Samples On(BoundaryPart part, bool fits)
    {
        BoundaryRule rule = problem.Nodes.Surface;
        bool[] owns = Array.ConvertAll(rule.Names, names => problem.PartNamed(names) == part);
        int[] own = [.. Enumerable.Range(0, rule.Labels.Length).Where(i => owns[rule.Labels[i]])];
        return fits
            ? new(part.Points, [.. part.Nodes.Select(_ => 1.0)])
            : new(rule.Points.Subset(own), Array.ConvertAll(own, i => rule.Weights[i]));
    }

    public override SparseRows Matrix(Functionals rows, CellPoint[]? places, CancellationToken cancellation)
    {
        using var matrix = new Dense<Real64>(rows.Count, Sites.Count + basis.Count);
        cardinal.Fill(rows, matrix.All);
        return SparseRows.Full(matrix.All[.., ..Sites.Count], Unknowns, Sites.Count);
    }

    public override Model Field(double[] coefficients)
    {
        Real64[] all = Numbers.FromDoubles<Real64>([.. coefficients, .. new double[basis.Count]]);
        cardinal.ToWeights(all);
        return new Trial([new(Sites, Op.Identity)], [0], [null], Sites.Count, ..).Field(kernel, basis, all);
    }

    public override void Dispose()
    {
        cardinal.Dispose();
        base.Dispose();
    }
}
