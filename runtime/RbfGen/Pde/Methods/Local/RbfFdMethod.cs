namespace RbfGen;

/// <summary>This is RBF-FD, whose unknowns are values.</summary>
internal sealed class RbfFdMethod : DiscreteMethod
{
    public const int LargestStencil = 2000;
    private readonly int degree;
    private readonly IKernel? kernel;
    private readonly int? size;
    private readonly StencilOptions stencils;

    public RbfFdMethod(int degree, IKernel? kernel, int? size, StencilOptions stencils)
    {
        Require.AtLeast(degree, kernel is null ? 1 : -1);
        if (
            size is < 2 or > LargestStencil
            || !Enum.IsDefined(stencils.Boundary)
            || stencils
                is not {
                    Radius: null or > 0,
                    QuadrantFactor: null or >= 1,
                    Hyperviscosity: >= 0 and < double.PositiveInfinity
                }
        )
        {
            throw new InputException(
                $"Give a size from 2 to {LargestStencil}, a positive radius, a quadrant factor of at least 1, "
                    + "and a speed that is not negative."
            );
        }

        this.degree = degree;
        this.kernel = kernel;
        this.size = size;
        this.stencils = stencils;
    }

    /// <summary>Stencils that are solved one by one are made only in a flat space, and in one process.</summary>
    internal override Capabilities Capabilities =>
        new(
            Features.Collocation
                | (
                    stencils.IsUniform
                        ? Features.Periodic | Features.Sphere | Features.Surface | Features.Ranks
                        : Features.None
                )
        );

    public override string ToString() =>
        $"RBF-FD of degree {degree}{(kernel is null ? "" : $" with {KernelCode.Of(kernel)}")}";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        int order = HighestOrder(problem);
        bool hasGhostRows = stencils.Boundary is StencilBoundary.Ghosts or StencilBoundary.Hermite;
        var layout = new Layout(
            problem,
            hasGhostRows ? BoundaryEquations.WithDerivatives : BoundaryEquations.WhereFree
        );
        StencilCloud[] clouds = Clouds(layout, order);

        // Fields with one cloud share a space, and so the matrices of their operators.
        Dictionary<StencilCloud, CloudSpace> uniform = clouds
            .Distinct()
            .ToDictionary(cloud => cloud, cloud => new CloudSpace(cloud, options.Cancellation));
        LocalSettings Settings() =>
            new(KernelCode.Of(kernel ?? Spline(order, degree)), degree, StencilSize(problem.Nodes, order), stencils);
        SparseSpace SpaceOf(int field) =>
            stencils.IsUniform
                ? uniform[clouds[field]]
                : new VariantSpace(layout, field, clouds[field], Settings(), options.Cancellation);

