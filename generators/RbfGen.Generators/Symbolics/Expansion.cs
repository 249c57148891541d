using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class multiplies sums out.</summary>
internal static class Expansion
{
    /// <summary>Distributes over every sum that stands to a positive whole power.</summary>
    public static Expr Fully(Expr x) => Distribute(x, factor => factor.Exponent.AsInt > 0);

    /// <summary>
    /// Distributes over the sums that <paramref name="opens"/> accepts, each with its power. Calls are not entered.
    /// </summary>
    public static Expr Distribute(Expr x, Func<Expr, bool> opens)
    {
        if (x.Kind == Kind.Sum)
        {
            return Sum(x.Args.Select(term => Distribute(term, opens)));
        }

        bool IsOpen(Expr factor) => factor.Base.Kind == Kind.Sum && opens(factor);
        if (!x.Factors.Any(IsOpen))
        {
            return x;
        }

        Expr result = Product(x.Factors.Where(factor => !IsOpen(factor)));
        foreach (Expr factor in x.Factors.Where(IsOpen))
        {
            Expr[] terms = Distribute(factor.Base, opens).Terms;
            for (int i = 0; i < factor.Exponent.AsInt; i++)
            {
                Budget.Spend(1);
                result = Sum(result.Terms.SelectMany(left => terms.Select(right => left * right)));
            }
        }

        // Two roots of one sum multiply to that sum, which is then open too.
        return result.Terms.Any(term => term.Factors.Any(IsOpen)) ? Distribute(result, opens) : result;
    }

    /// <summary>
    /// Returns the shorter of an expression and its expansion. The expansion also reveals a hidden zero.
    /// </summary>
    public static Expr Tidy(Expr x)
    {
        if (
            x.Kind != Kind.Sum
            || x.Subexpressions()
                .Any(node => node.Kind == Kind.Power && node.Base.Kind == Kind.Sum && node.Exponent.AsInt > 12)
        )
        {
            return x;
        }

        Expr expanded = Fully(x);
        return expanded.Size <= x.Size ? expanded : x;
    }
}
