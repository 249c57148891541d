namespace RbfGen;

/// <summary>This is the factored system of a vector fit, in one precision.</summary>
internal sealed unsafe class VectorSystem<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly VectorProblem problem;
    private readonly PolynomialBasis basis;
    private readonly SaddlePoint<T> solver;

    public VectorSystem(VectorProblem problem, ProgressMonitor monitor)
    {
        this.problem = problem;
        int count = problem.Points.Count;
        Memory.Require(
            (double)sizeof(T) * ((double)problem.Rows * problem.Rows + 2.0 * count * count),
            $"A vector fit of {count} points",
            "Use fewer points, or fit each component with an Interpolant."
        );
        int degree = Scalar.Degree < 0 ? -1 : Scalar.Degree + 1;
        basis = PolynomialBasis.For(problem.Points, degree, dropsFlatDirections: false, Scalar.Noise);
        solver = new(Polynomials(), matrix => FillLower(matrix, monitor.Cancellation), monitor);
    }

    public bool IsSingular => solver.IsSingular;

    /// <summary>Gets the largest entry of the kernel's matrix, which is the scale of a smoothing.</summary>
    public double LargestEntry { get; private set; }

    private FitProblem Scalar => problem.Scalar;

    /// <summary>Returns each potential's expansion, and the report. Null if the weights are not finite.</summary>
    public (Model[] Models, FitReport Report)? Solve(CancellationToken cancellation)
    {
        (T[] weights, T[] coefficients) = Weights();
        if (Numbers.FirstNotFinite<T>([.. weights, .. coefficients]) >= 0)
        {
            return null;
        }

        // The equations are evaluated afresh: values - smoothing w - the sum over the potentials.
        int count = problem.Points.Count;
        T[] errors = [.. Scalar.Values.Select((value, row) => value - weights[row] * Scalar.Smoothing[row % count])];
        var models = new Model[problem.Potentials.Length];
        for (int p = 0; p < models.Length; p++)
        {
            (Functionals Group, Range Rows)[] blocks = Blocks(p);
            var model = new Expansion<T>(
                Scalar.Kernel,
                [.. blocks.Select(block => block.Group)],
                [.. blocks.SelectMany(block => weights[block.Rows]).Select(weight => weight * Scalar.Sign)],
                basis,
                coefficients[(p * basis.Count)..((p + 1) * basis.Count)],
                columns: 1
            );
            var exact = (Expansion<T>)model.With(new() { Method = SumMethod.Direct });
            foreach ((Functionals group, Range rows) in blocks)
            {
                foreach ((int i, T fitted) in exact.Sum(group, new(null, cancellation)).Index())
                {
                    errors[rows.Start.Value + i] -= fitted;
                }
            }

            models[p] = model;
        }

        double size = Vectors.Largest(Scalar.Values);
        double residual = Vectors.Largest(Numbers.ToDoubles(errors)) / (size > 0 ? size : 1);
        string name = solver.Name + (T.Bits > Significand.DoubleBits ? " in double-double" : "");
        return (models, new(FitMethod.Dense, name, residual, solver.EstimateCondition()));
    }

    /// <summary>Returns the root mean square of the errors of leaving out each equation (Rippa, 1999).</summary>
    public double LeaveOneOutError(ProgressMonitor monitor)
    {
        double[] diagonal = solver.InverseDiagonal(monitor);
        return Vectors.Rms([.. Weights().Weights.Select((weight, row) => weight.Uniform / diagonal[row])]);
    }

    public void Dispose() => solver.Dispose();

    private (T[] Weights, T[] Coefficients) Weights()
    {
        using var f = new Dense<T>(Numbers.FromDoubles<T>(Scalar.Values), problem.Rows, 1);
        using var g = Dense<T>.Zero(problem.Potentials.Length * basis.Count, 1);
        solver.Solve(f.All, g.All);
        return (f.ToArray(), g.ToArray());
    }

    /// <summary>Returns the equations that see a potential, with their rows.</summary>
    private (Functionals Group, Range Rows)[] Blocks(int potential)
    {
        int count = problem.Points.Count;
        return
        [
            .. problem
                .Observations[potential]
                .Index()
                .Where(direction => direction.Item is not null)
                .Select(direction => (direction.Item!, (direction.Index * count)..((direction.Index + 1) * count))),
        ];
    }

    /// <summary>
    /// Constants give no field, and some fields come from several potentials. The solver drops such columns.
    /// </summary>
    private Dense<T> Polynomials()
    {
        var polynomials = Dense<T>.Zero(problem.Rows, problem.Potentials.Length * basis.Count);
        for (int p = 0; p < problem.Potentials.Length; p++)
        {
            foreach ((Functionals group, Range rows) in Blocks(p))
            {
                basis.Fill(group, polynomials.All[rows, (p * basis.Count)..((p + 1) * basis.Count)]);
            }
        }

        return polynomials;
    }

    private void FillLower(Block<T> matrix, CancellationToken cancellation)
    {
        int count = problem.Points.Count;
        using var part = new Dense<T>(count, count);
        matrix.Clear();
        for (int p = 0; p < problem.Potentials.Length; p++)
        {
            (Functionals Group, Range Rows)[] blocks = Blocks(p);
            for (int i = 0; i < blocks.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    Assembler<T>.Fill(
                        Scalar.Kernel,
                        blocks[i].Group,
                        blocks[j].Group,
                        part.All,
                        cancellation: cancellation
                    );
                    Block<T> block = matrix[blocks[i].Rows, blocks[j].Rows];
                    for (int column = 0; column < count; column++)
                    {
                        Blas<T>.Instance.AddMultiple(Scalar.Sign, part.All.At(0, column), block.At(0, column), count);
                    }
                }
            }
        }

        for (int row = 0; row < problem.Rows; row++)
        {
            LargestEntry = Math.Max(
                LargestEntry,
                Math.Max(Math.Abs(matrix[row, 0].Uniform), Math.Abs(matrix[row, row].Uniform))
            );
            matrix[row, row] += Scalar.Smoothing[row % count];
        }
    }
}
