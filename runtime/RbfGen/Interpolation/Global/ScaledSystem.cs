namespace RbfGen;

/// <summary>
/// This is interpolation with a shape parameter for each centre and no polynomial. Its matrix is not symmetric, so LU
/// factors it.
/// </summary>
internal sealed class ScaledSystem : GlobalSystem
{
    private readonly ScaledDense<Real64> solver;

    public ScaledSystem(FitProblem problem, ProgressMonitor monitor)
    {
        Memory.Require(8.0 * problem.Rows * problem.Rows, $"A dense fit of {problem.Rows} points", "Use fewer points.");
        var matrix = new Dense<Real64>(problem.Rows, problem.Rows);
        Assembler<Real64>.Fill(
            problem.Kernel,
            problem.Groups[0],
            problem.Groups[0],
            matrix.All,
            scales: problem.Scales,
            cancellation: monitor.Cancellation
        );
        solver = new(matrix, [.. problem.Scales!.Select(scale => 1 / scale)], leastSquares: false, monitor);
        Report = new(FitMethod.Dense, "dense LU with a shape for each centre", 0, solver.EstimateCondition());
    }

    public override FitReport Report { get; }

    public override bool IsSingular => solver.IsSingular;

    protected override int Bits => Real64.Bits;

    public override void Dispose() => solver.Dispose();

    protected override Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor) =>
        Check<Real64>(
            problem,
            problem.Groups,
            [.. values.Chunk(problem.Rows).SelectMany(column => solver.Solve(Numbers.AsReal(column)))],
            problem.Basis(),
            [],
            offsets,
            monitor.Cancellation
        )
            is var (model, errors)
            ? new(model, Numbers.ToDoubles(errors))
            : null;
}
