using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// A square sparse system whose unknowns sit at points. Unknowns that a row gives outright are taken out, the others are put
/// in spatial order, and their rows are scaled to unit size. Every solution is checked against the matrix.
/// </summary>
internal sealed class SparseSolver : IOwnedSolver<Real64>
{
    /// <summary>Past this, a system in nodal values is singular.</summary>
    public const double HighestCondition = 1e14;

    private readonly int[] free, given;
    private readonly double[] scales;
    private readonly SparseRows coupling;
    private readonly Watch watch;
    private readonly SolverChain? chain;

    /// <param name="matrix">With each row in the place of the unknown that it mainly determines.</param>
    /// <param name="placing">Where the unknowns sit.</param>
    /// <param name="choice">The solver to try first.</param>
    /// <param name="solvesOften">Whether many right-hand sides will follow.</param>
    /// <param name="watch">Progress and cancellation.</param>
    public SparseSolver(SparseRows matrix, Placing placing, LinearSolver? choice, bool solvesOften, Watch watch)
    {
        (PointSet points, int[] sites, int[] fields) = placing;
        (this.watch, Size, scales) = (watch, matrix.RowCount, matrix.RowSizes());
        IsSingular = !Array.TrueForAll(scales, size => size > 0);
        bool IsGiven(int row) => matrix.ColumnsOf(row) is [var only] && only == row;
        double? common = choice is { IsSymmetric: true } ? scales.DefaultIfEmpty().Max() : null;
        SparseRows atSite = SparseRows.Picking(sites, points.Count).Transposed();
        List<int> kept = [], keptSites = [], siteOfKept = [];
        foreach (int site in SpatialOrder.Of(points, leafSize: 8))
        {
            foreach (int unknown in atSite.ColumnsOf(site))
            {
                int diagonal = matrix.ColumnsOf(unknown).IndexOf(unknown);
                scales[unknown] = (diagonal >= 0 && matrix.ValuesOf(unknown)[diagonal] < 0 ? -1 : 1) / (IsGiven(unknown) ? scales[unknown] : common ?? scales[unknown]);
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
        (SparseRows inner, coupling) = Split(matrix);
        chain = IsSingular || free.Length == 0 ? null : new(inner, new(points.Subset(keptSites), [.. siteOfKept], Array.ConvertAll(free, unknown => fields[unknown])), choice, solvesOften, watch);
    }

    public string Name => chain?.Name ?? "a diagonal system";

    public bool IsSingular { get; }

    public int Iterations => chain?.Iterations ?? 0;

    public int Size { get; }

    public double Norm => 1;

    public double EstimateCondition() => chain?.EstimateCondition() ?? 1;

    public void Solve(Block<Real64> b, bool transposed = false)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            Solve(MemoryMarshal.Cast<Real64, double>(b.Column(j)));
        }
    }

    public void Dispose() => chain?.Dispose();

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

        double[] x = free.Length > 0 && double.IsFinite(TensorPrimitives.Norm<double>(b)) ? chain!.Solve(b) : b;
        for (int i = 0; i < free.Length; i++)
        {
            all[free[i]] = x[i];
        }
    }
}
