using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// These are the rungs g_0 = phi and g_k = (1/r) d/dr g_(k-1) of one smooth piece, and what their form shows about r =
/// 0.
/// </summary>
/// <param name="Rungs">The closed forms.</param>
/// <param name="Limits">Each rung's value at r = 0 where its closed form cannot be evaluated there, else null.</param>
/// <param name="Smoothness">
/// Derivatives of lower order than this exist at r = 0. Null where terms may cancel there, so that only a series can
/// tell.
/// </param>
internal sealed record Ladder(Expr[] Rungs, Expr?[] Limits, double? Smoothness)
{
    /// <summary>The limits and the smoothness hold for the parameters at which none of these is 0.</summary>
    public Expr[] NonZero { get; private init; } = [];

    private static readonly Expr LogR = Call("log", Expr.R);

    public static Ladder Of(Expr phi, int maxOrder)
    {
        var rungs = new Expr[maxOrder + 1];
        var limits = new Expr?[maxOrder + 1];
        double? smoothness = double.PositiveInfinity;
        var nonZero = new List<Expr>();
        for (int k = 0; k <= maxOrder; k++)
        {
            List<Monomial> terms = Collector.Monomials(k == 0 ? phi : Calculus.Derivative(rungs[k - 1]) / Expr.R);
            rungs[k] = Collector.Assemble(terms);
            if (smoothness is { } before && AtOrigin(terms, nonZero) is { } origin)
            {
                limits[k] = origin.Limit;
                smoothness = Math.Min(before, 2 * k + origin.SingularDegree);
            }
            else
            {
                smoothness = null;
            }
        }

        return new(rungs, smoothness is null ? new Expr?[maxOrder + 1] : limits, smoothness)
        {
            NonZero =
            [
                .. nonZero
                    .SelectMany(x => x.Factors)
                    .Select(Root)
                    .Where(x => !x.IsNumber && !Signs.IsPositive(x))
                    .Distinct(),
            ],
        };
    }

    /// <summary>
    /// Returns the limit of a sum of powers and logarithms of r times functions that are finite at 0, or null.
    /// </summary>
    public static Expr? FiniteLimit(Expr x)
    {
        List<Monomial> terms = Collector.Monomials(x);
        return AtOrigin(terms, []) is { SingularDegree: double.PositiveInfinity } ? RegularPart(terms) : null;
    }

    /// <summary>Returns what is 0 where this factor is.</summary>
    private static Expr Root(Expr factor) => factor.Exponent.IsNumber ? factor.Base : factor;

    private static (Expr? Limit, double SingularDegree)? AtOrigin(List<Monomial> terms, List<Expr> nonZero)
    {
        if (terms.Exists(term => Plug(WithoutLog(term), nonZero) is null))
        {
            return null;
        }

        Monomial[] singular =
        [
            .. terms
                .Where(term => term.Degree.Sign < 0 || (term.Degree.Sign == 0 && HasLog(term)))
                .OrderBy(term => term.Degree),
        ];
        if (singular.Length == 0)
        {
            return (terms.Exists(HasLog) ? RegularPart(terms) : null, double.PositiveInfinity);
        }

        // One family of singular terms cannot cancel, unless its factor vanishes or its coefficient does for some
        // parameters.
        Expr family = WithoutLog(singular[0]);
        bool mayCancel =
            singular.Any(term => WithoutLog(term) != family)
            || Plug(family)!.IsZero
            || singular[0].Coefficient.Factors.Any(MayVanish);

        nonZero.Add(singular[0].Coefficient * Plug(family)!);

        // A singular rung is multiplied by a polynomial that is 0 at r = 0, wherever the derivative exists.
        return mayCancel ? null : (Expr.Zero, singular[0].Degree.ToDouble());
    }

    /// <summary>A sum of terms with unlike signs may be 0 but for rounding, which only a series can tell.</summary>
    private static bool MayVanish(Expr factor) =>
        factor.Base.Kind == Kind.Sum && factor.Base.Args.Select(term => term.Coefficient.Sign).Distinct().Count() > 1;

    private static Expr RegularPart(List<Monomial> terms) =>
        Sum(terms.Where(term => term.Degree.Sign == 0).Select(term => term.Coefficient * Plug(term.Functions)!));

    private static bool IsLog(Expr factor) => factor.Base == LogR && factor.Exponent.AsInt > 0;

    private static bool HasLog(Monomial term) => term.Functions.Factors.Any(IsLog);

    private static Expr WithoutLog(Monomial term) => Product(term.Functions.Factors.Where(factor => !IsLog(factor)));

    /// <summary>Returns the value at r = 0 by plain substitution, or null where that fails.</summary>
    /// <param name="x">The expression.</param>
    /// <param name="nonZero">Gathers the operands at whose zeros it would fail.</param>
    private static Expr? Plug(Expr x, List<Expr>? nonZero = null)
    {
        if (!x.Varies || x == Expr.R)
        {
            return x.Varies ? Expr.Zero : x;
        }

        Expr?[] args = [.. x.Args.Select(arg => Plug(arg, nonZero))];
        if (args.Any(arg => arg is null) || x.Name is Calculus.Solution or Calculus.SolutionSlope or Calculus.Primitive)
        {
            return null;
        }

        Expr operand = x.Kind == Kind.Power ? args[0]! : args[args.Length - 1]!;
        if (IsSingularAtZero(x))
        {
            if (operand.IsZero)
            {
                return null;
            }

            nonZero?.Add(operand);
        }

        try
        {
            return Rebuild(x, args!);
        }
        catch (FormulaException fault) when (fault.Fault == Fault.Undefined)
        {
            // A piece such as sqrt(r - 1) need not reach the origin.
            return null;
        }
    }

    private static bool IsSingularAtZero(Expr x)
    {
        if (x.Kind == Kind.Power)
        {
            return !(x.Exponent.IsNumber && x.Exponent.Value.Sign > 0);
        }

        return x.Name is "log" or "e1" || x.Name.StartsWith("bessel", StringComparison.Ordinal);
    }
}
