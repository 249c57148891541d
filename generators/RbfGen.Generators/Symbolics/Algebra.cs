using System.Numerics;
using static RbfGen.Generators.Symbolics.Signs;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class builds expressions in canonical form: flat, sorted, with like terms and like factors merged.
/// </summary>
internal static class Algebra
{
    public static Expr Sum(IEnumerable<Expr> terms)
    {
        var coefficients = new Dictionary<Expr, Rational>();
        foreach (Expr term in terms.SelectMany(term => term.Terms))
        {
            Expr rest = term switch
            {
                { IsNumber: true } => Expr.One,
                _ when term.Factors[0].IsNumber => Join(Kind.Product, [.. term.Factors.Skip(1)]),
                _ => term,
            };
            coefficients[rest] = coefficients.TryGetValue(rest, out Rational before)
                ? before + term.Coefficient
                : term.Coefficient;
        }

        return Join(
            Kind.Sum,
            [.. coefficients.Where(pair => pair.Value.Sign != 0).Select(pair => Scale(pair.Value, pair.Key))]
        );
    }

    public static Expr Product(IEnumerable<Expr> factors)
    {
        Rational coefficient = 1;
        var exponents = new Dictionary<Expr, Expr>();
        var exponentials = new List<Expr>();
        foreach (Expr factor in factors.SelectMany(factor => factor.Factors))
        {
            if (factor.IsNumber)
            {
                coefficient *= factor.Value;
            }
            else if (factor.IsCall("exp"))
            {
                exponentials.Add(factor);
            }
            else
            {
                exponents[factor.Base] = exponents.TryGetValue(factor.Base, out Expr? before)
                    ? before + factor.Exponent
                    : factor.Exponent;
            }
        }

        if (coefficient.Sign == 0)
        {
            return Expr.Zero;
        }

        List<Expr> merged = [.. exponents.Select(pair => Power(pair.Key, pair.Value))];
        merged.AddRange(
            exponentials.Count > 1 ? [Call("exp", Sum(exponentials.Select(factor => factor.Args[0])))] : exponentials
        );
        merged.RemoveAll(factor => factor == Expr.One);
        if (merged.Exists(factor => factor.Kind is Kind.Product or Kind.Number))
        {
            return Product([coefficient, .. merged]);
        }

        if (merged.Count == 1 && merged[0].Kind == Kind.Sum && coefficient != 1)
        {
            return Sum(merged[0].Args.Select(term => Product([coefficient, term])));
        }

        return Scale(coefficient, Join(Kind.Product, merged));
    }

    public static Expr Power(Expr x, Expr exponent)
    {
        if (exponent.IsZero || x == Expr.One)
        {
            return Expr.One;
        }

        if (exponent == Expr.One)
        {
            return x;
        }

        if (exponent.Varies)
        {
            return Call("exp", exponent * Call("log", x));
        }

        bool whole = exponent.AsInt is not null;
        return x.Kind switch
        {
            Kind.Number when exponent.IsNumber => NumberPower(x.Value, exponent.Value),
            Kind.Power when whole || IsPositive(x.Base) => Power(x.Base, x.Exponent * exponent),
            Kind.Product when whole => Product(x.Args.Select(factor => Power(factor, exponent))),
            Kind.Product when x.Args.Any(IsPositive) => Product([
                .. x.Args.Where(IsPositive).Select(factor => Power(factor, exponent)),
                Power(Product(x.Args.Where(factor => !IsPositive(factor))), exponent),
            ]),
            Kind.Call when x.Name == "exp" => Call("exp", x.Args[0] * exponent),
            // cosh overflows where its reciprocal is merely small.
            Kind.Call when x.Name == "cosh" && exponent.Coefficient.Sign < 0 => Power(Call("sech", x.Args), -exponent),
            _ => new Expr(Kind.Power, "", default, [x, exponent]),
        };
    }

    public static Expr Sqrt(Expr x) => Power(x, Expr.Half);

    public static Expr Call(string name, params Expr[] args) =>
        Evaluate(name, args) ?? new Expr(Kind.Call, name, default, args);

