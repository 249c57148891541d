using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is the system of the method of fundamental solutions. It is block triangular: the equation's rows determine the
/// particular solution, and the conditions then choose among the other functions.
/// </summary>
internal sealed unsafe class FundamentalCollocation(
    Layout layout,
    FundamentalTrial trial,
    FundamentalOptions choices,
    bool hasMaximumPrinciple,
    CancellationToken cancellation
) : Discretisation<Real64>(layout)
{
    /// <summary>This keeps the scale of an empty row finite.</summary>
    private const double Tiny = 1e-300;

    /// <summary>A column shorter than this is left out, since its squares underflow.</summary>
    private const double ShortestColumn = 1e-150;

    /// <summary>Columns that were chosen greedily are independent, so only rounding may lower their rank.</summary>
    private const double GreedyRankTolerance = 1e-15;

    /// <summary>The particular solution is about this share of the work.</summary>
    private const double ParticularShare = 0.3;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    /// <summary>The columns of the last solve, in the order of their choice.</summary>
    private int[] chosen = [];

    public override int Unknowns => trial.Count;

    public override Testing Testing => Testing.LeastSquares;

    private FundamentalOptions Choices => choices;

    /// <summary>Gets the rows of the equation, and the unknowns of the particular solution.</summary>
    private int Inner => trial.Particular?.Centres.Count ?? 0;

    /// <summary>
    /// Returns, for each row of a condition, the reciprocal of its size on a function that varies over a quarter of the
    /// domain.
    /// </summary>
    public static double[] RowScales(RowBlock block, NodeSet nodes)
    {
        double slope = 4 / nodes.Points.Diameter;
        double Size(Point p) =>
            Math.Sqrt(
                block.Statement.Op.Terms.Sum(term => Math.Pow(term.At(p) * Math.Pow(slope, term.Derivative.Order), 2))
            );
        return block.Points.At(new(0)).Map(p => 1 / (Tiny + Size(p)));
    }

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
        [.. operators.Select(rows => new TrialOperator(trial, rows, cancellation))];

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor) =>
        new Fit(this, Assembled(summands), monitor);

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands)
    {
        using Dense<Real64> matrix = Assembled(summands);
        return (
            Matrix<double>.Build.Dense(Layout.Rows, Unknowns, Numbers.ToDoubles(matrix.ToArray())),
            [.. Enumerable.Range(0, Layout.Rows)]
        );
    }

    /// <summary>A steady, linear problem has no first state.</summary>
    public override Real64[] Interpolate(Func<int, PointSet, double[]> values) =>
        throw new System.Diagnostics.UnreachableException();

    public override double[] Values(ReadOnlySpan<Real64> x, int field) =>
        Field(x, field).Evaluate(new(Problem.Nodes.Points, Op.Identity), new(null, cancellation));

    public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
        new TrialOperator(trial, new(nodes, Op.Identity), cancellation);

    public override Model Field(ReadOnlySpan<Real64> x, int field) =>
        trial.Field(Numbers.ToDoubles(x.ToArray()), Enumerable.Range(0, Inner).Concat(chosen));

    public override SolveReport Complete(SolveReport report, Inspection inspection) =>
        report with
        {
            Unknowns = Inner + chosen.Length,
            ErrorBound = hasMaximumPrinciple ? inspection.MaximumPrinciple() : null,
        };

    /// <summary>The solver owns the only matrix.</summary>
    public override void Dispose() { }

    private Dense<Real64> Assembled(Summand<Real64>[] summands)
    {
        var matrix = new Dense<Real64>(Layout.Rows, Unknowns);
        Array.ForEach(summands, summand =>
            trial.Fill(((TrialOperator)summand.Matrix).Rows, matrix.All[summand.Block.Rows, ..], cancellation)
        );
        return matrix;
    }

    private Real64[] RowScales() =>
        Numbers.FromDoubles<Real64>([
            .. Layout.Blocks.Where(block => block.IsCondition).SelectMany(block => RowScales(block, Problem.Nodes)),
        ]);

    private sealed class TrialOperator(FundamentalTrial trial, Functionals rows, CancellationToken cancellation)
        : OperatorMatrix<Real64>
    {
        public Functionals Rows => rows;

        public override Real64[] Times(ReadOnlySpan<Real64> x) =>
            Numbers.FromDoubles<Real64>(
                trial
                    .Field(Numbers.ToDoubles(x.ToArray()), Enumerable.Range(0, x.Length))
                    .Evaluate(rows, new(null, cancellation))
            );
    }

    private sealed class Fit : Solver<Real64>
    {
        private readonly FundamentalCollocation owner;
        private readonly Dense<Real64> matrix;
        private readonly ProgressMonitor monitor;
        private readonly Lu<Real64>? particular;
        private readonly Real64[] rowScales;
        private readonly double[] columnScales;
        private double condition = 1;

        public Fit(FundamentalCollocation owner, Dense<Real64> matrix, ProgressMonitor monitor)
        {
            this.owner = owner;
            this.matrix = matrix;
            this.monitor = monitor;
            rowScales = owner.RowScales();
            columnScales = new double[owner.Unknowns - owner.Inner];
            particular =
                owner.Inner > 0
                    ? Lu<Real64>.Of(matrix.All[..owner.Inner, ..owner.Inner], monitor.Part(0, ParticularShare))
                    : null;
            for (int j = 0; j < Free.Columns; j++)
            {
                Scale(Free.ColumnBlock(j));
                double length = Math.Sqrt(Blas.Dot(Free.At(0, j), Free.At(0, j), Free.Rows).Uniform);
                columnScales[j] = length > ShortestColumn ? 1 / length : 0;
                Blas.Scale(columnScales[j], Free.At(0, j), Free.Rows);
            }
        }

        public override string Name => "pivoted QR";

        public override int Size => Math.Max(matrix.All.Rows, matrix.All.Columns);

        public override bool IsSingular => owner.Inner > 0 && particular is null;

        private Block<Real64> Free => matrix.All[owner.Inner.., owner.Inner..];

        public override double EstimateCondition() => condition;

        public override void Solve(Block<Real64> b)
        {
            int inner = owner.Inner;
            for (int j = 0; j < b.Columns; j++)
            {
                Block<Real64> weights = b[..inner, j..(j + 1)];
                Block<Real64> data = b[inner..matrix.All.Rows, j..(j + 1)];
                particular?.Solve(weights);
                Blas.AddProduct(data, -1, matrix.All[inner.., ..inner], weights);
                Scale(data);
                (int[] columns, Real64[] found) = Fitted(data.Column(0).ToArray());
                b[inner.., j..(j + 1)].Clear();
                foreach ((int column, Real64 coefficient) in columns.Zip(found))
                {
                    b[inner + column, j] = coefficient * columnScales[column];
                }

                owner.chosen = [.. columns.Where((_, k) => found[k].Uniform != 0).Select(column => inner + column)];
            }
        }

        public override void Dispose() => matrix.Dispose();

        /// <summary>
        /// A greedy fit takes at most half as many functions as there are rows, so that it cannot swing between the
        /// nodes.
        /// </summary>
        private (int[] Columns, Real64[] Coefficients) Fitted(Real64[] data)
        {
            int rows = data.Length;
            FundamentalOptions choices = owner.Choices;
            using Dense<Real64> a = new(rows, Free.Columns);
            using Dense<Real64> b = new(data, rows, 1);
            Free.CopyTo(a.All);
            int[] columns = choices.Greedy
                ? GreedyColumns.Of(a.All, b.All, choices.Tolerance, (rows + 1) / 2, monitor.Part(ParticularShare, 1))
                : [.. Enumerable.Range(0, Free.Columns)];
            foreach ((int place, int column) in columns.Index())
            {
                Free.Column(column).CopyTo(a.All.Column(place));
            }

            var qr = new PivotedQr<Real64>(
                a.All[.., ..columns.Length],
                choices.Greedy ? GreedyRankTolerance : GreedyColumns.Dependent,
                new(null, monitor.Cancellation)
            );
            using var x = new Dense<Real64>(columns.Length, 1);
            data.CopyTo(b.All.Column(0));
            qr.Solve(b.All, x.All);
            condition = qr.ConditionEstimate;
            return (columns, choices.Minimax ? Levelled(qr, columns, data, x.ToArray()) : x.ToArray());
        }

        /// <summary>Corrects least squares within an orthonormal basis, unless rounding spoils the gain.</summary>
        private Real64[] Levelled(PivotedQr<Real64> qr, int[] columns, Real64[] data, Real64[] x)
        {
            double[] Errors(Real64[] coefficients)
            {
                Real64[] rest = [.. data];
                foreach ((int column, Real64 coefficient) in columns.Zip(coefficients))
                {
                    rest.Add(-coefficient.Uniform, Free.Column(column).ToArray());
                }

                return Numbers.ToDoubles(rest);
            }

            using Dense<Real64> q = qr.Orthonormal();
            using Dense<Real64> change = new(columns.Length, 1);
            using var y = new Dense<Real64>(
                Numbers.AsReal(Minimax.Solve(q.All, Errors(x), monitor.Cancellation)),
                qr.Rank,
                1
            );
            qr.BackSubstitute(y.All, change.All);
            Real64[] levelled = x.Plus(1, change.ToArray());
            return Vectors.Largest(Errors(levelled)) < Vectors.Largest(Errors(x)) ? levelled : x;
        }

        private void Scale(Block<Real64> column)
        {
            fixed (Real64* scales = rowScales)
            {
                Blas.Multiply(scales, column.Start, column.Start, column.Rows, adds: false);
            }
        }
    }
}
