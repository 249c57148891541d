using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// A square sparse system whose unknowns sit at points. Unknowns that a row gives outright are taken out, the others are put
/// in spatial order, and their rows are scaled to unit size. Every solution is checked against the matrix.
/// </summary>
internal sealed class SparseSolver : IOwnedSolver<Real64>
{
    /// <summary>A residual this small against the solution is rounding error.</summary>
    private const double BackwardError = 2e-15;

    private readonly int[] free, given;
    private readonly double[] scales;
    private readonly SparseRows inner, coupling;
    private readonly Watch watch;
    private readonly SparseLu? preconditioner;

    /// <param name="matrix">With each row in the place of the unknown that it mainly determines.</param>
    /// <param name="points">The sites.</param>
    /// <param name="sites">The site of each unknown.</param>
    /// <param name="watch">Progress and cancellation.</param>
    public SparseSolver(SparseRows matrix, PointSet points, int[] sites, Watch watch)
    {
        (this.watch, Size, scales) = (watch, matrix.RowCount, matrix.RowSizes());
        IsSingular = !Array.TrueForAll(scales, size => size > 0);
        bool IsGiven(int row) => matrix.ColumnsOf(row) is [var only] && only == row;
        SparseRows atSite = SparseRows.Picking(sites, points.Count).Transposed();
        List<int> kept = [], keptSites = [], siteOfKept = [];
        foreach (int site in SpatialOrder.Of(points, leafSize: 8))
        {
            foreach (int unknown in atSite.ColumnsOf(site))
            {
                int diagonal = matrix.ColumnsOf(unknown).IndexOf(unknown);
                scales[unknown] = (diagonal >= 0 && matrix.ValuesOf(unknown)[diagonal] < 0 ? -1 : 1) / scales[unknown];
                if (!IsGiven(unknown))
                {
                    if (keptSites.Count == 0 || keptSites[^1] != site)
                    {
                        keptSites.Add(site);
                    }

                    kept.Add(unknown);
                    siteOfKept.Add(keptSites.Count - 1);
                }
            }
        }

        (free, given) = ([.. kept], [.. Enumerable.Range(0, Size).Where(IsGiven)]);
        (inner, coupling) = Split(matrix);
        preconditioner = IsSingular || free.Length == 0 ? null : new SparseLu(inner, SparseLu.Order(inner, points.Subset(keptSites), [.. siteOfKept]), watch);
    }

    public string Name => preconditioner?.Name ?? "a diagonal system";

    public bool IsSingular { get; }

    public int Size { get; }

    public double Norm => 1;

    /// <summary>A lower bound, from the vector that two steps of inverse iteration on the preconditioner find.</summary>
    public double EstimateCondition()
    {
        (double[] x, double[] y) = ([.. Enumerable.Range(0, free.Length).Select(i => 1 + 0.5 * Math.Sin(i * (double)i))], new double[free.Length]);
        preconditioner?.Apply(x, y);
        preconditioner?.Apply(y, x);
        return preconditioner is null ? 1 : Math.Max(1, Vectors.Rms(x) / Vectors.Rms(inner.Times(x)));
    }

    public void Solve(Block<Real64> b, bool transposed = false)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            Solve(MemoryMarshal.Cast<Real64, double>(b.Column(j)));
        }
    }

    public void Dispose() => preconditioner?.Dispose();

    [MethodImpl(Jit.Hot)]
    private (SparseRows Inner, SparseRows Coupling) Split(SparseRows matrix)
    {
        var places = new int[Size];
        for (int i = 0; i < Size; i++)
        {
            places[i < free.Length ? free[i] : given[i - free.Length]] = i < free.Length ? i : ~(i - free.Length);
        }

        SparseRows Part(bool ofFree) => SparseRows.Build(free.Length, ofFree ? free.Length : given.Length, [MethodImpl(Jit.Hot)] (i, row) =>
        {
            (int[] columns, double[] values, double scale) = (matrix.Columns, matrix.Values, scales[free[i]]);
            for (int k = matrix.Starts[free[i]], end = matrix.Starts[free[i] + 1]; k < end; k++)
            {
                if (places[columns[k]] is var place && place >= 0 == ofFree)
                {
                    row.Add(ofFree ? place : ~place, scale * values[k]);
                }
            }
        }, sorts: ofFree, watch.Cancellation);
        return (Part(ofFree: true), Part(ofFree: false));
    }

    [MethodImpl(Jit.Hot)]
    private void Solve(Span<double> all)
    {
        var known = new double[given.Length];
        for (int i = 0; i < given.Length; i++)
        {
            known[i] = all[given[i]] *= scales[given[i]];
        }

        double[] b = coupling.Times(known);
        for (int i = 0; i < free.Length; i++)
        {
            b[i] = scales[free[i]] * all[free[i]] - b[i];
        }

        double[] x = free.Length > 0 && double.IsFinite(TensorPrimitives.Norm<double>(b)) ? Iterate(b) : b;
        for (int i = 0; i < free.Length; i++)
        {
            all[free[i]] = x[i];
        }
    }

    private double[] Iterate(double[] b)
    {
        var x = new double[b.Length];
        preconditioner!.Apply(b, x);
        double floor = BackwardError * TensorPrimitives.Norm<double>(x) / TensorPrimitives.Norm<double>(b);
        Convergence outcome = new Krylov(inner.Multiply, preconditioner.Apply, Math.Min(1e-8, floor), 80, watch.Cancellation).Gmres(b, x);
        return outcome.Residual <= 1e-6 ? x : throw new SolveException(FormattableString.Invariant(
            $"The system is singular: {Name} leaves a residual of {outcome.Residual:0e+0}. Check that the conditions fix every field, and that no coefficient of a highest derivative is zero."));
    }
}
