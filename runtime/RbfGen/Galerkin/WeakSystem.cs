using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>A method of Galerkin's kind over the domain. It only chooses the shape functions.</summary>
internal abstract class WeakMethod : Method
{
    internal override bool TakesPointSources => true;

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        RequireNotPeriodic(problem.Nodes);
        RequireFlat(problem.Nodes);
        WeakForm.Require(problem, this);
        ShapeSet shapes = Shapes(problem, options.Cancellation);
        return (Discretisation<T>)(object)new WeakSystem(problem, shapes, WeakForm.Of(problem, shapes), options);
    }

    protected abstract ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation);
}

/// <summary>The rows are statements at quadrature points. Its solver fits the constraints, and makes the other rows orthogonal to the free functions.</summary>
internal sealed class WeakSystem(PosedProblem problem, ShapeSet shapes, WeakTerm[] terms, SolveOptions options) : Discretisation<Real64>(new(problem, terms.Select(Block)))
{
    private const int MostForDense = 1500;
    private (int Free, double Residual) solved;

    public override int Unknowns => shapes.Sites.Count;

    public override bool Collocates => false;

    public override double? OwnResidual => solved.Residual;

    private SparseRows AtNodes => field ??= shapes.Matrix(new(Problem.Nodes.Points, Op.Identity), null, options.Cancellation);

    /// <summary>With the weights. The rows of constraints are empty.</summary>
    private SparseRows Test => field ??= Stacked((term, _) => term.Test is null ? [] : [(shapes.Matrix(new(term.Samples.Points.At(new(0)), term.Test), term.Samples.Places, options.Cancellation), term.Samples.Weights, 1)]);

    private ShapeSet Shapes => shapes;

    public override Piece<Real64>[] Pieces(RowBlock block, int field, Functionals[] operators) =>
        [.. operators.Select(rows => new SparsePiece(shapes.Matrix(rows, terms[Array.IndexOf(Layout.Blocks, block)].Samples.Places, options.Cancellation), 0))];

    public override IOwnedSolver<Real64> Factor(Summand<Real64>[] summands, Watch watch) => new Projection(this, Trial(summands), watch);

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
        throw new InputException("A weak form has no row for each node, so Assemble does not apply to it. Use a method of collocation.");

    /// <summary>The projection in the mean square.</summary>
    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        double[] given = values(0, terms[0].Samples.Points);
        if (Vectors.Largest(given) == 0)
        {
            return new Real64[Unknowns];
        }

