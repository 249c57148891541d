using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>Where the unknowns of a sparse system sit.</summary>
/// <param name="Points">The sites.</param>
/// <param name="Sites">The site of each unknown.</param>
/// <param name="Fields">The field of each unknown.</param>
internal sealed record Placing(PointSet Points, int[] Sites, int[] Fields)
{
    /// <summary>Across ranks, the unknowns that belong to others. Their rows are empty.</summary>
    public Halo? Halo { get; init; }

    /// <summary>Across ranks, the number of each column among the unknowns of all.</summary>
    public int[]? Numbers { get; init; }
}

/// <summary>The solver of a sparse system whose rows have unit size.</summary>
internal interface IScaledSolver : IDisposable
{
    string Name { get; }

    int Iterations { get; }

    double EstimateCondition();

    double[] Solve(double[] b);
}

/// <summary>Solves a scaled system with one solver after another, until one of them meets its tolerance. That one is then kept.</summary>
internal sealed class SolverChain : IScaledSolver
{
    /// <summary>A residual this small against the solution is rounding error.</summary>
    private const double BackwardError = 2e-15;

    /// <summary>The operations that a direct solver may take: against one multigrid solve, and where multigrid is doubtful or many solves follow.</summary>
    private const double Cheap = 3e9, Affordable = 4e11;

    /// <summary>The share of the right-hand side below which a residual cannot be computed.</summary>
    private const double FinestGoal = 1e-15;

    private readonly SparseRows matrix;
    private readonly Placing placing;
    private readonly Watch watch;
    private readonly Queue<LinearSolver> untried;
    private readonly List<string> stalled = [];
    private LinearSolver solver = null!;
    private IPreconditioner? preconditioner;
    private int iterations;

    public SolverChain(SparseRows matrix, Placing placing, LinearSolver? choice, bool solvesOften, Watch watch)
    {
        (this.matrix, this.placing, this.watch) = (matrix, placing, watch);

        // A separator cuts the domain, and is half a stencil wide.
        double d = placing.Points.Dimension, separator = 0.55 * Math.Pow(matrix.RowCount, 1 - 1 / d) * Math.Pow((double)matrix.Columns.Length / matrix.RowCount, 1 / d);
        bool isDirect = (d <= 2 ? 20 : 6) * Math.Pow(separator, 3) < (solvesOften || placing.Fields.Any(field => field != placing.Fields[0]) ? Affordable : Cheap);

        // GMRES takes a quarter fewer cycles of multigrid than BiCGSTAB, but may stall where it must restart.
        LinearSolver[] first = choice is not null ? [choice] : isDirect ? [LinearSolver.Direct] : [LinearSolver.Gmres(), LinearSolver.BiCgStab()];
        LinearSolver[] fallbacks = first[0] == LinearSolver.Direct ? [] : [LinearSolver.BiCgStab(Preconditioner.Ilu, first[0].Tolerance), LinearSolver.Direct];
        untried = new(first.Concat(fallbacks).DistinctBy(each => each.ToString()));
        Advance();
    }

    /// <summary>A residual to aim for, where it is below the solver's tolerance. To miss it is no failure.</summary>
    public double Goal { get; init; } = 1;

    public string Name => solver + (stalled.Count == 0 ? "" : $" (after {string.Join(" and ", stalled)} stalled)");

    public int Iterations => solver == LinearSolver.Direct ? 0 : iterations;

    /// <summary>A lower bound, from inverse iteration on the preconditioner. Of that vector, what exact factors cannot give back is a null vector.</summary>
    public double EstimateCondition()
    {
        (double[] x, double[] y, double bound) = ([.. Enumerable.Range(0, matrix.RowCount).Select(i => 1.0 + i % 7)], new double[matrix.RowCount], 1);
        Precondition(x, y);
        Precondition(y, x);
        for (int round = 0; ; round++)
        {
            double[] image = matrix.Times(x);
            bound = Vectors.Rms(x) / Vectors.Rms(image) is var ratio && ratio > bound ? ratio : bound;
            if (round == (preconditioner is SparseLu { WasPerturbed: true } ? 2 : 0))
            {
                return bound;
            }

            Precondition(image, y);
            TensorPrimitives.Subtract<double>(x, y, x);
        }
    }

    public double[] Solve(double[] b)
    {
        while (true)
        {
            (var x, bool isDirect, double size) = (new double[b.Length], solver == LinearSolver.Direct, TensorPrimitives.Norm<double>(b));
            double Floor() => Math.Min(1e-6, BackwardError * TensorPrimitives.Norm<double>(x) / size);
            if (isDirect)
            {
                Precondition(b, x);
            }

            int most = solver.Preconditioner switch { null => 80, Preconditioner.Multigrid => 200, _ => 5000 };
            (iterations, double residual) = solver.Iteration(new(matrix.Multiply, Precondition, isDirect ? Floor() : solver.Tolerance, most, watch.Cancellation))(b, x);
            if (residual <= (isDirect ? 1e-6 : Math.Max(solver.Tolerance, 10 * Floor())) || size == 0)
            {
                return isDirect || size == 0 ? x : Refined(b, x, most);
            }

            stalled.Add($"{solver}");
            _ = untried.Count > 0 ? 0 : throw new SolveException(FormattableString.Invariant(
                $"The system is singular: {solver} leaves a residual of {residual:0e+0}. Check that the conditions fix every field, and that no coefficient of a highest derivative is zero."));
            Advance();
        }
    }

    public void Dispose() => preconditioner?.Dispose();

    /// <summary>One step of iterative refinement: solves A d = b - A x, as far as the goal needs.</summary>
    private double[] Refined(double[] b, double[] x, int most)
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
        (int more, double left) = solver.Iteration(new(matrix.Multiply, Precondition, reduction, most, watch.Cancellation))(residual, correction);
        iterations += more;
        if (left < 1)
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

    private void Advance()
    {
        if (preconditioner is not null && untried.Peek().Preconditioner == solver.Preconditioner)
        {
            solver = untried.Dequeue();
            return;
        }

        preconditioner?.Dispose();
        (preconditioner, solver) = (null, untried.Dequeue());
        try
        {
            preconditioner = solver.Preconditioner switch
            {
                null => new SparseLu(matrix, SparseLu.Order(matrix, placing.Points, placing.Sites, watch.Cancellation), watch),
                Preconditioner.Multigrid => new Multigrid(matrix, placing.Fields, solver.IsSymmetric, watch.Cancellation),
                Preconditioner.Ilu => new IncompleteLu(matrix, 0, watch.Cancellation),
                _ => null,
            };
        }
        catch (InsufficientMemoryException failure) when (stalled.Count > 0)
        {
            throw new SolveException($"No solver is left: {string.Join(" and ", stalled)} stalled. The system may be singular, or its stencils too small. {failure.Message}");
        }
    }
}
