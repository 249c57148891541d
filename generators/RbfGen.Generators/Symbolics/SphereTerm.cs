using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>These are the functions whose Gegenbauer coefficients follow a recurrence in the degree.</summary>
internal enum SphereFamily
{
    /// <summary>r^a log^m r, on any interval of r. Its one operand is a.</summary>
    Power,

    /// <summary>r^2j exp(b r^2). Its one operand is b.</summary>
    Gaussian,

    /// <summary>r^2j q^beta log^m q with q = a + b r^2. Its operands are a, b and beta.</summary>
    Quadratic,
}

/// <summary>This is a term of a kernel, as a multiple of a member of a <see cref="SphereFamily"/>.</summary>
/// <param name="Written">The term.</param>
/// <param name="Family">Its family.</param>
/// <param name="Operands">The coefficient, and then the family's operands.</param>
/// <param name="Squares">The j of the family.</param>
/// <param name="Logs">Its m.</param>
internal sealed record SphereTerm(Expr Written, SphereFamily Family, Expr[] Operands, int Squares, int Logs)
{
    /// <summary>A polynomial is multiplied out up to this power.</summary>
    private const int HighestPower = 24;

    private static readonly Expr LogR = Call("log", Expr.R);

    /// <summary>Returns the terms of a smooth piece, or null if one belongs to no family.</summary>
    public static List<SphereTerm>? Of(Expr piece)
    {
        Expr plain = Rewrite(piece, node => node.IsCall(Calculus.Primitive) ? node.Args[0] : null);
        if (!plain.Subexpressions().All(MayBelong))
        {
            return null;
        }

        Expr open = Expansion.Distribute(plain, factor =>
            factor.Varies && factor.Exponent.AsInt is > 0 and <= HighestPower
        );
        SphereTerm?[] terms =
        [
            .. open
                .Terms.Select(Monomial.Of)
                .GroupBy(term => (term.Degree, term.Functions))
                .Select(like => like.First() with { Coefficient = Sum(like.Select(term => term.Coefficient)) })
                .OrderBy(term => term.Degree)
                .Select(Classify),
        ];
        return terms.Contains(null) ? null : [.. terms.OfType<SphereTerm>()];
    }

    /// <summary>This spares most other kernels the cost of multiplying out.</summary>
    private static bool MayBelong(Expr node) =>
        !node.Varies || node.Kind != Kind.Call || node.Name is "exp" or "log" or "log1p";

    private static SphereTerm? Classify(Monomial term)
    {
        Expr written = Collector.Assemble([term]);
        Expr[] factors = term.Functions == Expr.One ? [] : term.Functions.Factors;
        if (factors.All(factor => factor.Base == Expr.R || (factor.Base == LogR && factor.Exponent.AsInt > 0)))
        {
            Expr ExponentOf(Expr x) => factors.FirstOrDefault(factor => factor.Base == x)?.Exponent ?? Expr.Zero;
            Expr[] operands = [term.Coefficient, term.Degree + ExponentOf(Expr.R)];
            return new(written, SphereFamily.Power, operands, 0, ExponentOf(LogR).AsInt!.Value);
        }

        if ((term.Degree / 2).ToInt() is not (>= 0 and int squares))
        {
            return null;
        }

        if (term.Functions.IsCall("exp"))
        {
            return Quadratic(term.Functions.Args[0]) is var (shift, rate)
                ? new(written, SphereFamily.Gaussian, [term.Coefficient * Call("exp", shift), rate], squares, 0)
                : null;
        }

        return OfQuadratic(term.Coefficient, factors) is var (all, logs)
            ? new(written, SphereFamily.Quadratic, all, squares, logs)
            : null;
    }

    /// <summary>Reads factors that are all powers of one quadratic, or whole powers of its logarithm.</summary>
    private static (Expr[] Operands, int Logs)? OfQuadratic(Expr coefficient, Expr[] factors)
    {
        static bool IsLog(Expr factor) => factor.Base.Name is "log" or "log1p" && factor.Exponent.AsInt > 0;
        static Expr Operand(Expr factor) =>
            IsLog(factor) ? factor.Base.Args[0] + (factor.Base.Name == "log1p" ? 1 : 0) : factor.Base;
        if (
            factors.Select(Operand).Distinct().ToArray() is not { Length: 1 } bases
            || Quadratic(bases[0]) is not var (a, b)
        )
        {
            return null;
        }

        Expr beta = Sum(factors.Where(factor => !IsLog(factor)).Select(factor => factor.Exponent));
        return ([coefficient, a, b, beta], factors.Where(IsLog).Sum(factor => factor.Exponent.AsInt!.Value));
    }

    private static (Expr A, Expr B)? Quadratic(Expr x) =>
        Monomial.Binomial(x) is var (a, b, degree) && degree == 2 ? (a, b) : null;
}