        SparseRows mass = Stacked((term, block) => block.Start > 0 ? [] : [(shapes.Matrix(new(block.Points, Op.Identity), term.Samples.Places, options.Cancellation), null, 1)]);
        using var projection = new Projection(this, mass, new(null, options.Cancellation));
        return projection.Solve(Numbers.AsReal(given))[..Unknowns];
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field) => AtNodes.Times(Numbers.ToDoubles(x[..Unknowns].ToArray()));

    public override Piece<Real64> ValuesAt(int field, PointSet nodes) => new SparsePiece(shapes.Matrix(new(nodes, Op.Identity), null, options.Cancellation), 0);

    public override Model Field(ReadOnlySpan<Real64> x, int field) => shapes.Field(Numbers.ToDoubles(x[..Unknowns].ToArray()));

    public override SolveReport Complete(SolveReport report, Inspection inspection) => report with { Unknowns = solved.Free };

    public override void Dispose() => shapes.Dispose();

    private static RowBlock Block(WeakTerm term) => new int[term.Samples.Points.Count] is var nodes
        ? new(term.Statement, term.Statement.Boundary is { } name ? new(name, [term.Statement], nodes, term.Samples.Points) : null, nodes, term.Samples.Points, 0, 0)
        : null!;

    private SparseRows Trial(Summand<Real64>[] summands) =>
        Stacked((_, block) => [.. summands.Where(each => each.Block.Start == block.Start).Select(each => (((SparsePiece)each.Piece).Matrix, each.Coefficients, each.Weight))]);

    /// <summary>The sum of some scaled matrices for each block.</summary>
    private SparseRows Stacked(Func<WeakTerm, RowBlock, (SparseRows Matrix, double[]? Scales, double Weight)[]> parts)
    {
        (SparseRows Matrix, double[]? Scales, double Weight)[][] all = [.. terms.Zip(Layout.Blocks, parts)];
        return SparseRows.Build(Layout.Rows, Unknowns, (i, row) =>
        {
            int b = Array.FindLastIndex(Layout.Blocks, block => block.Start <= i), own = i - Layout.Blocks[b].Start;
            Array.ForEach(all[b], part => row.Add(part.Matrix, own, part.Weight * (part.Scales?[own] ?? 1)));
        }, cancellation: options.Cancellation);
    }

    /// <summary>The rows of the constraints, each with the root of its weight over its size.</summary>
    private SparseRows Fitted(SparseRows trial)
    {
        (int Row, double Weight)[] rows = [.. terms.Zip(Layout.Blocks).Where(each => each.First.Test is null).SelectMany(each => each.First.Samples.Weights.Select((weight, i) => (each.Second.Start + i, weight)))];
        double[] sizes = trial.RowSizes();
        return SparseRows.Picking([.. rows.Select(each => each.Row)], Layout.Rows) with { Values = [.. rows.Select(each => sizes[each.Row] > 0 ? Math.Sqrt(each.Weight) / sizes[each.Row] : 0)] };
    }

    private IOwnedSolver<Real64> Solver(SparseRows matrix, int[] leaders, Watch watch) => options.Solver is null && (matrix.RowCount <= MostForDense || matrix.Values.Length > 0.2 * matrix.RowCount * matrix.RowCount)
        ? new ScaledDense<Real64>(matrix.ToDense([.. Enumerable.Range(0, matrix.RowCount)]), [], leastSquares: false, watch)
        : new SparseSolver(matrix, new(shapes.Sites, leaders, new int[leaders.Length]), options.Solver ?? LinearSolver.Direct, solvesOften: false, watch);

    private sealed class Projection : IOwnedSolver<Real64>
    {
        /// <summary>Splines of high degree come near this and still solve well.</summary>
        private const double HighestCondition = 1e16;

        private readonly WeakSystem owner;
        private readonly SparseRows fitted, stiffness, load, free, reduced;
        private readonly Constraints constraints;
        private readonly IOwnedSolver<Real64>? solver;

        public Projection(WeakSystem owner, SparseRows trial, Watch watch)
        {
            (this.owner, fitted, load, stiffness) = (owner, owner.Fitted(trial), owner.Test.Transposed(), WeakAssembler.Product(owner.Test, trial, watch.Cancellation));
            constraints = new(fitted.Times(trial), owner.Shapes.Unknowns, new(null, watch.Cancellation));
            reduced = constraints.Free.Transposed().Times(stiffness.Times(constraints.Free));

            // The functions differ widely in energy near a collapsed side, so each is scaled by its diagonal entry.
            SparseRows scaling = SparseRows.Picking([.. Enumerable.Range(0, reduced.RowCount)], reduced.RowCount) with
            {
                Values = [.. Enumerable.Range(0, reduced.RowCount).Select(i => reduced.ColumnsOf(i).IndexOf(i) is var k and >= 0 && Math.Abs(reduced.ValuesOf(i)[k]) is var size and > 0 ? 1 / Math.Sqrt(size) : 1)],
            };
            (free, reduced) = (constraints.Free.Times(scaling), scaling.Times(reduced.Times(scaling)));
            solver = reduced.RowCount > 0 ? owner.Solver(reduced, constraints.Leaders, watch) : throw new InputException("The conditions fix every shape function. Use a higher degree.");
            if (solver.IsSingular || !(solver.EstimateCondition() < HighestCondition))
            {
                Dispose();
                throw new SolveException("The weak form is singular to working precision. Check that the conditions hold the solution in place; if they do, use more cells of a lower degree, or a rougher kernel.");
            }
        }

        public string Name => solver!.Name;

        public int Size => Math.Max(owner.Layout.Rows, owner.Unknowns);

        public double Norm => 1;

        public bool IsSingular => false;

        public int Iterations => solver!.Iterations;

        public double EstimateCondition() => solver!.EstimateCondition();

        public void Solve(Block<Real64> b, bool transposed = false)
        {
            for (int j = 0; j < b.Columns; j++)
            {
                double[] rows = Numbers.ToDoubles(b.Column(j)[..owner.Layout.Rows].ToArray()), lift = constraints.Fit(fitted.Times(rows));
                double[] right = free.Transposed().Times([.. load.Times(rows).Zip(stiffness.Times(lift), (all, lifted) => all - lifted)]), y = Numbers.ToDoubles(solver!.Solve(Numbers.AsReal(right)));
                owner.solved = (y.Length, Vectors.Largest([.. reduced.Times(y).Zip(right, (found, wanted) => found - wanted)]) / (Vectors.Largest(y) + double.Epsilon));
                Numbers.AsReal([.. lift.Zip(free.Times(y), (lifted, rest) => lifted + rest)]).CopyTo(b.Column(j));
            }
        }

        public void Dispose()
        {
            constraints.Dispose();
            solver?.Dispose();
        }
    }
}
