namespace RbfGen.Generators.Symbolics;

/// <summary>This class writes functions that are not smooth as choices between smooth ones.</summary>
internal static class Smoothing
{
    private static Formula Zero => Formula.Number(0);

    public static Formula WithoutKinks(Formula formula)
    {
        Formula[] args = [.. formula.Args.Select(WithoutKinks)];
        Formula smooth = formula.Head switch
        {
            "abs" => new(Formula.If, new("<", args[0], Zero), new(Formula.Negative, args[0]), args[0]),
            "min" => new(Formula.If, new("<", args[0], args[1]), args[0], args[1]),
            "max" => new(Formula.If, new("<", args[0], args[1]), args[1], args[0]),
            _ => args.Length == 0 ? formula : new(formula.Head, args),
        };
        smooth.Origin = formula.Origin;
        return smooth;
    }

    /// <summary>Returns atan2(y, x) by the half-angle formula, in the half plane where that does not cancel.</summary>
    public static Formula Angle(Formula y, Formula x)
    {
        Formula Half(Formula along) =>
            new(
                "*",
                Formula.Number(2),
                new("atan", new Formula("*", y, new(Formula.Reciprocal, new Formula("+", new("hypot", x, y), along))))
            );
        Formula pi = Formula.Named("pi");
        Formula turn = new(Formula.If, new("<", y, Zero), new(Formula.Negative, pi), pi);
        Formula left = new("+", turn, new(Formula.Negative, Half(new(Formula.Negative, x))));
        return new(
            Formula.If,
            new("<", Zero, x),
            Half(x),
            new(Formula.If, new("==", new("hypot", x, y), Zero), Zero, left)
        );
    }
}
