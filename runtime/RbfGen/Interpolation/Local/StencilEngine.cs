namespace RbfGen;

/// <summary>
/// This function receives the weights of one operator at one target. The spans last only for the call, which may come
/// on any thread.
/// </summary>
internal delegate void StencilSink(int target, int op, ReadOnlySpan<int> indices, ReadOnlySpan<double> weights);

/// <summary>
/// This says which points within a distance of a target its stencil may hold, given the nearest; null for all.
/// </summary>
internal delegate Func<int, bool>? StencilScreen(Point target, double radius, ReadOnlySpan<int> nearest);

/// <summary>
/// This class computes stencil weights a vector of targets at a time, for several operators from one factorisation.
/// </summary>
/// <param name="problem">The nodes and the space. Its values are not used.</param>
/// <param name="size">The number of nodes in a stencil.</param>
/// <param name="operators">The same targets with each operator.</param>
/// <param name="sink">Receives the weights.</param>
/// <param name="monitor">Progress and cancellation.</param>
internal sealed unsafe class StencilEngine(
    FitProblem problem,
    int size,
    Functionals[] operators,
    StencilSink sink,
    ProgressMonitor monitor
) : IVectorised<Real64, bool>
{
    private const int Chunk = 512;

    /// <summary>The search for points that a screen admits widens to at most this many stencils' worth.</summary>
    private const int WidestSearch = 32;

    /// <summary>Weights are exact for a polynomial if they miss it by less than this share of their own size.</summary>
    private const double Exactness = 1e-7;

    /// <summary>Below this ratio of pivots, weights have fewer than nine right digits.</summary>
    private const double AccuratePivot = 1e-5;

    private readonly FallbackFit fallback = new(problem, thinness: 0);
    private readonly PointSet targets = operators[0].Points;
    private readonly bool mayBeFlat = FlatStencil.Takes(problem, size);

    /// <summary>Gets each target's nodes, where the caller has chosen them.</summary>
    public int[,]? Given { get; init; }

    /// <summary>Gets, for each target, a node that its stencil must leave out.</summary>
    public int[]? Excluded { get; init; }

    public StencilScreen? Screen { get; init; }

    /// <summary>
    /// Tells whether a stencil that cannot be exact for every polynomial is an error. An interpolant just drops those
    /// terms.
    /// </summary>
    public bool Strict { get; init; }

    public bool Run<V>()
        where V : unmanaged, ILanes<V>
    {
        int dimension = targets.Dimension;
        Functionals[] signed = [.. operators.Select(rows => rows with { Op = problem.Sign * rows.Op })];
        PairLoops<V, Real64>[] loops =
        [
            .. signed.Select(rows => LoopFactory<V, Real64>.For(problem.Kernel, rows.Op, new(dimension))),
        ];
        (OpTerm Term, int Monomial, double Factorial)[][] moments = [.. operators.Select(rows => Moments(rows.Op))];
        int[] order = Given is null ? problem.Tree.Value.OrderOf(targets) : [.. Enumerable.Range(0, targets.Count)];
        void SolveChunk(int chunk, LocalBatch<V> batch)
        {
            using var record = new Buffer<V>(loops.Max(loop => loop.RecordLength));
            var flat = new Lazy<FlatRows>(() => new(problem, size, operators), isThreadSafe: false);
            int end = Math.Min(targets.Count, (chunk + 1) * Chunk);
            for (int first = chunk * Chunk; first < end; first += V.Count)
            {
                Solve(
                    batch,
                    order.AsSpan(first, Math.Min(V.Count, targets.Count - first)),
                    loops,
                    signed,
                    moments,
                    record.Pointer,
                    flat
                );
            }
        }

        monitor.For(Workers.ChunkCount(targets.Count, Chunk), () => new LocalBatch<V>(problem, size), SolveChunk);
        return true;
    }

    /// <summary>At the origin, a derivative leaves only its own monomial, times a factorial.</summary>
    private (OpTerm Term, int Monomial, double Factorial)[] Moments(Op op)
    {
        int[][] powers = PolynomialBasis.Exponents(targets.Dimension, problem.Degree);
        OpTerm[] terms = problem.Degree < 1 ? op.Terms : op.AsPartials(targets.Dimension).Terms;
        (OpTerm, int, double) Moment(OpTerm term)
        {
            double factorial = term.Derivative.Orders.Aggregate(1.0, (product, order) =>
                product * MathNet.Numerics.SpecialFunctions.Factorial(order)
            );
            return (term, Array.FindIndex(powers, monomial => term.Derivative.Is(0, monomial)), factorial);
        }

        return [.. terms.Where(term => term.Derivative.Order <= problem.Degree).Select(Moment)];
    }

    [MethodImpl(Jit.Hot)]
    private void Solve<V>(
        LocalBatch<V> batch,
        ReadOnlySpan<int> lanes,
        PairLoops<V, Real64>[] loops,
        Functionals[] signed,
        (OpTerm, int, double)[][] moments,
        V* record,
        Lazy<FlatRows> flat
    )
        where V : unmanaged, ILanes<V>
    {
        uint full = 0;
        for (int lane = 0; lane < V.Count; lane++)
        {
            int target = lanes[Math.Min(lane, lanes.Length - 1)];
            Choose(Given is null ? batch.Search : null, target, batch.Indices.AsSpan(lane * size, size));
            full |=
                Screen is null || Screened(batch.Search, targets[target], batch.Indices.AsSpan(lane * size, size))
                    ? 1u << lane
                    : 0;
            for (int axis = 0; axis < targets.Dimension; axis++)
            {
                ((double*)(batch.Origin + axis))[lane] = targets.Data[axis * targets.Stride + target];
            }
        }

        uint sound = batch.Factor() & full;

        // An interpolant needs only the sum that its weights give, and that loses far fewer digits than they do.
        uint accurate = Strict ? sound & V.Less(AccuratePivot, batch.System.PivotRatio) : sound;
        uint done = 0;
        for (int lane = 0; lane < lanes.Length && mayBeFlat; lane++)
        {
            bool isFlat = ((full & ~accurate) >> lane & 1) == 1;
            if (isFlat && flat.Value.TrySolve(lanes[lane], batch.Indices.AsSpan(lane * size, size), sink))
            {
                done |= 1u << lane;
            }
        }

        Span<double> weights = size <= 4096 ? stackalloc double[size] : new double[size];
        for (int op = 0; op < loops.Length; op++)
        {
            Packing<V, Real64>.Targets(loops[op], signed[op], lanes, null, record, 1);
            loops[op].Pairs(record, (Real64*)batch.Nodes, batch.Step * V.Count, V.Count, size, batch.F);
            Moments(batch, lanes, operators[op], moments[op]);
            batch.System.Solve(batch.F, batch.G, constrained: true);
            V total = 0;
            for (int i = 0; i < size; i++)
            {
                total += batch.F[i];
            }

            sound &= V.Less(V.Abs(total), double.MaxValue);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                for (int i = 0; i < size; i++)
                {
                    weights[i] = ((double*)batch.F)[i * V.Count + lane];
                }

                ReadOnlySpan<int> indices = batch.Indices.AsSpan(lane * size, size);
                RequireSmooth(operators[op], lanes[lane], indices);
                if (((sound & ~done) >> lane & 1) == 1)
                {
                    sink(lanes[lane], op, indices, weights);
                }
            }
        }

        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (((sound | done) >> lane & 1) == 0)
            {
                SolveByFallback(lanes[lane], [.. batch.Indices[(lane * size)..((lane + 1) * size)].Distinct()]);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Choose(KdTree.Search? search, int target, Span<int> indices)
    {
        if (Given is not null)
        {
            for (int i = 0; i < size; i++)
            {
                indices[i] = Given[target, i];
            }

            return;
        }

        int[] order = problem.Tree.Value.Order;
        int count = 0;
        foreach (int place in search!.Nearest(targets[target], Excluded is null ? size : size + 1))
        {
            if (count < size && order[place] != Excluded?[target])
            {
                indices[count++] = order[place];
            }
        }
    }

    /// <summary>
    /// Replaces the points that the screen refuses by the next nearest. False if there are too few, and some are
    /// repeated.
    /// </summary>
    private bool Screened(KdTree.Search search, Point target, Span<int> indices)
    {
        if (Screen!(target, Math.Sqrt(search.Farthest), indices) is not { } first || indices.ToArray().All(first))
        {
            return true;
        }

        int[] admitted = [];
        PointSet alone = PointSet.FromRows([target.ToArray()]);
        for (int count = size; admitted.Length < size && count < Math.Min(problem.Points.Count, WidestSearch * size); )
        {
            count = Math.Min(problem.Points.Count, 5 * count / 2);
            int[] near = problem.Tree.Value.Indices(search.Nearest(target, count));
            admitted =
            [
                .. near.Where(Screen(target, Math.Sqrt(search.Farthest), near) ?? (_ => true))
                    .OrderBy(index => problem.Points.SquaredDistance(index, alone, 0))
                    .Take(size),
            ];
        }

        admitted = admitted.Length > 0 ? admitted : [.. indices.ToArray().Where(first).DefaultIfEmpty(indices[0])];
        indices.Fill(admitted[0]);
        admitted.CopyTo(indices);
        return admitted.Length == size;
    }

    [MethodImpl(Jit.Hot)]
    private static void Moments<V>(
        LocalBatch<V> batch,
        ReadOnlySpan<int> lanes,
        Functionals functionals,
        (OpTerm, int, double)[] moments
    )
        where V : unmanaged, ILanes<V>
    {
        new Span<V>(batch.G, batch.Powers.Length).Clear();
        foreach ((OpTerm term, int monomial, double factorial) in moments)
        {
            V moment = term.Constant;
            for (int lane = 0; lane < lanes.Length && term.Variable is not null; lane++)
            {
                ((double*)&moment)[lane] = functionals.Coefficient(term, lanes[lane]);
            }

            batch.G[monomial] = moment * factorial * Real.HalfPower(batch.Scale, 2 * term.Derivative.Order);
        }
    }

    private void RequireSmooth(Functionals functionals, int target, ReadOnlySpan<int> indices)
    {
        foreach (int index in functionals.Op.Order >= problem.Kernel.Smoothness ? indices : [])
        {
            if (targets.SquaredDistance(target, problem.Points, index) == 0)
            {
                KernelPairs.RequireSmoothAt(problem.Kernel, functionals, target);
            }
        }
    }

    private void SolveByFallback(int target, int[] nearest)
    {
        int[] indices = fallback.Grow(targets[target], nearest, Excluded?[target] ?? -1, Screen);
        PointSet nodes = problem.Points.Subset(indices);
        if (
            Strict
            && new KdTree(nodes)
                .Clusters(0)
                .Select((first, i) => (first, i))
                .FirstOrDefault(pair => pair.first != pair.i)
                is (var original, > 0 and var copy)
        )
        {
            throw new InputException(
                $"The stencil at {targets[target]} holds nodes {indices[original]} and {indices[copy]}, which "
                    + "are the same point. Remove one of them."
            );
        }

        Model cardinal = fallback.Fit(indices, cardinal: true).Model;
        for (int op = 0; op < operators.Length; op++)
        {
            Functionals one = operators[op].Subset([target]);
            double[] weights = cardinal.Evaluate(one, default);
            if (Strict && !IsExact(one, nodes, weights))
            {
                throw new InputException(
                    $"The nodes round {targets[target]} lie on a line, a plane or a curve, so no stencil "
                        + $"there is exact for {one.Op} up to degree {problem.Degree}. "
                        + "Add nodes off it, or lower the degree."
                );
            }

            sink(target, op, indices, weights);
        }
    }

    private bool IsExact(Functionals one, PointSet nodes, double[] weights)
    {
        var basis = PolynomialBasis.For(
            PointSet.Join([nodes, one.Points]),
            problem.Degree,
            dropsFlatDirections: false,
            problem.Noise
        );
        using Dense<Real64> atNodes = new(nodes.Count, basis.Count);
        using Dense<Real64> wanted = new(1, basis.Count);
        basis.Fill(new(nodes, Op.Identity), atNodes.All);
        basis.Fill(one, wanted.All);
        double Found(int k) => weights.Select((weight, i) => weight * atNodes.All[i, k].Uniform).Sum();
        double allowed = Exactness * weights.Sum(Math.Abs);
        return Enumerable.Range(0, basis.Count).All(k => Math.Abs(Found(k) - wanted.All[0, k].Uniform) <= allowed);
    }
}
