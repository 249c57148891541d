namespace RbfGen.Generators.Symbolics;

/// <summary>
/// These rules prove the sign of an expression for every r &gt; 0 and for all parameters at which it has a value.
/// A false answer means "not proved".
/// </summary>
internal static class Signs
{
    public static bool IsPositive(Expr x) =>
        x.Kind switch
        {
            Kind.Number => x.Value.Sign > 0,
            Kind.Symbol => x == Expr.R || x == Expr.Pi,
            Kind.Power => IsPositive(x.Base),
            Kind.Call => x.Name is "exp" or "cosh" or "sech",
            Kind.Sum => x.Args.All(IsNonNegative) && x.Args.Any(IsPositive),
            _ => x.Args.All(IsPositive),
        };

    public static bool IsNonNegative(Expr x) =>
        x.Kind switch
        {
            Kind.Number => x.Value.Sign >= 0,
            Kind.Power => IsEvenOrFractional(x.Exponent) || IsNonNegative(x.Base),
            Kind.Sum or Kind.Product => x.Args.All(IsNonNegative),
            _ => IsPositive(x) || x.IsCall("abs"),
        };

    public static bool IsNonPositive(Expr x) => IsNonNegative(-x);

    /// <summary>A fractional power has a value only where its base is not negative.</summary>
    private static bool IsEvenOrFractional(Expr exponent) =>
        exponent.IsNumber && (!exponent.Value.IsInteger || exponent.Value.Numerator.IsEven);
}
