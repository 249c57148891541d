using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This is a term as Coefficient * r^Degree * Functions. The coefficient is free of r.</summary>
internal sealed record Monomial(Expr Coefficient, Rational Degree, Expr Functions)
{
    public static Monomial Of(Expr term)
    {
        Expr exponent = term.Factors.FirstOrDefault(factor => factor.Base == Expr.R)?.Exponent ?? Expr.Zero;
        Rational degree = NumericPart(exponent);
        return new(
            Product(term.Factors.Where(factor => !factor.Varies)),
            degree,
            Product([
                Power(Expr.R, exponent - degree),
                .. term.Factors.Where(factor => factor.Varies && factor.Base != Expr.R),
            ])
        );
    }

    /// <summary>Returns the 2 of beta + 2.</summary>
    public static Rational NumericPart(Expr exponent) =>
        exponent.Terms.FirstOrDefault(term => term.IsNumber)?.Value ?? 0;

    /// <summary>Reads <paramref name="x"/> as a + b r^degree, where it is one.</summary>
    public static (Expr A, Expr B, Rational Degree)? Binomial(Expr x)
    {
        Monomial[] terms =
        [
            .. Expansion.Distribute(x, factor => factor.Varies && factor.Exponent.AsInt is 1 or 2).Terms.Select(Of),
        ];
        Rational[] degrees = [.. terms.Select(term => term.Degree).Where(degree => degree.Sign != 0).Distinct()];
        if (degrees.Length != 1 || terms.Any(term => term.Functions != Expr.One))
        {
            return null;
        }

        Expr Part(Rational degree) => Sum(terms.Where(term => term.Degree == degree).Select(term => term.Coefficient));
        return (Part(0), Part(degrees[0]), degrees[0]);
    }
}
