namespace RbfGen;

/// <summary>
/// A method turns a <see cref="Problem"/> into matrices. Methods are immutable. One that does not suit a problem
/// refuses it before any work, and names those that do.
/// </summary>
public abstract class Method
{
    private protected Method() { }

    /// <summary>Gets the kinds of problem that it takes.</summary>
    internal abstract Capabilities Capabilities { get; }

    /// <summary>
    /// Returns RBF-FD: local stencils and sparse solvers, for any number of nodes. The error falls at least as the
    /// spacing to the power degree - 1.
    /// </summary>
    /// <param name="degree">
    /// The weights are exact for polynomials up to this degree, which should be at least the equations' order.
    /// </param>
    /// <param name="kernel">
    /// By default an odd power of r that is smooth enough. With another, the degree may be as low as -1.
    /// </param>
    /// <param name="size">
    /// The number of nodes in a stencil; by default a little over twice the polynomial's terms.
    /// </param>
    /// <param name="options">The other choices.</param>
    public static Method RbfFd(
        int degree = 4,
        IKernel? kernel = null,
        int? size = null,
        StencilOptions? options = null
    ) => new RbfFdMethod(degree, kernel, size, options ?? new());

    /// <summary>
    /// Returns a local weak form, for real parts: it is as sure as finite elements at corners, at the ends of a fixed
    /// region and between materials, and it conserves what flows. It takes one equation of second order, on any domain
    /// in up to three dimensions. Where the solution is smooth, the error falls as the spacing to the power degree + 1.
    /// </summary>
    /// <param name="degree">The degree of the polynomials that it reproduces, from 1 to 3.</param>
    /// <param name="kernel">
    /// The weight of moving least squares: a positive kernel with a support radius, which is scaled to the nodes. By
    /// default it is Wendland's.
    /// </param>
    public static Method Weak(int degree = 2, IKernel? kernel = null) => new CutCellMethod(degree, kernel);

    /// <summary>Returns unsymmetric collocation: a kernel at each node, and a polynomial.</summary>
    /// <param name="kernel">The kernel. It must have the operators' derivatives at r = 0.</param>
    /// <param name="degree">
    /// The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.
    /// </param>
    /// <param name="onBoundary">Imposes the equations at boundary nodes too, with a centre outside each.</param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    /// <param name="precision">Double-double lets a flat kernel reach its accuracy, at about 30 times the cost.</param>
    public static Method Kansa(
        IKernel kernel,
        int? degree = null,
        bool onBoundary = false,
        Func<PointSet, double[]>? scales = null,
        Precision precision = Precision.Standard
    ) => new KansaMethod(new(kernel, degree, scales) { OnBoundary = onBoundary, Precision = precision });

    /// <summary>
    /// Returns Kansa's method with the values at the centres as unknowns, and global differentiation matrices. These
    /// are rounded once, so Newton's method converges for kernels whose weights would cancel too much.
    /// </summary>
    /// <param name="kernel">The kernel. It must have the operators' derivatives at r = 0.</param>
    /// <param name="degree">
    /// The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.
    /// </param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    public static Method Pseudospectral(IKernel kernel, int? degree = null, Func<PointSet, double[]>? scales = null) =>
        new PseudospectralMethod(new(kernel, degree, scales));

    /// <summary>
    /// Returns Hermite collocation: a row's trial function is its own operator applied to the kernel, which needs twice
    /// the order.
    /// </summary>
    /// <inheritdoc cref="Kansa"/>
    public static Method Symmetric(
        IKernel kernel,
        int? degree = null,
        bool onBoundary = false,
        Func<PointSet, double[]>? scales = null,
        Precision precision = Precision.Standard
    ) => new SymmetricMethod(new(kernel, degree, scales) { OnBoundary = onBoundary, Precision = precision });

    /// <summary>
    /// Returns collocation with the functions whose Laplacian is the kernel. A declared particular solution is used as
    /// it is.
    /// </summary>
    /// <inheritdoc cref="Kansa"/>
    public static Method ParticularSolutions(
        IKernel kernel,
        int? degree = null,
        bool onBoundary = false,
        Func<PointSet, double[]>? scales = null,
        Precision precision = Precision.Standard
    ) => new ParticularSolutionsMethod(new(kernel, degree, scales) { OnBoundary = onBoundary, Precision = precision });

