using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class finds antiderivatives in r by rules on the form of each term. A result is returned only once its
/// derivative is checked.
/// </summary>
/// <param name="assumptions">
/// Decides the signs that a rule needs, by splitting the case where they are not proved.
/// </param>
internal sealed class Integrator(Assumptions assumptions)
{
    private const int MaxDepth = 40;
    private static readonly Expr R = Expr.R,
        LogR = Call("log", Expr.R);

    public Expr? Antiderivative(Expr integrand)
    {
        integrand = Rewrite(integrand, node => node.IsCall(Calculus.Primitive) ? node.Args[0] : null);
        Expr? found = Integrate(integrand, 0) is { } raw ? Collector.Simplify(raw) : null;
        return found is not null && Identity.Holds(Calculus.Derivative(found), integrand) ? found : null;
    }

    private Expr? Integrate(Expr x, int depth)
    {
        if (depth > MaxDepth)
        {
            return null;
        }

        var parts = new List<Expr>();
        foreach (
            Monomial term in Expansion
                .Distribute(x, factor => factor.Varies && factor.Exponent.AsInt is > 0 and <= 24)
                .Terms.Select(Monomial.Of)
        )
        {
            if (Term(term.Degree, term.Functions, depth + 1) is not { } part)
            {
                return null;
            }

            parts.Add(term.Coefficient * part);
        }

        return Sum(parts);
    }

    /// <summary>Returns the integral of r^n f.</summary>
    private Expr? Term(Rational n, Expr f, int depth)
    {
        if (f == Expr.One || f.Base == LogR)
        {
            Expr logs = f == Expr.One ? Expr.Zero : f.Exponent;
            if (n == -1)
            {
                return Power(LogR, logs + 1) / (logs + 1);
            }

            return logs.AsInt >= 0 ? ByParts(n, f, depth) : null;
        }

        if (n.ToInt() is not { } degree)
        {
            return null;
        }

        if (
            f.IsCall("exp")
            && Monomial.Binomial(f.Args[0]) is var (_, rate, power)
            && power.ToInt() is (1 or 2) and int step
            && assumptions.IsPositive(-rate)
        )
        {
            return Exponential(degree, f, -rate, step, depth);
        }

        if (
            f.Kind == Kind.Power
            && Monomial.Binomial(f.Base) is var (a, b, two)
            && two == 2
            && assumptions.IsPositive(a)
            && assumptions.IsPositive(b)
        )
        {
            return (2 * f.Exponent).AsInt is null ? null : Quadratic(degree, f.Base, a, b, f.Exponent.Value, depth);
        }

        if (degree == -1 && f.Name is "log" or "log1p")
        {
            return LogarithmOverR(f);
        }

        if (
            degree != -1
            && f.Kind == Kind.Call
            && f.Name is "log" or "log1p" or "erf" or "erfc" or "ein" or "e1" or "atan" or "asinh"
        )
        {
            return ByParts(n, f, depth);
        }

        return null;
    }

    /// <summary>Returns the integral of log(a + b r^2) / r, which is log a log r + dilog(b r^2 / a) / 2.</summary>
    private Expr? LogarithmOverR(Expr logarithm)
    {
        Expr operand = logarithm.Name == "log1p" ? 1 + logarithm.Args[0] : logarithm.Args[0];
        if (
            Monomial.Binomial(operand) is not var (a, b, two)
            || two != 2
            || !assumptions.IsPositive(a)
            || !assumptions.IsPositive(b)
        )
        {
            return null;
        }

        return Call("log", a) * LogR + Call(Calculus.Dilog, b / a * R * R) / 2;
    }

    private Expr? ByParts(Rational n, Expr f, int depth)
    {
        Expr antiderivative = Power(R, n + 1) / (n + 1);
        return Integrate(antiderivative * Calculus.Derivative(f), depth) is { } rest ? antiderivative * f - rest : null;
    }

    /// <summary>Returns the integral of r^n f, where f is a multiple of exp(-c r^m).</summary>
    private Expr? Exponential(int n, Expr f, Expr c, int m, int depth)
    {
        Expr atZero = AtRadius(f, Expr.Zero);
        if (n == -1)
        {
            return atZero * (LogR - Call("ein", c * Power(R, m)) / m);
        }

        if (n < -1)
        {
            return ByParts(n, f, depth);
        }

        if (n == 0 && m == 2)
        {
            return atZero * Sqrt(Expr.Pi) / (2 * Sqrt(c)) * Call("erf", Sqrt(c) * R);
        }

        // (r^(n-m+1) f)' = (n - m + 1) r^(n-m) f - c m r^n f
        return Integrate((n - m + 1) * Power(R, n - m) * f, depth) is { } lower
            ? (lower - Power(R, n - m + 1) * f) / (c * m)
            : null;
    }

    /// <summary>Returns the integral of r^n q^p with q = a + b r^2, for a whole or half-whole p.</summary>
    private Expr? Quadratic(int n, Expr q, Expr a, Expr b, Rational p, int depth)
    {
        Expr Monomial(int degree, Rational power) => Power(R, degree) * Power(q, power);
        Expr? Plus(Expr known, Expr integrand) => Integrate(integrand, depth) is { } rest ? known + rest : null;
        if (n == 1)
        {
            return p == -1 ? Call("log", q) / (2 * b) : Power(q, p + 1) / (2 * b * (p + 1));
        }

        if (n >= 2)
        {
            return Integrate(Monomial(n - 2, p + 1) / b - a / b * Monomial(n - 2, p), depth);
        }

        if (n < -1)
        {
            return ByParts(n, Power(q, p), depth);
        }

        if (p == -1)
        {
            return n == 0 ? Call("atan", Sqrt(b / a) * R) / Sqrt(a * b) : (LogR - Call("log", q) / 2) / a;
        }

        if (p == -Expr.Half.Value)
        {
            return n == 0
                ? Call("asinh", Sqrt(b / a) * R) / Sqrt(b)
                : (LogR - Call("log", Sqrt(a) + Sqrt(q))) / Sqrt(a);
        }

        // Each step moves p by one towards the two cases above, by q^p = a q^(p-1) + b r^2 q^(p-1).
        return (n, p.Sign > 0) switch
        {
            (0, true) => Plus(Monomial(1, p) / (2 * p + 1), a * (2 * p / (2 * p + 1)) * Monomial(0, p - 1)),
            (0, false) => Plus(
                -Monomial(1, p + 1) / (a * (2 * p + 2)),
                (Expr)((2 * p + 3) / (2 * p + 2)) / a * Monomial(0, p + 1)
            ),
            (_, true) => Integrate(a * Monomial(-1, p - 1) + b * Monomial(1, p - 1), depth),
            (_, false) => Integrate(Monomial(-1, p + 1) / a - b / a * Monomial(1, p), depth),
        };
    }
}
