namespace RbfGen;

/// <summary>
/// This class solves A w + P c = f, P' w = g for a symmetric A, from any number of threads. Its vectors are f above g,
/// and w above c.
/// </summary>
/// <param name="rows">The order of A.</param>
/// <param name="constraints">The number of columns of P.</param>
internal abstract class ConstrainedSolver<T>(int rows, int constraints) : Solver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Gets the number of columns of P that are kept. The others depend on them.</summary>
    public abstract int Rank { get; }

    public sealed override int Size => rows + constraints;

    public sealed override void Solve(Block<T> b) => Solve(b[..rows, ..], b[rows.., ..]);

    /// <summary>Overwrites f with w, and g with c.</summary>
    public abstract void Solve(Block<T> f, Block<T> g);
}
