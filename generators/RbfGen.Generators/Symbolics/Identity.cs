namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class decides whether two expressions are the same function of r. The signs that this may depend on are the
/// caller's to check.
/// </summary>
internal static class Identity
{
    /// <summary>Terms cancel if their sum is below this share of their sizes.</summary>
    private const double Rounding = 1e-11;

    /// <summary>
    /// An arbitrary function is 1 plus a sine of this amplitude, so that it stays positive. Each trial shifts its phase
    /// by the second.
    /// </summary>
    private const double Amplitude = 0.4,
        PhaseStep = 0.37;

    /// <summary>
    /// Tells whether two expressions are equal, by the simplifier or, past its reach (nested roots), at three points.
    /// There every function but exp and log stands for an arbitrary one, so that only an algebraic identity passes.
    /// </summary>
    public static bool Holds(Expr left, Expr right)
    {
        List<Monomial> difference = Collector.Monomials(left - right);
        return Enumerable
            .Range(1, 3)
            .All(trial =>
            {
                double[] terms = [.. difference.Select(term => Sample(Collector.Assemble([term]), trial))];
                return Math.Abs(terms.Sum()) <= Rounding * terms.Sum(Math.Abs);
            });
    }

    private static double Sample(Expr x, int trial)
    {
        double[] args = [.. x.Args.Select(arg => Sample(arg, trial))];
        double salt = x.Name.Sum(letter => letter) + PhaseStep * trial;
        return x.Kind switch
        {
            Kind.Number => x.Value.ToDouble(),
            Kind.Sum => args.Sum(),
            Kind.Product => args.Aggregate((a, b) => a * b),
            Kind.Power => Math.Pow(args[0], args[1]),
            Kind.Call when x.Name == "exp" => Math.Exp(args[0]),
            Kind.Call when x.Name == "log" && args[0] > 0 => Math.Log(args[0]),
            Kind.Call when x.Name == "log1p" && args[0] > -1 => Math.Log(1 + args[0]),
            _ => 1 + Amplitude * Math.Sin(salt + args.Sum()),
        };
    }
}
