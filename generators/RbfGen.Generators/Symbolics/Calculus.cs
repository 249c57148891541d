using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class differentiates expressions symbolically.</summary>
internal static class Calculus
{
    /// <summary>
    /// A closed form with its derivative in r beside it, where that is simpler than what the rules would give.
    /// </summary>
    public const string Primitive = "primitive";

    /// <summary>
    /// A tabulated solution F of Lap F + lambda F = source. Arguments: table, source, dimension, lambda, r.
    /// </summary>
    public const string Solution = "solution";

    /// <summary>F' / r of a <see cref="Solution"/>.</summary>
    public const string SolutionSlope = "solutionslope";

    /// <summary>The integral of log(1 + t) / t from 0 to an x of at least 0, which is -Li2(-x).</summary>
    public const string Dilog = "dilog";

    /// <summary>
    /// A Bessel function's derivative in its order. Arguments: its place in the list below, order, x.
    /// </summary>
    public const string BesselSlope = "besselslope";

    /// <summary>x^order K(order, x), which only the last step before the code makes. Arguments: order, x.</summary>
    public const string PowerBesselK = "powerbesselk";

    /// <summary>The Bessel functions, in the order of RbfGen.CompilerServices.BesselKind.</summary>
    public static readonly string[] Bessels = ["besselj", "bessely", "besseli", "besselk"];

    public static Expr Derivative(Expr x) => Derivative(x, Expr.R);

    public static Expr Derivative(Expr x, Expr variable)
    {
        var done = new Dictionary<Expr, Expr>();
        return Visit(x);

        Expr Visit(Expr node)
        {
            if (!node.Varies)
            {
                return Expr.Zero;
            }

            if (!done.TryGetValue(node, out Expr? slope))
            {
                slope = Rule(node);
                done[node] = slope;
            }

            return slope;
        }

        Expr Rule(Expr node) =>
            node.Kind switch
            {
                Kind.Symbol => node == variable ? Expr.One : Expr.Zero,
                Kind.Sum => Sum(node.Args.Select(Visit)),
                Kind.Product => Sum(
                    node.Args.Select(
                        (factor, i) =>
                            factor.Varies ? Product([Visit(factor), .. node.Args.Where((_, j) => j != i)]) : Expr.Zero
                    )
                ),
                Kind.Power => Product([node.Exponent, Power(node.Base, node.Exponent - 1), Visit(node.Base)]),
                _ when node.Name == Primitive => node.Args[1],
                _ => Outer(node) * Visit(node.Args[node.Args.Length - 1]),
            };
    }

    /// <summary>Returns the derivative of a call in its last argument.</summary>
    public static Expr Outer(Expr f)
    {
        Expr x = f.Args[f.Args.Length - 1];
        Expr order = f.Args[0];
        Expr minusHalf = -Expr.Half;
        return f.Name switch
        {
            "exp" or Domains.Defined => f,
            "expm1" => Call("exp", x),
            "log" => 1 / x,
            "log1p" => 1 / (1 + x),
            "sin" => Call("cos", x),
            "cos" => -Call("sin", x),
            "tan" => 1 + f * f,
            "asin" => Power(1 - x * x, minusHalf),
            "acos" => -Power(1 - x * x, minusHalf),
            "atan" => 1 / (1 + x * x),
            "sinh" => Call("cosh", x),
            "cosh" => Call("sinh", x),
            "tanh" => Power(Call("sech", x), 2),
            "sech" => -f * Call("tanh", x),
            "asinh" => Power(1 + x * x, minusHalf),
            "acosh" => Power(x * x - 1, minusHalf),
            "atanh" => 1 / (1 - x * x),
            "erf" => 2 / Sqrt(Expr.Pi) * Call("exp", -(x * x)),
            "erfc" => -2 / Sqrt(Expr.Pi) * Call("exp", -(x * x)),
            "e1" => -Call("exp", -x) / x,
            "ein" => (1 - Call("exp", -x)) / x,
            // Of the two recurrences, each takes the one that keeps x^-v J, x^-v I, x^v Y and x^v K a single term.
            "besselj" => order / x * f - Call(f.Name, order + 1, x),
            "besseli" => order / x * f + Call(f.Name, order + 1, x),
            "bessely" => Call(f.Name, order - 1, x) - order / x * f,
            "besselk" => -Call(f.Name, order - 1, x) - order / x * f,
            BesselSlope => OuterOfBesselSlope(f),
            Dilog => Call("log1p", x) / x,
            "gamma" => f * Call("digamma", x),
            Solution => x * Call(SolutionSlope, f.Args),
            // The equation itself: r (F'/r)' + d F'/r + lambda F = source.
            SolutionSlope => (f.Args[1] - f.Args[2] * f - f.Args[3] * Call(Solution, f.Args)) / x,
            _ => throw new FormulaException(
                Fault.Function,
                $"'{f.Name}' has no derivative. Apply it to parameters only"
            ),
        };
    }

    /// <summary>
    /// Differentiates, in the order, the recurrence that <see cref="Outer"/> takes for that function.
    /// </summary>
    private static Expr OuterOfBesselSlope(Expr f)
    {
        Expr kind = f.Args[0];
        Expr order = f.Args[1];
        Expr x = f.Args[2];
        string name = Bessels[kind.AsInt!.Value];
        Expr ofOwnOrder = (order * f + Call(name, order, x)) / x;
        Expr Shifted(int step) => Call(BesselSlope, kind, order + step, x);
        return name switch
        {
            "besselj" => ofOwnOrder - Shifted(1),
            "besseli" => ofOwnOrder + Shifted(1),
            "bessely" => Shifted(-1) - ofOwnOrder,
            _ => -Shifted(-1) - ofOwnOrder,
        };
    }
}
