namespace RbfGen;

/// <summary>
/// This is interpolation and smoothing, of values and of derivatives: the same functionals are the rows and the trial
/// functions.
/// </summary>
internal sealed unsafe class SymmetricSystem<T> : GlobalSystem
    where T : unmanaged, ILanes<T>
{
    private readonly FitProblem shape;
    private readonly PolynomialBasis basis;
    private readonly ConstrainedSolver<T> solver;

    private SymmetricSystem(FitProblem problem, FitMethod method, Func<Dense<T>, ConstrainedSolver<T>> factor)
    {
        shape = problem;
        basis = problem.Basis();
        solver = factor(Polynomials(problem, basis));
        Report = new FitReport(
            method,
            solver.Name + (T.Bits > Significand.DoubleBits ? " in double-double" : ""),
            0,
            solver.EstimateCondition()
        ).Warn(DroppedTerms(problem, solver.Rank));
    }

    public override FitReport Report { get; }

    public override bool IsSingular => solver.IsSingular;

    protected override int Bits => T.Bits;

    public static SymmetricSystem<T> Dense(FitProblem problem, ProgressMonitor monitor)
    {
        Memory.Require(
            (double)sizeof(T) * problem.Rows * problem.Rows,
            $"A dense fit of {problem.Rows} points",
            $"Use {problem.Wording.Iterative}, {problem.Wording.Local}."
        );
        return new(problem, FitMethod.Dense, polynomials => new SaddlePoint<T>(
            polynomials,
            matrix => FillLower(problem, matrix, monitor.Cancellation),
            monitor
        ));
    }

    public static SymmetricSystem<Real64> Sparse(FitProblem problem, ProgressMonitor monitor) =>
        new(problem, FitMethod.Sparse, polynomials =>
        {
            using (polynomials)
            {
                SparseRows matrix = SparseAssembler.Of(
                    new KernelPairs(
                        problem.Kernel,
                        new(problem.Points, problem.Sign * Op.Identity),
                        problem.Points
                    ).Checked(),
                    monitor.Cancellation
                );
                for (int i = 0; i < matrix.RowCount; i++)
                {
                    matrix.Values[Array.IndexOf(matrix.Columns, i, matrix.Starts[i])] += problem.Smoothing[i];
                }

                return new SchurComplement(
                    SparseCholesky.Of(matrix, problem.Points, monitor)
                        ?? throw new InputException(
                            $"The kernel {problem.Kernel} is not positive definite on these points in double "
                                + "precision, as a sparse fit needs. "
                                + $"Use a smaller support, {problem.Wording.Smoothing}, or the dense method."
                        ),
                    polynomials.All
                );
            }
        });

    public override (double[] LeaveOneOut, double[] Generalised) CrossValidate(
        FitProblem problem,
        ProgressMonitor monitor
    )
    {
        double[] diagonal = ((SaddlePoint<T>)solver).InverseDiagonal(monitor);
        double[] weights = Numbers.ToDoubles(Weights(problem.Values, problem.Columns).Weights);
        int rows = problem.Rows;

        // Generalised cross-validation puts the mean of the diagonal in the place of each entry.
        double[] smoothing = problem.RowSmoothing();
        double[] scales = smoothing.Max() > 0 ? smoothing : [.. Enumerable.Repeat(1.0, rows)];
        double mean = Enumerable.Range(0, rows).Average(i => scales[i] * diagonal[i]);
        double[] leaveOneOut = [.. weights.Select((weight, k) => weight / diagonal[k % rows])];
        double[] generalised = [.. weights.Select((weight, k) => scales[k % rows] * weight / mean)];
        return (leaveOneOut, generalised);
    }

    /// <summary>
    /// Returns the power function: P^2 = Sign phi(0) - b' K^-1 b, for the column b of a target's kernel and polynomial
    /// values.
    /// </summary>
    public override double[] PowerFunction(Functionals targets, ProgressMonitor monitor)
    {
        const int Strip = 240;
        int n = shape.Rows,
            m = basis.Count;
        T own = shape.Kernel.Function<T>()(0) * shape.Sign;
        var power = new double[targets.Count];
        monitor.For(
            Workers.ChunkCount(targets.Count, Strip),
            () => new Dense<T>(n + m, 2 * Strip),
            (strip, work) =>
            {
                Functionals part = targets.Slice(strip * Strip, Math.Min(Strip, targets.Count - strip * Strip));
                Block<T> b = work.All[.., ..part.Count];
                Block<T> x = work.All[.., Strip..(Strip + part.Count)];
                foreach ((Functionals group, Range rows) in shape.Blocks)
                {
                    Assembler<T>.Fill(shape.Kernel, group with { Op = shape.Sign * group.Op }, part, b[rows, ..]);
                }

                using var polynomials = new Dense<T>(part.Count, m);
                basis.Fill(part, polynomials.All);
                for (int i = 0; i < m * part.Count; i++)
                {
                    b[n + i % m, i / m] = polynomials.All[i / m, i % m];
                }

                b.CopyTo(x);
                solver.Solve(x[..n, ..], x[n.., ..]);
                for (int j = 0; j < part.Count; j++)
                {
                    power[strip * Strip + j] = Math.Sqrt(
                        Math.Max(0, (own - Blas<T>.Instance.Dot(b.At(0, j), x.At(0, j), n + m)).Uniform)
                    );
                }
            }
        );
        return power;
    }

    public override void Dispose() => solver.Dispose();

    protected override Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor)
    {
        (T[] weights, T[] coefficients) = Weights(values, problem.Columns);
        if (
            Check(
                problem,
                problem.Groups,
                Array.ConvertAll(weights, weight => weight * problem.Sign),
                basis,
                coefficients,
                offsets,
                monitor.Cancellation
            )
            is not var (model, errors)
        )
        {
            return null;
        }

        double[] smoothing = problem.RowSmoothing();
        return new(
            model,
            [.. errors.Select((error, i) => (error - weights[i] * smoothing[i % smoothing.Length]).Uniform)]
        );
    }

    private (T[] Weights, T[] Coefficients) Weights(double[] values, int columns)
    {
        using var f = new Dense<T>(Numbers.FromDoubles<T>(values), shape.Rows, columns);
        using var g = Dense<T>.Zero(basis.Count, columns);
        solver.Solve(f.All, g.All);
        return (f.ToArray(), g.ToArray());
    }

    public static Dense<T> Polynomials(FitProblem problem, PolynomialBasis basis)
    {
        var polynomials = new Dense<T>(problem.Rows, basis.Count);
        Array.ForEach(problem.Blocks, block => basis.Fill(block.Group, polynomials.All[block.Rows, ..]));
        return polynomials;
    }

    public static void FillLower(FitProblem problem, Block<T> matrix, CancellationToken cancellation)
    {
        (Functionals Group, Range Rows)[] blocks = problem.Blocks;
        for (int i = 0; i < blocks.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Functionals rows = blocks[i].Group with { Op = problem.Sign * blocks[i].Group.Op };
                Assembler<T>.Fill(
                    problem.Kernel,
                    rows,
                    blocks[j].Group,
                    matrix[blocks[i].Rows, blocks[j].Rows],
                    lowerOnly: i == j,
                    cancellation: cancellation
                );
            }
        }

        foreach ((int i, double smoothing) in problem.RowSmoothing().Index())
        {
            matrix[i, i] += smoothing;
        }
    }
}
