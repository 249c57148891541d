using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is dense collocation with kernels and a polynomial. Below the layout's rows come the side conditions of each
/// field, and then a gauge for each floating field.
/// </summary>
internal unsafe class GlobalCollocation<T>(Layout layout, GlobalTrials trials, CancellationToken cancellation)
    : Discretisation<T>(layout)
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A polynomial that is this small on the centres, relative to the others, is not determined by them.
    /// </summary>
    private const double RankTolerance = 1e-10;

    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly List<Dense<T>> stored = [];
    private readonly DenseOperator?[] atNodes = new DenseOperator[trials.Fields.Length];

    public override int Unknowns => Trials[^1].Columns.End.Value;

    protected Trial[] Trials => trials.Fields;

    protected KernelCode Kernel => trials.Kernel;

    protected PolynomialBasis Basis => trials.Basis;

    protected CancellationToken Cancellation => cancellation;

    /// <summary>Gets the number of side conditions of each field.</summary>
    protected virtual int SideConditions => Basis.Count;

    protected virtual bool InterpolatesByLeastSquares => false;

    public override OperatorMatrix<T>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
        [.. operators.Select(rows => new DenseOperator(this, Trials[field], rows))];

    public override Solver<T> Factor(Summand<T>[] summands, ProgressMonitor monitor) =>
        new ScaledDense<T>(Assembled(summands), ColumnScales(), leastSquares: Testing == Testing.LeastSquares, monitor);

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<T>[] summands)
    {
        using Dense<T> matrix = Assembled(summands);
        return (
            Matrix<double>.Build.Dense(matrix.All.Rows, matrix.All.Columns, Numbers.ToDoubles(matrix.ToArray())),
            [.. Enumerable.Range(0, Layout.Rows)]
        );
    }

    /// <summary>Fields that share their unknowns are interpolated together.</summary>
    public override T[] Interpolate(Func<int, PointSet, double[]> values)
    {
        var x = new T[Unknowns];
        foreach (
            IGrouping<Range, int> fields in Enumerable.Range(0, Trials.Length).GroupBy(field => Trials[field].Columns)
        )
        {
            T[] known = Numbers.FromDoubles<T>([.. fields.SelectMany(field => values(field, Problem.Nodes.Points))]);
            if (Vectors.Largest<T>(known) > 0)
            {
                Interpolate([.. fields], known, fields.Key).CopyTo(x.AsSpan(fields.Key));
            }
        }

        return x;
    }

    public override double[] Values(ReadOnlySpan<T> x, int field) => Numbers.ToDoubles(AtNodes(field).Times(x));

    public override OperatorMatrix<T> ValuesAt(int field, PointSet nodes) =>
        new DenseOperator(this, Trials[field], new(nodes, Op.Identity));

    public override Model Field(ReadOnlySpan<T> x, int field) => Trials[field].Field(Kernel, Basis, x.ToArray());

    /// <summary>Writes the rows of the equations and the boundary conditions.</summary>
    public void FillEquations(Summand<T>[] summands, Block<T> matrix)
    {
        foreach (RowBlock block in Layout.Blocks)
        {
            FillBlock(block, summands, matrix);
        }
    }

    public override void Dispose() => stored.ForEach(matrix => matrix.Dispose());

    protected IEnumerable<int> RowsOfEquation(int field) =>
        Layout.EquationsOf(field).SelectMany(block => Enumerable.Range(block.Start, block.Count));

    /// <summary>
    /// Writes the row that fixes a floating field's level. By default it pins the field to zero at one node.
    /// </summary>
    protected virtual void FillGauge(int field, Block<T> row) =>
        FillOperator(
            Trials[field],
            new(Problem.Nodes.Points.Subset([Layout.Pin]), Op.Identity),
            row[.., Trials[field].Columns]
        );

    /// <summary>
    /// The weights annihilate each polynomial. One that the centres do not determine gets the coefficient 0 instead.
    /// </summary>
    /// <param name="fields">The fields, whose conditions follow one another.</param>
    /// <param name="rows">Receives the conditions.</param>
    /// <param name="firstColumn">The unknown that its first column stands for.</param>
    protected virtual void FillSideConditions(int[] fields, Block<T> rows, int firstColumn)
    {
        using var moments = Dense<T>.Zero(rows.Columns, rows.Rows);
        for (int i = 0; i < fields.Length && SideConditions > 0; i++)
        {
            Trial trial = Trials[fields[i]];
            foreach ((Functionals group, int offset) in trial.Groups.Zip(trial.Offsets))
            {
                Basis.Fill(
                    group,
                    moments.All[(offset - firstColumn).., (i * SideConditions)..][..group.Count, ..SideConditions]
                );
            }
        }

        // The rank is judged with each weight's moments scaled to one size, since derivatives make them differ widely.
        using var scaled = new Dense<T>(rows.Columns, rows.Rows);
        for (int weight = 0; weight < rows.Columns; weight++)
        {
            double size = Enumerable.Range(0, rows.Rows).Sum(row => Math.Abs(moments.All[weight, row].Uniform));
            for (int row = 0; row < rows.Rows; row++)
            {
                rows[row, weight] = moments.All[weight, row];
                scaled.All[weight, row] = size > 0 ? moments.All[weight, row] / size : 0;
            }
        }

        var qr = new PivotedQr<T>(scaled.All, RankTolerance);
        foreach (int dependent in qr.Order.Skip(qr.Rank))
        {
            SetCoefficientToZero(fields, rows, dependent, firstColumn);
        }
    }

    /// <summary>Makes a side condition say that its polynomial's coefficient is zero.</summary>
    protected void SetCoefficientToZero(int[] fields, Block<T> rows, int row, int firstColumn)
    {
        (int place, int term) = Math.DivRem(row, SideConditions);
        rows[row..(row + 1), ..].Clear();
        rows[row, Trials[fields[place]].Polynomial + term - firstColumn] = 1;
    }

    /// <summary>
    /// Polynomials are about 1 on the nodes, so their columns are scaled to the size of the kernel, by a power of two.
    /// </summary>
    protected virtual double[] ColumnScales()
    {
        const int Steps = 4;
        Func<Real64, Real64> phi = Kernel.Function<Real64>();
        double SizeAt(int step) => Math.Abs(phi(Math.Pow(step * Problem.Nodes.Points.Diameter / Steps, 2)).Uniform);
        double size = Enumerable.Range(0, Steps + 1).Select(SizeAt).Where(double.IsNormal).DefaultIfEmpty(1).Max();
        double[] scales = [.. Enumerable.Repeat(1.0, Unknowns)];
        foreach (Trial trial in Trials)
        {
            scales.AsSpan(trial.Polynomial, Basis.Count).Fill(Math.ScaleB(1, Math.ILogB(size)));
        }

        return scales;
    }

    /// <summary>Writes an operator applied to each of a field's trial functions.</summary>
    protected virtual void FillOperator(Trial trial, Functionals rows, Block<T> result)
    {
        Block<T> Columns(int firstUnknown, int count) =>
            result[.., (firstUnknown - trial.Columns.Start.Value)..][.., ..count];
        foreach ((int i, Functionals group) in trial.Groups.Index())
        {
            Assembler<T>.Fill(
                Kernel,
                rows,
                group,
                Columns(trial.Offsets[i], group.Count),
                scales: trial.Scales[i],
                cancellation: cancellation
            );
        }

        Basis.Fill(rows, Columns(trial.Polynomial, Basis.Count));
    }

    private DenseOperator AtNodes(int field) => atNodes[field] ??= (DenseOperator)ValuesAt(field, Problem.Nodes.Points);

    private T[] Interpolate(int[] fields, T[] known, Range unknowns)
    {
        (int firstColumn, int width) = unknowns.GetOffsetAndLength(Unknowns);
        int nodes = Problem.Nodes.Count;
        var matrix = new Dense<T>(known.Length + fields.Length * SideConditions, width);
        foreach ((int i, int field) in fields.Index())
        {
            AtNodes(field).Fill(matrix.All[(i * nodes)..((i + 1) * nodes), ..]);
        }

        FillSideConditions(fields, matrix.All[known.Length.., ..], firstColumn);
        using var solver = new ScaledDense<T>(
            matrix,
            ColumnScales()[unknowns],
            InterpolatesByLeastSquares,
            new(null, cancellation)
        );
        if (solver.IsSingular)
        {
            throw new SolveException(
                $"The kernel {Kernel} cannot interpolate the first state: its matrix is singular. "
                    + "Use a larger epsilon, or another kernel."
            );
        }

        return solver.Solve(known)[..width];
    }

    private Dense<T> Assembled(Summand<T>[] summands)
    {
        int firstGauge = Layout.Rows + Trials.Length * SideConditions;
        var matrix = new Dense<T>(firstGauge + Layout.Floating.Length, Unknowns + Layout.Floating.Length);
        Block<T> a = matrix.All;
        FillEquations(summands, a);
        FillSideConditions([.. Enumerable.Range(0, Trials.Length)], a[Layout.Rows..firstGauge, ..Unknowns], 0);
        a[firstGauge.., ..].Clear();
        a[.., Unknowns..].Clear();

        // A floating field has one more unknown: a constant source in its equation.
        foreach ((int k, int field) in Layout.Floating.Index())
        {
            foreach (int row in RowsOfEquation(field))
            {
                a[row, Unknowns + k] = 1;
            }

            FillGauge(field, a[(firstGauge + k)..(firstGauge + k + 1), ..]);
        }

        return matrix;
    }

    /// <summary>
    /// An operator that stands alone is written in place, by one fused loop. Others are stored, and added up.
    /// </summary>
    private void FillBlock(RowBlock block, Summand<T>[] summands, Block<T> matrix)
    {
        foreach (Range columns in Trials.Select(trial => trial.Columns).Distinct())
        {
            Block<T> part = matrix[block.Rows, columns];
            Summand<T>[] own = Array.FindAll(summands, summand =>
                summand.Block.Start == block.Start && ((DenseOperator)summand.Matrix).Columns.Equals(columns)
            );
            if (own is [{ Coefficients: null, Weight: 1, Matrix: DenseOperator only }])
            {
                only.Fill(part);
                continue;
            }

            part.Clear();
            foreach (Summand<T> summand in own)
            {
                T[] rowFactors =
                [
                    .. Enumerable
                        .Range(0, block.Count)
                        .Select(i => T.From(summand.Weight) * (summand.Coefficients?[i] ?? 1)),
                ];
                ((DenseOperator)summand.Matrix).AddTo(part, rowFactors);
            }
        }
    }

    /// <summary>
    /// This is the matrix of one operator. It is stored only once something needs more than to write it into a system.
    /// </summary>
    private sealed class DenseOperator(GlobalCollocation<T> owner, Trial trial, Functionals rows) : OperatorMatrix<T>
    {
        private Dense<T>? matrix;

        public Range Columns => trial.Columns;

        public void Fill(Block<T> result)
        {
            if (matrix is null)
            {
                owner.FillOperator(trial, rows, result);
            }
            else
            {
                matrix.All.CopyTo(result);
            }
        }

        public void AddTo(Block<T> result, T[] rowFactors)
        {
            Block<T> own = Stored();
            fixed (T* factors = rowFactors)
            {
                for (int j = 0; j < result.Columns; j++)
                {
                    Blas.Multiply(factors, own.At(0, j), result.At(0, j), result.Rows, adds: true);
                }
            }
        }

        public override T[] Times(ReadOnlySpan<T> x)
        {
            var y = new T[rows.Count];
            Stored().AddTimes(x[Columns], y);
            return y;
        }

        private Block<T> Stored()
        {
            if (matrix is null)
            {
                var fresh = new Dense<T>(rows.Count, Columns.End.Value - Columns.Start.Value);
                owner.stored.Add(fresh);
                Fill(fresh.All);
                matrix = fresh;
            }

            return matrix.All;
        }
    }
}