    /// <summary>Returns the same operation on other operands.</summary>
    public static Expr Rebuild(Expr like, Expr[] args) =>
        like.Kind switch
        {
            Kind.Sum => Sum(args),
            Kind.Product => Product(args),
            Kind.Power => Power(args[0], args[1]),
            Kind.Call => Call(like.Name, args),
            _ => like,
        };

    /// <summary>Replaces each outermost subexpression for which <paramref name="replace"/> gives a value.</summary>
    public static Expr Rewrite(Expr x, Func<Expr, Expr?> replace)
    {
        var done = new Dictionary<Expr, Expr>();
        return Visit(x);

        Expr Visit(Expr node)
        {
            if (!done.TryGetValue(node, out Expr? result))
            {
                result = replace(node) ?? Rebuild(node, [.. node.Args.Select(Visit)]);
                done[node] = result;
            }

            return result;
        }
    }

    public static Expr AtRadius(Expr x, Expr radius) => Rewrite(x, node => node switch
            {
                _ when node == Expr.R => radius,
                { Varies: false } => node,
                _ => null,
            });

    private static Expr Scale(Rational coefficient, Expr rest)
    {
        if (rest == Expr.One)
        {
            return coefficient;
        }

        return coefficient == 1 ? rest : new Expr(Kind.Product, "", default, [coefficient, .. rest.Factors]);
    }

    private static Expr Join(Kind kind, List<Expr> args)
    {
        args.Sort();
        return args.Count switch
        {
            0 => kind == Kind.Sum ? Expr.Zero : Expr.One,
            1 => args[0],
            _ => new Expr(kind, "", default, [.. args]),
        };
    }

    private static Expr NumberPower(Rational x, Rational exponent)
    {
        int whole = exponent.Floor.ToInt() ?? throw new FormulaException(Fault.TooCostly, "an exponent is too large");
        Rational fraction = exponent - whole;
        if (fraction.Sign == 0 || x.Sign == 0)
        {
            return x.Pow(x.Sign == 0 ? exponent.Sign : whole);
        }

        if (x.Sign < 0)
        {
            throw new FormulaException(Fault.Undefined, "it takes a root of a negative number");
        }

        if (
            fraction == Expr.Half.Value
            && SquareRoot(x.Numerator) is { } top
            && SquareRoot(x.Denominator) is { } bottom
        )
        {
            return x.Pow(whole) * new Rational(top, bottom);
        }

        return Scale(x.Pow(whole), new Expr(Kind.Power, "", default, [x, fraction]));
    }

    private static BigInteger? SquareRoot(BigInteger square)
    {
        var root = new BigInteger(Math.Round(Math.Sqrt(Math.Min((double)square, 1e30))));
        return root * root == square ? root : null;
    }

    /// <summary>Returns the simpler form of a call, where it has one.</summary>
    private static Expr? Evaluate(string name, Expr[] args)
    {
        Expr x = args[0];
        bool numeric = args.All(arg => arg.IsNumber);
        return name switch
        {
            "exp" or "cos" or "cosh" or "sech" or "erfc" when x.IsZero => Expr.One,
            "sin"
            or "tan"
            or "asin"
            or "atan"
            or "sinh"
            or "tanh"
            or "asinh"
            or "atanh"
            or "expm1"
            or "log1p"
            or "erf"
            or Calculus.Dilog
            or "ein" when x.IsZero => Expr.Zero,
            "log" when numeric && x.Value.Sign <= 0 => throw new FormulaException(
                Fault.Undefined,
                "it takes the logarithm of a number that is not positive"
            ),
            "log" when x == Expr.One => Expr.Zero,
            "log" or "abs" when x.IsCall("exp") => name == "log" ? x.Args[0] : x,
            "log" when x.Kind == Kind.Power && IsPositive(x.Base) => x.Exponent * Call("log", x.Base),
            "log" when x.Kind == Kind.Product && x.Args.FirstOrDefault(factor => factor.Base == Expr.R) is { } radial =>
                Call("log", radial) + Call("log", x / radial),
            "abs" when numeric => x.Value.Sign < 0 ? -x : x,
            "abs" when IsNonNegative(x) => x,
            "min" or "max" when numeric => (x.Value < args[1].Value) == (name == "min") ? x : args[1],
            _ => null,
        };
    }
}
