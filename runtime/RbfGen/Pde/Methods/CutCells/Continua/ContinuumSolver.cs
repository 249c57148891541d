using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class solves the system of a solid or a fluid. It gives the pressure the units of u, so that the matrix is
/// balanced in any system of units. It holds each free motion at one unknown, and takes it out afterwards.
/// </summary>
internal sealed class ContinuumSolver : VectorSolver
{
    private readonly SparseSolver solver;
    private readonly double[] scales;
    private readonly FreeMotions free;

    /// <param name="matrix">The matrix, which is changed.</param>
    /// <param name="scales">The usual size of each unknown, as a multiple of that of u.</param>
    /// <param name="free">What the matrix takes to zero.</param>
    /// <param name="factor">Makes the solver of the changed matrix.</param>
    public ContinuumSolver(SparseRows matrix, double[] scales, FreeMotions free, Func<SparseSolver> factor)
    {
        this.scales = scales;
        this.free = free;
        if (scales.AsSpan().ContainsAnyExcept(1))
        {
            Workers.For(matrix.RowCount, row => Scale(matrix, row));
        }

        SlottedSolver.Pin(matrix, free.Pins());
        solver = factor();
    }

    public override string Name => solver.Name;

    public override int Size => solver.Size;

    public override int Iterations => solver.Iterations;

    public override bool IsSingular => solver.IsSingular;

    public override double EstimateCondition() => solver.EstimateCondition();

    public override double[] SolveVector(double[] b)
    {
        double[] x = [.. b];
        free.Balance(x);
        TensorPrimitives.Multiply<double>(x, scales, x);
        solver.Solve(x);
        TensorPrimitives.Multiply<double>(x, scales, x);
        free.Remove(x);
        return x;
    }

    public override void Dispose() => solver.Dispose();

    [MethodImpl(Jit.Hot)]
    private void Scale(SparseRows matrix, int row)
    {
        for (int k = matrix.Starts[row]; k < matrix.Starts[row + 1]; k++)
        {
            matrix.Values[k] *= scales[row] * scales[matrix.Columns[k]];
        }
    }
}
