using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class solves Lap F + lambda F = phi in closed form, where some power of the Laplacian annihilates phi. Those
/// are the polynomials in r^2, and such a polynomial times the fundamental solution: log r in the plane, and an odd
/// power of r on a line and in space (Cheng, "Particular solutions of Laplacian, Helmholtz-type, and polyharmonic
/// operators involving higher order radial basis functions", 2000).
/// </summary>
internal static class HelmholtzSolver
{
    private const int HighestDegree = 24;
    private static readonly Expr R = Expr.R,
        LogR = Call("log", Expr.R);

    /// <summary>
    /// Returns the same F as the tables: it is 0 at r = 0, or for a negative lambda does not grow exponentially.
    /// </summary>
    public static Piecewise? Solve(TabulatedEquation equation, Assumptions assumptions)
    {
        int dimension = equation.Dimension;
        if (equation.Source is not Smooth source || dimension > 3)
        {
            return null;
        }

        Expr phi = Expansion.Distribute(source.Value, factor =>
            factor.Varies && factor.Exponent.AsInt is > 0 and <= HighestDegree
        );
        int sign = equation.Lambda.Coefficient.Sign;
        if (
            !phi.Terms.Select(Monomial.Of).All(term => IsPolyharmonic(term, dimension))
            || !assumptions.IsPositive(sign * equation.Lambda)
        )
        {
            return null;
        }

        // (Lap + lambda) times the sum of (-Lap)^j phi / lambda^(j+1) is phi, away from r = 0.
        Expr sum = Expr.Zero;
        for (
            Expr term = phi / equation.Lambda;
            !term.IsZero;
            term = Collector.Simplify(-Laplacian(term, dimension) / equation.Lambda)
        )
        {
            sum += term;
        }

        // Its multiple of the fundamental solution is taken out by a free wave with the same singularity.
        List<Monomial> terms = Collector.Monomials(sum);
        Expr Coefficient(int degree, Expr functions) =>
            Sum(
                terms
                    .Where(term => term.Degree == degree && term.Functions == functions)
                    .Select(term => term.Coefficient)
            );
        Expr strength = Coefficient(2 - dimension, dimension == 2 ? LogR : Expr.One);
        Expr k = Sqrt(sign * equation.Lambda);
        if (sign < 0)
        {
            return new Smooth(sum - strength * Decaying(k, dimension));
        }

        Expr singularAtZero = dimension == 2 ? Call("log", k / 2) + EulerGamma : Expr.Zero;
        Expr atZero = Coefficient(0, Expr.One) - strength * singularAtZero;
        return new Smooth(sum - strength * Singular(k, dimension) - atZero * Regular(k, dimension));
    }

    /// <summary>Gets Euler's constant, since Ein(x) = E1(x) + log x + that.</summary>
    private static Expr EulerGamma => Call("ein", 1) - Call("e1", 1);

    private static bool IsPolyharmonic(Monomial term, int dimension)
    {
        if (term.Degree.ToInt() is not (>= 0 and <= HighestDegree and int degree))
        {
            return false;
        }

        bool isEven = degree % 2 == 0;
        return term.Functions == Expr.One
            ? isEven || dimension != 2
            : term.Functions == LogR && isEven && dimension == 2;
    }

    private static Expr Laplacian(Expr f, int dimension)
    {
        Expr slope = Calculus.Derivative(f);
        return Calculus.Derivative(slope) + (dimension - 1) * slope / R;
    }

    /// <summary>Returns the solution of Lap F + k^2 F = 0 that is 1 at r = 0.</summary>
    private static Expr Regular(Expr k, int dimension) =>
        dimension switch
        {
            1 => Call("cos", k * R),
            2 => Call("besselj", 0, k * R),
            _ => Call("sin", k * R) / (k * R),
        };

    /// <summary>Returns a solution of Lap F + k^2 F = 0 that begins as r, log r or 1 / r.</summary>
    private static Expr Singular(Expr k, int dimension) =>
        dimension switch
        {
            1 => Call("sin", k * R) / k,
            2 => Expr.Pi / 2 * Call("bessely", 0, k * R),
            _ => Call("cos", k * R) / R,
        };

    /// <summary>Returns the decaying solution of Lap F - k^2 F = 0 whose singular part is r, log r or 1 / r.</summary>
    private static Expr Decaying(Expr k, int dimension) =>
        dimension switch
        {
            1 => -Call("exp", -k * R) / k,
            2 => -Call("besselk", 0, k * R),
            _ => Call("exp", -k * R) / R,
        };
}
