using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class keeps the domains of roots and logarithms. The algebra turns sqrt(x)^2 into x, which has a value where C#
/// has none. This puts the limit back.
/// </summary>
internal static class Domains
{
    /// <summary>defined(x) is 0, or NaN where x is negative.</summary>
    public const string Defined = "defined";

    /// <summary>
    /// Returns the value, with a term for each operand of a root or logarithm that it no longer takes.
    /// </summary>
    public static Expr Kept(Expr value, IEnumerable<Expr> radicands)
    {
        HashSet<Expr> taken = [.. value.Subexpressions().Where(NeedsSign).Select(node => Unproved(node.Args[0]))];
        IEnumerable<Expr> lost = radicands
            .Select(Unproved)
            .Where(radicand => !Signs.IsNonNegative(radicand) && !taken.Contains(radicand));
        return value.IsZero ? value : Sum([value, .. lost.Distinct().Select(radicand => Call(Defined, radicand))]);
    }

    private static bool NeedsSign(Expr x) => x.IsCall("log") || (x.Kind == Kind.Power && x.Exponent.AsInt is null);

    private static Expr Unproved(Expr x) => Product(x.Factors.Where(factor => !Signs.IsPositive(factor)));
}
