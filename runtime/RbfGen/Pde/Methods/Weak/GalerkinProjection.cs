using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class solves a weak form. With x = lift + Z y, the lift fits the constraints and the columns of Z leave them
/// alone. Then Z' K Z y = Z' (V' b - K lift), where V holds the weighted tests and K = V' A.
/// </summary>
internal sealed class GalerkinProjection : VectorSolver
{
    /// <summary>Splines of high degree come near this and still solve well.</summary>
    private const double HighestCondition = 1e16;

    /// <summary>
    /// A dense solver is the quicker up to this order, and where this share of the entries is not zero.
    /// </summary>
    private const double MostForDense = 1500,
        DenseShare = 0.2;

    private readonly SparseRows constraintRows;
    private readonly SparseRows load;
    private readonly SparseRows stiffness;
    private readonly SparseRows free;
    private readonly SparseRows reduced;
    private readonly Constraints constraints;
    private readonly Solver<Real64> solver;

    /// <param name="tests">The test side.</param>
    /// <param name="applied">A: the operator on each trial function at each point.</param>
    /// <param name="trials">The trial functions.</param>
    /// <param name="choice">The user's solver, if any.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public GalerkinProjection(
        WeakTests tests,
        SparseRows applied,
        ShapeSet trials,
        LinearSolver? choice,
        ProgressMonitor monitor
    )
    {
        Size = Math.Max(applied.RowCount, applied.ColumnCount);
        constraintRows = tests.ConstraintRows(applied);
        load = tests.Weighted.Transposed();
        stiffness = WeakAssembler.Product(tests.Weighted, applied, monitor.Cancellation);
        constraints = new(constraintRows.Times(applied), trials.Unknowns, new(null, monitor.Cancellation));
        SparseRows unscaled = constraints.Free.Transposed().Times(stiffness.Times(constraints.Free));
        if (unscaled.RowCount == 0)
        {
            throw new InputException("The conditions fix every shape function. Use a higher degree.");
        }

        SparseRows scaling = DiagonalScaling(unscaled);
        free = constraints.Free.Times(scaling);
        reduced = scaling.Times(unscaled.Times(scaling));
        solver = ReducedSolver(trials.Sites, choice, monitor);
        if (solver.IsSingular || !(solver.EstimateCondition() < HighestCondition))
        {
            Dispose();
            throw new SolveException(
                "The weak form is singular to working precision. "
                    + "Check that the conditions hold the solution in place; if they do, use more cells of a lower "
                    + "degree, or a rougher kernel."
            );
        }
    }

    public override string Name => solver.Name;

    public override int Size { get; }

    public override int Iterations => solver.Iterations;

    /// <summary>Gets the number of functions that the constraints leave free.</summary>
    public int FreeCount => reduced.RowCount;

    /// <summary>Gets the residual of the last solve, relative to its solution.</summary>
    public double Residual { get; private set; }

    public override double EstimateCondition() => solver.EstimateCondition();

    public override double[] SolveVector(double[] b)
    {
        double[] rows = b[..load.ColumnCount];
        double[] lift = constraints.Fit(constraintRows.Times(rows));
        double[] force = load.Times(rows);
        TensorPrimitives.Subtract(force, stiffness.Times(lift), force);
        double[] right = free.Transposed().Times(force);
        double[] y = Numbers.ToDoubles(solver.Solve(Numbers.AsReal(right)));

        TensorPrimitives.Subtract(reduced.Times(y), right, right);
        Residual = Vectors.Largest(right) / (Vectors.Largest(y) + double.Epsilon);
        TensorPrimitives.Add(lift, free.Times(y), lift);
        return lift;
    }

    public override void Dispose()
    {
        constraints.Dispose();
        solver.Dispose();
    }

    /// <summary>
    /// The functions differ widely in energy near a collapsed side, so each is scaled by the root of its diagonal
    /// entry.
    /// </summary>
    private static SparseRows DiagonalScaling(SparseRows matrix)
    {
        double Scale(int row)
        {
            int diagonal = matrix.ColumnsOf(row).IndexOf(row);
            double energy = diagonal < 0 ? 0 : Math.Abs(matrix.ValuesOf(row)[diagonal]);
            return energy > 0 ? 1 / Math.Sqrt(energy) : 1;
        }

        int[] all = [.. Enumerable.Range(0, matrix.RowCount)];
        return SparseRows.Picking(all, all.Length) with { Values = Array.ConvertAll(all, Scale) };
    }

    private Solver<Real64> ReducedSolver(PointSet sites, LinearSolver? choice, ProgressMonitor monitor)
    {
        int order = reduced.RowCount;
        if (choice is null && (order <= MostForDense || reduced.Values.Length > DenseShare * order * order))
        {
            return new ScaledDense<Real64>(
                reduced.ToDense([.. Enumerable.Range(0, order)]),
                [],
                leastSquares: false,
                monitor
            );
        }

        return new SparseSolver(
            reduced,
            new(sites, constraints.Leaders, new int[order]),
            choice ?? LinearSolver.Direct,
            solvesOften: false,
            monitor
        );
    }
}
