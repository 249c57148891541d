namespace RbfGen;

internal sealed unsafe partial class PartitionModel
{
    /// <summary>
    /// This class evaluates s = N / W, with N the sum of w f over the patches and W the sum of w. A derivative of s
    /// needs all lower ones of w and f, by Leibniz's rule. The weight is the product over the axes of (1 - t^6)^5,
    /// where t runs from -1 to 1 across the support, and stays 0 outwards from a cell on the border. It has four
    /// continuous derivatives.
    /// </summary>
    private sealed class Blender : IVectorised<Real64, double[]>
    {
        private const int HighestOrder = 4,
            Chunk = 1024;
        private readonly PartitionModel model;
        private readonly Functionals targets;
        private readonly ProgressMonitor monitor;
        private readonly int dimension,
            columns;

        /// <summary>
        /// The partial derivatives that are needed, lowest first, and for each the terms of its product rule.
        /// </summary>
        private readonly int[][] partials;
        private readonly Op[] operators;
        private readonly (int Left, int Right, double Binomial)[][] products;
        private readonly (OpTerm Term, int Partial)[] terms;

        public Blender(PartitionModel model, Functionals targets, ProgressMonitor monitor)
        {
            this.model = model;
            this.targets = targets;
            this.monitor = monitor;
            dimension = targets.Points.Dimension;
            columns = model.problem.Columns;
            if (targets.Op.Order > HighestOrder)
            {
                throw new InputException(
                    $"A partition of unity has derivatives up to order {HighestOrder}, and the operator has "
                        + $"order {targets.Op.Order}. Use a dense fit."
                );
            }

            Op op = targets.Op.AsPartials(dimension);
            static bool Divides(IEnumerable<int> lower, int[] upper) =>
                lower.Select((order, axis) => order <= upper.ElementAtOrDefault(axis)).All(holds => holds);
            partials =
            [
                .. PolynomialBasis
                    .Exponents(dimension, op.Order)
                    .Where((orders, i) => i == 0 || op.Terms.Any(term => Divides(orders, term.Derivative.Orders))),
            ];
            operators = [.. partials.Select(orders => Op.Of(new(0, orders)))];

            // Leibniz's rule: each split of a derivative into two, with its binomial coefficient.
            IEnumerable<(int, int, double)> Splits(int[] whole)
            {
                foreach ((int i, int[] left) in partials.Index().Where(part => Divides(part.Item, whole)))
                {
                    int[] right = [.. whole.Zip(left, (sum, part) => sum - part)];
                    double binomial = whole
                        .Zip(left, MathNet.Numerics.SpecialFunctions.Binomial)
                        .Aggregate((a, b) => a * b);
                    yield return (i, Array.FindIndex(partials, other => other.SequenceEqual(right)), binomial);
                }
            }

            products = [.. partials.Select(whole => Splits(whole).ToArray())];
            terms =
            [
                .. op.Terms.Select(term => (term, Array.FindIndex(partials, orders => term.Derivative.Is(0, orders)))),
            ];
        }

        public double[] Run<V>()
            where V : unmanaged, ILanes<V>
        {
            _ = new KernelPairs(model.problem.Kernel, targets, model.problem.Points).Checked();
            PairLoops<V, Real64>[] loops =
            [
                .. operators.Select(op => LoopFactory<V, Real64>.For(model.problem.Kernel, op, new(dimension))),
            ];
            var results = new double[DenseAlgebra.RequireArray(targets.Count, columns, sizeof(double))];
            int[] order = SpatialOrder.Of(targets.Points);
            monitor.For(
                Workers.ChunkCount(targets.Count, Chunk),
                () => new Walk<V>(this, loops),
                (chunk, walk) =>
                    walk.Evaluate(order.AsSpan(chunk * Chunk, Math.Min(Chunk, order.Length - chunk * Chunk)), results)
            );
            return results;
        }

        /// <summary>Returns derivative <paramref name="order"/> of (1 - t^6)^5.</summary>
        [MethodImpl(Jit.Inline)]
        private static double Bump(double t, int order)
        {
            double cube = t * t * t;
            double rest = 1 - cube * cube;
            double sum = order == 0 ? rest * rest * rest * rest * rest : 0;
            ReadOnlySpan<double> binomials = [1, -5, 10, -10, 5, -1];
            for (int k = 1; k < binomials.Length && order > 0; k++)
            {
                double term = binomials[k] * Math.Pow(t, 6 * k - order);
                for (int i = 0; i < order; i++)
                {
                    term *= 6 * k - i;
                }

                sum += term;
            }

            return sum;
        }

