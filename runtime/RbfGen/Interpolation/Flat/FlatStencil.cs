namespace RbfGen;

/// <summary>
/// This class gives one thread the weights of flat kernels. It works in double precision, and again in double-double
/// where the nodes themselves make that too little: those that lie close to a curve, or on a grid.
/// </summary>
internal sealed class FlatStencil(FitProblem problem, int size)
{
    /// <summary>
    /// The work grows as the cube of the size, and polynomials on more nodes are ill-conditioned themselves.
    /// </summary>
    public const int MostNodes = 300;

    /// <summary>
    /// An estimated error above the first is worth more precision. One above the second is a failure.
    /// </summary>
    private const double GoodError = 2e-11,
        UsableError = 1e-6;

    private readonly int[] nodes = new int[size];
    private readonly Lazy<GradedSolver>[] solvers =
    [
        new(() => GradedSolver.For<Real64>(problem, size), isThreadSafe: false),
        new(() => GradedSolver.For<Real128>(problem, size), isThreadSafe: false),
    ];

    /// <summary>For each solver, whether it could factor the present nodes; null until it is asked.</summary>
    private readonly bool?[] factored = new bool?[2];
    private double farthest;

    /// <summary>Gets the weights that <see cref="TrySolve"/> found.</summary>
    public DoubleDouble[] Weights { get; } = new DoubleDouble[size];

    /// <summary>Gets the estimate of their relative error.</summary>
    public double Error { get; private set; }

    /// <summary>Tells whether they needed double-double.</summary>
    public bool IsExtended { get; private set; }

    public static bool Takes(FitProblem problem, int size) =>
        size is > 1 and <= MostNodes
        && problem is { Derivatives: [], Scales: null, Centres: null }
        && !problem.Smoothing.AsSpan().ContainsAnyExcept(0)
        && KernelTails.Admits(problem.Kernel);

    /// <summary>
    /// Returns the kernel that stands for this one's flat limit, if a parameter of 0 makes it a constant. That
    /// parameter is then so small that the result differs from the limit by its square, about 1e-14.
    /// </summary>
    public static IKernel InLimit(IKernel kernel, double diameter)
    {
        const double Flatness = 1e-7;
        static bool IsConstant(KernelCode code) => KernelTails.Admits(code) && code.Series.Terms is [{ Power.Hi: 0 }];
        double[] values = KernelCode.Of(kernel).Values;
        int zero = Array.IndexOf(values, 0);
        if (zero < 0 || !(diameter > 0) || !IsConstant(KernelCode.Of(kernel)))
        {
            return kernel;
        }

        IKernel near = kernel.WithParameters([.. values[..zero], Flatness / diameter, .. values[(zero + 1)..]]);
        return KernelTails.Admits(KernelCode.Of(near)) ? near : kernel;
    }

    /// <param name="indices">The nodes of the next stencils.</param>
    /// <param name="squaredReach">The largest square of a distance from them to a target.</param>
    public void Use(ReadOnlySpan<int> indices, double squaredReach)
    {
        indices.CopyTo(nodes);
        farthest = squaredReach;
        Array.Clear(factored);
    }

    public bool TrySolve(FlatFunctional functional) => Try(solver => solver.Weights(functional, Weights));

    /// <summary>Writes a functional of the fit of each column of values, where the nodes are all the points.</summary>
    public bool TryEvaluate(FlatFunctional functional, double[] results) =>
        Try(solver => solver.Evaluate(functional, results));

    /// <summary>Replaces values by a fixed multiple of their kernel weights.</summary>
    public void Invert(Span<DoubleDouble> values) => Solver(1)!.Invert(values);

    /// <summary>Does some work, which returns its error, in the first precision that is enough.</summary>
    private bool Try(Func<GradedSolver, double> work)
    {
        double ErrorIn(int precision) => Solver(precision) is { } solver ? work(solver) : double.PositiveInfinity;
        Error = ErrorIn(0);
        IsExtended = !(Error < GoodError);
        if (IsExtended)
        {
            Error = ErrorIn(1);
        }

        return Error < UsableError;
    }

    private GradedSolver? Solver(int precision)
    {
        factored[precision] ??= solvers[precision].Value.Factor(nodes, farthest);
        return factored[precision] == true ? solvers[precision].Value : null;
    }
}
