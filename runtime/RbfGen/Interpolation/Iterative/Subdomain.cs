namespace RbfGen;

/// <summary>
/// This is the correction from a small fit: that of its own rows and their overlap, less that of the overlap alone.
/// With Z the weights of the own rows' cardinal functions, and S their own rows of Z, it is Z S^-1 Z' = L L'. Every
/// column annihilates the polynomials.
/// </summary>
internal sealed unsafe class Subdomain(int[] rows, int columns, Buffer<Real64> factor) : IDisposable
{
    /// <summary>An overlap that determines a polynomial only this weakly does not count as determining it.</summary>
    private const double Weak = 1e-5;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    public int[] Rows => rows;

    /// <summary>
    /// Makes a subdomain. It returns null if the local system is not definite, or if a cautious caller's own rows are
    /// needed for the polynomial.
    /// </summary>
    public static Subdomain? Of(FitProblem problem, int[] own, IEnumerable<int> overlap, bool cautious)
    {
        int[] rows = [.. overlap.Concat(own).Order()];
        int[] places = Array.ConvertAll(own, row => Array.BinarySearch(rows, row));
        FitProblem local = problem.Part(rows);
        Dense<Real64> polynomials = SymmetricSystem<Real64>.Polynomials(local, local.Basis());
        using Dense<Real64> others = new(polynomials.ToArray(), rows.Length, polynomials.All.Columns);
        using Dense<Real64> z = Dense<Real64>.Zero(rows.Length, own.Length);
        using Dense<Real64> s = new(own.Length, own.Length);
        using var sides = Dense<Real64>.Zero(polynomials.All.Columns, own.Length);
        using var solver = new SaddlePoint<Real64>(polynomials, matrix =>
            SymmetricSystem<Real64>.FillLower(local, matrix, default)
        );
        for (int j = 0; j < own.Length; j++)
        {
            z.All[places[j], j] = 1;
            for (int term = 0; term < others.All.Columns; term++)
            {
                others.All[places[j], term] = 0;
            }
        }

        if (!solver.IsDefinite || (cautious && new PivotedQr<Real64>(others.All, Weak).Rank < solver.Rank))
        {
            return null;
        }

        solver.Solve(z.All, sides.All);
        for (int k = 0; k < own.Length * own.Length; k++)
        {
            s.All[k % own.Length, k / own.Length] = z.All[places[k % own.Length], k / own.Length];
        }

        if (!Cholesky<Real64>.Managed(s.All, default))
        {
            return null;
        }

        Blas.SolveTriangular(s.All, lower: true, unitDiagonal: false, z.All.Transposed);
        var factor = new Buffer<Real64>(rows.Length * own.Length);
        z.All.CopyTo(new(factor.Pointer, rows.Length, own.Length));
        return new(rows, own.Length, factor);
    }

    public void Dispose() => factor.Dispose();

    /// <summary>Writes the correction's weights, in the order of <see cref="Rows"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(double[] residual, Span<double> weights)
    {
        Real64* local = stackalloc Real64[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            local[i] = residual[rows[i]];
            weights[i] = 0;
        }

        fixed (double* sum = weights)
        {
            for (int j = 0; j < columns; j++)
            {
                Real64* column = factor.Pointer + j * rows.Length;
                Blas.AddMultiple(Blas.Dot(column, local, rows.Length), column, (Real64*)sum, rows.Length);
            }
        }

        GC.KeepAlive(factor);
    }
}
