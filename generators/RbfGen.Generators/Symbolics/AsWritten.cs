namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class keeps values that must not be simplified. Some values must be computed in doubles, step by step as the
/// user wrote them, because one rounding decides them: 49 / 49 is 1 as a whole number, and 49 * (1 / 49) is 0. The
/// algebra sees such a value as an opaque symbol.
/// </summary>
internal static class AsWritten
{
    /// <summary>
    /// Returns the value of a formula that is free of r: a number where it can be computed now, or a symbol.
    /// </summary>
    public static Expr Value(Formula formula)
    {
        if (Constant(formula) is { } constant && !double.IsNaN(constant) && !double.IsInfinity(constant))
        {
            return Rational.FromDouble(constant);
        }

        // The symbol's name is the formula, in brackets that no parameter's name can have.
        return Expr.Symbol($"({FormulaPrinter.Text(formula)})");
    }

    public static bool IsSymbol(Expr x) => x.Kind == Kind.Symbol && x.Name[0] == '(';

    public static Formula FormulaOf(Expr symbol) => FormulaParser.ParseWithAnyNames(symbol.Name);

    /// <summary>
    /// Returns the truth of a comparison of constants, or null where it must wait for the parameters.
    /// </summary>
    public static bool? Truth(Formula comparison)
    {
        if (Constant(comparison.Args[0]) is not { } left || Constant(comparison.Args[1]) is not { } right)
        {
            return null;
        }

        return comparison.Head switch
        {
            "<" => left < right,
            "<=" => left <= right,
            _ => left == right,
        };
    }

    private static double? Constant(Formula formula)
    {
        double?[] operands = [.. formula.Args.Select(Constant)];
        if (operands.Contains(null))
        {
            return null;
        }

        double[] x = [.. operands.Select(operand => operand!.Value)];
        return formula.Head switch
        {
            Formula.NumberHead => formula.Value,
            Formula.NameHead when formula.Name == "pi" => Math.PI,
            Formula.Negative => -x[0],
            Formula.Reciprocal => 1 / x[0],
            "+" => x.Aggregate((sum, term) => sum + term),
            "*" => Product(formula.Args, x),
            "%" => x[0] % x[1],
            "abs" => Math.Abs(x[0]),
            "min" => Math.Min(x[0], x[1]),
            "max" => Math.Max(x[0], x[1]),
            "floor" => Math.Floor(x[0]),
            "ceiling" => Math.Ceiling(x[0]),
            "trunc" => Math.Truncate(x[0]),
            "round" => Math.Round(x[0]),
            "sqrt" => Math.Sqrt(x[0]),

            // These round differently from one machine to the next, except at such special values.
            "exp" when x[0] == 0 || double.IsInfinity(x[0]) => Math.Exp(x[0]),
            "log" when x[0] <= 0 => Math.Log(x[0]),
            "pow" when x[0] == 0 => Math.Pow(x[0], x[1]),
            _ => null,
        };
    }

    /// <summary>A reciprocal factor stands for a division, which rounds once.</summary>
    private static double Product(Formula[] factors, double[] values)
    {
        double product = values[0];
        for (int i = 1; i < factors.Length; i++)
        {
            bool divides = factors[i].Head == Formula.Reciprocal;
            product = divides ? product / Constant(factors[i].Args[0])!.Value : product * values[i];
        }

        return product;
    }
}
