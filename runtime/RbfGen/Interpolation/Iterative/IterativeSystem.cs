using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is a global fit by flexible GMRES on fast sums. The preconditioner's weights annihilate the polynomials, so the
/// iteration works on residuals less their least-squares polynomial, and that polynomial is the fit's.
/// </summary>
internal sealed unsafe class IterativeSystem : GlobalSystem
{
    private const int MostIterations = 400,
        Verified = 500;

    /// <summary>
    /// A product's error counts in proportion to the residual at its step (Bouras and Fraysse, 2005), so later ones may
    /// be as loose as this.
    /// </summary>
    private const double LoosestProduct = 0.01;

    /// <summary>
    /// A fit takes about this many products, each planned to be this many times as exact as the tolerance.
    /// </summary>
    private const int ExpectedProducts = 15,
        SumMargin = 100;

    /// <summary>
    /// The residual must fall to the first share of the goal, which leaves the second for the error of the sum that
    /// measures it.
    /// </summary>
    private const double ResidualShare = 0.7,
        SumShare = 0.3;

    /// <summary>A cycle that leaves more than this share of the residual has stalled.</summary>
    private const double Stalled = 0.7;

    /// <summary>
    /// The largest residual is first taken to be this multiple of the root mean square. Later cycles measure that, with
    /// a margin.
    /// </summary>
    private const double FirstPeak = 50,
        PeakMargin = 3;

    /// <summary>A product's largest error may be this multiple of what its cycle has still to gain.</summary>
    private const double ProductShare = 2;

    /// <summary>
    /// A cycle lowers the residual to no less than this share, so that all its products can be cheap.
    /// </summary>
    private const double DeepestCycle = 1e-4;

    private const int CycleLength = 60;

    /// <summary>Progress stops here until the result has been checked.</summary>
    private const double NearlyDone = 0.99;

    private readonly FitProblem shape;
    private readonly PolynomialBasis basis;
    private readonly Dense<Real64> polynomials;
    private readonly PivotedQr<Real64> qr;
    private readonly FitPreconditioner preconditioner;

    /// <summary>This takes over where merged points do not converge, as where their means interpolate badly.</summary>
    private readonly Lazy<SchwarzLevels> unmerged;
    private readonly (Range Rows, Range Columns, SumPlan Plan)[] blocks;

    public IterativeSystem(FitProblem problem, ProgressMonitor monitor)
    {
        if (problem.Device is { IsSingle: true })
        {
            throw new InvalidRequestException(
                "An iterative fit needs more digits than single precision has. Open the device in double precision."
            );
        }

        shape = problem;
        basis = problem.Basis();
        polynomials = SymmetricSystem<Real64>.Polynomials(problem, basis);
        qr = new(polynomials.All, SaddlePoint<Real64>.RankTolerance);

        SumPlan Plan(Functionals rows, Functionals columns)
        {
            var pairs = new KernelPairs(problem.Kernel, rows with { Op = problem.Sign * rows.Op }, columns.Points);
            return new(
                pairs,
                columns,
                new() { Tolerance = problem.Tolerance / SumMargin, Device = problem.Device },
                ExpectedProducts
            );
        }

        blocks =
        [
            .. problem.Blocks.SelectMany(
                _ => problem.Blocks,
                (rows, columns) => (rows.Rows, columns.Rows, Plan(rows.Group, columns.Group))
            ),
        ];
        preconditioner = FitPreconditioner.For(problem, monitor);
        unmerged = new(() => new(problem, new(null, monitor.Cancellation)));
        string sums = blocks.Any(block => block.Plan.IsFast) ? "fast sums" : "direct sums";
        string place = problem.Device is null ? "" : $" by {problem.Device}";
        Report = new FitReport(
            FitMethod.Iterative,
            $"GMRES on {sums}{place} with {preconditioner.Name}",
            0,
            preconditioner.CoarseCondition
        ).Warn(DroppedTerms(problem, qr.Rank));
    }

    public override FitReport Report { get; }

    public override bool IsSingular => false;

    protected override int Bits => Real64.Bits;

