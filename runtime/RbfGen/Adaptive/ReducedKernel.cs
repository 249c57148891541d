namespace RbfGen;

/// <summary>
/// This is a kernel matrix made positive definite: interpolation by polynomials at a few anchors is taken off in both
/// variables (Wendland, "Scattered Data Approximation", 2005, section 10.3). A fit is the anchors' polynomial, and this
/// kernel's fit of what that leaves.
/// </summary>
internal sealed unsafe class ReducedKernel : IDisposable
{
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly FitProblem problem;
    private readonly double smoothing;

    /// <summary>
    /// At every point: the anchors' Lagrange polynomials, and their kernels less the polynomials that match those.
    /// </summary>
    private readonly Dense<Real64> lagrange,
        rests;

    public ReducedKernel(FitProblem problem, double smoothing)
    {
        this.problem = problem;
        this.smoothing = smoothing;
        using Dense<Real64> polynomials = SymmetricSystem<Real64>.Polynomials(problem, problem.Basis());
        (Anchors, lagrange) = Skeleton.Of(polynomials.All, SaddlePoint<Real64>.RankTolerance, default);
        rests = new(Count, Anchors.Length);
        FillPlain(Anchors, rests.All);
        Real64 own = problem.Kernel.Function<Real64>()(0) * problem.Sign + smoothing;
        Diagonal = [.. Enumerable.Repeat(own.Uniform, Count)];
        SubtractProducts();
        Reduce(rests.All);
        SubtractProducts();
        Scale = Math.Max(Math.Abs(own.Uniform), Vectors.Largest(Diagonal));

        void SubtractProducts()
        {
            for (int k = 0; k < Count * Anchors.Length; k++)
            {
                Diagonal[k % Count] -= (lagrange.All[k % Count, k / Count] * rests.All[k % Count, k / Count]).Uniform;
            }
        }
    }

    public int[] Anchors { get; }

    public double[] Diagonal { get; }

    /// <summary>Gets the size of the entries, and so of their rounding errors.</summary>
    public double Scale { get; }

    private int Count => problem.Points.Count;

    public void Fill(int[] columns, Block<Real64> result)
    {
        FillPlain(columns, result);
        Reduce(result);
        using Dense<Real64> atColumns = lagrange.All.Picked(columns);
        Blas.AddProduct(result, -1, rests.All, atColumns.All.Transposed);
    }

    /// <summary>Takes from each column the polynomial that matches it at the anchors.</summary>
    public void Reduce(Block<Real64> columns)
    {
        using Dense<Real64> atAnchors = columns.Picked(Anchors);
        Blas.AddProduct(columns, -1, lagrange.All, atAnchors.All);
    }

    public void Dispose()
    {
        lagrange.Dispose();
        rests.Dispose();
    }

    private void FillPlain(int[] columns, Block<Real64> result)
    {
        Assembler<Real64>.Fill(
            new(problem.Kernel, new(problem.Points, Op.Identity), problem.Points.Subset(columns)),
            result
        );
        for (int j = 0; j < columns.Length; j++)
        {
            Blas.Scale(problem.Sign, result.At(0, j), problem.Sign < 0 ? Count : 0);
            result[columns[j], j] += smoothing;
        }
    }
}
