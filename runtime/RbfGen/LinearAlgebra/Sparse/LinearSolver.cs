namespace RbfGen;

/// <summary>The approximate inverse of an iterative solver.</summary>
public enum Preconditioner
{
    /// <summary>Algebraic multigrid. For elliptic problems its iterations hardly grow with the size.</summary>
    Multigrid,

    /// <summary>Incomplete LU, within the matrix's pattern.</summary>
    Ilu,

    /// <summary>The scaling of the rows alone.</summary>
    Diagonal,
}

/// <summary>A choice of solver for sparse systems. One that stalls gives way to the next that might work, and the report says so.</summary>
public sealed class LinearSolver
{
    private LinearSolver(string name, Func<Krylov, Func<double[], double[], Convergence>> iteration, Preconditioner? preconditioner, double tolerance) =>
        (Name, Iteration, Preconditioner, Tolerance) = (name, iteration, preconditioner, tolerance is > 0 and < 1 && Enum.IsDefined(preconditioner ?? default)
            ? tolerance
            : throw new InputOutOfRangeException(nameof(tolerance), tolerance, "Give one of the preconditioners, and a tolerance between 0 and 1."));

    /// <summary>Sparse LU in the order of nested dissection.</summary>
    public static LinearSolver Direct { get; } = new("GMRES", krylov => krylov.Gmres, null, 1e-15);

    internal string Name { get; }

    internal Func<Krylov, Func<double[], double[], Convergence>> Iteration { get; }

    /// <summary>Null for the direct solver.</summary>
    internal Preconditioner? Preconditioner { get; }

    internal double Tolerance { get; }

    internal bool IsSymmetric { get; private init; }

    /// <summary>Makes the solver of another library, which then does all the work.</summary>
    internal Func<SparseRows, Placing, Watch, IScaledSolver>? Engine { get; private init; }

    /// <summary>Restarted GMRES, until the residual of the scaled rows is this share of the right-hand side.</summary>
    public static LinearSolver Gmres(Preconditioner preconditioner = default, double tolerance = 1e-10) => new("GMRES", krylov => krylov.Gmres, preconditioner, tolerance);

    /// <summary>BiCGSTAB, which takes less memory.</summary>
    public static LinearSolver BiCgStab(Preconditioner preconditioner = default, double tolerance = 1e-10) => new("BiCGSTAB", krylov => krylov.BiCgStab, preconditioner, tolerance);

    /// <summary>Conjugate gradients, for a symmetric and definite matrix. Those of collocation are not.</summary>
    public static LinearSolver ConjugateGradients(Preconditioner preconditioner = default, double tolerance = 1e-10) =>
        new("conjugate gradients", krylov => krylov.ConjugateGradients, preconditioner, tolerance) { IsSymmetric = true };

    internal static LinearSolver Of(string name, double tolerance, Func<SparseRows, Placing, Watch, IScaledSolver> engine) =>
        new(name, krylov => krylov.Gmres, RbfGen.Preconditioner.Diagonal, tolerance) { Engine = engine };

    /// <summary>Its name in a report.</summary>
    public override string ToString() => Preconditioner switch
    {
        null => "sparse LU",
        RbfGen.Preconditioner.Multigrid => Name + " with multigrid",
        RbfGen.Preconditioner.Ilu => Name + " with ILU",
        _ => Name,
    };
}
