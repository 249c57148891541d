using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// This is a square sparse system whose unknowns sit at points. Unknowns that a row gives outright are taken out, the
/// others are put in spatial order, and their rows are scaled to unit size. Every solution is checked against the
/// matrix.
/// </summary>
internal sealed class SparseSolver : Solver<Real64>
{
    /// <summary>Past this, a system in nodal values is singular.</summary>
    public const double HighestCondition = 1e14;

    private readonly int[] free,
        given;
    private readonly double[] scales;
    private readonly SparseRows coupling;
    private readonly ProgressMonitor monitor;
    private readonly VectorSolver? chain;
    private readonly Halo halo;

    /// <param name="matrix">With each row in the place of the unknown that it mainly determines.</param>
    /// <param name="placing">Where the unknowns sit.</param>
    /// <param name="choice">The solver to try first.</param>
    /// <param name="solvesOften">Whether many right-hand sides will follow.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    /// <param name="goal">A residual to aim for, where it is below the solver's tolerance.</param>
    public SparseSolver(
        SparseRows matrix,
        Placing placing,
        LinearSolver? choice,
        bool solvesOften,
        ProgressMonitor monitor,
        double goal = 1
    )
    {
        (PointSet points, int[] sites, int[] fields) = placing;
        this.monitor = monitor;
        Size = matrix.RowCount;
        scales = matrix.RowSizes();
        halo = placing.Halo ?? new(Communicator.Alone, []);
        var isCopy = new bool[Size];
        Array.ForEach(halo.Copies, copy => isCopy[copy] = true);
        IsSingular = halo.Communicator.Any(Enumerable.Range(0, Size).Any(row => !(scales[row] > 0) && !isCopy[row]));
        bool[] isGiven =
        [
            .. Enumerable.Range(0, Size).Select(row => matrix.ColumnsOf(row) is [var only] && only == row),
        ];
        bool keepsSymmetry = choice is { IsSymmetric: true } || placing.Mechanics is { IsDefinite: true };
        double? common = keepsSymmetry ? scales.DefaultIfEmpty().Max() : null;
        SparseRows atSite = SparseRows.Picking(sites, points.Count).Transposed();
        List<int> kept = [];
        List<int> keptSites = [];
        List<int> siteOfKept = [];

        // In the matrix's own order, which is the cheap one to read.
        for (int row = 0; row < Size; row++)
        {
            int diagonal = matrix.ColumnsOf(row).IndexOf(row);
            scales[row] =
                (diagonal >= 0 && matrix.ValuesOf(row)[diagonal] < 0 ? -1 : 1)
                / (isGiven[row] ? scales[row] : common ?? scales[row]);
        }

        foreach (int site in SpatialOrder.Of(points, leafSize: 8, monitor.Cancellation))
        {
            foreach (int unknown in atSite.ColumnsOf(site))
            {
                if (!isGiven[unknown] && !isCopy[unknown])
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

        free = [.. kept];
        given = [.. Enumerable.Range(0, Size).Where(row => isGiven[row])];
        (int[] places, int[]? numbers) = Numbered(placing.Halo is not null);
        (SparseRows inner, coupling) = Split(matrix, places, numbers?.Length ?? free.Length);
        var reduced = new Placing(
            points.Subset(keptSites),
            [.. siteOfKept],
            Array.ConvertAll(free, unknown => fields[unknown])
        )
        {
            Numbers = numbers,
            Mechanics = placing.Mechanics,
            RowWeights = placing.Mechanics is null ? null : Array.ConvertAll(free, unknown => 1 / scales[unknown]),
        };
        chain =
            IsSingular || !halo.Communicator.Any(free.Length > 0)
                ? null
                : choice?.Engine?.Invoke(inner, reduced, monitor)
                    ?? new SolverChain(inner, reduced, choice, solvesOften, monitor) { Goal = goal };
    }

    public override string Name => chain?.Name ?? "a diagonal system";

    public override bool IsSingular { get; }

    public override int Iterations => chain?.Iterations ?? 0;

    public override int Size { get; }

    public override double EstimateCondition() => chain?.EstimateCondition() ?? 1;

    public override void Solve(Block<Real64> b)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            Solve(MemoryMarshal.Cast<Real64, double>(b.Column(j)));
        }
    }

    public override void Dispose() => chain?.Dispose();

    /// <summary>
    /// Returns the column of each unknown: the free ones, then the copies of other ranks' free ones; or -1 where it is
    /// given. Across ranks, also each column's number among all.
    /// </summary>
    private (int[] Places, int[]? Numbers) Numbered(bool isSpread)
    {
        int[] places = [.. Enumerable.Repeat(-1, Size)];
        int first = halo.Communicator.Gather([free.Length]).Take(halo.Communicator.Rank).Sum(count => count[0]);
        for (int i = 0; i < free.Length; i++)
        {
            places[free[i]] = i;
        }

        if (!isSpread)
        {
            return (places, null);
        }

        double[] theirs = Array.ConvertAll(places, place => place < 0 ? -1.0 : first + place);
        List<int> numbers = [.. Enumerable.Range(first, free.Length)];
        halo.Update(theirs);
        foreach (int copy in halo.Copies.Where(copy => theirs[copy] >= 0))
        {
            places[copy] = numbers.Count;
            numbers.Add((int)theirs[copy]);
        }

        return (places, [.. numbers]);
    }

    private (SparseRows Inner, SparseRows Coupling) Split(SparseRows matrix, int[] places, int columnCount)
    {
        const int Ahead = 4;
        var isCoupled = new bool[free.Length];
        SparseRows inner = SparseRows.Build(
            free.Length,
            columnCount,
            [MethodImpl(Jit.Hot)]
            (i, row) =>
            {
                matrix.Prefetch(free[Math.Min(i + Ahead, free.Length - 1)]);
                isCoupled[i] = row.AddRenumbered(matrix, free[i], scales[free[i]], places);
            },
            sorts: true,
            monitor.Cancellation
        );
        int[] others = [.. places.Select((place, unknown) => place < 0 ? unknown : -1)];
        return (
            inner,
            SparseRows.Build(
                free.Length,
                Size,
                (i, row) => _ = isCoupled[i] && row.AddRenumbered(matrix, free[i], scales[free[i]], others),
                cancellation: monitor.Cancellation
            )
        );
    }

    [MethodImpl(Jit.Hot)]
    public void Solve(Span<double> all)
    {
        foreach (int unknown in given)
        {
            all[unknown] *= scales[unknown];
        }

        halo.Update(all);
        double[] b = coupling.Values.Length == 0 ? new double[free.Length] : coupling.Times(all);
        for (int i = 0; i < free.Length; i++)
        {
            b[i] = scales[free[i]] * all[free[i]] - b[i];
        }

        double[] x = chain is not null && double.IsFinite(halo.Communicator.Norm(b)) ? chain.SolveVector(b) : b;
        for (int i = 0; i < free.Length; i++)
        {
            all[free[i]] = x[i];
        }

        halo.Update(all);
    }
}
