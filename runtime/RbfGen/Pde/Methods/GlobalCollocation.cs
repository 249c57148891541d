using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>Dense collocation. The unknowns are the weights of kernels and the coefficients of polynomials, or values that stand for them.</summary>
internal sealed unsafe class GlobalCollocation<T>(Layout layout, GlobalMethod method, KernelCode kernel, PolynomialBasis basis, Trial[] trials, CancellationToken cancellation)
    : Discretisation<T>(layout)
    where T : unmanaged, ILanes<T>
{
    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly List<Dense<T>> stored = [];
    private readonly DensePiece?[] atNodes = new DensePiece[trials.Length];

    /// <summary>By field, for a cardinal method.</summary>
    private readonly CardinalBasis<T>?[] cardinals = new CardinalBasis<T>[trials.Length];

    public override int Unknowns => trials[^1].Columns.End.Value;

    public override bool Collocates => method.Centres is null;

    /// <summary>Least squares needs no side conditions.</summary>
    private int Sides => Collocates ? basis.Count : 0;

    public override Piece<T>[] Pieces(RowBlock block, int field, Functionals[] operators) => [.. operators.Select(rows => new DensePiece(this, trials[field], rows))];

    public override IOwnedSolver<T> Factor(Summand<T>[] summands, Watch watch) => new ScaledDense<T>(Assembled(summands), ColumnScales(), !Collocates, watch);

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<T>[] summands)
    {
        using Dense<T> matrix = Assembled(summands);
        return (Matrix<double>.Build.Dense(matrix.All.Rows, matrix.All.Columns, Numbers.ToDoubles(matrix.ToArray())), [.. Enumerable.Range(0, Layout.Rows)]);
    }

    /// <summary>Writes the layout's rows. An operator that stands alone is written in place, by one fused loop.</summary>
    public void Fill(Summand<T>[] summands, Block<T> matrix)
    {
        foreach (RowBlock block in Layout.Blocks)
        {
            foreach (Range columns in trials.Select(trial => trial.Columns).Distinct())
            {
                Block<T> part = matrix[block.Rows, columns];
                Summand<T>[] own = Array.FindAll(summands, summand => summand.Block.Start == block.Start && ((DensePiece)summand.Piece).Columns.Equals(columns));
                if (own is [{ Coefficients: null, Weight: 1, Piece: DensePiece only }])
                {
                    only.Fill(part);
                    continue;
                }

                part.Clear();
                Array.ForEach(own, summand => ((DensePiece)summand.Piece).AddTo(part, [.. Enumerable.Range(0, block.Count).Select(i => T.From(summand.Weight) * (summand.Coefficients?[i] ?? 1))]));
            }
        }
    }

    public override T[] Interpolate(Func<int, PointSet, double[]> values)
    {
        (var x, PointSet nodes) = (new T[Unknowns], Problem.Nodes.Points);
        foreach (IGrouping<Range, int> shared in Enumerable.Range(0, trials.Length).GroupBy(field => trials[field].Columns))
        {
            (int[] fields, (int left, int width)) = ([.. shared], shared.Key.GetOffsetAndLength(Unknowns));
            T[] known = Numbers.FromDoubles<T>([.. fields.SelectMany(field => values(field, nodes))]);
            if (Vectors.Largest<T>(known) > 0)
            {
                var matrix = new Dense<T>(known.Length + fields.Length * Sides, width);
                Array.ForEach(fields, field => AtNodes(field).Fill(matrix.All[((field - fields[0]) * nodes.Count).., ..][..nodes.Count, ..]));
                FillSides(fields, matrix.All[known.Length.., ..], left);
                using var solver = new ScaledDense<T>(matrix, ColumnScales()[shared.Key], !Collocates || method.IsHermite, new(null, cancellation));
                (solver.IsSingular ? throw new SolveException($"The kernel {kernel} cannot interpolate the first state: its matrix is singular. Use a larger epsilon, or another kernel.") : solver.Solve(known))
                    .AsSpan(0, width).CopyTo(x.AsSpan(left));
            }
        }

        return x;
    }

    public override double[] Values(ReadOnlySpan<T> x, int field) => Numbers.ToDoubles(AtNodes(field).Times(x));

    public override Piece<T> ValuesAt(int field, PointSet nodes) => new DensePiece(this, trials[field], new(nodes, Op.Identity));

    public override Model Field(ReadOnlySpan<T> x, int field)
    {
        (Trial trial, T[] all) = (trials[field], x.ToArray());
        CardinalsOf(trial)?.ToWeights(all.AsSpan(trial.Columns));
        return trial.Field(kernel, basis, all);
    }

    public override void Dispose()
    {
        stored.ForEach(matrix => matrix.Dispose());
        Array.ForEach(cardinals, each => each?.Dispose());
    }

    /// <summary>Fields with the same centres share theirs.</summary>
    private CardinalBasis<T>? CardinalsOf(Trial trial) => !method.IsCardinal ? null
        : cardinals[Array.FindIndex(trials, other => other.Groups[0].Points.Data.SequenceEqual(trial.Groups[0].Points.Data))] ??= new(kernel, trial.Groups[0], basis, trial.Scales[0], cancellation);

    private DensePiece AtNodes(int field) => atNodes[field] ??= (DensePiece)ValuesAt(field, Problem.Nodes.Points);

    private Dense<T> Assembled(Summand<T>[] summands)
    {
        int rows = Layout.Rows, gauges = rows + trials.Length * Sides;
        var matrix = new Dense<T>(gauges + Layout.Floating.Length, Unknowns + Layout.Floating.Length);
        Block<T> a = matrix.All;
        Fill(summands, a);
        FillSides([.. Enumerable.Range(0, trials.Length)], a[rows..gauges, ..Unknowns], 0);
        a[gauges.., ..].Clear();
        a[.., Unknowns..].Clear();

        // A floating field's source has a column. Its row is that column's mirror image, or else pins the field at one node.
        foreach ((int k, int field) in Layout.Floating.Index())
        {
            foreach (int row in Layout.EquationsOf(field).SelectMany(block => Enumerable.Range(block.Start, block.Count)))
            {
                a[row, Unknowns + k] = 1;
                a[gauges + k, method.IsHermite ? row : Unknowns + k] = method.IsHermite ? 1 : 0;
            }

            if (!method.IsHermite)
            {
                FillOperator(trials[field], new(Problem.Nodes.Points.Subset([Layout.Pin]), Op.Identity), a[(gauges + k)..(gauges + k + 1), trials[field].Columns]);
            }
        }

        return matrix;
    }

    /// <summary>The weights annihilate each polynomial. One that the centres do not determine gets the coefficient 0 instead.</summary>
    private void FillSides(int[] fields, Block<T> rows, int left)
    {
        if (method.IsCardinal)
        {
            rows.Clear();
            Enumerable.Range(0, rows.Rows).ToList().ForEach(k => rows[k, trials[fields[k / Sides]].Polynomial + k % Sides - left] = 1);
            return;
        }

        using var sides = Dense<T>.Zero(rows.Columns, rows.Rows);
        foreach ((int i, Trial trial) in fields.Select(field => trials[field]).Index().Where(_ => Sides > 0))
        {
            trial.Groups.Zip(trial.Offsets).ToList().ForEach(each => basis.Fill(each.First, sides.All[(each.Second - left).., (i * Sides)..][..each.First.Count, ..Sides]));
        }

        using var probe = new Dense<T>(rows.Columns, rows.Rows);
        for (int j = 0; j < rows.Columns; j++)
        {
            double size = Enumerable.Range(0, rows.Rows).Sum(k => Math.Abs(sides.All[j, k].Uniform));
            for (int k = 0; k < rows.Rows; k++)
            {
                (rows[k, j], probe.All[j, k]) = (sides.All[j, k], size > 0 ? sides.All[j, k] / size : 0);
            }
        }

        var rank = new PivotedQr<T>(probe.All, 1e-10);
        foreach (int k in rank.Order.Skip(rank.Rank))
        {
            rows[k..(k + 1), ..].Clear();
            rows[k, trials[fields[k / Sides]].Polynomial + k % Sides - left] = 1;
        }
    }

    /// <summary>Polynomials are about 1 on the nodes, whatever size the kernel has there.</summary>
    private double[] ColumnScales()
    {
        Func<Real64, Real64> phi = kernel.Function<Real64>();
        double size = Enumerable.Range(0, 5).Select(i => Math.Abs(phi(Math.Pow(i * Problem.Nodes.Points.Diameter / 4, 2)).Uniform)).Where(double.IsNormal).DefaultIfEmpty(1).Max();
        return [.. Enumerable.Range(0, Unknowns).Select(j => !method.IsCardinal && Array.Exists(trials, trial => j >= trial.Polynomial && j < trial.Polynomial + basis.Count) ? Math.ScaleB(1, Math.ILogB(size)) : 1)];
    }

    private void FillOperator(Trial trial, Functionals rows, Block<T> result)
    {
        int left = trial.Columns.Start.Value;
        if (CardinalsOf(trial) is { } cardinal)
        {
            cardinal.Fill(rows, result);
            return;
        }

        if (method.IsHermite)
        {
            result.Clear();
        }

        for (int g = 0; g < trial.Groups.Length; g++)
        {
            Assembler<T>.Fill(kernel, rows, trial.Groups[g], result[.., (trial.Offsets[g] - left)..][.., ..trial.Groups[g].Count], scales: trial.Scales[g], cancellation: cancellation);
        }

        basis.Fill(rows, result[.., (trial.Polynomial - left)..][.., ..basis.Count]);
    }

    /// <summary>Its matrix is stored only once something needs it more than to be written into a system.</summary>
    private sealed class DensePiece(GlobalCollocation<T> owner, Trial trial, Functionals rows) : Piece<T>
    {
        private Dense<T>? matrix;

        public Range Columns => trial.Columns;

        private Block<T> Stored
        {
            get
            {
                if (matrix is null)
                {
                    owner.stored.Add(new(rows.Count, Columns.End.Value - Columns.Start.Value));
                    Fill(owner.stored[^1].All);
                }

                return (matrix ??= owner.stored[^1]).All;
            }
        }

        public void Fill(Block<T> result)
        {
            matrix?.All.CopyTo(result);
            if (matrix is null)
            {
                owner.FillOperator(trial, rows, result);
            }
        }

        public void AddTo(Block<T> result, T[] factors)
        {
            Block<T> own = Stored;
            fixed (T* scales = factors)
            {
                for (int j = 0; j < result.Columns; j++)
                {
                    Blas.Multiply(scales, own.At(0, j), result.At(0, j), result.Rows, adds: true);
                }
            }
        }

        public override T[] Times(ReadOnlySpan<T> x)
        {
            var y = new T[rows.Count];
            Stored.AddTimes(x[Columns], y);
            return y;
        }
    }
}

/// <summary>An expansion, with all that it takes to read it back.</summary>
internal sealed class GlobalField(KernelCode kernel, Functionals[] groups, int degree, Model expansion) : Model
{
    public const string Kind = "expansion";

    public static GlobalField Read(ModelFile file, string prefix, KernelCode kernel, int dimension)
    {
        Functionals[] groups = file.GetGroups(prefix, dimension);
        int degree = file.GetInt(prefix + "degree", -1, PolynomialBasis.MostTerms);
        return new(kernel, groups, degree, Expansions.Read(file, prefix, kernel, groups, degree, 1));
    }

    public override double[] Evaluate(Functionals targets, Watch watch) => expansion.Evaluate(targets, watch);

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, kernel);
        file.Put(prefix + "degree", degree);
        file.PutGroups(prefix, groups);
        expansion.Write(file, prefix);
    }
}
