using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>These are the polynomials P_k for which an operator applied to any kernel is the sum of P_k g_k.</summary>
internal static class OperatorPolynomials
{
    public static readonly Expr[] Axes = [Expr.Variable("x"), Expr.Variable("y"), Expr.Variable("z")];

    private static readonly Expr S = Expr.Variable("s"),
        Dimension = Expr.Symbol("d");

    public static Expr[] Of(IReadOnlyList<(Expr Coefficient, int Laplacians, IReadOnlyList<int> Orders)> terms)
    {
        Expr[] total = [];
        foreach ((Expr coefficient, int laplacians, IReadOnlyList<int> orders) in terms)
        {
            Expr[] p = [coefficient];
            for (int i = 0; i < laplacians; i++)
            {
                // On a radial function the Laplacian is d D + s D^2, with D = (1/r) d/dr.
                p = Add(Times(Dimension, Step(p)), Times(S, Step(Step(p))));
            }

            foreach (Expr axis in orders.SelectMany((order, i) => Enumerable.Repeat(Axes[i], order)))
            {
                p = Add([.. p.Select(polynomial => Calculus.Derivative(polynomial, axis))], Times(axis, Step(p)));
            }

            total = Add(total, p);
        }

        return [.. total.Select(polynomial => Horner(polynomial, [.. Axes, S]))];
    }

    /// <summary>D (P g_k) = 2 dP/ds g_k + P g_(k+1).</summary>
    private static Expr[] Step(Expr[] p) =>
        Add([.. p.Select(polynomial => 2 * Calculus.Derivative(polynomial, S))], [Expr.Zero, .. p]);

    private static Expr[] Times(Expr factor, Expr[] p) =>
        [.. p.Select(polynomial => Expansion.Fully(factor * polynomial))];

    private static Expr[] Add(Expr[] a, Expr[] b) =>
        [
            .. Enumerable
                .Range(0, Math.Max(a.Length, b.Length))
                .Select(k => (a.ElementAtOrDefault(k) ?? Expr.Zero) + (b.ElementAtOrDefault(k) ?? Expr.Zero)),
        ];

    private static Expr Horner(Expr polynomial, Expr[] variables)
    {
        if (variables.Length == 0 || !polynomial.Varies)
        {
            return polynomial;
        }

        ILookup<bool, Expr> divisible = polynomial.Terms.ToLookup(term =>
            term.Factors.Any(factor => factor.Base == variables[0])
        );
        return Horner(Sum(divisible[false]), [.. variables.Skip(1)])
            + variables[0] * Horner(Sum(divisible[true].Select(term => term / variables[0])), variables);
    }
}
