namespace RbfGen;

/// <summary>
/// This is an equation of second order, divided through so that it reads -div(flux) + Rest u = Source. The flux is what
/// Op.Flux and a reaction measure.
/// </summary>
/// <param name="Conduction">The law of the flux.</param>
/// <param name="Rest">The terms of lower order, those in time among them.</param>
/// <param name="Source">The right-hand side, if it is not zero.</param>
/// <param name="HasOwnConductivity">False for a variable multiple of the Laplacian, whose flux is the gradient.</param>
internal sealed record DivergenceForm(
    Conduction Conduction,
    Op Rest,
    Func<Point, double>? Source,
    bool HasOwnConductivity
)
{
    /// <summary>Returns what keeps an equation in one field from having this form, or null if nothing does.</summary>
    public static string? Objection(Op equation, string? field, NodeSet nodes)
    {
        OpTerm[] highest = Highest(equation);
        if (equation.Order != 2 || equation.Nonlinear.SelectMany(term => term.Arguments).Any(op => op.Order == 2))
        {
            return "needs an equation of second order that is linear in its highest derivatives, or has them in "
                + "Op.Diffusion";
        }

        if (equation.Derivatives.Any(derivative => derivative.Stress is not null))
        {
            return "needs a stress to stand in Elasticity's own equations, one for each axis";
        }

        if (highest.Length > 1 && highest.Any(term => term.Derivative.Law is not null))
        {
            return "needs all the second derivatives in one Op.Diffusion";
        }

        if (
            highest.Any(term =>
                term.Derivative.Subject is not { Rates: 0, Eigenvalues: 0 } own || (own.Field ?? field) != field
            )
        )
        {
            return "needs second derivatives of the equation's own field alone, without time or an eigenvalue; a solid is stated with Elasticity";
        }

        return IsScalarMultiple(highest) || Orientation(highest, nodes) != 0
            ? null
            : "needs an equation that is elliptic in every direction";
    }

    /// <param name="equation">An equation as the user wrote it, to which there is no objection.</param>
    /// <param name="field">Its field.</param>
    /// <param name="nodes">The problem's nodes.</param>
    public static DivergenceForm Of(Statement equation, string? field, NodeSet nodes)
    {
        OpTerm[] highest = Highest(equation.Written);
        Op lower = new(equation.Written.Terms.Except(highest), nonlinear: equation.Written.Nonlinear);
        bool isVariableLaplacian = highest is [{ Derivative.Laplacians: 1, Variable: not null }];
        if (highest is [{ Derivative.Law: not null }] || isVariableLaplacian)
        {
            var conduction = new Conduction(highest[0].Derivative.Law ?? new(1, []), nodes, field);
            return Divided(conduction, lower, equation, highest[0]) with { HasOwnConductivity = !isVariableLaplacian };
        }

        // A_ab u_ab = div(A grad u) - (d A_ab / d x_a) u_b, and the conductivity is A with the sign that is positive.
        int sign = Orientation(highest, nodes);
        Func<Point, int, int, double> entry = Coefficients(highest, nodes.Dimension);
        bool isConstant = highest.All(term => term.Variable is null);
        var k = new Conductivity((p, a, b) => sign * entry(p, a, b), IsScalarMultiple(highest), isConstant);
        var plain = new Conduction(new(k, []), nodes, field);
        return Divided(plain, lower - sign * plain.Drift(), equation, new(Derivative.None, sign, null));
    }

    private static DivergenceForm Divided(Conduction conduction, Op lower, Statement equation, OpTerm multiplier)
    {
        double Scale(Point p) => -1 / multiplier.At(p);

        Op rest = multiplier.Variable is null ? lower / -multiplier.Constant : lower.Times(Scale);
        return new(conduction, rest, equation.Data is { } data ? p => data(p) * Scale(p) : null, true);
    }

    private static OpTerm[] Highest(Op equation) => Array.FindAll(equation.Terms, term => term.Derivative.Order == 2);

    private static bool IsScalarMultiple(OpTerm[] highest) =>
        highest is [{ Derivative: { Laplacians: 1 } or { Law: not null } }];

    /// <summary>Returns the symmetric matrix A of the terms A_ab u_ab.</summary>
    private static Func<Point, int, int, double> Coefficients(OpTerm[] highest, int dimension)
    {
        OpTerm[] TermsOf(int a, int b)
        {
            int[] orders = Derivative.Along(a).Then(Derivative.Along(b)).Orders;
            return Array.FindAll(highest, term =>
                (a == b && term.Derivative.Laplacians == 1) || term.Derivative.Orders.SequenceEqual(orders)
            );
        }

        OpTerm[][] table =
        [
            .. Enumerable.Range(0, dimension * dimension).Select(i => TermsOf(i / dimension, i % dimension)),
        ];
        return (p, a, b) => table[a * dimension + b].Sum(term => term.At(p)) / (a == b ? 1 : 2);
    }

    /// <summary>Returns 1 or -1 if A is definite with that sign at the innermost node, and otherwise 0.</summary>
    private static int Orientation(OpTerm[] highest, NodeSet nodes)
    {
        Func<Point, int, int, double> entry = Coefficients(highest, nodes.Dimension);
        Point place = nodes.Points[nodes.Count - 1];
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(
            nodes.Dimension,
            nodes.Dimension,
            (a, b) => entry(place, a, b)
        );
        int[] signs = [.. matrix.Evd().EigenValues.Select(value => Math.Sign(value.Real)).Distinct()];
        return signs is [var only] ? only : 0;
    }
}
