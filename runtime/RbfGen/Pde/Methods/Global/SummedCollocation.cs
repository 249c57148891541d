using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is global collocation with no matrix: products are fast sums, and the solver is GMRES without restarts or a
/// preconditioner. That suits wide, smooth kernels, whose matrices have a low rank (Lamichhane, Young and Chen, 2016).
/// </summary>
internal sealed class SummedCollocation(Layout layout, GlobalTrials functions, SolveOptions options)
    : Discretisation<Real64>(layout)
{
    private const int FewestIterations = 20,
        MostIterations = 400;

    /// <summary>The residual that is aimed at by default, and the worst that is returned.</summary>
    private const double UsualTolerance = 1e-6,
        Worst = 1e-3;

    /// <summary>GMRES takes about this many products, over which a plan's set-up is spread.</summary>
    private const int ExpectedProducts = 50;

    /// <summary>
    /// A box's grid has at most this order in space, and this in the plane, which is 4,096 points in each.
    /// </summary>
    private const int HighestOrderInSpace = 16,
        HighestOrderInPlane = 64;

    private readonly KernelCode kernel = functions.Kernel;
    private readonly PolynomialBasis basis = functions.Basis;
    private readonly Trial[] trials = functions.Fields;
    private readonly OperatorMatrix<Real64>?[] atNodes = new OperatorMatrix<Real64>[functions.Fields.Length];

    /// <summary>
    /// Where the kernel is smooth on one box, its nodes are the true centres, of the products and of the solution
    /// alike. The weights are so large that the two must not differ by even the error of interpolation.
    /// </summary>
    private readonly SingleBox?[] boxes = Array.ConvertAll(functions.Fields, trial =>
        BoxOf(trial, functions.Kernel, options.Sums)
    );

    public override int Unknowns => trials[^1].Columns.End.Value;

    public override double Accuracy => options.Solver?.Tolerance ?? UsualTolerance;

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
        [.. operators.Select(rows => Summed(field, rows))];

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor) =>
        new Iteration(this, monitor, Weights(), x =>
        {
            var rows = new Real64[Layout.Rows];
            Array.ForEach(summands, summand => summand.AddTo(rows.AsSpan(summand.Block.Rows), x));
            return rows;
        });

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
        throw new InsufficientMemoryException(
            $"A dense system of {Layout.Rows} rows is too large to assemble. Use fewer nodes, or a local method."
        );

    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        double[] known = [.. trials.SelectMany((_, field) => values(field, Problem.Nodes.Points))];
        if (Vectors.Largest(known) == 0)
        {
            return new Real64[Unknowns];
        }

        var interpolation = new Iteration(this, new(null, options.Cancellation), [], x =>
            [.. trials.SelectMany((_, field) => AtNodes(field).Times(x))]
        );
        return interpolation.Solve(Numbers.AsReal(known));
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field) => Numbers.ToDoubles(AtNodes(field).Times(x));

    public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
        Summed(field, new(nodes, Op.Identity));

    public override Model Field(ReadOnlySpan<Real64> x, int field)
    {
        Trial trial = trials[field];
        if (boxes[field] is not { } box)
        {
            return trial.Field(kernel, basis, x.ToArray());
        }

        // The system was solved for the sum on the box's grid, so that sum is the field.
        double[] weights = box.Gather(Numbers.ToDoubles(x[trial.Offsets[0]..trial.Polynomial].ToArray()));
        var onGrid = new Trial([new(box.Nodes, Op.Identity)], [0], [null], box.Nodes.Count, ..);
        return onGrid.Field<Real64>(
            kernel,
            basis,
            [.. Numbers.AsReal(weights), .. x.Slice(trial.Polynomial, basis.Count)]
        );
    }

    /// <summary>Plans free their own memory.</summary>
    public override void Dispose() { }

    private static SingleBox? BoxOf(Trial trial, KernelCode kernel, SumOptions? sums)
    {
        if (
            trial.Groups is [{ Op.IsIdentity: true } group]
            && sums?.Method != SumMethod.Direct
            && sums?.Device is null
            && (sums?.SingleBoxOrder ?? SingleBox.OrderFor(kernel, group.Points)) is { } order
        )
        {
            return new(group.Points, order);
        }

        if (sums?.SingleBoxOrder is not null)
        {
            throw new InputException(
                "One box needs plain kernels as trial functions. Use Method.Kansa or ParticularSolutions."
            );
        }

        return null;
    }

    private OperatorMatrix<Real64> AtNodes(int field) => atNodes[field] ??= ValuesAt(field, Problem.Nodes.Points);

    /// <summary>
    /// Plans the sums of an operator. In a single box, the targets are interpolated more finely than the centres.
    /// </summary>
    private SummedOperator Summed(int field, Functionals rows)
    {
        SumPlan[] plans;
        if (boxes[field] is { Nodes: var grid } box)
        {
            int finer =
                grid.Dimension == 3
                    ? Math.Min(box.Order + 2, HighestOrderInSpace)
                    : Math.Min(box.Order + 8, HighestOrderInPlane);
            var sums = new SumOptions { SingleBoxOrder = Math.Max(box.Order, finer) };
            plans = [new(new(kernel, rows, grid), new(grid, Op.Identity), sums, ExpectedProducts)];
        }
        else
        {
            plans = Array.ConvertAll(trials[field].Groups, group => new SumPlan(
                new(kernel, rows, group.Points),
                group,
                options.Sums,
                ExpectedProducts
            ));
        }

        return new(trials[field], rows, basis, boxes[field], plans, options.Cancellation);
    }

    /// <summary>The conditions together count as much as the equations, however few their rows are.</summary>
    private double[] Weights()
    {
        double conditions = Layout.Blocks.Where(block => block.IsCondition).Sum(block => block.Count);
        double weight = Math.Sqrt((Layout.Rows - conditions) / conditions);
        return [.. Layout.Blocks.SelectMany(block => Enumerable.Repeat(block.IsCondition ? weight : 1, block.Count))];
    }

    /// <summary>Returns the weights' moments, which must vanish.</summary>
    private Func<Real64[], IEnumerable<double>> SideConditions()
    {
        (int Offset, int Count, double[] Monomials)[][] groups = Array.ConvertAll(trials, trial => trial
                .Groups.Zip(trial.Offsets, (group, offset) =>
                {
                    using var monomials = new Dense<Real64>(group.Count, basis.Count);
                    basis.Fill(group, monomials.All);
                    return (offset, group.Count, Numbers.ToDoubles(monomials.ToArray()));
                })
                .ToArray());
        return x =>
            groups.SelectMany(own =>
                Enumerable
                    .Range(0, basis.Count)
                    .Select(k =>
                        own.Sum(group =>
                            TensorPrimitives.Dot<double>(
                                group.Monomials.AsSpan(k * group.Count, group.Count),
                                Numbers.ToDoubles(x[group.Offset..(group.Offset + group.Count)])
                            )
                        )
                    )
            );
    }

    private sealed class SummedOperator(
        Trial trial,
        Functionals rows,
        PolynomialBasis basis,
        SingleBox? box,
        SumPlan[] plans,
        CancellationToken cancellation
    ) : OperatorMatrix<Real64>
    {
        public override Real64[] Times(ReadOnlySpan<Real64> x)
        {
            var y = new Real64[rows.Count];
            foreach ((int g, SumPlan plan) in plans.Index())
            {
                double[] weights = Numbers.ToDoubles(x.Slice(trial.Offsets[g], trial.Groups[g].Count).ToArray());
                y.Add(
                    1,
                    Numbers.FromDoubles<Real64>(plan.Sum(box?.Gather(weights) ?? weights, 1, new(null, cancellation)))
                );
            }

            basis.AddTo(rows, x.Slice(trial.Polynomial, basis.Count).ToArray(), 1, y, cancellation);
            return y;
        }
    }

    /// <summary>This solver runs GMRES on the sums. The side conditions take the last rows.</summary>
    private sealed class Iteration(
        SummedCollocation owner,
        ProgressMonitor monitor,
        double[] rowWeights,
        Func<Real64[], Real64[]> product
    ) : VectorSolver
    {
        private readonly Func<Real64[], IEnumerable<double>> sides = owner.SideConditions();
        private int iterations;

        public override string Name => "GMRES on fast sums";

        public override int Size => owner.Unknowns;

        public override int Iterations => iterations;

        /// <summary>Returns no estimate, since the matrix is singular by design.</summary>
        public override double EstimateCondition() => 1;

        public override double[] SolveVector(double[] b)
        {
            Weigh(b);
            double size = TensorPrimitives.Norm<double>(b);
            double done = 0;
            void ReportProgress(double norm)
            {
                double digitsGained = Math.Log(norm / size) / Math.Log(owner.Accuracy);
                done = Math.Max(done, Math.Min(0.99, digitsGained));
                monitor.Report(done);
            }

            // Without restarts GMRES keeps every vector, and those may take half the memory.
            int most = (int)
                Math.Clamp(Memory.Available / 2 / (sizeof(double) * Size), FewestIterations, MostIterations);
            var krylov = new Krylov(Multiply, Krylov.Unchanged, owner.Accuracy, most, monitor.Cancellation)
            {
                Restart = most,
                Reorthogonalises = true,
                Reached = ReportProgress,
            };
            var x = new double[Size];
            (iterations, double residual) = krylov.Gmres(b, x);
            if (!(residual <= Math.Max(Worst, owner.Accuracy)))
            {
                throw new SolveException(
                    Invariant(
                        $"GMRES on fast sums stalls at a residual of {residual:0e+0}, after {iterations} iterations. "
                    )
                        + "It needs a wide, smooth kernel and a smooth solution. "
                        + "Use Method.RbfFd, or for one box a higher order."
                );
            }

            return x;
        }

        private void Multiply(double[] x, double[] y)
        {
            Real64[] unknowns = Numbers.FromDoubles<Real64>(x);
            double[] last = [.. sides(unknowns)];
            Array.Clear(y);
            Numbers.ToDoubles(product(unknowns)).CopyTo(y, 0);
            last.CopyTo(y, y.Length - last.Length);
            Weigh(y);
        }

        private void Weigh(double[] rows) =>
            TensorPrimitives.Multiply<double>(
                rowWeights,
                rows.AsSpan(0, rowWeights.Length),
                rows.AsSpan(0, rowWeights.Length)
            );
    }
}