        /// <summary>This is one thread's descent to the patches that cover a target.</summary>
        private sealed class Walk<V> : IDisposable
            where V : unmanaged, ILanes<V>
        {
            /// <summary>
            /// Neighbouring targets share patches, so the gathered coordinates of the latest are kept.
            /// </summary>
            private const int Slots = 64;

            private readonly Blender blender;
            private readonly PartitionModel model;
            private readonly PairLoops<V, Real64>[] loops;
            private readonly double[] lower;
            private readonly double[] upper;
            private readonly double[] point;
            private readonly double[] local;
            private readonly double[] weight;
            private readonly double[] total;
            private readonly double[] fit;
            private readonly double[] sums;
            private readonly double[] chunkPoints;
            private readonly double[] chunkResults;
            private readonly int[] cached = new int[Slots];
            private readonly Buffer<V> memory;
            private readonly V* records,
                values,
                nodes;
            private readonly int vectors,
                axes,
                recordLength;
            private int target;

            public Walk(Blender blender, PairLoops<V, Real64>[] loops)
            {
                this.blender = blender;
                model = blender.model;
                this.loops = loops;
                lower = [.. model.cells.Lower];
                upper = [.. model.cells.Upper];
                point = new double[blender.dimension];
                local = new double[blender.dimension];
                weight = new double[loops.Length];
                total = new double[loops.Length];
                fit = new double[loops.Length * blender.columns];
                sums = new double[loops.Length * blender.columns];
                int most = Math.Min(Chunk, blender.targets.Count);
                chunkPoints = new double[most * blender.dimension];
                chunkResults = new double[most * blender.columns];
                vectors = Workers.ChunkCount(model.size, V.Count);
                axes = loops[0].Layout.Axes;
                recordLength = loops.Max(own => own.RecordLength);
                memory = new Buffer<V>(loops.Length * recordLength + vectors * (1 + Slots * axes)).Cleared();
                records = memory.Pointer;
                values = records + loops.Length * recordLength;
                nodes = values + vectors;
                Array.Fill(cached, -1);
                for (int k = 0; k < loops.Length; k++)
                {
                    Packing<V, Real64>.Targets(
                        loops[k],
                        new(blender.targets.Points, blender.operators[k]),
                        [0],
                        null,
                        records + k * recordLength,
                        1
                    );
                }
            }

            /// <summary>
            /// The scattered reads and writes have loops of their own, in which their cache misses overlap.
            /// </summary>
            [MethodImpl(Jit.Hot)]
            public void Evaluate(ReadOnlySpan<int> indices, double[] results)
            {
                for (int axis = 0; axis < point.Length; axis++)
                {
                    ReadOnlySpan<double> coordinates = blender.targets.Points.Coordinates(axis);
                    for (int i = 0; i < indices.Length; i++)
                    {
                        chunkPoints[i * point.Length + axis] = coordinates[indices[i]];
                    }
                }

                for (int i = 0; i < indices.Length; i++)
                {
                    Evaluate(indices[i], i);
                }

                for (int column = 0; column < blender.columns; column++)
                {
                    Span<double> result = results.AsSpan(column * blender.targets.Count);
                    for (int i = 0; i < indices.Length; i++)
                    {
                        result[indices[i]] = chunkResults[i * blender.columns + column];
                    }
                }
            }

            public void Dispose() => memory.Dispose();

            [MethodImpl(Jit.Hot)]
            private void Evaluate(int index, int place)
            {
                Functionals targets = blender.targets;
                int count = loops.Length;
                target = index;
                for (int axis = 0; axis < point.Length; axis++)
                {
                    point[axis] = chunkPoints[place * point.Length + axis];
                    for (int k = 0; k < count; k++)
                    {
                        records[k * recordLength + axis] = point[axis];
                    }
                }

                Array.Clear(total);
                Array.Clear(sums);
                Visit(0);
                for (int column = 0; column < blender.columns; column++)
                {
                    Span<double> s = sums.AsSpan(column * count, count);
                    for (int k = 0; k < count; k++)
                    {
                        foreach ((int left, int right, double binomial) in blender.products[k].AsSpan(1))
                        {
                            s[k] -= binomial * total[left] * s[right];
                        }

                        s[k] /= total[0];
                    }

                    double value = 0;
                    foreach ((OpTerm term, int partial) in blender.terms)
                    {
                        value += targets.Coefficient(term, index) * s[partial];
                    }

                    if (!double.IsFinite(value))
                    {
                        throw model.problem.Kernel.NotFinite(targets.Op, targets.Points[index]);
                    }

                    chunkResults[place * blender.columns + column] = value;
                }
            }

            /// <summary>Returns the target's t along an axis of the cell at hand, and its rate of change.</summary>
            [MethodImpl(Jit.Inline)]
            private (double T, double Rate) Position(int axis)
            {
                double offset = point[axis] - 0.5 * (lower[axis] + upper[axis]);
                double rate = 2 / (CellTree.Overlap * (upper[axis] - lower[axis]));
                return (offset < 0 ? lower[axis] == model.cells.Lower[axis] : upper[axis] == model.cells.Upper[axis])
                    ? (0, 0)
                    : (offset * rate, rate);
            }

            [MethodImpl(Jit.Hot)]
            private void Visit(int node)
            {
                int next = model.cells.Nodes[node];
                if (next < 0)
                {
                    Add(-1 - next);
                    return;
                }

                int axis = SpatialOrder.WidestAxis(lower, upper);
                double low = lower[axis];
                double high = upper[axis];
                double half = 0.5 * (low + high);
                double margin = (CellTree.Overlap - 1) / 4 * (high - low);
                double x = point[axis];
                if (x < half + margin && (x > low - margin || low == model.cells.Lower[axis]))
                {
                    upper[axis] = half;
                    Visit(node + 1);
                    upper[axis] = high;
                }

                if (x > half - margin && (x < high + margin || high == model.cells.Upper[axis]))
                {
                    lower[axis] = half;
                    Visit(next);
                    lower[axis] = low;
                }
            }

            [MethodImpl(Jit.Hot)]
            private void Add(int patch)
            {
                int count = loops.Length;
                Array.Fill(weight, 1);
                for (int axis = 0; axis < point.Length; axis++)
                {
                    (double t, double rate) = Position(axis);
                    for (int k = 0; k < count; k++)
                    {
                        int order = blender.partials[k][axis];
                        weight[k] *= order == 0 ? Bump(t, 0) : Bump(t, order) * Math.Pow(rate, order);
                    }
                }

                Fit(patch);
                for (int k = 0; k < count; k++)
                {
                    total[k] += weight[k];
                    for (int column = 0; column < blender.columns; column++)
                    {
                        foreach ((int left, int right, double binomial) in blender.products[k])
                        {
                            sums[column * count + k] += binomial * weight[left] * fit[column * count + right];
                        }
                    }
                }
            }

            /// <summary>Computes the patch's own function and its partial derivatives at the target.</summary>
            [MethodImpl(Jit.Hot)]
            private void Fit(int patch)
            {
                int count = loops.Length;
                int size = model.size;
                int length = size + model.powers.Length;
                if (model.special.TryGetValue(patch, out var special))
                {
                    FitSpecial(special.Model);
                    return;
                }

                V* own = Gather(patch);
                fixed (double* solution = &model.solutions[patch * model.SolutionLength])
                {
                    for (int axis = 0; axis < point.Length; axis++)
                    {
                        local[axis] = (point[axis] - model.middles[patch * point.Length + axis]) * solution[0];
                    }

                    for (int k = 0; k < count; k++)
                    {
                        loops[k]
                            .Pairs(
                                records + k * recordLength,
                                (Real64*)own,
                                V.Count,
                                vectors * V.Count,
                                vectors,
                                values
                            );
                        for (int column = 0; column < blender.columns; column++)
                        {
                            double* weights = solution + 1 + column * length;
                            double* coefficients = weights + size;
                            double polynomial = 0;
                            for (int j = 0; j < model.powers.Length; j++)
                            {
                                polynomial +=
                                    coefficients[j]
                                    * PolynomialBasis
                                        .Monomial(Numbers.AsReal(local), model.powers[j], blender.partials[k])
                                        .Uniform;
                            }

                            fit[column * count + k] =
                                Blas<Real64>.Instance.Dot((Real64*)values, (Real64*)weights, size).Uniform
                                + (
                                    k == 0 ? polynomial : polynomial * Math.Pow(solution[0], blender.operators[k].Order)
                                );
                        }
                    }
                }
            }

            private void FitSpecial(Model special)
            {
                for (int k = 0; k < loops.Length; k++)
                {
                    double[] own =
                        k == 0 && blender.columns == 1
                            ? [special.At(point)]
                            : special.Evaluate(
                                new(blender.targets.Points.Subset([target]), blender.operators[k]),
                                default
                            );
                    for (int column = 0; column < own.Length; column++)
                    {
                        fit[column * loops.Length + k] = own[column];
                    }
                }
            }

            [MethodImpl(Jit.Inline)]
            private V* Gather(int patch)
            {
                V* own = nodes + patch % Slots * axes * vectors;
                for (int axis = 0; axis < point.Length && cached[patch % Slots] != patch; axis++)
                {
                    ReadOnlySpan<double> coordinates = model.nodes.Points.Coordinates(axis);
                    var to = (double*)(own + axis * vectors);
                    foreach (int member in model.members.AsSpan(patch * model.size, model.size))
                    {
                        *to++ = coordinates[member];
                    }
                }

                cached[patch % Slots] = patch;
                return own;
            }
        }
    }
}
