using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This is the simplifier. It writes an expression as a sum of groups, each a product of functions and a polynomial in
/// r, so that powers of r cancel here, exactly, and not in floating point. Powers of a polynomial, such as (1 - r)^4,
/// stay factored.
/// </summary>
internal static class Collector
{
    /// <summary>
    /// Returns the monomials of <paramref name="x"/>: no two have the same degree and functions, and none is zero.
    /// </summary>
    public static List<Monomial> Monomials(Expr x)
    {
        IEnumerable<Expr> terms = Open(x).Terms.GroupBy(Family).SelectMany(FactorLowestPowers);
        return
        [
            .. terms
                .Select(Monomial.Of)
                .GroupBy(term => (term.Degree, term.Functions))
                .Select(like => new Monomial(
                    Expansion.Tidy(Sum(like.Select(term => term.Coefficient))),
                    like.Key.Degree,
                    like.Key.Functions
                ))
                .Where(term => !term.Coefficient.IsZero),
        ];
    }

    public static Expr Simplify(Expr x) => Assemble(Monomials(x));

    /// <summary>Returns the sum of the monomials, with each group's polynomial in Horner's form.</summary>
    public static Expr Assemble(IEnumerable<Monomial> monomials) =>
        Sum(
            monomials
                .GroupBy(term => term.Functions)
                .Select(group =>
                {
                    Monomial[] terms = [.. group.OrderByDescending(term => term.Degree)];
                    Expr horner = terms[0].Coefficient;
                    for (int i = 1; i < terms.Length; i++)
                    {
                        horner = terms[i].Coefficient + Power(Expr.R, terms[i - 1].Degree - terms[i].Degree) * horner;
                    }

                    return Product([group.Key, Power(Expr.R, terms[terms.Length - 1].Degree), horner]);
                })
        );

    private static Expr Open(Expr x) => Expansion.Distribute(x, factor => factor.Varies && factor.Kind == Kind.Sum);

    public static bool IsPolynomial(Expr x) =>
        !x.Varies
        || x == Expr.R
        || x.Kind switch
        {
            Kind.Sum or Kind.Product => x.Args.All(IsPolynomial),
            Kind.Power => x.Exponent.AsInt > 0 && IsPolynomial(x.Base),
            _ => false,
        };

    private static bool IsPolynomialPower(Expr factor) =>
        factor.Varies && factor.Base.Kind == Kind.Sum && IsPolynomial(factor.Base);

    /// <summary>Returns what terms share that differ only by whole powers of polynomials.</summary>
    private static Expr Family(Expr term) =>
        Product(
            term.Factors.Where(factor => factor.Varies)
                .Select(factor =>
                    factor.Base == Expr.R || IsPolynomialPower(factor)
                        ? Power(factor.Base, factor.Exponent - Monomial.NumericPart(factor.Exponent).Floor)
                        : factor
                )
        );

    private static IEnumerable<Expr> FactorLowestPowers(IEnumerable<Expr> family)
    {
        Expr[] terms = [.. family];
        Expr[] bases =
        [
            .. terms.SelectMany(term => term.Factors).Where(IsPolynomialPower).Select(factor => factor.Base).Distinct(),
        ];
        static Expr ExponentOf(Expr term, Expr polynomial) =>
            term.Factors.FirstOrDefault(factor => factor.Base == polynomial)?.Exponent ?? Expr.Zero;

        // Over the common denominator of many polynomials the numerator would be long and would cancel.
        if (bases.Length is 0 or > 2)
        {
            return terms;
        }

        Expr common = Product(
            bases.Select(polynomial =>
                Power(
                    polynomial,
                    terms.Select(term => ExponentOf(term, polynomial)).OrderBy(Monomial.NumericPart).First()
                )
            )
        );
        Expr Reduced(Expr term) =>
            Product([term, .. common.Factors.Select(factor => Power(factor.Base, -factor.Exponent))]);
        Expr[] reduced = [.. terms.Select(Reduced)];

        // Multiplied out, a high power cancels near the polynomial's roots. That matters most where those are poles.
        bool hasPole = common.Factors.Any(factor =>
            Monomial.NumericPart(factor.Exponent).Sign < 0 && !Signs.IsPositive(factor.Base)
        );
        int highestPower = hasPole ? 2 : 4;
        if (
            reduced.Any(term =>
                term.Factors.Any(factor => IsPolynomialPower(factor) && factor.Exponent.AsInt > highestPower)
            )
        )
        {
            return terms;
        }

        Expr numerator = Expansion.Distribute(Sum(reduced), factor =>
            IsPolynomialPower(factor) && factor.Exponent.AsInt > 0
        );
        return numerator.Terms.SelectMany(term => Open(term * common).Terms);
    }
}
