namespace RbfGen;

/// <summary>Lead Lap u + Plain u, or Lead Lap Lap u: an operator with a fundamental solution.</summary>
internal sealed record KnownEquation(Equation Kind, int Dimension, double Lead, double Plain)
{
    public double WaveNumber => Math.Sqrt(Math.Abs(Plain / Lead));

    /// <summary>The real fundamental solution, for Lead = 1.</summary>
    public IKernel Fundamental => Kind switch
    {
        Equation.Poisson => new LaplaceFundamental(Dimension),
        Equation.Biharmonic => new BiharmonicFundamental(Dimension),
        Equation.Helmholtz => new HelmholtzFundamental(WaveNumber, Dimension),
        _ => new ModifiedHelmholtzFundamental(WaveNumber, Dimension),
    };

    public static KnownEquation SecondOrder(int dimension, double lead, double plain) =>
        new(plain == 0 ? Equation.Poisson : plain / lead > 0 ? Equation.Helmholtz : Equation.ModifiedHelmholtz, dimension, lead, plain);

    /// <summary>However its terms are written. Null unless the problem is one steady, linear equation of these kinds in 2-D or 3-D, with its conditions on every part.</summary>
    public static KnownEquation? Of(PosedProblem problem)
    {
        int d = problem.Nodes.Dimension;
        if (problem is not { Question: Question.Steady, Fields: [var field], Nodes.IsSphere: false } || d is not (2 or 3) || problem.Statements.Any(statement => statement.Op.Nonlinear.Length > 0)
            || problem.Parts.Any(part => 2 * part.Conditions.Length != problem.Equations[0].Op.Order))
        {
            return null;
        }

        Op op = problem.Equations[0].Op.Part(new(field)).AsPartials(d);
        PointSet points = problem.Nodes.Points.At(new(0));
        double Coefficient(int order) => Array.Find(op.Terms, term => term.Derivative.Is(0, [order]))?.At(points[0]) ?? 0;
        (double lead, double plain) = (Coefficient(op.Order), op.Order == 2 ? Coefficient(0) : 0);
        return op.Order is 2 or 4 && lead != 0 && (op - (lead * Op.Laplacian.Power(op.Order / 2) + plain * Op.Identity).AsPartials(d)).Terms
            .All(term => Vectors.Largest(points.Map(term.At)) <= 1e-13 * Math.Abs(term.Derivative.Order == 0 ? plain : lead))
            ? op.Order == 4 ? new(Equation.Biharmonic, d, lead, 0) : SecondOrder(d, lead, plain)
            : null;
    }
}
