namespace RbfGen;

/// <summary>This is the solver on vectors V of elements T.</summary>
internal sealed unsafe class GradedSolver<V, T>(FitProblem problem, int size) : GradedSolver
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    private readonly GradedBasis<V, T> basis = new(size, problem.Points.Dimension);
    private readonly TailMatrices<V, T> tails = new(size, problem.Points.Dimension);

    /// <summary>
    /// The scaled matrix as L D L', with D on the diagonal. The polynomial's own vectors are left out.
    /// </summary>
    private readonly PaddedMatrix<V, T> factors = new(size, size);

    private readonly PaddedMatrix<V, T> work = new(size, 4);

    /// <summary>The fit of each column of values, for the functionals of each degree.</summary>
    private readonly Dictionary<int, Fit[]> fits = [];

    /// <summary>The first vector that the polynomial does not fix.</summary>
    private int free;

    /// <summary>How much the solve magnifies rounding, and what else disturbs the matrix.</summary>
    private double growth,
        disturbance;

    private int Degree => basis.Degree;

    [MethodImpl(Jit.Hot)]
    public override bool Factor(ReadOnlySpan<int> indices, double farthest)
    {
        fits.Clear();
        tails.Gather(problem.Points, indices);
        if (
            !basis.Build(tails.Nodes, problem.Noise.Max())
            || Degree < problem.Degree
            || !tails.Fill(problem.Kernel, Degree, farthest)
        )
        {
            return false;
        }

        free = basis.Starts[problem.Degree + 1];
        disturbance = Math.ScaleB(1, -T.Bits) + tails.Remainder + basis.Neglected;
        Project();
        Eliminate();
        growth = Growth();
        return double.IsFinite(growth);
    }

    [MethodImpl(Jit.Hot)]
    public override double Weights(FlatFunctional functional, Span<DoubleDouble> weights)
    {
        // The functional less its polynomial weights annihilates the degrees below this, as a vector of that degree
        // does.
        T* w = work[2];
        int missed = basis.PolynomialWeights(functional, w);
        if (missed <= problem.Degree)
        {
            return double.PositiveInfinity;
        }

        int grade = Math.Min(missed, Degree);
        tails.FillFunctional(functional);
        T* right = work[3];
        for (int k = Tail(problem.Degree + 1, grade); k <= Tail(Degree, grade); k++)
        {
            T* difference = tails.OfFunctional(k);
            tails.AddProduct(difference, -1, k, w);
            ProjectOnto(right, difference, k, grade, problem.Degree + 1);
        }

        Solve(right);
        AddVectors(w, right, grade);
        for (int i = 0; i < size; i++)
        {
            weights[i] = w[i].First;
        }

        return Error(grade);
    }

    public override double Evaluate(FlatFunctional functional, Span<double> results)
    {
        int missed =
            basis.LowestGap < Math.Max(Degree, problem.Degree + 1)
                ? basis.PolynomialWeights(functional, work[2])
                : Degree + 1;
        if (missed <= problem.Degree)
        {
            return double.PositiveInfinity;
        }

        int grade = Math.Min(missed, Degree);
        if (!fits.TryGetValue(grade, out Fit[]? own))
        {
            own = [.. problem.Values.Chunk(size).Select(values => FitOf(values, grade))];
            fits[grade] = own;
        }

        tails.FillFunctional(functional);
        basis.OnPolynomials(functional, work[2]);
        for (int column = 0; column < own.Length; column++)
        {
            T sum = Blas<T>.Instance.Dot(own[column].Polynomial[0], work[2], size);
            for (int k = Tail(problem.Degree + 1, grade); k <= Tail(Degree, grade); k++)
            {
                sum += Blas<T>.Instance.Dot(own[column].OfTails[k], tails.OfFunctional(k), size);
            }

            results[column] = sum.Uniform;
        }

        return Error(grade);
    }

    public override void Invert(Span<DoubleDouble> values)
    {
        T* x = work[2];
        for (int i = 0; i < size; i++)
        {
            x[i] = T.From(values[i]);
        }

        T* y = Solved(x, Degree);
        work.Clear(2);
        AddVectors(x, y, Degree);
        for (int i = 0; i < size; i++)
        {
            values[i] = x[i].First;
        }
    }

    /// <summary>Returns the first term of the series that two degrees do not annihilate.</summary>
    private static int Tail(int first, int second) => (first + second + 1) / 2;

    /// <summary>Where the nodes miss a polynomial below the last degree, the vectors above it are scaled up.</summary>
    private double Error(int grade) => disturbance * growth * Scale(grade, Degree);

    /// <summary>
    /// Returns the scaled matrix's inverse on some values, scaled as for a functional of some degree.
    /// </summary>
    private T* Solved(T* values, int grade)
    {
        T* y = work[3];
        work.Clear(3);
        basis.Transposed.AddTo(y, 1, values, 0, size);
        for (int i = free; i < size; i++)
        {
            y[i] *= Scale(grade, basis.DegreeOf[i]);
        }

        Solve(y);
        return y;
    }

    /// <summary>Takes the steps of <see cref="Weights"/> backwards, from the values.</summary>
    private Fit FitOf(double[] values, int grade)
    {
        var fit = new Fit(new(size, Degree + 1), new(size, 1));
        T* rest = fit.Polynomial[0];
        Numbers.FromDoubles<T>(values).CopyTo(new Span<T>(rest, size));
        T* y = Solved(rest, grade);
        for (int own = problem.Degree + 1; own <= Degree; own++)
        {
            int first = basis.Starts[own];
            int k = Tail(own, grade);
            basis.Q.AddTo(fit.OfTails[k], BlockScale(own, grade), y + first, first, basis.Starts[own + 1] - first);
        }

        for (int k = Tail(problem.Degree + 1, grade); k <= Tail(Degree, grade); k++)
        {
            tails.AddProduct(rest, -1, k, fit.OfTails[k]);
        }

        basis.Interpolate(rest);
        return fit;
    }

    /// <summary>Returns the size of the tail in which two degrees meet, over the scales of those degrees.</summary>
    private double BlockScale(int first, int second) =>
        Math.ScaleB(1, tails.Exponents[Tail(first, second)] - (tails.Exponents[first] + tails.Exponents[second]) / 2);

    /// <summary>Returns the square root of the size of one tail over that of another.</summary>
    private double Scale(int tail, int other) => Math.ScaleB(1, (tails.Exponents[tail] - tails.Exponents[other]) / 2);

    /// <summary>Fills the lower triangle of the scaled matrix.</summary>
    [MethodImpl(Jit.Hot)]
    private void Project()
    {
        for (int j = free; j < size; j++)
        {
            int degree = basis.DegreeOf[j];
            for (int k = degree; k <= Tail(Degree, degree); k++)
            {
                work.Clear(0);
                tails.AddProduct(work[0], 1, k, basis.Q[j]);
                ProjectOnto(factors[j], work[0], k, degree, degree);
            }
        }
    }

    /// <summary>
    /// Writes the scaled components of a product of U_k and a vector of the given degree. They are along the vectors,
    /// from the lowest degree on, that meet it in that tail.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void ProjectOnto(T* result, T* product, int k, int degree, int lowest)
    {
        int from = Math.Max(lowest, 2 * k - 1 - degree);
        int to = Math.Min(Degree, 2 * k - degree);
        if (from > to)
        {
            return;
        }

        work.Clear(1);
        basis.Transposed.AddTo(work[1], 1, product, 0, size, basis.Starts[from], basis.Starts[to + 1]);
        for (int own = from; own <= to; own++)
        {
            T scale = BlockScale(own, degree);
            for (int i = basis.Starts[own]; i < basis.Starts[own + 1]; i++)
            {
                result[i] = work[1][i] * scale;
            }
        }
    }

    /// <summary>Factors with no pivoting, since each degree's block is definite.</summary>
    [MethodImpl(Jit.Hot)]
    private void Eliminate()
    {
        T* row = work[0];
        for (int j = free; j < size; j++)
        {
            for (int k = free; k < j; k++)
            {
                row[k] = factors[k][j] * factors[k][k];
            }

            // Rows above the diagonal are never read, but they share its tile and must not grow.
            factors.AddTo(factors[j], -1, row + free, free, j - free, j, size);
            new Span<T>(factors[j], j).Clear();
            Blas<T>.Instance.Scale(1 / factors[j][j], factors[j] + j + 1, size - j - 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Solve(T* x)
    {
        for (int j = free; j < size; j++)
        {
            Blas<T>.Instance.AddMultiple(-x[j], factors[j] + j + 1, x + j + 1, size - j - 1);
        }

        for (int j = size - 1; j >= free; j--)
        {
            x[j] = x[j] / factors[j][j] - Blas<T>.Instance.Dot(factors[j] + j + 1, x + j + 1, size - j - 1);
        }
    }

    /// <summary>
    /// Adds the vectors of the basis, each with a scaled component that belongs to a functional of some degree.
    /// </summary>
    private void AddVectors(T* sum, T* scaled, int degree)
    {
        for (int i = free; i < size; i++)
        {
            scaled[i] *= Scale(degree, basis.DegreeOf[i]);
        }

        basis.Q.AddTo(sum, 1, scaled + free, free, size - free);
    }

    /// <summary>Returns what a right-hand side of size 1, with no pattern, does to the weights.</summary>
    private double Growth()
    {
        T* x = work[3];
        for (int i = free; i < size; i++)
        {
            x[i] = int.PopCount(i) % 2 == 0 ? 1 : -1;
        }

        Solve(x);
        double largest = 1;
        for (int i = free; i < size; i++)
        {
            double inverse = Math.Max(Math.Abs(x[i].Uniform), Math.Abs(1 / factors[i][i].Uniform));
            largest = Math.Max(largest, inverse * Scale(Degree, basis.DegreeOf[i]));
        }

        return largest;
    }

    /// <summary>
    /// This is a fit: the weights of each tail about the nodes, and the coefficients of the basis's polynomials.
    /// </summary>
    private sealed record Fit(PaddedMatrix<V, T> OfTails, PaddedMatrix<V, T> Polynomial);
}
