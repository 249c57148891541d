namespace RbfGen;

/// <summary>
/// This is an additive, multilevel, overlapping Schwarz preconditioner for a fit. Each level keeps half of the rows of
/// the one below, and the last is solved whole, with the polynomial. The rows that a level drops form small subdomains.
/// Their overlap is the nearest rows that are coarser or earlier, and its own correction is taken off, so the sum is a
/// block factorisation of the inverse and needs no sums between levels (after Faul, Goodsell and Powell, 2005, and
/// Schaefer, Katzfuss and Owhadi, 2021).
/// </summary>
internal sealed unsafe class SchwarzLevels : FitPreconditioner
{
    private const int MostCoarse = 1500;

    /// <summary>The corrections of a wave of subdomains are found in parallel batches, and then added in order.</summary>
    private const int Wave = 4096,
        Batch = 64;

    /// <summary>A subdomain's overlap has this many rows, and three more for each term of the polynomial.</summary>
    private const int OverlapInPlane = 80,
        OverlapInSpace = 96;

    /// <summary>The iteration's vectors and the fast sums take about this many numbers for each row.</summary>
    private const int OtherNumbersPerRow = 150;

    private readonly FitProblem problem;
    private readonly int localDegree;
    private readonly List<Subdomain> subdomains = [];
    private readonly int[] coarseRows;
    private readonly SaddlePoint<Real64> coarse;

    public SchwarzLevels(FitProblem problem, ProgressMonitor monitor)
    {
        this.problem = problem;
        int[] anchors = Anchors(problem, monitor.Cancellation);
        PointSet points = PointSet.Join(problem.Groups.Select(group => group.Points));
        int overlap = (points.Dimension < 3 ? OverlapInPlane : OverlapInSpace) + 3 * anchors.Length;
        localDegree = LocalDegree(problem);
        Memory.Require(
            8.0 * problem.Rows * (overlap + OtherNumbersPerRow),
            $"An iterative fit of {problem.Rows} points",
            $"Use {problem.Wording.Local}."
        );

        int[] level = [.. Enumerable.Range(0, problem.Rows)];
        for (Levels = 1; level.Length > Math.Max(MostCoarse, 4 * overlap); Levels++)
        {
            KdTree tree =
                Levels == 1 && problem.Derivatives.Length == 0 ? problem.Tree.Value : new(points.Subset(level));
            double left = (double)level.Length / problem.Rows;
            level = AddLevel(level, tree, anchors, overlap, monitor.Part(1 - left, 1 - left / 2));
        }

        coarseRows = level;
        FitProblem whole = problem.Part(level);
        coarse = new(
            SymmetricSystem<Real64>.Polynomials(whole, whole.Basis()),
            matrix => SymmetricSystem<Real64>.FillLower(whole, matrix, monitor.Cancellation),
            new(null, monitor.Cancellation)
        );
        if (coarse.IsSingular)
        {
            throw Unfit(problem, "its coarse level is singular");
        }
    }

    public int Levels { get; }

    public override string Name => $"{Levels} Schwarz level{(Levels == 1 ? "" : "s")}";

    public override double CoarseCondition => coarse.EstimateCondition();

    public static SolveException Unfit(FitProblem problem, string cause) =>
        new(
            $"The iterative fit cannot converge with the kernel {problem.Kernel} and degree {problem.Degree}: "
                + $"{cause}. The kernel is too flat for these points, or is not definite. "
                + "Use a kernel with no shape parameter such as Linear or ThinPlate, a larger epsilon, "
                + $"{problem.Wording.Smoothing}, or {problem.Wording.Local}."
        );

    public override void Apply(double[] b, double[] x)
    {
        using Dense<Real64> f = new(Numbers.AsReal(Array.ConvertAll(coarseRows, row => b[row])), coarseRows.Length, 1);
        using Dense<Real64> g = Dense<Real64>.Zero(
            (int)PolynomialBasis.Terms(problem.Points.Dimension, problem.Degree),
            1
        );
        coarse.Solve(f.All, g.All);
        Array.Clear(x);
        AddAt(coarseRows, Numbers.ToDoubles(f.ToArray()), x);
        int widest = subdomains.Count == 0 ? 0 : subdomains.Max(subdomain => subdomain.Rows.Length);
        var parts = new double[Math.Min(Wave, subdomains.Count) * widest];
        foreach (Subdomain[] wave in subdomains.Chunk(Wave))
        {
            Workers.For(Workers.ChunkCount(wave.Length, Batch), batch =>
            {
                for (int i = batch * Batch; i < Math.Min(wave.Length, (batch + 1) * Batch); i++)
                {
                    wave[i].Apply(b, parts.AsSpan(i * widest, widest));
                }
            });
            for (int i = 0; i < wave.Length; i++)
            {
                AddAt(wave[i].Rows, parts.AsSpan(i * widest), x);
            }
        }
    }