    public override void Dispose()
    {
        preconditioner.Dispose();
        if (unmerged.IsValueCreated)
        {
            unmerged.Value.Dispose();
        }

        polynomials.Dispose();
    }

    protected override string? Doubt(FitProblem problem, FitReport report)
    {
        if (report.Residual <= problem.Tolerance)
        {
            return null;
        }

        return Invariant($"The iteration stalled at a residual of {report.Residual:0e+0} of the range. ")
            + "The data may be too rough for so smooth a kernel. "
            + $"Use a rougher kernel, {problem.Wording.Smoothing}, or {problem.Wording.Local}.";
    }

    protected override Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor)
    {
        int rows = problem.Rows;
        (double[] Weights, double[] Coefficients, double[] Errors, int Iterations)[] columns =
        [
            .. offsets.Select(
                (_, j) =>
                    Iterate(
                        values[(j * rows)..((j + 1) * rows)],
                        problem.Tolerance,
                        problem.Range(j),
                        monitor.Part((double)j / offsets.Length, (j + 1.0) / offsets.Length)
                    )
            ),
        ];
        Real64[] weights =
        [
            .. columns.SelectMany(column => column.Weights).Select(weight => (Real64)(problem.Sign * weight)),
        ];
        Real64[] coefficients =
        [
            .. columns.SelectMany(
                (column, j) =>
                    column.Coefficients.Select((coefficient, k) => (Real64)(coefficient + (k == 0 ? offsets[j] : 0)))
            ),
        ];
        GC.KeepAlive(this);
        return new(
            new Expansion<Real64>(problem.Kernel, problem.Groups, weights, basis, coefficients, problem.Columns),
            [.. columns.SelectMany(column => column.Errors)],
            columns.Max(column => column.Iterations)
        );
    }

    /// <summary>
    /// Solves for one column of values. GMRES lowers the root mean square, so each cycle aims as far below the goal as
    /// the largest residual lay above that.
    /// </summary>
    private (double[], double[], double[], int) Iterate(
        double[] values,
        double tolerance,
        double range,
        ProgressMonitor monitor
    )
    {
        double[] weights = new double[values.Length];
        double[] rest = [.. values];
        double[] residual = [.. values];
        Project(residual);
        double goal = tolerance * range;
        double scale = Math.Sqrt(values.Length);
        double first = Vectors.Rms(residual);
        double before = double.PositiveInfinity;
        double done = 0;
        int iterations = 0;
        double sumError = SumShare * goal;
        FitPreconditioner active = preconditioner;
        for (
            double largest = Vectors.Largest(residual);
            !(largest <= ResidualShare * goal);
            largest = Vectors.Largest(residual)
        )
        {
            double size = Vectors.Rms(residual);
            if (iterations >= MostIterations || !(size < Stalled * before))
            {
                if (largest <= Math.Max(goal, Noise * range))
                {
                    break;
                }

                throw SchwarzLevels.Unfit(
                    shape,
                    Invariant($"after {iterations} iterations the residual is {largest / range:0.0e+0} of the ")
                        + Invariant($"range, and the tolerance {tolerance:0.0e+0}")
                );
            }

            before = size;
            double current = size;
            double peak = iterations == 0 ? FirstPeak : PeakMargin * largest / size;

            // What is still to be gained is shared equally among the fewest cycles.
            double needed = goal / peak / size;
            double reduction = Math.Pow(needed, 1 / Math.Ceiling(Math.Log(needed) / Math.Log(DeepestCycle)));

            // As the residual falls, its products may be less exact.
            void Multiply(double[] x, double[] y)
            {
                double accuracy = Math.Min(LoosestProduct, ProductShare * reduction * size / current);
                Product(x, accuracy, 0, monitor.Cancellation).CopyTo(y, 0);
                Project(y);
            }

            void Reached(double norm)
            {
                current = norm / scale;
                double share = Math.Log(first / current) / Math.Log(FirstPeak * first / goal);
                done = Math.Max(done, Math.Min(NearlyDone, share));
                monitor.Report(done);
            }

            var krylov = new Krylov(
                Multiply,
                (r, x) => Precondition(active, r, x),
                tolerance,
                MostIterations,
                monitor.Cancellation
            )
            {
                Restart = CycleLength,
                Reached = Reached,
            };
            var change = new double[values.Length];
            int steps = krylov.GmresCycle(residual, change, scale * size * reduction, MostIterations - iterations);
            iterations += steps;
            if (steps >= CycleLength && active is MergedLevel)
            {
                active = unmerged.Value;
                before = double.PositiveInfinity;
            }
            else
            {
                // Each change is smaller than the last, so its sum is cheaper, and the errors add up to their share.
                sumError /= 2;
                TensorPrimitives.Add<double>(weights, change, weights);
                TensorPrimitives.Subtract<double>(rest, Product(change, 0, sumError, monitor.Cancellation), rest);
            }

            rest.CopyTo(residual, 0);
            Project(residual);
        }

        double[] coefficients = LeastSquares(rest);
        Verify(values, weights, coefficients, residual, monitor.Cancellation);
        return (weights, coefficients, residual, iterations);
    }

    /// <summary>Returns (Sign K + smoothing) x, to within a share of itself or an absolute error.</summary>
    private double[] Product(double[] x, double share, double absolute, CancellationToken cancellation)
    {
        var y = new double[x.Length];
        TensorPrimitives.Multiply<double>(shape.RowSmoothing(), x, y);
        foreach ((Range rows, Range columns, SumPlan plan) in blocks)
        {
            if (!(Numbers.FirstNotFinite(x) < 0))
            {
                throw SchwarzLevels.Unfit(shape, "its weights overflow");
            }

            double[] part = plan.Sum(x[columns], share, absolute, new(null, cancellation));
            TensorPrimitives.Add(y.AsSpan(rows), part, y.AsSpan(rows));
        }

        return y;
    }

    /// <summary>
    /// Computes some residuals again by direct sums: the largest, and a sample that the fast sums did not check
    /// themselves on.
    /// </summary>
    private void Verify(
        double[] values,
        double[] weights,
        double[] coefficients,
        double[] residual,
        CancellationToken cancellation
    )
    {
        var random = new Random(1);
        double[] smoothing = shape.RowSmoothing();
        foreach ((Functionals group, Range rows) in shape.Blocks)
        {
            int start = rows.Start.Value;
            int[] sample =
            [
                .. Enumerable
                    .Range(0, Verified)
                    .Select(_ => random.Next(group.Count))
                    .Append(TensorPrimitives.IndexOfMaxMagnitude<double>(residual.AsSpan(rows)))
                    .Distinct(),
            ];
            Real64[] fitted = blocks
                .Where(block => block.Rows.Equals(rows))
                .Aggregate(new Real64[sample.Length], (sum, block) =>
                    sum.Add(1, Numbers.FromDoubles<Real64>(block.Plan.At(sample, weights[block.Columns], cancellation)))
                );
            basis.AddTo(group.Subset(sample), Numbers.FromDoubles<Real64>(coefficients), 1, fitted, cancellation);
            foreach ((int i, int row) in sample.Select(place => start + place).Index())
            {
                residual[row] = values[row] - fitted[i].Uniform - smoothing[row] * weights[row];
            }
        }
    }

    /// <summary>Merged points annihilate the polynomials only up to degree 1, so the rest is projected out.</summary>
    private void Precondition(FitPreconditioner chosen, double[] residual, double[] weights)
    {
        chosen.Apply(residual, weights);
        if (chosen is MergedLevel)
        {
            Project(weights);
        }
    }

    private void Project(double[] values)
    {
        fixed (double* start = values)
        {
            var column = new Block<Real64>((Real64*)start, values.Length, 1);
            qr.Rotate(column, transposed: true);
            Array.Clear(values, 0, qr.Rank);
            qr.Rotate(column, transposed: false);
        }
    }

    private double[] LeastSquares(double[] values)
    {
        using Dense<Real64> b = new(Numbers.AsReal(values), values.Length, 1);
        using Dense<Real64> x = new(basis.Count, 1);
        qr.Solve(b.All, x.All);
        return Numbers.ToDoubles(x.ToArray());
    }
}
