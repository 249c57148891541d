namespace RbfGen;

/// <summary>This is Lead Lap u + Plain u, or Lead Lap Lap u: an operator with a fundamental solution.</summary>
internal sealed record KnownEquation(Equation Kind, int Dimension, double Lead, double Plain)
{
    /// <summary>The objection of a method that finds none.</summary>
    public const string Unknown = "does not know this equation, or lacks its conditions on some part";

    public double WaveNumber => Math.Sqrt(Math.Abs(Plain / Lead));

    /// <summary>Gets the real fundamental solution, for Lead = 1.</summary>
    public IKernel Fundamental =>
        Kind switch
        {
            Equation.Poisson => new LaplaceFundamental(Dimension),
            Equation.Biharmonic => new BiharmonicFundamental(Dimension),
            Equation.Helmholtz => new HelmholtzFundamental(WaveNumber, Dimension),
            _ => new ModifiedHelmholtzFundamental(WaveNumber, Dimension),
        };

    public static KnownEquation SecondOrder(int dimension, double lead, double plain)
    {
        if (plain == 0)
        {
            return new(Equation.Poisson, dimension, lead, plain);
        }

        return new(plain / lead > 0 ? Equation.Helmholtz : Equation.ModifiedHelmholtz, dimension, lead, plain);
    }

    /// <summary>
    /// Recognises the one linear equation of a steady problem, however its terms are written. Null if it is of no such
    /// kind, or if some part lacks its conditions.
    /// </summary>
    public static KnownEquation? Of(PosedProblem problem)
    {
        const double Rounding = 1e-13;
        int dimension = problem.Nodes.Dimension;
        Op op = problem.Equations[0].Op.Part(new(problem.Fields[0])).AsPartials(dimension);
        if (op.Order is not (2 or 4) || problem.Parts.Any(part => 2 * part.Conditions.Length != op.Order))
        {
            return null;
        }

        PointSet points = problem.Nodes.Points.At(new(0));
        double AlongFirstAxis(int order) =>
            Array.Find(op.Terms, term => term.Derivative.Is(0, [order]))?.At(points[0]) ?? 0;
        double lead = AlongFirstAxis(op.Order);
        double plain = op.Order == 2 ? AlongFirstAxis(0) : 0;
        Op rest = op - (lead * Op.Laplacian.Power(op.Order / 2) + plain * Op.Identity).AsPartials(dimension);
        bool Vanishes(OpTerm term) =>
            Vectors.Largest(points.Map(term.At)) <= Rounding * Math.Abs(term.Derivative.Order == 0 ? plain : lead);
        if (lead == 0 || !rest.Terms.All(Vanishes))
        {
            return null;
        }

        return op.Order == 4 ? new(Equation.Biharmonic, dimension, lead, 0) : SecondOrder(dimension, lead, plain);
    }
}
