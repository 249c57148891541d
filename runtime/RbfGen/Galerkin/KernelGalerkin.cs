namespace RbfGen;

public abstract partial class Method
{
    /// <summary>
    /// Galerkin's method with a kernel at each node. In a domain it serves one equation of order 2 or 4, and the kernel must have that many
    /// derivatives. On the sphere (Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions", 2015, chapter 5) its matrix comes from the
    /// kernel's Legendre coefficients, so the operator may be pseudodifferential. There both must be definite.
    /// </summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="symbol">On the sphere: for each degree, a factor on the equation's own symbol. With Op.Identity as the equation, it is the whole symbol.</param>
    /// <param name="capAngle">
    /// On the sphere: solves by conjugate gradients, to the tolerance of the options' solver or 1e-7, with an additive Schwarz preconditioner on caps of this
    /// radius in radians; or with none if it is 0. By default it solves by Cholesky's method.
    /// </param>
    /// <param name="maxDegree">On the sphere: the last term of the Legendre series.</param>
    public static Method Galerkin(IKernel kernel, Func<int, double>? symbol = null, double? capAngle = null, int maxDegree = 400) => capAngle is null or (>= 0 and <= Math.PI)
        ? new KernelGalerkin(KernelCode.Of(kernel), new ZonalGalerkin(kernel, symbol, capAngle, maxDegree), needsSphere: symbol is not null || capAngle is not null)
        : throw new InputOutOfRangeException(nameof(capAngle), capAngle, "Give an angle from 0 to pi.");
}

internal sealed class KernelGalerkin(KernelCode kernel, Method onSphere, bool needsSphere) : WeakMethod
{
    public override string ToString() => onSphere.ToString()!;

    internal override Method For(PosedProblem problem) => needsSphere || problem.Nodes.IsSphere ? onSphere : this;

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation) => new KernelShapes(problem, kernel, cancellation);
}

/// <summary>Kernel translates, combined so that each is 1 at one node and 0 at the others. Conditions on the value hold at the boundary nodes.</summary>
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
        (this.problem, this.kernel, int points) = (problem, kernel, nodes.Count * (nodes.Dimension + 3));
        Domain domain = nodes.Domain ?? throw new InputException("Galerkin's method integrates over a domain, and these nodes have none. Pass one when you make them.");
        Memory.Require(80.0 * points * nodes.Count, $"Galerkin's method on {nodes.Count} nodes", "Use fewer nodes, or Method.RbfFd.");

        // The rule is the weights of nodes that are finer than these by one factor everywhere.
        double share = Math.Pow((double)nodes.Count / points, 1.0 / nodes.Dimension);
        finer = domain.Fill(p => share * nodes.Spacings[nodes.Tree.Nearest(PointSet.FromRows([p.ToArray()]), 1)[0, 0]], new() { Cancellation = cancellation });
        basis = PolynomialBasis.For(nodes.Points, Definiteness.Of(kernel, nodes.Points.Diameter).Degree, dropsFlatDirections: false, Frame.Plain.Noise(nodes.Points));
        cardinal = new(kernel, new(Sites, Op.Identity), basis, null, cancellation);
    }

    public override PointSet Sites => problem.Nodes.Points;

    public override Samples Inside() => new(finer.Points, finer.Weights());

    public override Samples On(BoundaryPart part, bool fits)
    {
        BoundaryRule rule = problem.Nodes.Surface;
        bool[] owns = Array.ConvertAll(rule.Names, names => problem.PartNamed(names) == part);
        int[] own = [.. Enumerable.Range(0, rule.Labels.Length).Where(i => owns[rule.Labels[i]])];
        return fits ? new(part.Points, [.. part.Nodes.Select(_ => 1.0)]) : new(rule.Points.Subset(own), Array.ConvertAll(own, i => rule.Weights[i]));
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
