using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>This is one part of the shape functions at some points, times a coefficient.</summary>
/// <param name="Cells">The cell that each point reads it in. Points of one cell are together.</param>
/// <param name="Part">The part.</param>
/// <param name="Constant">The coefficient's constant factor.</param>
/// <param name="Coefficients">Its factor at each point, if it varies.</param>
internal sealed record CellTerm(int[] Cells, ShapePart Part, double Constant = 1, double[]? Coefficients = null)
{
    public double At(int point) => Coefficients is null ? Constant : Constant * Coefficients[point];
}

/// <summary>
/// These are the points of a rule, in runs that lie in one cell, or between one pair of cells.
/// </summary>
/// <param name="Places">The points.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Runs">The first point of each run, and then the number of points.</param>
internal sealed record CellRule(Vec[] Places, double[] Weights, int[] Runs)
{
    public int RunCount => Runs.Length - 1;
}

/// <summary>
/// This is the matrix of an operator on the shape functions at the points of a rule. It is kept as its factors, the
/// monomials at the points and the cells' own matrices, since the product would be ten times as large.
/// </summary>
/// <param name="shapes">The shape functions.</param>
/// <param name="rule">The rule.</param>
/// <param name="terms">The operator.</param>
/// <param name="number">The number of the field that it acts on. The unknowns are stored field by field.</param>
internal sealed class CellOperator(CellShapes shapes, CellRule rule, CellTerm[] terms, int number)
    : OperatorMatrix<Real64>
{
    public CellRule Rule => rule;

    public CellTerm[] Terms => terms;

    public int Field => number;

    private Range Unknowns => (number * shapes.Centres.Count)..((number + 1) * shapes.Centres.Count);

    public override Real64[] Times(ReadOnlySpan<Real64> x)
    {
        double[] unknowns = MemoryMarshal.Cast<Real64, double>(x)[Unknowns].ToArray();
        var product = new Real64[rule.Places.Length];

        [MethodImpl(Jit.Hot)]
        void Multiply(int run)
        {
            foreach (CellTerm term in terms)
            {
                int first = rule.Runs[run];
                int cell = term.Cells[first];
                double[] rows = shapes.Cells[cell].Of(term.Part, unknowns);
                CellFrame frame = shapes.Mesh.Cells[cell].Frame;
                for (int i = first; i < rule.Runs[run + 1]; i++)
                {
                    bool isMisfit = term.Part == ShapePart.Misfit;
                    product[i] +=
                        term.At(i)
                        * (isMisfit ? rows[i - first] : shapes.Monomials.Sum(rows, frame.Local(rule.Places[i])));
                }
            }
        }

        Workers.For(rule.RunCount, Multiply);
        return product;
    }

    /// <summary>Adds to each shape function's row the integral of this operator on it, times some values.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddIntegrals(ReadOnlySpan<double> values, Span<double> rows)
    {
        for (int run = 0; run < rule.RunCount; run++)
        {
            ReadOnlySpan<double> own = values[rule.Runs[run]..rule.Runs[run + 1]];
            if (!own.ContainsAnyExcept(0))
            {
                continue;
            }

            foreach (CellTerm term in terms)
            {
                AddIntegrals(term, run, own, rows[Unknowns]);
            }
        }
    }

    /// <summary>Writes the factors by which the rows of a term's matrix count at one point of a run.</summary>
    [MethodImpl(Jit.Inline)]
    public void BasisAt(CellTerm term, int run, int point, Span<double> basis)
    {
        if (term.Part == ShapePart.Misfit)
        {
            basis.Clear();
            basis[point - rule.Runs[run]] = 1;
        }
        else
        {
            shapes.Monomials.At(shapes.Mesh.Cells[term.Cells[point]].Frame.Local(rule.Places[point]), basis);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddIntegrals(CellTerm term, int run, ReadOnlySpan<double> values, Span<double> rows)
    {
        int first = rule.Runs[run];
        CellShape shape = shapes.Cells[term.Cells[first]];
        Span<double> basis = stackalloc double[shape.Height(term.Part)];
        Span<double> moments = stackalloc double[basis.Length];
        Span<double> integrals = stackalloc double[shape.Width(term.Part)];
        moments.Clear();
        integrals.Clear();
        for (int i = first; i < rule.Runs[run + 1]; i++)
        {
            BasisAt(term, run, i, basis);
            SmallDense.AddMultiple(rule.Weights[i] * term.At(i) * values[i - first], basis, moments);
        }

        SmallDense.AddCombination(moments, shape.Parts[term.Part.Index], integrals);
        for (int j = 0; j < integrals.Length; j++)
        {
            rows[shape.Centres[j]] += integrals[j];
        }
    }
}
