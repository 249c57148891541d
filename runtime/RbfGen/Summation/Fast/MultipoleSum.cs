namespace RbfGen;

/// <summary>
/// This is the fast multipole sum of one constant operator on one kernel, planned for its targets and centres.
/// </summary>
internal sealed unsafe class MultipoleSum
{
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly PairKernel kernel;
    private readonly BoxTree tree;
    private readonly List<LevelBasis?> shapes = [];
    private readonly Interactions interactions;
    private readonly CompressedTranslations?[] compressed;

    /// <summary>
    /// The levels whose boxes have polynomials. One that cannot interpolate the kernel only carries its parent's.
    /// </summary>
    private readonly int top,
        bottom;
    private readonly ChebyshevGrid[] grids;

    /// <param name="kernel">The kernel.</param>
    /// <param name="targets">The targets.</param>
    /// <param name="centres">The centres.</param>
    /// <param name="singleOrder">For one box, its order.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public MultipoleSum(
        PairKernel kernel,
        PointSet targets,
        PointSet centres,
        int? singleOrder,
        CancellationToken cancellation
    )
    {
        double digits = -Math.Log10(kernel.Accuracy);
        this.kernel = kernel;
        tree = new(
            targets,
            centres,
            singleOrder is not null ? 0 : (int)Math.Max(40, kernel.Dimension == 3 ? 2 * digits * digits : 4 * digits),
            (level, span) =>
            {
                shapes.Add(
                    singleOrder is { } order
                        ? LevelBasis.Single(kernel, level[0].HalfWidth, order, cancellation)
                        : LevelBasis.For(
                            kernel,
                            level[0].HalfWidth,
                            span,
                            Array.ConvertAll(level, box => (double)Math.Max(box.Targets.Count, box.Centres.Count)),
                            cancellation
                        )
                );
                return shapes[^1] is not { AdmitsAll: true };
            },
            cancellation
        );
        interactions = new(tree, shapes, kernel.Kernel.SupportRadius, cancellation);
        compressed =
        [
            .. shapes.Select(
                (shape, level) =>
                    interactions.Translates[level]
                        ? new CompressedTranslations(
                            kernel,
                            shape!.Points,
                            interactions.Translations[level].SelectMany(chunk => chunk),
                            level == 0,
                            cancellation
                        )
                        : null
            ),
        ];
        top = Array.IndexOf(interactions.Translates, true);
        bottom = Array.LastIndexOf(interactions.Translates, true);
        ChebyshevGrid above = default;
        grids = [.. shapes.Select(shape => above = shape?.Grid ?? above)];
    }

    public double[] Apply(ReadOnlySpan<double> weights, ProgressMonitor monitor)
    {
        double[] sorted = new double[weights.Length];
        double[] sums = new double[tree.Targets.Count];
        for (int j = 0; j < sorted.Length; j++)
        {
            sorted[j] = weights[tree.CentreOrder[j]];
        }

        fixed (
            double* w = sorted,
                u = sums
        )
        {
            Simd.Run(new Start(this, w, u, monitor));
        }

        var result = new double[sums.Length];
        for (int i = 0; i < sums.Length; i++)
        {
            result[tree.TargetOrder[i]] = sums[i];
        }

        GC.KeepAlive(this);
        return result;
    }

    private sealed class Start(MultipoleSum plan, double* weights, double* sums, ProgressMonitor monitor)
        : IVectorised<Real64, bool>
    {
        /// <summary>
        /// The upward pass ends at about the first share of the work, and the downward pass at the second.
        /// </summary>
        private const double UpDone = 0.1,
            DownDone = 0.5;

        public bool Run<V>()
            where V : unmanaged, ILanes<V>
        {
            using var passes = new Passes<V>(plan, weights, sums);
            passes.Up(monitor.Part(0, UpDone));
            passes.Down(monitor.Part(UpDone, DownDone));
            passes.Near(monitor.Part(DownDone, 1));
            return true;
        }
    }

    /// <summary>This class runs the passes of one product. Weights and sums are in the tree's order.</summary>
    private sealed class Passes<V>(MultipoleSum plan, double* weights, double* sums) : IDisposable
        where V : unmanaged, ILanes<V>
    {
        private const int SmallChunk = 32;
        private readonly PairLoops<V, Real64> loops = LoopFactory<V, Real64>.For(
            plan.kernel.Kernel,
            plan.kernel.Op,
            new(plan.kernel.Dimension)
        );

        /// <summary>By level: for each box, the weights on its mirrored skeleton that stand for its centres.</summary>
        private readonly Dense<Real64>?[] charges = new Dense<Real64>[plan.shapes.Count];

        private BoxTree Tree => plan.tree;

        /// <summary>
        /// Runs the upward pass. Moments are taken in -u, so that the skeleton's own polynomials turn them into
        /// charges.
        /// </summary>
        public void Up(ProgressMonitor monitor)
        {
            Dense<Real64>? below = null;
            for (int level = plan.bottom; level >= Math.Max(0, plan.top); level--)
            {
                Box[] boxes = Tree.Levels[level];
                ChebyshevGrid grid = plan.grids[level];
                LevelBasis? shape = plan.interactions.Translates[level] ? plan.shapes[level] : null;
                using Dense<Real64>? children = below;
                using var halves = new Halves(grid, plan.grids[Math.Min(level + 1, plan.bottom)]);
                var moments = Dense<Real64>.Zero(grid.Count, boxes.Length);
                var own = Dense<Real64>.Zero(shape?.Points.Count ?? 0, boxes.Length);
                below = moments;
                charges[level] = own;
                Workers.For(
                    Workers.ChunkCount(boxes.Length, SmallChunk),
                    () => new Buffer<V>(grid.ScratchLength + 2 * halves.LargerCount),
                    (chunk, scratch) =>
                    {
                        Range range = (chunk * SmallChunk)..Math.Min(boxes.Length, (chunk + 1) * SmallChunk);
                        foreach (Box box in boxes[range].Where(box => box.Centres.Count > 0))
                        {
                            if (children is null || box.Children.Length == 0)
                            {
                                grid.Moments(
                                    Tree.Centres,
                                    box.Centres,
                                    weights,
                                    box.Middle,
                                    -1 / box.HalfWidth,
                                    (double*)moments.All.At(0, box.Index),
                                    scratch.Pointer
                                );
                                continue;
                            }

                            Array.ForEach(box.Children, child =>
                                halves.AddToParent(
                                    children.All.At(0, child.Index),
                                    ~child.Octant,
                                    moments.All.At(0, box.Index),
                                    (Real64*)scratch.Pointer
                                )
                            );
                        }

                        if (shape is not null)
                        {
                            Blas.AddProduct(
                                own.All[.., range],
                                1,
                                shape.Polynomials.Transposed,
                                moments.All[.., range]
                            );
                        }
                    },
                    monitor.Cancellation
                );
            }

            below?.Dispose();
            monitor.Report(1);
        }

        public void Down(ProgressMonitor monitor)
        {
            Dense<Real64>? above = null;
            double all = Tree.Levels.Take(plan.bottom + 1).Sum(level => level.Length);
            double done = 0;
            for (int level = Math.Max(0, plan.top); level <= plan.bottom; level++)
            {
                Box[] boxes = Tree.Levels[level];
                ChebyshevGrid grid = plan.grids[level];
                bool isLast = level == plan.bottom;
                int depth = level;
                using Dense<Real64>? parents = above;
                using var halves = new Halves(plan.grids[Math.Max(level - 1, plan.top)], grid);
                var locals = Dense<Real64>.Zero(grid.Count, boxes.Length);
                above = locals;

                void PassOn(Box box, Buffer<V> scratch)
                {
                    if (parents is not null)
                    {
                        halves.AddToChild(
                            parents.All.At(0, box.Parent!.Index),
                            box.Octant,
                            locals.All.At(0, box.Index),
                            (Real64*)scratch.Pointer
                        );
                    }

                    if (isLast || box.Children.Length == 0)
                    {
                        Evaluate(grid, box, (double*)locals.All.At(0, box.Index), scratch);
                    }
                }

                void VisitChunk(int chunk, int _)
                {
                    Range range = (chunk * Interactions.Chunk)..Math.Min(
                        boxes.Length,
                        (chunk + 1) * Interactions.Chunk
                    );
                    if (plan.interactions.Translates[depth])
                    {
                        Receive(depth, chunk, locals.All[.., range], monitor.Cancellation);
                    }

                    Box[] own = Array.FindAll(boxes[range], box => box.Targets.Count > 0);
                    Workers.For(
                        own.Length,
                        () => new Buffer<V>(grid.ScratchLength + 2 * halves.LargerCount),
                        (i, scratch) => PassOn(own[i], scratch)
                    );
                }

                monitor
                    .Part(done / all, (done + boxes.Length) / all)
                    .For(Workers.ChunkCount(boxes.Length, Interactions.Chunk), () => 0, VisitChunk);
                done += boxes.Length;
            }

            above?.Dispose();
        }

        /// <summary>
        /// Runs the generated loops, leaf by leaf: over nearby centres, and over the skeletons of smaller boxes.
        /// </summary>
        public void Near(ProgressMonitor monitor)
        {
            const int Piece = 256;
            IEnumerable<Box> leaves = Tree
                .Levels.SelectMany(level => level)
                .Where(box => box.Children.Length == 0 && box.Targets.Count > 0 && HasNear(box));
            (Box Leaf, Run Targets)[] pieces =
            [
                .. leaves
                    .SelectMany(box => box.Targets.Chunks(Piece).Select(targets => (box, targets)))
                    .OrderBy(piece => piece.targets.Start),
            ];
            using Buffer<Real64> centres = Packing<V, Real64>.Centres(
                pieces.Length > 0 ? Tree.Centres : Tree.Centres.Subset([]),
                null,
                new double[Tree.Centres.Dimension],
                loops.Layout
            );
            monitor.For(
                pieces.Length,
                () => new Tile<V>(loops, Piece),
                (i, tile) =>
                {
                    (Box leaf, Run targets) = pieces[i];
                    tile.Begin(new(Tree.Targets, plan.kernel.Op), targets);
                    for (Box? box = leaf; box is not null; box = box.Parent)
                    {
                        foreach (Run run in ListsOf(box).Near)
                        {
                            tile.Add(
                                centres.Pointer + (long)run.Start * loops.Layout.CentreLength,
                                weights + run.Start,
                                run.Count
                            );
                        }
                    }

                    tile.AddTo(sums + targets.Start);
                    if (ListsOf(leaf).Smaller is [_, ..] smaller)
                    {
                        tile.Begin(new(Tree.Targets, plan.kernel.Op), targets, leaf.Middle);
                        smaller.ForEach(box =>
                            tile.Add(
                                plan.shapes[box.Level]!.Points,
                                null,
                                -1,
                                box.Middle - leaf.Middle,
                                (double*)charges[box.Level]!.All.At(0, box.Index)
                            )
                        );
                        tile.AddTo(sums + targets.Start);
                    }
                }
            );
        }

        public void Dispose() => Array.ForEach(charges, level => level?.Dispose());

        /// <summary>A crowded box is shared among the threads.</summary>
        private void Evaluate(ChebyshevGrid grid, Box box, double* coefficients, Buffer<V> scratch)
        {
            void At(Run targets, Buffer<V> work) =>
                grid.Evaluate(Tree.Targets, targets, coefficients, box.Middle, 1 / box.HalfWidth, sums, work.Pointer);
            if (box.Targets.Chunks(8192) is { Length: > 1 } pieces)
            {
                Workers.For(pieces.Length, () => new Buffer<V>(grid.ScratchLength), (i, work) => At(pieces[i], work));
            }
            else
            {
                At(box.Targets, scratch);
            }
        }

        private BoxLists ListsOf(Box box) => plan.interactions.Lists[box.Level][box.Index];

        private bool HasNear(Box? box) =>
            box is not null && (ListsOf(box).Near.Count + ListsOf(box).Smaller.Count > 0 || HasNear(box.Parent));

        /// <summary>Finds the field at the skeletons of a chunk of boxes, and adds its polynomials.</summary>
        [MethodImpl(Jit.Hot)]
        private void Receive(int level, int chunk, Block<Real64> locals, CancellationToken cancellation)
        {
            LevelBasis shape = plan.shapes[level]!;
            int first = chunk * Interactions.Chunk;
            int rank = shape.Points.Count;
            int padded = Workers.ChunkCount(rank, 2 * V.Count) * 2 * V.Count;
            using Dense<Real64> fields = Dense<Real64>.Zero(rank, locals.Columns);
            using Dense<Real64> matrix = new(padded, rank);
            using Dense<Real64> from = new(rank, locals.Columns);
            using Dense<Real64> to = new(rank, locals.Columns);
            using Dense<Real64> scratch = new(rank, locals.Columns);
            using var tile = new Tile<V>(loops, padded);
            tile.Begin(new(shape.Points, plan.kernel.Op), new(0, rank));
            foreach ((Vec offset, List<(int Target, int Source)> pairs) in plan.interactions.Translations[level][chunk])
            {
                cancellation.ThrowIfCancellationRequested();
                for (int j = 0; j < pairs.Count; j++)
                {
                    charges[level]!.All.Column(pairs[j].Source).CopyTo(from.All.Column(j));
                    to.All.Column(j).Clear();
                }

                if (
                    !plan.compressed[level]!.TryAdd(
                        offset,
                        from.All[.., ..pairs.Count],
                        to.All[.., ..pairs.Count],
                        scratch.All
                    )
                )
                {
                    tile.Fill(shape.Points, -1, offset * -1, matrix.All);
                    Blas.AddProduct(
                        to.All[.., ..pairs.Count],
                        1,
                        matrix.All[..rank, ..],
                        from.All[.., ..pairs.Count],
                        cancellation: cancellation
                    );
                }

                for (int j = 0; j < pairs.Count; j++)
                {
                    Blas.AddMultiple(1, to.All.At(0, j), fields.All.At(0, pairs[j].Target - first), rank);
                }
            }

            foreach (Box box in Tree.Levels[level].AsSpan(first, locals.Columns))
            {
                foreach (Box source in ListsOf(box).Larger)
                {
                    tile.Add(Tree.Centres, source.Centres, 1, box.Middle * -1, weights);
                }

                tile.AddTo((double*)fields.All.At(0, box.Index - first));
            }

            Blas.AddProduct(locals, 1, shape.Polynomials, fields.All, cancellation: cancellation);
        }
    }

    /// <summary>
    /// This class moves polynomials between a box and its children. Degrees that the child does not have are dropped.
    /// </summary>
    private sealed class Halves(ChebyshevGrid parent, ChebyshevGrid child) : IDisposable
    {
        private readonly Dense<Real64>[] sides =
        [
            .. new[] { -1, 1 }.Select((parent.Order > child.Order ? parent : child).Halved),
        ];

        public int LargerCount => Math.Max(parent.Count, child.Count);

        public void AddToChild(Real64* from, int octant, Real64* to, Real64* scratch) =>
            ChebyshevGrid.AddMapped(
                from,
                ((ReadOnlySpan<Block<Real64>>)[Along(octant, 0), Along(octant, 1), Along(octant, 2)])[
                    ..parent.Dimension
                ],
                to,
                scratch
            );

        public void AddToParent(Real64* from, int octant, Real64* to, Real64* scratch) =>
            ChebyshevGrid.AddMapped(
                from,
                (
                    (ReadOnlySpan<Block<Real64>>)
                        [Along(octant, 0).Transposed, Along(octant, 1).Transposed, Along(octant, 2).Transposed]
                )[..parent.Dimension],
                to,
                scratch
            );

        public void Dispose() => Array.ForEach(sides, side => side.Dispose());

        private Block<Real64> Along(int octant, int axis) =>
            sides[octant >> axis & 1].All[..parent.Order, ..child.Order];
    }
}