        // At a spacing of h times the domain's size, the method's error may be as low as h^degree, and a solver's is
        // its residual over h.
        double relativeSpacing = Math.Pow(problem.Nodes.Count, -1.0 / problem.Nodes.Space.Freedom);
        var collocation = new SparseCollocation(layout, SpaceOf, options)
        {
            SolverGoal = Math.Pow(relativeSpacing, degree + 1),
        };
        return stencils.Hyperviscosity == 0
            ? collocation
            : collocation.Damped(field => Hyperviscosity(layout, field, clouds[field], options.Cancellation));
    }

    internal override int StencilSize(NodeSet nodes, int order) =>
        size ?? UsualSize(nodes.Space.Freedom, Math.Max(degree, order));

    internal override string? Objection(PosedProblem problem)
    {
        int order = HighestOrder(problem);
        return kernel is null && degree < order
            ? $"does not converge on equations of order {order}: it needs a degree of at least {order}"
            : null;
    }

    /// <summary>A little over twice the polynomial's terms keeps the stencils at a boundary stable.</summary>
    internal static int UsualSize(int dimension, int degree) =>
        (int)Math.Min(LargestStencil, 2.3 * PolynomialBasis.Terms(dimension, degree) + 5);

    private static int HighestOrder(PosedProblem problem) => problem.Statements.Max(statement => statement.Op.Order);

    /// <summary>Returns the lowest odd power of r that has the equations' derivatives and suits the degree.</summary>
    private static Polyharmonic Spline(int order, int degree) => new(Math.Max((order + 1) | 1, degree < 4 ? 3 : 5));

    /// <summary>Returns the nodes and ghosts of each field. Fields with the same ghosts get the same object.</summary>
    private StencilCloud[] Clouds(Layout layout, int order)
    {
        NodeSet nodes = layout.Problem.Nodes;

        // Stencils of the user's own making may be too small to interpolate with, so their solution is read through
        // usual ones.
        int ownDegree = stencils.IsUniform ? degree : Math.Max(order, Math.Min(degree, 4));
        IKernel ownKernel = (stencils.IsUniform ? kernel : null) ?? Spline(order, ownDegree);
        int ownSize = (stencils.IsUniform ? size : null) ?? UsualSize(nodes.Space.Freedom, Math.Max(ownDegree, order));
        List<StencilCloud> clouds = [];
        for (int field = 0; field < layout.Problem.Fields.Length; field++)
        {
            (int Node, int Layer)[] ghosts = stencils.Boundary <= StencilBoundary.Direct ? layout.Ghosts(field) : [];
            int[] owners = [.. ghosts.Select(ghost => ghost.Node)];
            StencilCloud? same = clouds.Find(other => other.Owners.SequenceEqual(owners));
            PointSet Places() => nodes.Space.Project(Ghosts.Place(nodes, ghosts, nodes.Walls.Joins));
            clouds.Add(same ?? new(nodes, Places(), owners, ownKernel, ownDegree, ownSize));
        }

        return [.. clouds];
    }

    /// <summary>
    /// Returns (-Lap)^k with 2k above the degree, so that it vanishes on what the stencils reproduce. Each row is
    /// scaled to the rate at which the flow crosses a spacing, and takes the sign that damps in that field's equation.
    /// </summary>
    private SparseRows? Hyperviscosity(Layout layout, int field, StencilCloud cloud, CancellationToken cancellation)
    {
        RowBlock block = layout.Blocks[field];
        int power = Math.Clamp(degree / 2 + 1, 2, 4);
        string name = layout.Problem.Fields[field];
        Op op = block.Statement.Op;
        OpTerm? mass = Array.Find(op.Terms, term =>
            term.Derivative is { Order: 0, Subject.Rates: 1 } && term.Derivative.Subject.Field == name
        );
        static bool IsDiffusive(Derivative plain) => plain.Is(1, []) || plain.Is(0, [2]) || plain.Beltramis == 1;
        OpTerm? diffusion = Array.Find(op.Terms, term =>
            IsDiffusive(term.Derivative.Of(default)) && term.Derivative.Subject == new Subject(name)
        );
        if (
            mass is null
            && !op.Derivatives.Any(derivative => derivative.Order == 1 && derivative.Subject.Field == name)
        )
        {
            return null;
        }

        var smoother = new StencilCloud(
            cloud.Nodes,
            cloud.Ghosts,
            cloud.Owners,
            new Polyharmonic(2 * power + 1),
            Math.Max(power, cloud.Degree),
            cloud.Size
        );
        SparseRows rows = smoother.Matrices(
            [new(block.Points, (-Op.Laplacian).Power(power))],
            strict: false,
            cancellation
        )[0];
        foreach ((int i, double total) in rows.RowSizes().Index())
        {
            double scale = mass?.At(block.Points[i]) ?? (diffusion?.At(block.Points[i]) > 0 ? -1 : 1);
            double factor = 3 * scale * stencils.Hyperviscosity / (cloud.Nodes.Spacings[block.Nodes[i]] * total);
            System.Numerics.Tensors.TensorPrimitives.Multiply(rows.ValuesOf(i), factor, rows.ValuesOf(i));
        }

        return rows;
    }
}
