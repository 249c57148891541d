namespace RbfGen;

/// <summary>
/// These are the coefficients that meet some rows as well as any can: one least-squares fit, plus the combinations that
/// the rows do not see.
/// </summary>
internal sealed class Constraints : IDisposable
{
    /// <summary>Shares of the largest entry, and of the longest column.</summary>
    private const double Rounding = 1e-14,
        Dependent = 1e-11;

    private readonly SparseRows ties;
    private readonly int[] involved;
    private readonly Dense<Real64> matrix;
    private readonly PivotedQr<Real64> qr;

    /// <param name="rows">Scaled to like sizes.</param>
    /// <param name="unknowns">The unknown of each coefficient. Several may share one.</param>
    /// <param name="monitor">Cancellation.</param>
    public Constraints(SparseRows rows, int[] unknowns, ProgressMonitor monitor)
    {
        ties = SparseRows.Picking(unknowns, unknowns.Max() + 1);
        SparseRows tied = rows.Times(ties);
        double largest = Vectors.Largest(tied.Values);
        involved = [.. tied.Columns.Where((_, k) => Math.Abs(tied.Values[k]) > Rounding * largest).Distinct().Order()];
        Memory.Require(
            8.0 * rows.RowCount * involved.Length,
            $"Fitting {involved.Length} functions to the boundary",
            "Use a lower degree, or fewer cells."
        );
        matrix = tied.ToDense(involved);
        qr = new(matrix.All, Dependent, monitor);

        // With the columns in the order of their pivots, the null space is (-R11^-1 R12, I).
        Block<Real64> dependence = matrix.All[..qr.Rank, qr.Rank..];
        Blas<Real64>.Instance.SolveTriangular(qr.R, lower: false, unitDiagonal: false, dependence);
        int[] ordered = Array.ConvertAll(qr.Order, column => involved[column]);
        int[] others = [.. Enumerable.Range(0, ties.ColumnCount).Except(involved)];
        Leaders = [.. ordered[qr.Rank..].Concat(others).Select(unknown => Array.IndexOf(unknowns, unknown))];
        void FillCombination(int j, RowBuilder row)
        {
            row.Add(unknowns[Leaders[j]], 1);
            int dependents = j < dependence.Columns ? qr.Rank : 0;
            for (int k = 0; k < dependents; k++)
            {
                if (Math.Abs(dependence[k, j].Uniform) > Rounding)
                {
                    row.Add(ordered[k], -dependence[k, j].Uniform);
                }
            }
        }

        Free = ties.Times(SparseRows.Build(Leaders.Length, ties.ColumnCount, FillCombination).Transposed());
    }

    /// <summary>Gets a column of coefficients for each free combination.</summary>
    public SparseRows Free { get; }

    /// <summary>Gets, for each free combination, a function whose coefficient is 1.</summary>
    public int[] Leaders { get; }

    /// <summary>Returns coefficients that fit the rows' data.</summary>
    public double[] Fit(double[] data)
    {
        using Dense<Real64> b = new(Numbers.AsReal(data), data.Length, 1);
        using Dense<Real64> x = new(involved.Length, 1);
        var unknowns = new double[ties.ColumnCount];
        if (qr.Rank > 0)
        {
            qr.Solve(b.All, x.All);
            foreach ((int index, var entry) in involved.Index())
            {
                unknowns[entry] = x.All[index, 0].Uniform;
            }
        }

        return ties.Times(unknowns);
    }

    public void Dispose() => matrix.Dispose();
}
