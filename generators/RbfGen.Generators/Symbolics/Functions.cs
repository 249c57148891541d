namespace RbfGen.Generators.Symbolics;

/// <summary>This is a function that a formula may call.</summary>
/// <param name="Name">Its name in formula text.</param>
/// <param name="Arity">The number of its arguments.</param>
/// <param name="Scalar">The C# method on doubles.</param>
/// <param name="Vector">
/// The generic method that generated code calls, or null where it is rewritten or computed as written.
/// </param>
/// <param name="Aliases">Other names, in text or in .NET and MathNet, without regard to case.</param>
internal sealed record Function(string Name, int Arity, string Scalar, string? Vector, params string[] Aliases);

/// <summary>This is the closed list of functions.</summary>
internal static class Functions
{
    private const string Math = "global::System.Math.",
        Special = "global::RbfGen.Special.",
        Intrinsic = "global::RbfGen.CompilerServices.Intrinsic.";

    public static IReadOnlyList<Function> All { get; } =
    [
        new("sqrt", 1, Math + "Sqrt", null),
        new("cbrt", 1, Math + "Cbrt", null),
        new("pow", 2, Math + "Pow", null),
        new("hypot", 2, "global::System.Double.Hypot", null),
        new("exp", 1, Math + "Exp", "V.Exp"),
        new("expm1", 1, Special + "Expm1", "V.Expm1", "ExponentialMinusOne"),
        new("log", 1, Math + "Log", "V.Log", "ln"),
        new("log2", 1, Math + "Log2", null),
        new("log10", 1, Math + "Log10", null),
        new("log1p", 1, Special + "Log1p", "V.Log1p", "LogP1"),
        new("sin", 1, Math + "Sin", "V.Sin"),
        new("cos", 1, Math + "Cos", "V.Cos"),
        new("tan", 1, Math + "Tan", "Real.Tan"),
        new("asin", 1, Math + "Asin", "Real.Asin", "arcsin"),
        new("acos", 1, Math + "Acos", "Real.Acos", "arccos"),
        new("atan", 1, Math + "Atan", "V.Atan", "arctan"),
        new("sinh", 1, Math + "Sinh", "Real.Sinh"),
        new("cosh", 1, Math + "Cosh", "Real.Cosh"),
        new("tanh", 1, Math + "Tanh", "Real.Tanh"),
        new("sech", 1, Special + "Sech", "Real.Sech"),
        new("asinh", 1, Math + "Asinh", "Real.Asinh", "arcsinh"),
        new("acosh", 1, Math + "Acosh", "Real.Acosh", "arccosh"),
        new("atanh", 1, Math + "Atanh", "Real.Atanh", "arctanh"),
        new("erf", 1, Special + "Erf", "V.Erf"),
        new("erfc", 1, Special + "Erfc", "V.Erfc"),
        new("e1", 1, Special + "E1", "V.E1", "exp1"),
        new("ein", 1, Special + "Ein", "V.Ein"),
        new("besselj", 2, Special + "BesselJ", "Real.BesselJ", "jv"),
        new("bessely", 2, Special + "BesselY", "Real.BesselY", "yv"),
        new("besseli", 2, Special + "BesselI", "Real.BesselI", "iv"),
        new("besselk", 2, Special + "BesselK", "Real.BesselK", "kv"),
        new("abs", 1, Math + "Abs", "Real.Abs"),
        new("min", 2, Math + "Min", "Real.Min"),
        new("max", 2, Math + "Max", "Real.Max"),
        new("gamma", 1, Special + "Gamma", "V.Gamma"),
        new("digamma", 1, Special + "Digamma", "V.Digamma"),
        new("floor", 1, Math + "Floor", null),
        new("ceiling", 1, Math + "Ceiling", null, "ceil"),
        new("trunc", 1, Math + "Truncate", null, "Truncate"),
        new("round", 1, Math + "Round", null),
    ];

    /// <summary>Gets the functions that only the algebra makes. A formula cannot call them.</summary>
    private static IReadOnlyList<Function> Derived { get; } =
    [
        new(Domains.Defined, 1, Intrinsic + "Defined", "Real.Defined"),
        new(Calculus.Dilog, 1, Intrinsic + "Dilog", "V.Dilog"),
        new(Calculus.BesselSlope, 3, Intrinsic + "BesselSlope", "Real.BesselSlope"),
        new(Calculus.PowerBesselK, 2, "", "V.PowerBesselK"),
        new(Formula.Solve, 4, Intrinsic + "Solve", null),
        new(Formula.Slope, 2, Intrinsic + "Slope", null),
    ];

    public static string Names => string.Join(", ", All.Select(function => function.Name));

    /// <summary>
    /// Returns the formula of a method of Math, double or Special, or null where it is not supported.
    /// </summary>
    public static Formula? OfMethod(string name, Formula[] args) =>
        (name, args.Length) switch
        {
            ("Log", 2) => new("*", new("log", args[0]), new(Formula.Reciprocal, new Formula("log", args[1]))),
            ("Atan2", 2) => Smoothing.Angle(args[0], args[1]),
            ("Clamp", 3) => new("min", new("max", args[0], args[1]), args[2]),
            ("FusedMultiplyAdd", 3) => new("+", new("*", args[0], args[1]), args[2]),
            ("Exp2" or "Exp10", 1) => new("pow", Formula.Number(name == "Exp2" ? 2 : 10), args[0]),
            ("SinPi" or "CosPi", 1) => new(
                name == "SinPi" ? "sin" : "cos",
                new Formula("*", Formula.Named("pi"), args[0])
            ),
            ("ExponentialIntegral", 2) when args[1].Value == 1 => new("e1", args[0]),
            ("Sign", 1) => Sign(args[0]),
            ("Round", 2) => Rounded(args[0], scale: new("pow", Formula.Number(10), args[1])),
            _ => Find(name) is { } function && function.Arity == args.Length ? new(function.Name, args) : null,
        };

    private static Formula Sign(Formula x)
    {
        Formula zero = Formula.Number(0);
        return new(
            Formula.If,
            new("<", x, zero),
            Formula.Number(-1),
            new(Formula.If, new(">", x, zero), Formula.Number(1), zero)
        );
    }

    private static Formula Rounded(Formula x, Formula scale) =>
        new("*", new("round", new Formula("*", x, scale)), new(Formula.Reciprocal, scale));

    /// <summary>Returns the function at the head of a formula or an expression.</summary>
    public static Function Of(string head) => All.Concat(Derived).First(function => function.Name == head);

    public static Function? Find(string name) =>
        All.FirstOrDefault(function =>
            function.Aliases.Prepend(function.Name).Contains(name, StringComparer.OrdinalIgnoreCase)
        );
}
