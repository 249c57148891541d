using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is dense collocation, or least squares, with a user's <see cref="TrialSpace"/>.</summary>
internal sealed class CustomMethod : DiscreteMethod
{
    private readonly string name;
    private readonly Func<NodeSet, TrialSpace> spaceOf;

    public CustomMethod(string name, Func<NodeSet, TrialSpace> space)
    {
        Require.NotBlank(name);
        ArgumentNullException.ThrowIfNull(space);
        this.name = name;
        spaceOf = space;
    }

    internal override Capabilities Capabilities => new(Features.Collocation & ~Features.FreeLevel);

    public override string ToString() => name;

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        TrialSpace space = spaceOf(problem.Nodes);
        if (space.Count < 1 || space.Count > problem.Nodes.Count)
        {
            throw new InputException(
                $"The method of {name} has {space.Count} trial functions for {problem.Nodes.Count} nodes. "
                    + "Give at least one, and no more than there are nodes."
            );
        }

        var layout = new Layout(problem, BoundaryEquations.WhereFree);
        Memory.Require(
            4.0 * sizeof(double) * layout.Rows * space.Count * problem.Fields.Length,
            $"A dense system of {layout.Rows} rows",
            "Use fewer nodes or functions."
        );
        return new Dense(layout, space, options.Cancellation);
    }

    internal override string? Objection(PosedProblem problem)
    {
        if (new Layout(problem, BoundaryEquations.WhereFree).Floating is [var field, ..])
        {
            return $"needs a condition that fixes the level of {problem.Fields[field]}";
        }

        return null;
    }

    /// <summary>Returns an operator applied to each function at one of its points.</summary>
    private static double[] Row(TrialSpace space, Functionals rows, Op partials, int index)
    {
        var row = new double[space.Count];
        var values = new double[space.Count];
        foreach (OpTerm term in partials.Terms)
        {
            var orders = new int[rows.Points.Dimension];
            term.Derivative.Orders.CopyTo(orders, 0);
            space.Evaluate(rows.Points[index], orders, values);
            TensorPrimitives.MultiplyAdd<double>(values, rows.Coefficient(term, index), row, row);
        }

        int bad = Numbers.FirstNotFinite(row);
        if (!(bad < 0))
        {
            throw new InputException(
                $"The operator {rows.Op} on trial function {bad} is not finite at {rows.Points[index]}. "
                    + "Correct the trial space."
            );
        }

        return row;
    }

    /// <summary>This is dense collocation with a user's functions. Each field has the next block of unknowns.</summary>
    private sealed class Dense(Layout layout, TrialSpace space, CancellationToken cancellation)
        : Discretisation<Real64>(layout)
    {
        public override int Unknowns => space.Count * Problem.Fields.Length;

        public override Testing Testing => Unknowns == Layout.Rows ? Testing.Collocation : Testing.LeastSquares;

        private SparseRows AtNodes => field ??= Applied(new(Problem.Nodes.Points, Op.Identity));

        public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
            [.. operators.Select(rows => new SparseOperator(Applied(rows), field * space.Count))];

        public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor) =>
            SolverOf(Assembled(summands), monitor);

        public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
            (Matrix<double>.Build.DenseOfMatrix(Assembled(summands).ToMatrix()), [.. Enumerable.Range(0, Layout.Rows)]);

        public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
        {
            using Solver<Real64> solver = SolverOf(AtNodes, new(null, cancellation));
            if (solver.IsSingular)
            {
                throw new SolveException(
                    "The trial functions cannot interpolate the first state, since they are not independent "
                        + "on the nodes. Use fewer of them."
                );
            }

            return
            [
                .. Problem.Fields.SelectMany(
                    (_, field) => solver.Solve(Numbers.AsReal(values(field, Problem.Nodes.Points)))[..space.Count]
                ),
            ];
        }

        public override double[] Values(ReadOnlySpan<Real64> x, int field) => AtNodes.Times(Own(x, field));

        public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
            new SparseOperator(Applied(new(nodes, Op.Identity)), field * space.Count);

        public override Model Field(ReadOnlySpan<Real64> x, int field) => new Combination(space, Own(x, field));

        /// <summary>It holds only managed memory.</summary>
        public override void Dispose() { }

        private static ScaledDense<Real64> SolverOf(SparseRows matrix, ProgressMonitor monitor) =>
            new(matrix.ToDense([.. Enumerable.Range(0, matrix.ColumnCount)]), [], leastSquares: false, monitor);

        private double[] Own(ReadOnlySpan<Real64> x, int field) =>
            Numbers.ToDoubles(x.Slice(field * space.Count, space.Count).ToArray());

        private SparseRows Applied(Functionals rows)
        {
            Op partials = rows.Op.AsPartials(rows.Points.Dimension);
            int[] columns = [.. Enumerable.Range(0, space.Count)];
            var all = new (int[], double[])[rows.Count];
            Workers.For(rows.Count, i => all[i] = (columns, Row(space, rows, partials, i)), cancellation);
            return SparseRows.FromRows(space.Count, all);
        }

        private SparseRows Assembled(Summand<Real64>[] summands) =>
            ScaledRows.Stack(Layout, Unknowns, block => ScaledRows.On(block, summands), cancellation);
    }

    /// <summary>This is a sum of multiples of the trial functions.</summary>
    private sealed class Combination(TrialSpace space, double[] coefficients) : Model
    {
        public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
        {
            Op partials = targets.Op.AsPartials(targets.Points.Dimension);
            var values = new double[targets.Count];
            monitor.For(
                targets.Count,
                () => 0,
                (i, _) => values[i] = TensorPrimitives.Dot<double>(Row(space, targets, partials, i), coefficients)
            );
            return values;
        }

        public override void Write(ModelFile file, string prefix) =>
            throw new InvalidRequestException(
                "A saved solution holds no code, so one with trial functions of your own cannot be saved. "
                    + "Export its values instead."
            );
    }
}