    public override void Dispose()
    {
        coarse.Dispose();
        subdomains.ForEach(subdomain => subdomain.Dispose());
    }

    /// <summary>
    /// Returns rows that determine the polynomial. They are on every level, and join any overlap that does not.
    /// </summary>
    private static int[] Anchors(FitProblem problem, CancellationToken cancellation)
    {
        using Dense<Real64> polynomials = SymmetricSystem<Real64>.Polynomials(problem, problem.Basis());
        (int[] anchors, Dense<Real64> unused) = Skeleton.Of(
            polynomials.All,
            SaddlePoint<Real64>.RankTolerance,
            cancellation
        );
        unused.Dispose();
        return anchors;
    }

    /// <summary>
    /// The kernel r^s inverts an operator of order s + d, whose energy is zero on polynomials of less than half that
    /// order. Subdomains that annihilate those too reach less far.
    /// </summary>
    private static int LocalDegree(FitProblem problem)
    {
        double order = problem.Kernel.Smoothness + problem.Points.Dimension;
        bool isPowerLike = double.IsFinite(order) && problem.Degree >= 0;
        return isPowerLike ? Math.Min(problem.Degree + 1, (int)Math.Floor(order / 2) - 1) : problem.Degree;
    }

    [MethodImpl(Jit.Hot)]
    private static void AddAt(int[] rows, ReadOnlySpan<double> values, double[] x)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            x[rows[i]] += values[i];
        }
    }

    /// <summary>
    /// Marks half of a leaf, each time the point that is closest to another, so that those that stay are well apart.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static void Thin(PointSet sorted, int leaf, Span<bool> dropped)
    {
        int start = leaf * KdTree.LeafSize;
        int count = Math.Min(KdTree.LeafSize, sorted.Count - start);
        Span<double> squares = stackalloc double[count * count];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                squares[i * count + j] = j < i ? sorted.SquaredDistance(start + i, sorted, start + j) : double.MaxValue;
            }
        }

        for (int round = 0; round < count / 2; round++)
        {
            int closest = squares.IndexOf(System.Numerics.Tensors.TensorPrimitives.Min<double>(squares)) / count;
            dropped[start + closest] = true;
            for (int j = 0; j < count; j++)
            {
                squares[closest * count + j] = double.MaxValue;
                squares[j * count + closest] = double.MaxValue;
            }
        }
    }

    /// <summary>
    /// Each own point in turn adds its nearest point that comes before the leaf, until there are enough.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static HashSet<int> Overlap(KdTree tree, KdTree.Search search, int[] own, bool[] dropped, int size)
    {
        int start = own[0] - own[0] % KdTree.LeafSize;
        HashSet<int> overlap = new(2 * size);
        int[][] nearest = Array.ConvertAll(own, place => search.Nearest(tree.Sorted[place], size / 2).ToArray());
        for (int rank = 0; rank < nearest[0].Length && overlap.Count < size; rank++)
        {
            foreach (int[] near in nearest)
            {
                _ = (near[rank] < start || !dropped[near[rank]]) && overlap.Add(near[rank]);
            }
        }

        return overlap;
    }

    /// <summary>Adds the subdomains of a level, and returns the rows that stay, in rising order.</summary>
    private int[] AddLevel(int[] rows, KdTree tree, int[] anchors, int overlap, ProgressMonitor monitor)
    {
        var dropped = new bool[rows.Length];
        var added = new Subdomain?[Workers.ChunkCount(rows.Length, KdTree.LeafSize)];
        int RowAt(int place) => rows[tree.Order[place]];
        Workers.For(added.Length, leaf => Thin(tree.Sorted, leaf, dropped), monitor.Cancellation);
        Array.ForEach(anchors, row => dropped[Array.IndexOf(tree.Order, Array.BinarySearch(rows, row))] = false);
        monitor.For(added.Length, tree.NewSearch, (leaf, search) =>
        {
            if (
                Enumerable
                    .Range(leaf * KdTree.LeafSize, KdTree.LeafSize)
                    .Where(place => place < rows.Length && dropped[place])
                    .ToArray()
                is [var first, ..] own
            )
            {
                int[] inner = Array.ConvertAll(own, RowAt);
                int[] outer = [.. Overlap(tree, search, own, dropped, overlap).Select(RowAt)];
                Subdomain? raised =
                    localDegree > problem.Degree
                        ? Subdomain.Of(problem with { Degree = localDegree }, inner, outer, cautious: true)
                        : null;
                added[leaf] = raised
                    ?? Subdomain.Of(problem, inner, outer, cautious: true)
                    ?? Subdomain.Of(problem, inner, outer.Union(anchors), cautious: false)
                    ?? throw Unfit(problem, $"the system of the points round {tree.Sorted[first]} is singular");
            }
        });
        subdomains.AddRange(added.OfType<Subdomain>());
        return [.. Enumerable.Range(0, rows.Length).Where(place => !dropped[place]).Select(RowAt).Order()];
    }
}
