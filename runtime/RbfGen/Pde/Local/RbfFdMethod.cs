namespace RbfGen;

public abstract partial class Method
{
    /// <summary>Local stencils and sparse solvers, for any number of nodes. The error falls at least as the spacing to the power degree - 1.</summary>
    /// <param name="degree">The weights are exact for polynomials up to this degree, which should be at least the equations' order.</param>
    /// <param name="kernel">By default an odd power of r that is smooth enough. With another, the degree may be as low as -1.</param>
    /// <param name="size">The number of nodes in a stencil; by default a little over twice the polynomial's terms.</param>
    /// <param name="options">The other choices.</param>
    public static Method RbfFd(int degree = 4, IKernel? kernel = null, int? size = null, StencilOptions? options = null) => new RbfFdMethod(degree, kernel, size, options ?? new());
}

/// <summary>RBF-FD. The unknowns are values.</summary>
internal sealed class RbfFdMethod : Method
{
    public const int LargestStencil = 2000;
    private readonly int degree;
    private readonly IKernel? kernel;
    private readonly int? size;
    private readonly StencilOptions stencils;

    public RbfFdMethod(int degree, IKernel? kernel, int? size, StencilOptions stencils)
    {
        Require.AtLeast(degree, kernel is null ? 1 : -1);
        if (size is < 2 or > LargestStencil || !Enum.IsDefined(stencils.Boundary) || stencils is not { Radius: null or > 0, QuadrantFactor: null or >= 1, Hyperviscosity: >= 0 and < double.PositiveInfinity })
        {
            throw new InputException($"Give a size from 2 to {LargestStencil}, a positive radius, a quadrant factor of at least 1, and a speed that is not negative.");
        }

        (this.degree, this.kernel, this.size, this.stencils) = (degree, kernel, size, stencils);
    }

    public override string ToString() => $"RBF-FD of degree {degree}{(kernel is null ? "" : $" with {KernelCode.Of(kernel)}")}";

    internal override int StencilAcrossRanks(NodeSet nodes, int order) => stencils.IsUniform ? size ?? UsualSize(nodes.Freedom, Math.Max(degree, order)) : base.StencilAcrossRanks(nodes, order);

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        (NodeSet nodes, int order) = (problem.Nodes, problem.Statements.Max(statement => statement.Op.Order));
        if (kernel is null && degree < order)
        {
            throw new InputException($"The equations have order {order}, so stencils of degree {degree} do not converge. Use a degree of at least {order}.");
        }

        _ = nodes.IsSphere && !stencils.IsUniform ? throw new InputException("On the sphere, stencils take only the option Hyperviscosity. Leave out the others.") : 0;
        var layout = new Layout(problem, stencils.Boundary is StencilBoundary.Ghosts or StencilBoundary.Hermite ? BoundaryEquations.WithDerivatives : BoundaryEquations.WhereFree);
        List<StencilCloud> clouds = [];
        Dictionary<StencilCloud, CloudSpace> shared = [];
        SparseSpace Space(int field)
        {
            (int Node, int Layer)[] ghosts = stencils.Boundary <= StencilBoundary.Direct ? layout.Ghosts(field) : [];
            int[] owners = [.. ghosts.Select(ghost => ghost.Node)];

            // Stencils of the user's own making may be too small to interpolate with, so their solution is read through usual ones.
            int reading = stencils.IsUniform ? degree : Math.Max(order, Math.Min(degree, 4));
            clouds.Add(clouds.Find(other => other.Owners.SequenceEqual(owners)) ?? new(
                nodes,
                Ghosts.Place(nodes, ghosts, nodes.Walls.Joins),
                owners,
                (stencils.IsUniform ? kernel : null) ?? Spline(order, reading),
                reading,
                (stencils.IsUniform ? size : null) ?? UsualSize(nodes.Freedom, Math.Max(reading, order))));
            return stencils.IsUniform
                ? shared.GetValueOrDefault(clouds[^1]) ?? (shared[clouds[^1]] = new(clouds[^1], options.Cancellation))
                : new VariantSpace(layout, field, clouds[^1], new(KernelCode.Of(kernel ?? Spline(order, degree)), degree, size ?? UsualSize(nodes.Freedom, Math.Max(degree, order)), stencils), options.Cancellation);
        }

        // At a spacing of h times the domain's size, the method's error may be as low as h^degree, and a solver's is its residual over h.
        double relativeSpacing = Math.Pow(nodes.Count, -1.0 / nodes.Freedom);
        var space = new SparseCollocation(layout, Space, options) { SolverGoal = Math.Pow(relativeSpacing, degree + 1) };
        return (Discretisation<T>)(object)(stencils.Hyperviscosity == 0 ? space : space.Damped(field => Hyperviscosity(layout, field, clouds[field], options.Cancellation)));
    }

    internal static int UsualSize(int dimension, int degree) => (int)Math.Min(LargestStencil, 2.3 * PolynomialBasis.Terms(dimension, degree) + 5);

    private static Polyharmonic Spline(int order, int degree) => new Polyharmonic(Math.Max(order + 1 | 1, degree < 4 ? 3 : 5));

    /// <summary>
    /// (-Lap)^k with 2k above the degree, so that it vanishes on what the stencils reproduce. Each row is scaled to the rate at which
    /// the flow crosses a spacing, and takes the sign that damps in that field's equation.
    /// </summary>
    private SparseRows? Hyperviscosity(Layout layout, int field, StencilCloud cloud, CancellationToken cancellation)
    {
        (RowBlock block, int power, string name) = (layout.Blocks[field], Math.Clamp(degree / 2 + 1, 2, 4), layout.Problem.Fields[field]);
        Op op = block.Statement.Op;
        OpTerm? mass = Array.Find(op.Terms, term => term.Derivative is { Order: 0, Subject.Rates: 1 } && term.Derivative.Subject.Field == name);
        OpTerm? diffusion = Array.Find(op.Terms, term => term.Derivative.Of(default) is var plain && (plain.Is(1, []) || plain.Is(0, [2]) || plain.Beltramis == 1) && term.Derivative.Subject == new Subject(name));
        if (mass is null && !op.Derivatives.Any(derivative => derivative.Order == 1 && derivative.Subject.Field == name))
        {
            return null;
        }

        SparseRows rows = new StencilCloud(cloud.Nodes, cloud.Ghosts, cloud.Owners, new Polyharmonic(2 * power + 1), Math.Max(power, cloud.Degree), cloud.Size)
            .Matrices([new(block.Points, (-Op.Laplacian).Power(power))], strict: false, cancellation)[0];
        foreach ((int i, double total) in rows.RowSizes().Index())
        {
            double scale = mass?.At(block.Points[i]) ?? (diffusion?.At(block.Points[i]) > 0 ? -1 : 1);
            System.Numerics.Tensors.TensorPrimitives.Multiply(rows.ValuesOf(i), 3 * scale * stencils.Hyperviscosity / (cloud.Nodes.Spacings[block.Nodes[i]] * total), rows.ValuesOf(i));
        }

        return rows;
    }
}
