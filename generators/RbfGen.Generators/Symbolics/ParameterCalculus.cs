using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class differentiates the expressions of one case of a kernel in one of its parameters.</summary>
/// <param name="parameter">The parameter's symbol.</param>
/// <param name="equations">The case's tables. The derivative of a table is a further one.</param>
/// <param name="assumptions">Decides which side of a kink the parameters are on.</param>
internal sealed class ParameterCalculus(Expr parameter, List<TabulatedEquation> equations, Assumptions assumptions)
{
    private readonly Dictionary<Expr, Expr> done = [];
    private readonly Dictionary<int, int> tables = [];

    /// <summary>
    /// Returns the formula of a kernel's derivative. A derivative is decided by the neighbouring values of the
    /// parameter, so a branch for one value alone, as in Nu == 1.5, has no part in it.
    /// </summary>
    public static Formula SlopeOf(Formula phi, string name) =>
        new(Formula.Slope, WithoutSingleValues(phi, name), Formula.Named(name));

    public Expr Derivative(Expr x)
    {
        if (!done.TryGetValue(x, out Expr? slope))
        {
            slope = Rule(x);
            done[x] = slope;
        }

        return slope;
    }

    private static Formula WithoutSingleValues(Formula formula, string name)
    {
        Formula[] args = formula.Args;
        if (formula.Head == Formula.If && SinglesOut(args[0], name))
        {
            return WithoutSingleValues(args[0].Head == "==" ? args[2] : args[1], name);
        }

        if (SinglesOut(formula, name))
        {
            return new(formula.Head, Formula.Number(0), Formula.Number(1));
        }

        return args.Length == 0 ? formula : new(formula.Head, [.. args.Select(arg => WithoutSingleValues(arg, name))]);
    }

    /// <summary>
    /// Tells whether this equates some arithmetic on the parameter alone with a value that is free of it.
    /// </summary>
    private static bool SinglesOut(Formula test, string name)
    {
        bool IsFree(Formula side) => side.Nodes().All(node => node.Name != name && node.Name != "r");
        bool IsArithmetic(Formula node) =>
            node.Name == name
            || node.Head is Formula.NumberHead or Formula.Negative or Formula.Reciprocal or "+" or "*" or "%";
        bool Pins(Formula side, Formula other) => !IsFree(side) && side.Nodes().All(IsArithmetic) && IsFree(other);
        return test.Head is "==" or "!=" && (Pins(test.Args[0], test.Args[1]) || Pins(test.Args[1], test.Args[0]));
    }

    private Expr Rule(Expr x)
    {
        if (x.IsCall(Calculus.Solution))
        {
            return OfTable(x);
        }

        Expr[] slopes = [.. x.Args.Select(Derivative)];
        if (slopes.All(slope => slope.IsZero))
        {
            return x == parameter ? Expr.One : Expr.Zero;
        }

        return x.Kind switch
        {
            Kind.Sum => Sum(slopes),
            Kind.Product => Sum(slopes.Select((slope, i) => Product([slope, .. x.Args.Where((_, j) => j != i)]))),
            Kind.Power => OfPower(x, slopes[0], slopes[1]),
            _ => OfCall(x, slopes),
        };
    }

    private static Expr OfPower(Expr power, Expr ofBase, Expr ofExponent)
    {
        Expr throughBase = ofBase.IsZero ? Expr.Zero : power.Exponent * Power(power.Base, power.Exponent - 1) * ofBase;
        // A piece such as max(0, 1 - r)^beta is 0 for every positive beta.
        return ofExponent.IsZero || power.Base.IsZero
            ? throughBase
            : throughBase + power * Call("log", power.Base) * ofExponent;
    }

    private Expr OfCall(Expr call, Expr[] slopes)
    {
        switch (call.Name)
        {
            case Calculus.Primitive:
                return Call(Calculus.Primitive, slopes);
            case "abs":
                return assumptions.IsPositive(-call.Args[0]) ? -slopes[0] : slopes[0];
            case "min" or "max":
                bool firstIsSmaller = assumptions.IsPositive(call.Args[1] - call.Args[0]);
                return firstIsSmaller == (call.Name == "min") ? slopes[0] : slopes[1];
            case "digamma":
            case Calculus.BesselSlope when !slopes[1].IsZero:
                throw new FormulaException(
                    Fault.Function,
                    "it needs a second derivative of log Gamma, or one in the order of a Bessel function"
                );
        }

        Expr ofArgument = slopes.Last();
        Expr throughArgument = ofArgument.IsZero ? Expr.Zero : Calculus.Outer(call) * ofArgument;
        int kind = Array.IndexOf(Calculus.Bessels, call.Name);
        return kind < 0
            ? throughArgument
            : throughArgument + Call(Calculus.BesselSlope, [kind, .. call.Args]) * slopes[0];
    }

    /// <summary>Where Lap F + lambda F = source, F' solves the same equation for source' - lambda' F.</summary>
    private Expr OfTable(Expr solution)
    {
        int index = solution.Args[0].AsInt!.Value;
        TabulatedEquation equation = equations[index];
        Expr Table(int number, Expr source) =>
            Call(Calculus.Solution, number, source, equation.Dimension, equation.Lambda, Expr.R);
        Expr SourceSlope(Expr source) => Derivative(source) - Derivative(equation.Lambda) * Table(index, source);

        if (!tables.TryGetValue(index, out int derived))
        {
            RequireNoMovingJump(equation.Source);
            Piecewise source = equation.Source.Map(SourceSlope);
            derived = source.Pieces.All(piece => piece.IsZero) ? -1 : equations.Count;
            tables[index] = derived;
            equations.AddRange(derived < 0 ? [] : [equation with { Source = source }]);
        }

        return derived < 0 ? Expr.Zero : Table(derived, SourceSlope(solution.Args[1]));
    }

    /// <summary>The derivative of a jump that moves is a delta function, which no table holds.</summary>
    private void RequireNoMovingJump(Piecewise source)
    {
        if (source is not Split split)
        {
            return;
        }

        bool Meets(Expr inside, Expr outside) =>
            inside.IsCall(Calculus.Solution) || Expansion.Tidy(AtRadius(inside - outside, split.Edge.Radius)).IsZero;
        bool isContinuous = split.Inside.Pieces.Any(inside =>
            split.Outside.Pieces.Any(outside => Meets(inside, outside))
        );
        if (!Derivative(split.Edge.Crossing).IsZero && !isContinuous)
        {
            throw new FormulaException(Fault.Condition, "the parameter moves a jump in the source of its equation");
        }

        RequireNoMovingJump(split.Inside);
        RequireNoMovingJump(split.Outside);
    }
}
