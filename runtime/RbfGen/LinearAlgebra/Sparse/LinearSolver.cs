using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is the approximate inverse of an iterative solver.</summary>
public enum Preconditioner
{
    /// <summary>Algebraic multigrid. For elliptic problems its iterations hardly grow with the size.</summary>
    Multigrid,

    /// <summary>Incomplete LU, within the matrix's pattern.</summary>
    Ilu,

    /// <summary>The scaling of the rows alone.</summary>
    Diagonal,
}

/// <summary>
/// This is a factory of solvers for sparse systems. Each is a Krylov method with an exact or an approximate inverse.
/// One that stalls gives way to the next that might work, and the report says so.
/// </summary>
public sealed class LinearSolver
{
    /// <summary>
    /// Past these counts an iteration has stalled. Exact factors and multigrid need few steps, and the others many.
    /// </summary>
    private const int MostAfterFactors = 80,
        MostCycles = 200,
        MostSteps = 5000;

    /// <summary>
    /// Conjugate gradients never restart, so they are worth waiting for on a thin part, which needs hundreds.
    /// </summary>
    private const int MostConjugateCycles = 1000;

    private readonly string name;

    private LinearSolver(string name, double tolerance)
    {
        this.name = name;
        if (tolerance is not (> 0 and < 1))
        {
            throw new InputOutOfRangeException(nameof(tolerance), tolerance, "Give a tolerance between 0 and 1.");
        }

        Tolerance = tolerance;
    }

    /// <summary>
    /// This function makes an exact or an approximate inverse of a matrix. Null stands for the identity.
    /// </summary>
    internal delegate ILinearOperator<double>? Preparation(SparseRows matrix, Placing placing, ProgressMonitor monitor);

    /// <summary>Gets sparse LU in the order of nested dissection.</summary>
    public static LinearSolver Direct { get; } =
        new("sparse LU", 1e-15)
        {
            MostIterations = MostAfterFactors,
            Prepare = (matrix, placing, monitor) =>
                new SparseLu(
                    matrix,
                    SparseLu.Order(matrix, placing.Points, placing.Sites, monitor.Cancellation),
                    monitor
                ),
        };

    internal double Tolerance { get; }

    internal Func<Krylov, Func<double[], double[], Convergence>> Iteration { get; private init; } =
        krylov => krylov.Gmres;

    internal Preparation Prepare { get; private init; } = (_, _, _) => null;

    /// <summary>Gets the built-in preconditioner that it prepares, if any.</summary>
    internal Preconditioner? Preconditioner { get; private init; }

    internal int MostIterations { get; private init; } = MostSteps;

    internal bool IsSymmetric { get; private init; }

    /// <summary>Makes the solver of another library, which then does all the work, across ranks too.</summary>
    internal Func<SparseRows, Placing, ProgressMonitor, VectorSolver>? Engine { get; private init; }

    /// <summary>
    /// Returns restarted GMRES, until the residual of the scaled rows is this share of the right-hand side.
    /// </summary>
    public static LinearSolver Gmres(Preconditioner preconditioner = default, double tolerance = 1e-10) =>
        BuiltIn("GMRES", krylov => krylov.Gmres, preconditioner, tolerance, isSymmetric: false);

    /// <summary>Returns BiCGSTAB, which takes less memory.</summary>
    public static LinearSolver BiCgStab(Preconditioner preconditioner = default, double tolerance = 1e-10) =>
        BuiltIn("BiCGSTAB", krylov => krylov.BiCgStab, preconditioner, tolerance, isSymmetric: false);

    /// <summary>
    /// Returns conjugate gradients, for a symmetric and definite matrix. Those of collocation are not.
    /// </summary>
    public static LinearSolver ConjugateGradients(Preconditioner preconditioner = default, double tolerance = 1e-10) =>
        BuiltIn(
            "conjugate gradients",
            krylov => krylov.ConjugateGradients,
            preconditioner,
            tolerance,
            isSymmetric: true
        );

    /// <summary>
    /// Returns a solver of your own. Flexible GMRES goes round it, so it may be exact, or only a preconditioner.
    /// </summary>
    /// <param name="name">What a report calls it.</param>
    /// <param name="invert">
    /// Makes the inverse of a sparse matrix, whose rows have unit size and their main entry on the diagonal.
    /// </param>
    /// <param name="tolerance">The residual of those rows, as a share of the right-hand side.</param>
    public static LinearSolver Custom(
        string name,
        Func<Matrix<double>, ILinearOperator<double>> invert,
        double tolerance = 1e-10
    )
    {
        Require.NotBlank(name);
        ArgumentNullException.ThrowIfNull(invert);
        return new($"GMRES with {name}", tolerance) { Prepare = (matrix, _, _) => invert(matrix.ToMatrix().Clone()) };
    }

    /// <summary>Returns its name in a report.</summary>
    public override string ToString() => name;

    internal static LinearSolver Of(
        string name,
        double tolerance,
        Func<SparseRows, Placing, ProgressMonitor, VectorSolver> engine
    ) => new(name, tolerance) { Engine = engine };

    private static LinearSolver BuiltIn(
        string name,
        Func<Krylov, Func<double[], double[], Convergence>> iteration,
        Preconditioner preconditioner,
        double tolerance,
        bool isSymmetric
    )
    {
        (string Suffix, int MostIterations, Preparation Prepare) kind = preconditioner switch
        {
            RbfGen.Preconditioner.Multigrid => (
                " with multigrid",
                isSymmetric ? MostConjugateCycles : MostCycles,
                (matrix, placing, monitor) => Multigrid.For(matrix, placing, isSymmetric, monitor.Cancellation)
            ),
            RbfGen.Preconditioner.Ilu => (" with ILU", MostSteps, (matrix, _, monitor) =>
                new IncompleteLu(matrix, 0, monitor.Cancellation)
            ),
            RbfGen.Preconditioner.Diagonal => ("", MostSteps, (_, _, _) => null),
            _ => throw new InputOutOfRangeException(
                nameof(preconditioner),
                preconditioner,
                "Give one of the preconditioners."
            ),
        };
        return new(name + kind.Suffix, tolerance)
        {
            Iteration = iteration,
            Prepare = kind.Prepare,
            Preconditioner = preconditioner,
            MostIterations = kind.MostIterations,
            IsSymmetric = isSymmetric,
        };
    }
}