    /// <summary>
    /// Returns oversampled collocation: rows at all nodes, fewer centres, and the solution of least squares.
    /// </summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="degree">
    /// The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.
    /// </param>
    /// <param name="oversampling">
    /// The number of nodes for each centre. The centres are an even subset of the nodes.
    /// </param>
    /// <param name="centres">Centres of your own instead, which may lie outside.</param>
    /// <param name="scales">Gives, for the centres, a shape parameter for each, which multiplies r.</param>
    /// <param name="precision">The arithmetic.</param>
    public static Method LeastSquares(
        IKernel kernel,
        int? degree = null,
        double oversampling = 2,
        PointSet? centres = null,
        Func<PointSet, double[]>? scales = null,
        Precision precision = Precision.Standard
    ) => new LeastSquaresMethod(new(kernel, degree, scales) { Precision = precision }, oversampling, centres);

    /// <summary>
    /// Returns sparse collocation with a compact kernel that is corrected to reproduce polynomials (Song, Zhang and Lu,
    /// 2004). The support should hold about three times as many nodes as the polynomial has terms.
    /// </summary>
    /// <param name="kernel">A positive kernel with a support radius, such as Wendland's.</param>
    /// <param name="degree">The degree that is reproduced.</param>
    public static Method Consistent(IKernel kernel, int degree = 2) => new ConsistentMethod(kernel, degree);

    /// <summary>
    /// Returns overlapping Schwarz decomposition: another method on each of several boxes, which take Dirichlet data
    /// from one another. The systems are smaller and better conditioned. The equations' order must be at most 2.
    /// </summary>
    /// <param name="inner">The method on each box.</param>
    /// <param name="boxes">The number of boxes along each axis. They hold equal numbers of nodes.</param>
    /// <param name="overlap">
    /// The share of a box that its neighbour covers too. It is at least one layer of nodes, and each box has one more.
    /// </param>
    public static Method Schwarz(Method inner, int[] boxes, double overlap = 0.2) =>
        new SchwarzMethod(inner, boxes ?? throw new ArgumentNullException(nameof(boxes)), overlap);

    /// <summary>
    /// Returns the method of fundamental solutions: functions that solve the equation exactly, fitted to the conditions
    /// at the boundary nodes (Schaback, 2008). It serves the Laplace, Helmholtz, modified Helmholtz and biharmonic
    /// equations in 2-D and 3-D. Inner nodes are used only to expand a source term.
    /// </summary>
    public static Method FundamentalSolutions(FundamentalOptions? options = null) =>
        new FundamentalMethod(FundamentalOptions.Checked(options));

    /// <summary>
    /// Returns isogeometric analysis: Galerkin's method with B-splines on a NURBS patch. A patch that is collapsed on a
    /// singular corner with the right power absorbs the singularity (Jeong, Oh, Kang and Kim, 2012), and the error then
    /// falls exponentially with the degree.
    /// </summary>
    /// <param name="degree">Of the splines. It need not be the patch's.</param>
    /// <param name="patch">
    /// The domain as one patch. By default it is a box, or else a fan from the most singular vertex that sees the whole
    /// boundary.
    /// </param>
    /// <param name="options">The other choices.</param>
    public static Method Splines(int degree = 8, Nurbs? patch = null, SplineOptions? options = null) =>
        new SplineMethod(degree, patch, SplineOptions.Checked(options, degree));

    /// <summary>
    /// Returns Galerkin's method in a box, with products of reproducing polynomial particles (Davis, 2011). It serves
    /// one equation of order 2, and Kirchhoff's plates.
    /// </summary>
    /// <param name="degree">The degree that is reproduced.</param>
    /// <param name="patches">Their number along each axis.</param>
    /// <param name="options">The other choices.</param>
    public static Method Particles(int degree = 8, int patches = 2, ParticleOptions? options = null) =>
        new ParticleMethod(degree, patches, ParticleOptions.Checked(options, degree, patches));

    /// <summary>
    /// Returns Galerkin's method with a kernel at each node. In a domain it serves one equation of order 2 or 4, and
    /// the kernel must have that many derivatives. On the sphere (Hubbert, Le Gia and Morton, "Spherical Radial Basis
    /// Functions", 2015, chapter 5) its matrix comes from the kernel's Legendre coefficients, so the operator may be
    /// pseudodifferential. There both must be definite.
    /// </summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="symbol">
    /// On the sphere: for each degree, a factor on the equation's own symbol. With Op.Identity as the equation, it is
    /// the whole symbol.
    /// </param>
    /// <param name="capAngle">
    /// On the sphere: solves by conjugate gradients, to the tolerance of the options' solver or 1e-7, with an additive
    /// Schwarz preconditioner on caps of this radius in radians; or with none if it is 0. By default it solves by
    /// Cholesky's method.
    /// </param>
    /// <param name="maxDegree">On the sphere: the last term of the Legendre series.</param>
    public static Method Galerkin(
        IKernel kernel,
        Func<int, double>? symbol = null,
        double? capAngle = null,
        int maxDegree = 400
    )
    {
        if (capAngle is not (null or (>= 0 and <= Math.PI)))
        {
            throw new InputOutOfRangeException(nameof(capAngle), capAngle, "Give an angle from 0 to pi.");
        }

        var code = KernelCode.Of(kernel);
        var onSphere = new ZonalGalerkin(kernel, symbol, capAngle, maxDegree);
        return symbol is null && capAngle is null ? new KernelGalerkin(code, onSphere) : onSphere;
    }

