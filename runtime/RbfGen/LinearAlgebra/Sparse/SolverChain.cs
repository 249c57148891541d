using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class solves a sparse system whose rows have unit size with one solver after another, until one of them meets
/// its tolerance. That one is then kept.
/// </summary>
internal sealed class SolverChain : VectorSolver
{
    /// <summary>A residual this small against the solution is rounding error.</summary>
    private const double BackwardError = 2e-15;

    /// <summary>A direct solver that leaves a larger residual has met a singular matrix.</summary>
    private const double WorstDirectResidual = 1e-6;

    /// <summary>
    /// The operations that a direct solver may take: against one multigrid solve, and where multigrid is doubtful or
    /// many solves follow, and where multigrid is likely to stall.
    /// </summary>
    private const double Cheap = 3e9,
        Affordable = 4e11,
        Bearable = 4e12;

    /// <summary>The share of the right-hand side below which a residual cannot be computed.</summary>
    private const double FinestGoal = 1e-15;

    /// <summary>A separator is about this share of a stencil wide.</summary>
    private const double SeparatorWidth = 0.55;

    /// <summary>All fronts together cost these multiples of the cube of the first separator.</summary>
    private const double CostInPlane = 20,
        CostInSpace = 6;

    private readonly SparseRows matrix;
    private readonly Placing placing;
    private readonly ProgressMonitor monitor;
    private readonly Queue<LinearSolver> untried;
    private readonly List<string> stalled = [];
    private LinearSolver solver;
    private ILinearOperator<double>? preconditioner;
    private int iterations;

    public SolverChain(
        SparseRows matrix,
        Placing placing,
        LinearSolver? choice,
        bool solvesOften,
        ProgressMonitor monitor
    )
    {
        this.matrix = matrix;
        this.placing = placing;
        this.monitor = monitor;
        untried = new(Candidates(choice, solvesOften));
        solver = untried.Dequeue();
        preconditioner = solver.Prepare(matrix, placing, monitor);
    }

    /// <summary>
    /// Gets a residual to aim for, where it is below the solver's tolerance. To miss it is no failure.
    /// </summary>
    public double Goal { get; init; } = 1;

    public override string Name =>
        solver + (stalled.Count == 0 ? "" : $" (after {string.Join(" and ", stalled)} stalled)");

    public override int Size => matrix.RowCount;

    public override int Iterations => IsDirect ? 0 : iterations;

    private bool IsDirect => solver == LinearSolver.Direct;

    /// <summary>Gives a lower bound, from inverse iteration on the preconditioner.</summary>
    public override double EstimateCondition()
    {
        double[] x = [.. Enumerable.Range(0, Size).Select(i => 1.0 + i % 7)];
        var y = new double[Size];
        Precondition(x, y);
        Precondition(y, x);
        double[] image = matrix.Times(x);
        double bound = Larger(1, Vectors.Rms(x) / Vectors.Rms(image));

        // Perturbed pivots hide a null vector. It is the part of x that the factors cannot give back.
        int rounds = preconditioner is SparseLu { WasPerturbed: true } ? 2 : 0;
        for (int round = 0; round < rounds; round++)
        {
            Precondition(image, y);
            TensorPrimitives.Subtract<double>(x, y, x);
            image = matrix.Times(x);
            bound = Larger(bound, Vectors.Rms(x) / Vectors.Rms(image));
        }

        return bound;
    }

    public override double[] SolveVector(double[] b)
    {
        double size = TensorPrimitives.Norm<double>(b);
        while (true)
        {
            var x = new double[b.Length];
            double Rounding() => Math.Min(WorstDirectResidual, BackwardError * TensorPrimitives.Norm<double>(x) / size);
            if (IsDirect)
            {
                Precondition(b, x);
            }

            (iterations, double residual) = Iterate(b, x, IsDirect ? Rounding() : solver.Tolerance);
            double acceptable = IsDirect ? WorstDirectResidual : Math.Max(solver.Tolerance, 10 * Rounding());
            if (size == 0 || residual <= acceptable)
            {
                return IsDirect || size == 0 ? x : Refined(b, x);
            }

            GiveWay(residual);
        }
    }

    public override void Dispose() => preconditioner?.Dispose();

    /// <summary>Unlike Math.Max, this passes over a NaN.</summary>
    private static double Larger(double known, double candidate) => candidate > known ? candidate : known;

