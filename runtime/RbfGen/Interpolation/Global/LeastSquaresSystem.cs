namespace RbfGen;

/// <summary>
/// This is least squares on fewer centres, by pivoted QR. As in interpolation, the weights annihilate the polynomials.
/// </summary>
internal sealed unsafe class LeastSquaresSystem : GlobalSystem
{
    /// <summary>
    /// Columns of unit length whose pivots fall below this are dropped, since their weights would be noise.
    /// </summary>
    private const double RankTolerance = 1e-13;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly Functionals centres;
    private readonly PolynomialBasis basis;
    private readonly Dense<Real64> matrix,
        sideConditions;
    private readonly PivotedQr<Real64> qr,
        sideQr;
    private readonly double[] scales;

    public LeastSquaresSystem(FitProblem problem, ProgressMonitor monitor)
    {
        centres = new(problem.Centres!, Op.Identity);
        basis = problem.Basis();
        int count = centres.Count;
        Memory.Require(
            8.0 * problem.Rows * (count + basis.Count),
            $"A least-squares fit of {problem.Rows} points on {count} centres",
            "Use fewer centres."
        );
        matrix = new(problem.Rows, count + basis.Count);
        sideConditions = new(count, basis.Count);
        foreach ((Functionals group, Range own) in problem.Blocks)
        {
            Block<Real64> rows = matrix.All[own, ..];
            Assembler<Real64>.Fill(
                problem.Kernel,
                group,
                centres,
                rows[.., ..count],
                cancellation: monitor.Cancellation
            );
            basis.Fill(group, rows[.., count..]);
        }

        // With P = Q R at the centres, the weights are Q (0, v), so the kernel columns become A Q less its first ones.
        basis.Fill(centres, sideConditions.All);
        sideQr = new(sideConditions.All, SaddlePoint<Real64>.RankTolerance);
        using var reflectors = new Dense<Real64>(count, sideQr.Rank);
        using var image = new Dense<Real64>(problem.Rows, 1);
        sideQr.CopyReflectors(reflectors.All);
        for (int k = 0; k < sideQr.Rank; k++)
        {
            image.All.Clear();
            Blas.AddProduct(image.All, 1, matrix.All[.., ..count], reflectors.All.ColumnBlock(k));
            Blas.AddProduct(
                matrix.All[.., ..count],
                -sideQr.Scales[k].Uniform,
                image.All,
                reflectors.All.ColumnBlock(k).Transposed
            );
        }

        Block<Real64> free = matrix.All[.., sideQr.Rank..];
        scales = new double[free.Columns];
        for (int j = 0; j < free.Columns; j++)
        {
            double length = Math.Sqrt(Blas.Dot(free.At(0, j), free.At(0, j), free.Rows).Uniform);
            scales[j] = length > 0 ? 1 / length : 0;
            Blas.Scale(scales[j], free.At(0, j), free.Rows);
        }

        qr = new(free, RankTolerance, monitor);
        Report = new FitReport(
            FitMethod.LeastSquares,
            $"least squares on {count} centres by pivoted QR",
            0,
            qr.ConditionEstimate
        ).Warn(
            qr.Rank < free.Columns
                ?
                [
                    $"The data determine only {qr.Rank} of the {free.Columns} unknowns. "
                        + "The others were dropped: use fewer centres, or a larger epsilon.",
                ]
                : []
        );
    }

    public override FitReport Report { get; }

    public override bool IsSingular => false;

    protected override int Bits => Real64.Bits;

    public override void Dispose()
    {
        matrix.Dispose();
        sideConditions.Dispose();
    }

    /// <summary>A misfit is what least squares is meant to leave.</summary>
    protected override string? Doubt(FitProblem problem, FitReport report) =>
        IsNoise(report, Bits) ? NoiseWarning(problem, report) : null;

    protected override Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor)
    {
        int count = centres.Count;
        int columns = problem.Columns;
        using var b = new Dense<Real64>(Numbers.AsReal(values), problem.Rows, columns);
        using Dense<Real64> x = Dense<Real64>.Zero(count + basis.Count, columns);
        using Dense<Real64> weights = new(count, columns);
        using Dense<Real64> coefficients = new(basis.Count, columns);
        qr.Solve(b.All, x.All[sideQr.Rank.., ..]);
        for (int i = 0; i < scales.Length * columns; i++)
        {
            x.All[sideQr.Rank + i % scales.Length, i / scales.Length] *= scales[i % scales.Length];
        }

        sideQr.Rotate(x.All[..count, ..], transposed: false);
        GC.KeepAlive(this);
        x.All[..count, ..].CopyTo(weights.All);
        x.All[count.., ..].CopyTo(coefficients.All);
        return
            Check(problem, [centres], weights.ToArray(), basis, coefficients.ToArray(), offsets, monitor.Cancellation)
                is var (model, errors)
            ? new(model, Numbers.ToDoubles(errors))
            : null;
    }
}