    /// <summary>
    /// Returns a boundary integral equation with reproducing polynomial particles (Davis, 2011). It serves Poisson's
    /// equation, and Helmholtz equations with no source, in any plane domain without slits and in boxes in 3-D. The
    /// nodes only carry the names and the output.
    /// </summary>
    /// <param name="degree">The degree that is reproduced.</param>
    /// <param name="patches">
    /// Their number along each edge. A curve counts as an edge for each right angle that it turns by.
    /// </param>
    /// <param name="options">The other choices.</param>
    public static Method BoundaryParticles(int degree = 8, int patches = 2, ParticleOptions? options = null) =>
        new BoundaryMethod(degree, patches, ParticleOptions.Checked(options, degree, patches));

    /// <summary>
    /// Returns a method for Poisson's equation in 2-D or 3-D, as a particular solution from
    /// <see cref="CardinalSplines"/> plus a harmonic part.
    /// </summary>
    /// <param name="spacing">Of the lattice. By default, the nodes' mean spacing.</param>
    /// <param name="harmonic">
    /// Any method for the harmonic part, such as <see cref="BoxDifferences"/>. By default,
    /// <see cref="FundamentalSolutions"/>.
    /// </param>
    /// <param name="options">The other choices.</param>
    public static Method Lattice(double? spacing = null, Method? harmonic = null, LatticeOptions? options = null) =>
        new LatticeMethod(
            LatticeMethod.Checked(spacing),
            harmonic ?? FundamentalSolutions(),
            LatticeOptions.Checked(options)
        );

    /// <summary>
    /// Returns the five-point differences, or seven in 3-D, solved by fast sine transforms. It serves Poisson's and the
    /// Helmholtz equations with Dirichlet data, in a box along the axes. It is of second order.
    /// </summary>
    /// <param name="spacing">
    /// The step of the grid, which is rounded to divide each side. By default, the nodes' least spacing.
    /// </param>
    public static Method BoxDifferences(double? spacing = null) => new BoxMethod(LatticeMethod.Checked(spacing));

    /// <summary>
    /// Returns collocation on the sphere in levels, each of which corrects those before it with a smaller support (Le
    /// Gia, Sloan and Wendland, "Multiscale RBF collocation for solving PDEs on spheres", 2012). The operator must be
    /// definite. An observer receives each level's solution.
    /// </summary>
    /// <param name="kernel">A compact kernel, for the last level, which is the problem's nodes.</param>
    /// <param name="coarser">
    /// The levels before, coarsest first, with their supports as multiples of the kernel's. By default, subsets with
    /// twice the spacing and the support each.
    /// </param>
    /// <param name="normMinimal">
    /// Takes the operator on the kernel as the trial function, which needs twice the order.
    /// </param>
    public static Method Multiscale(
        IKernel kernel,
        IEnumerable<(PointSet Points, double Width)>? coarser = null,
        bool normMinimal = false
    ) => new MultiscaleMethod(KernelCode.Of(kernel), coarser?.ToArray(), normMinimal);

    /// <summary>
    /// Returns collocation with trial functions of your own. With fewer functions than nodes it is least squares.
    /// Newton's method, the steppers and the eigensolver work with it as with any other.
    /// </summary>
    /// <param name="name">What a report calls it.</param>
    /// <param name="space">Makes the trial functions for some nodes. Each field of a system has a copy.</param>
    public static Method Collocation(string name, Func<NodeSet, TrialSpace> space) => new CustomMethod(name, space);

    /// <summary>Returns the method that does the work in a space, which is nearly always this one.</summary>
    internal virtual Method In(Space space) => this;

    /// <summary>
    /// Returns what keeps it from a problem that its <see cref="Capabilities"/> allow, as the end of a sentence that
    /// begins with its name. Null if nothing does.
    /// </summary>
    internal virtual string? Objection(PosedProblem problem) => null;

    /// <summary>
    /// Returns the number of nodes in a stencil, which decides the depth of a rank's halo. It is 0 for a method without
    /// stencils.
    /// </summary>
    internal virtual int StencilSize(NodeSet nodes, int order) => 0;

    /// <summary>Solves a steady problem that it has been found to suit.</summary>
    internal abstract Solution Solve(PosedProblem problem, SolveOptions options);
}