    /// <summary>Returns the solvers in the order in which they are tried.</summary>
    private IEnumerable<LinearSolver> Candidates(LinearSolver? choice, bool solvesOften)
    {
        bool hasSeveralFields = placing.Fields.Any(field => field != placing.Fields[0]);
        bool isDefinite = placing.Mechanics is { IsDefinite: true };
        bool suitsMultigrid = !hasSeveralFields || (placing.Mechanics is { Displacements.Length: 3, IsThin: false });
        double usual = placing.Mechanics is { IsThin: true } ? Bearable : Affordable;
        double budget = suitsMultigrid && !solvesOften ? Cheap : usual;
        if (choice == LinearSolver.Direct || (choice is null && DirectOperations() < budget))
        {
            return [LinearSolver.Direct];
        }

        if (choice is null && isDefinite)
        {
            return [LinearSolver.ConjugateGradients(), LinearSolver.Gmres(), LinearSolver.Direct];
        }

        // GMRES takes a quarter fewer cycles of multigrid than BiCGSTAB, but may stall where it must restart.
        LinearSolver[] first = choice is null ? [LinearSolver.Gmres(), LinearSolver.BiCgStab()] : [choice];
        LinearSolver[] fallbacks = [LinearSolver.BiCgStab(Preconditioner.Ilu, first[0].Tolerance), LinearSolver.Direct];
        return first.Concat(fallbacks).DistinctBy(solver => solver.ToString());
    }

    /// <summary>
    /// Nested dissection costs a multiple of the cube of its first separator, which cuts the domain and is half a
    /// stencil wide.
    /// </summary>
    private double DirectOperations()
    {
        double dimension = placing.Mechanics is { IsThin: true } ? 2 : placing.Points.Dimension;
        double stencilWidth = Math.Pow((double)matrix.Columns.Length / matrix.RowCount, 1 / dimension);
        double separator = SeparatorWidth * Math.Pow(matrix.RowCount, 1 - 1 / dimension) * stencilWidth;
        return (dimension <= 2 ? CostInPlane : CostInSpace) * Math.Pow(separator, 3);
    }

    private Convergence Iterate(double[] b, double[] x, double tolerance) =>
        solver.Iteration(new(matrix.Multiply, Precondition, tolerance, solver.MostIterations, monitor.Cancellation))(
            b,
            x
        );

    /// <summary>Takes one step of iterative refinement: it solves A d = b - A x, as far as the goal needs.</summary>
    private double[] Refined(double[] b, double[] x)
    {
        double goal = Math.Max(Goal, FinestGoal);
        if (goal >= solver.Tolerance)
        {
            return x;
        }

        double[] residual = matrix.Times(x);
        TensorPrimitives.Subtract<double>(b, residual, residual);
        double reduction = goal * TensorPrimitives.Norm<double>(b) / TensorPrimitives.Norm<double>(residual);
        if (!(reduction < 1))
        {
            return x;
        }

        var correction = new double[x.Length];
        Convergence outcome = Iterate(residual, correction, reduction);
        iterations += outcome.Iterations;
        if (outcome.Residual < 1)
        {
            TensorPrimitives.Add<double>(x, correction, x);
        }

        return x;
    }

    private void Precondition(double[] b, double[] x)
    {
        b.CopyTo(x, 0);
        preconditioner?.Apply(b, x);
    }

    /// <summary>Turns to the next solver, which keeps the preconditioner if it has the same kind.</summary>
    private void GiveWay(double residual)
    {
        stalled.Add($"{solver}");
        if (!untried.TryDequeue(out LinearSolver? next))
        {
            throw new SolveException(
                FormattableString.Invariant($"The system is singular: {solver} leaves a residual of {residual:0e+0}. ")
                    + "Check that the conditions fix every field, and that no coefficient of a highest "
                    + "derivative is zero."
            );
        }

        bool keepsPreconditioner = next.Preconditioner is not null && next.Preconditioner == solver.Preconditioner;
        solver = next;
        if (keepsPreconditioner)
        {
            return;
        }

        preconditioner?.Dispose();
        preconditioner = null;
        try
        {
            preconditioner = solver.Prepare(matrix, placing, monitor);
        }
        catch (InsufficientMemoryException failure)
        {
            throw new SolveException(
                $"No solver is left: {string.Join(" and ", stalled)} stalled. "
                    + $"The system may be singular, or its stencils too small. {failure.Message}"
            );
        }
    }
}
