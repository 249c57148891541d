namespace RbfGen;

/// <summary>These are PETSc's linear solvers.</summary>
public static class Petsc
{
    /// <summary>
    /// Returns a solver for <see cref="SolveOptions.Solver"/>, in one process or across ranks. By default it is GMRES
    /// with hypre's BoomerAMG, or with GAMG where PETSc lacks hypre.
    /// </summary>
    /// <param name="options">
    /// PETSc's own, such as "-pc_type gamg". They override those of the command line and of PETSC_OPTIONS.
    /// </param>
    /// <param name="tolerance">The residual of the scaled rows, as a share of the right-hand side.</param>
    /// <param name="folder">Where PETSc is installed; by default PETSC_DIR.</param>
    /// <exception cref="InvalidOperationException">
    /// PETSc is missing, or is of the wrong kind. The message gives the cure.
    /// </exception>
    public static LinearSolver Solver(string options = "", double tolerance = 1e-10, string? folder = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        PetscLibrary library = PetscLibrary.Start(folder, []);
        return LinearSolver.Of("PETSc", tolerance, (matrix, placing, monitor) =>
            new KspSolver(library, matrix, placing.Numbers, options, tolerance, monitor.Cancellation)
        );
    }
}
