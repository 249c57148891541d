namespace RbfGen;

/// <summary>
/// This class adds constraints to a definite solver that cannot be projected, such as a sparse one: (P' A^-1 P) c = P'
/// A^-1 f - g.
/// </summary>
internal sealed class SchurComplement : ConstrainedSolver<Real64>
{
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly SparseCholesky solver;
    private readonly Dense<Real64> solved,
        complement;
    private readonly Cholesky<Real64>? small;
    private readonly int[] kept;

    /// <param name="solver">For A. This object takes it over.</param>
    /// <param name="constraints">P.</param>
    public SchurComplement(SparseCholesky solver, Block<Real64> constraints)
        : base(constraints.Rows, constraints.Columns)
    {
        this.solver = solver;
        using var copy = new Dense<Real64>(constraints.Rows, constraints.Columns);
        constraints.CopyTo(copy.All);
        var qr = new PivotedQr<Real64>(copy.All, SaddlePoint<Real64>.RankTolerance);
        kept = qr.Order[..qr.Rank];
        Block<Real64> independent = copy.All[.., ..Rank];
        for (int k = 0; k < Rank; k++)
        {
            constraints.ColumnBlock(kept[k]).CopyTo(independent.ColumnBlock(k));
        }

        solved = new(constraints.Rows, Rank);
        complement = Dense<Real64>.Zero(Rank, Rank);
        independent.CopyTo(solved.All);
        solver.Solve(solved.All);
        Blas.AddProduct(complement.All, 1, independent.Transposed, solved.All);
        small = Cholesky<Real64>.Of(complement.All);
    }

    public override string Name => solver.Name;

    public override int Rank => kept.Length;

    public override bool IsSingular => small is null;

    public override double EstimateCondition() => solver.EstimateCondition();

    public override void Solve(Block<Real64> f, Block<Real64> g)
    {
        using var c = new Dense<Real64>(Rank, f.Columns);
        IEnumerable<(int K, int J)> entries = Enumerable.Range(0, Rank * f.Columns).Select(i => (i % Rank, i / Rank));
        foreach ((int k, int j) in entries)
        {
            c.All[k, j] = -g[kept[k], j];
        }

        Blas.AddProduct(c.All, 1, solved.All.Transposed, f);
        small!.Solve(c.All);
        solver.Solve(f);
        Blas.AddProduct(f, -1, solved.All, c.All);
        g.Clear();
        foreach ((int k, int j) in entries)
        {
            g[kept[k], j] = c.All[k, j];
        }

        GC.KeepAlive(this);
    }

    public override void Dispose()
    {
        solver.Dispose();
        solved.Dispose();
        complement.Dispose();
    }
}
