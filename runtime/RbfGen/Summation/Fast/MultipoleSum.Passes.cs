namespace RbfGen;

internal sealed unsafe partial class MultipoleSum
{
    /// <summary>
    /// This class runs the passes of one product. Weights and sums are in the tree's order. Where a level has a matrix,
    /// each box has as many columns of it as the weights have.
    /// </summary>
    private sealed class Passes<V>(MultipoleSum plan, Block<Real64> weights, Block<Real64> sums) : IDisposable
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

        private int Columns => weights.Columns;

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
                var moments = Dense<Real64>.Zero(grid.Count, boxes.Length * Columns);
                var own = Dense<Real64>.Zero(shape?.Points.Count ?? 0, boxes.Length * Columns);
                below = moments;
                charges[level] = own;

                void Collect(Box box, int column, Buffer<V> scratch)
                {
                    Real64* result = Of(moments, box).At(0, column);
                    if (children is null || box.Children.Length == 0)
                    {
                        var given = (double*)weights.At(0, column);
                        grid.Moments(
                            Tree.Centres,
                            box.Centres,
                            given,
                            box.Middle,
                            -1 / box.HalfWidth,
                            (double*)result,
                            scratch.Pointer
                        );
                        return;
                    }

                    foreach (Box child in box.Children)
                    {
                        halves.AddToParent(
                            Of(children, child).At(0, column),
                            ~child.Octant,
                            result,
                            (Real64*)scratch.Pointer
                        );
                    }
                }

                void VisitChunk(int chunk, Buffer<V> scratch)
                {
                    Range range = (chunk * SmallChunk)..Math.Min(boxes.Length, (chunk + 1) * SmallChunk);
                    foreach (Box box in boxes[range].Where(box => box.Centres.Count > 0))
                    {
                        for (int column = 0; column < Columns; column++)
                        {
                            Collect(box, column, scratch);
                        }
                    }

                    if (shape is not null)
                    {
                        Blas.AddProduct(Of(own, range), 1, shape.Polynomials.Transposed, Of(moments, range));
                    }
                }

                Workers.For(
                    Workers.ChunkCount(boxes.Length, SmallChunk),
                    () => new Buffer<V>(grid.ScratchLength + 2 * halves.LargerCount),
                    VisitChunk,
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
                var locals = Dense<Real64>.Zero(grid.Count, boxes.Length * Columns);
                above = locals;

                void PassOn(Box box, Buffer<V> scratch)
                {
                    for (int column = 0; column < Columns; column++)
                    {
                        Real64* local = Of(locals, box).At(0, column);
                        if (parents is not null)
                        {
                            halves.AddToChild(
                                Of(parents, box.Parent!).At(0, column),
                                box.Octant,
                                local,
                                (Real64*)scratch.Pointer
                            );
                        }

                        if (isLast || box.Children.Length == 0)
                        {
                            Evaluate(grid, box, (double*)local, (double*)sums.At(0, column), scratch);
                        }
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
                        Receive(depth, chunk, Of(locals, range), monitor.Cancellation);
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
                () => new Tile<V>(loops, Piece, Columns),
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
                                weights[run.Start..run.End, ..]
                            );
                        }
                    }

                    tile.AddTo(sums[targets.Start.., ..]);
                    if (ListsOf(leaf).Smaller is [_, ..] smaller)
                    {
                        tile.Begin(new(Tree.Targets, plan.kernel.Op), targets, leaf.Middle);
                        smaller.ForEach(box =>
                            tile.Add(
                                plan.shapes[box.Level]!.Points,
                                null,
                                -1,
                                box.Middle - leaf.Middle,
                                Of(charges[box.Level]!, box)
                            )
                        );
                        tile.AddTo(sums[targets.Start.., ..]);
                    }
                }
            );
        }

        public void Dispose() => Array.ForEach(charges, level => level?.Dispose());

        /// <summary>A crowded box is shared among the threads.</summary>
        private void Evaluate(ChebyshevGrid grid, Box box, double* coefficients, double* values, Buffer<V> scratch)
        {
            void At(Run targets, Buffer<V> work) =>
                grid.Evaluate(Tree.Targets, targets, coefficients, box.Middle, 1 / box.HalfWidth, values, work.Pointer);
            if (box.Targets.Chunks(8192) is { Length: > 1 } pieces)
            {
                Workers.For(pieces.Length, () => new Buffer<V>(grid.ScratchLength), (i, work) => At(pieces[i], work));
            }
            else
            {
                At(box.Targets, scratch);
            }
        }

        private Block<Real64> Of(Dense<Real64> level, Box box) => Of(level, box.Index..(box.Index + 1));

        private Block<Real64> Of(Dense<Real64> level, Range boxes) =>
            level.All[.., (boxes.Start.Value * Columns)..(boxes.End.Value * Columns)];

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
            int padded = Workers.ChunkCount(rank, V.Count) * V.Count;
            using Dense<Real64> fields = Dense<Real64>.Zero(rank, locals.Columns);
            using Dense<Real64> matrix = new(padded, rank);
            using Dense<Real64> from = new(rank, locals.Columns);
            using Dense<Real64> to = new(rank, locals.Columns);
            using Dense<Real64> scratch = new(rank, locals.Columns);
            using var tile = new Tile<V>(loops, padded, Columns);
            tile.Begin(new(shape.Points, plan.kernel.Op), new(0, rank));
            foreach ((Vec offset, List<(int Target, int Source)> pairs) in plan.interactions.Translations[level][chunk])
            {
                cancellation.ThrowIfCancellationRequested();
                for (int j = 0; j < pairs.Count; j++)
                {
                    Of(charges[level]!, pairs[j].Source..(pairs[j].Source + 1)).CopyTo(Of(from, j..(j + 1)));
                }

                Block<Real64> sent = Of(from, ..pairs.Count);
                Block<Real64> received = Of(to, ..pairs.Count);
                received.Clear();
                if (!plan.compressed[level]!.TryAdd(offset, sent, received, scratch.All))
                {
                    tile.Fill(shape.Points, -1, offset * -1, matrix.All);
                    Blas.AddProduct(received, 1, matrix.All[..rank, ..], sent, cancellation: cancellation);
                }

                for (int j = 0; j < received.Columns; j++)
                {
                    int target = (pairs[j / Columns].Target - first) * Columns + j % Columns;
                    Blas.AddMultiple(1, received.At(0, j), fields.All.At(0, target), rank);
                }
            }

            foreach (Box box in Tree.Levels[level].AsSpan(first, locals.Columns / Columns))
            {
                foreach (Box source in ListsOf(box).Larger)
                {
                    tile.Add(Tree.Centres, source.Centres, 1, box.Middle * -1, weights);
                }

                tile.AddTo(Of(fields, (box.Index - first)..(box.Index - first + 1)));
            }

            Blas.AddProduct(locals, 1, shape.Polynomials, fields.All, cancellation: cancellation);
        }
    }
}
