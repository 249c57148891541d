namespace RbfGen;

/// <summary>
/// This is an operator at one target of a set, in the two forms that a flat system needs: partial derivatives for
/// polynomials, and monomials for the kernel. Each thread has its own.
/// </summary>
internal sealed class FlatFunctional
{
    private readonly Functionals rows;
    private readonly OpTerm[] partialTerms;
    private int target;

    public FlatFunctional(Functionals rows)
    {
        this.rows = rows;
        partialTerms = rows.Op.AsPartials(rows.Points.Dimension).Terms;
        Partials = Array.ConvertAll(partialTerms, term => term.Derivative.Orders);
        PartialCoefficients = new double[partialTerms.Length];
        Monomials = PairMonomials.Of(rows.Op, rows.Points.Dimension);
        Coefficients = new double[rows.Op.Terms.Length];
    }

    public int Order => rows.Op.Order;

    /// <summary>Gets the orders along the axes of each partial derivative.</summary>
    public int[][] Partials { get; }

    public double[] PartialCoefficients { get; }

    public PairMonomials Monomials { get; }

    /// <summary>Gets the coefficient of each of the operator's own terms.</summary>
    public double[] Coefficients { get; }

    public double Coordinate(int axis) => rows.Points.Coordinates(axis)[target];

    /// <summary>Moves it to another target.</summary>
    public FlatFunctional At(int index)
    {
        target = index;
        Evaluate(partialTerms, PartialCoefficients);
        Evaluate(rows.Op.Terms, Coefficients);
        return this;
    }

    private void Evaluate(OpTerm[] terms, double[] coefficients)
    {
        for (int j = 0; j < terms.Length; j++)
        {
            coefficients[j] = terms[j].Variable is null ? terms[j].Constant : rows.Coefficient(terms[j], target);
        }
    }
}
