namespace RbfGen;

/// <summary>Work on a discretisation, in whichever precision the method has.</summary>
internal interface IDiscreteWork<out TResult>
{
    TResult Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>;
}

/// <summary>A way to turn a <see cref="Problem"/> into matrices. Methods are immutable. One that does not suit a problem says so, and names another.</summary>
public abstract partial class Method
{
    private protected Method()
    {
    }

    internal virtual Precision Precision => Precision.Standard;

    internal virtual bool TakesPointSources => false;

    /// <summary>Unsymmetric collocation: a kernel at each node, and a polynomial.</summary>
    /// <param name="kernel">The kernel. It must have the operators' derivatives at r = 0.</param>
    /// <param name="degree">The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.</param>
    /// <param name="onBoundary">Imposes the equations at boundary nodes too, with a centre outside each.</param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    /// <param name="precision">Double-double lets a flat kernel reach its accuracy, at about 30 times the cost.</param>
    public static Method Kansa(IKernel kernel, int? degree = null, bool onBoundary = false, Func<PointSet, double[]>? scales = null, Precision precision = Precision.Standard) =>
        new GlobalMethod("Kansa collocation", kernel, degree, precision) { OnBoundary = onBoundary, Scales = scales };

    /// <summary>
    /// Kansa's method with the values at the centres as unknowns, and global differentiation matrices. These are rounded once, so
    /// Newton's method converges for kernels whose weights would cancel too much.
    /// </summary>
    /// <param name="kernel">The kernel. It must have the operators' derivatives at r = 0.</param>
    /// <param name="degree">The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.</param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    public static Method Pseudospectral(IKernel kernel, int? degree = null, Func<PointSet, double[]>? scales = null) =>
        new GlobalMethod("pseudospectral collocation", kernel, degree, Precision.Standard) { Scales = scales, IsCardinal = true };

    /// <summary>Hermite collocation: a row's trial function is its own operator applied to the kernel, which needs twice the order.</summary>
    /// <inheritdoc cref="Kansa"/>
    public static Method Symmetric(IKernel kernel, int? degree = null, bool onBoundary = false, Func<PointSet, double[]>? scales = null, Precision precision = Precision.Standard) =>
        new GlobalMethod("symmetric collocation", kernel, degree, precision) { OnBoundary = onBoundary, Scales = scales, IsHermite = true };

    /// <summary>Collocation with the functions whose Laplacian is the kernel. A declared particular solution is used as it is.</summary>
    /// <inheritdoc cref="Kansa"/>
    public static Method ParticularSolutions(IKernel kernel, int? degree = null, bool onBoundary = false, Func<PointSet, double[]>? scales = null, Precision precision = Precision.Standard) =>
        new GlobalMethod("particular solutions", kernel, degree, precision) { OnBoundary = onBoundary, Scales = scales, Integrates = !kernel.Formula().StartsWith("solve(", StringComparison.Ordinal) };

    /// <summary>Oversampled collocation: rows at all nodes, fewer centres, and the solution of least squares.</summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="degree">The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.</param>
    /// <param name="oversampling">The number of nodes for each centre. The centres are an even subset of the nodes.</param>
    /// <param name="centres">Centres of your own instead, which may lie outside.</param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    /// <param name="precision">The arithmetic.</param>
    public static Method LeastSquares(
        IKernel kernel, int? degree = null, double oversampling = 2, PointSet? centres = null, Func<PointSet, double[]>? scales = null, Precision precision = Precision.Standard)
    {
        _ = oversampling >= 1 ? 0 : throw new InputOutOfRangeException(nameof(oversampling), oversampling, "Give at least one node for each centre.");
        return new GlobalMethod("least squares", kernel, degree, precision) { Scales = scales, Centres = nodes => centres ?? EvenSubset.Of(nodes, (int)Math.Ceiling(nodes.Count / oversampling)) };
    }

    /// <summary>
    /// Sparse collocation with a compact kernel that is corrected to reproduce polynomials (Song, Zhang and Lu, 2004). The
    /// support should hold about three times as many nodes as the polynomial has terms.
    /// </summary>
    /// <param name="kernel">A positive kernel with a support radius, such as Wendland's.</param>
    /// <param name="degree">The degree that is reproduced.</param>
    public static Method Consistent(IKernel kernel, int degree = 2) => new ConsistentMethod(kernel, degree);

    private protected void RequireFlat(NodeSet nodes) =>
        _ = nodes.IsSphere ? throw new InputException($"The domain is the sphere, which {this} cannot follow. Use Method.RbfFd or Kansa.") : 0;

    private protected void RequireNotPeriodic(NodeSet nodes) =>
        _ = nodes.IsPeriodic ? throw new InputException($"The domain is periodic, which {this} cannot follow. Use Method.RbfFd.") : 0;

    private protected void RequireLevel(PosedProblem problem) =>
        _ = problem.HasLevel ? 0 : throw new InputException($"No condition fixes the level of the solution, as the method of {this} needs. Fix a value on some part, or use Method.RbfFd.");

    /// <summary>The number of nodes in a stencil, which decides the depth of a rank's halo.</summary>
    internal virtual int StencilAcrossRanks(NodeSet nodes, int order) =>
        throw new InputException($"The nodes are spread over ranks, which {this} cannot follow. Use Method.RbfFd, with stencils of a fixed size, and ghosts or direct conditions.");

    /// <summary>The method that does the work on this problem.</summary>
    internal virtual Method For(PosedProblem problem) => this;

    internal abstract Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
        where T : unmanaged, ILanes<T>;

    internal virtual Solution Solve(PosedProblem problem, SolveOptions options) => Run(problem, options, new SteadyState(this, options));

    internal TResult Run<TResult>(PosedProblem problem, SolveOptions options, IDiscreteWork<TResult> work)
    {
        TResult In<T>()
            where T : unmanaged, ILanes<T>
        {
            using Discretisation<T> space = Discretise<T>(problem, options);
            return work.Run(space);
        }

        return Precision == Precision.DoubleDouble ? In<Real128>() : In<Real64>();
    }
}
