using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// Turns a formula into smooth expressions. The formula is evaluated again for each way that its conditions can fall:
/// those on parameters make separate cases, and those on r make the pieces of a case.
/// </summary>
internal sealed class Lowering
{
    private const int MaxCases = 32, MaxPieces = 32;

    /// <summary>A test such as r &lt; 1e-12 guards the origin; it declares no support.</summary>
    private static readonly Rational GuardRadius = new(1, 100_000_000);

    private readonly Dictionary<(string Head, Expr Difference), bool> assumptions;
    private readonly bool solves;
    private readonly List<TabulatedEquation> equations = [];
    private readonly Dictionary<Formula, Piecewise> solutions = [];
    private Dictionary<Expr, bool> inside = [];
    private Dictionary<Formula, Expr> values = [];
    private (string Head, Expr Difference)? openCondition;
    private Expr? openRadius;
    private Formula? outerThrow;
    private bool throws, guarded, atZero;
    private int pieces;

    private Lowering(Dictionary<(string, Expr), bool> assumptions, bool solves) => (this.assumptions, this.solves) = (assumptions, solves);

    public static List<KernelCase> Cases(Formula formula) => Cases(formula, solves: true);

    /// <summary>Finds the faults that have a place in the formula, without integrating.</summary>
    public static void Check(Formula formula) => Cases(formula, solves: false);

    private static List<KernelCase> Cases(Formula formula, bool solves)
    {
        var cases = new List<KernelCase>();
        Explore([]);
        return cases;

        void Explore(Dictionary<(string Head, Expr Difference), bool> assumptions)
        {
            var lowering = new Lowering(assumptions, solves);
            Piecewise phi = lowering.Pieces(formula, []);
            if (lowering.openCondition is { } open)
            {
                Explore(new(assumptions) { [open] = true });
                Explore(new(assumptions) { [open] = false });
                return;
            }

            if (lowering is { throws: false, outerThrow: { } place })
            {
                throw new FormulaException(Fault.Condition, "it throws for some distances. Return 0 there instead") { Origin = place.Origin };
            }

            Formula[] conditions = [.. assumptions.Select(pair => new Formula(
                pair.Value ? pair.Key.Head : pair.Key.Head == "<" ? ">=" : "!=", Formula.From(pair.Key.Difference), Formula.Number(0)))];
            cases.Add(new(conditions, lowering.throws ? null : phi, lowering.equations, lowering.DeclaredAtZero(formula)));
            if (cases.Count > MaxCases)
            {
                throw new FormulaException(Fault.TooCostly, $"its conditions on parameters make more than {MaxCases} cases");
            }
        }
    }

    private Piecewise Pieces(Formula formula, Dictionary<Expr, bool> region)
    {
        (inside, values, openRadius) = (region, [], null);
        Expr value = Value(formula);
        if (openCondition is not null || openRadius is not { } radius)
        {
            return new Smooth(value);
        }

        if (++pieces > MaxPieces)
        {
            throw new FormulaException(Fault.TooCostly, $"its conditions on r make more than {MaxPieces} pieces");
        }

        Piecewise inner = Pieces(formula, new(region) { [radius] = true }), outer = Pieces(formula, new(region) { [radius] = false });
        return inner == outer ? inner : new Split(radius, inner, outer);
    }

    private Expr? DeclaredAtZero(Formula formula)
    {
        if (!guarded || equations.Count > 0)
        {
            return null;
        }

        bool threw = throws;
        (inside, values, atZero) = ([], [], true);
        Expr value = Value(formula);
        (bool refusesZero, throws) = (throws, threw);
        return refusesZero || openCondition is not null ? null : Ladder.FiniteLimit(value);
    }

    private Expr Value(Formula formula)
    {
        try
        {
            return values.TryGetValue(formula, out Expr? known) ? known : values[formula] = Compute(formula, formula.Args);
        }
        catch (FormulaException fault) when (Locate(fault, formula))
        {
            throw;
        }
    }

    /// <summary>A filter that marks the innermost place and catches nothing, so that deep formulas unwind once.</summary>
    private static bool Locate(FormulaException fault, Formula formula)
    {
        fault.Origin ??= formula.Origin;
        return false;
    }

    private Expr Compute(Formula formula, Formula[] args)
    {
        switch (formula.Head)
        {
            case Formula.NumberHead:
                return Rational.FromDouble(formula.Value);
            case Formula.NameHead:
                return formula.Name == "r" ? Expr.R : Expr.Symbol(formula.Name);
            case Formula.If:
                return Value(Holds(args[0]) ? args[1] : args[2]);
            case Formula.Fail:
                (throws, outerThrow) = inside.ContainsValue(false) ? (throws, formula) : (true, outerThrow);
                return Expr.One;
            case Formula.Solve:
                return Solve(formula, args);
            default:
                return Apply(formula.Head, [.. args.Select(Value)]);
        }
    }

    private Expr Apply(string head, Expr[] args)
    {
        Expr x = args[0], y = args[args.Length - 1];
        bool varies = args.Any(arg => arg.Varies);
        return head switch
        {
            "+" => Sum(args),
            "*" => Product(args),
            Formula.Negative => -x,
            Formula.Reciprocal => 1 / x,
            "pow" => Power(x, y),
            "sqrt" => Sqrt(x),
            "cbrt" => Below(x) ? -Power(-x, new Rational(1, 3)) : Power(x, new Rational(1, 3)),
            "hypot" => Sqrt(x * x + y * y),
            "log2" or "log10" => Call("log", x) / Call("log", head == "log2" ? 2 : 10),
            "abs" when varies => Magnitude(x),
            "min" or "max" when varies => Below(x - y) == (head == "min") ? x : y,
            "gamma" or "floor" or "ceiling" or "trunc" or "%" when varies =>
                throw new FormulaException(Fault.Function, $"'{head}' is applied to r, and has no derivative here. Apply it to parameters only"),
            "ceiling" => -Call("floor", -x),
            "%" => x - y * Call("trunc", x / y),
            _ when args.Length == 2 && head.StartsWith("bessel", StringComparison.Ordinal) && (x.Varies || (x.IsNumber && (2 * x).AsInt is null)) =>
                throw new FormulaException(Fault.Function, "the order of a Bessel function comes first, and must be a whole or half-whole number that does not depend on r"),
            _ => Call(head, args),
        };
    }

    private Expr Magnitude(Expr x) => Product(x.Factors.Select(factor => !factor.Varies ? Call("abs", factor) : Below(factor) ? -factor : factor));

    private Expr Solve(Formula formula, Formula[] args)
    {
        if (!solutions.TryGetValue(formula, out Piecewise? solution))
        {
            // F(c r) solves the equation whose source and lambda are c^2 times as large.
            Expr stretch = Power(Value(args[3]) / Expr.R, 2), lambda = Value(args[2]) * stretch;
            if (stretch.Varies || lambda.Varies || Value(args[1]).AsInt is not (>= 1 and int dimension))
            {
                throw new FormulaException(Fault.Function, "a particular solution can be taken at r or a multiple of r only");
            }

            var outerState = (inside, values, openRadius);
            Piecewise source = Pieces(new("*", args[0], new("pow", new("*", args[3], new(Formula.Reciprocal, Formula.Named("r"))), Formula.Number(2))), []);
            (inside, values, openRadius) = outerState;
            solutions[formula] = solution = solves && openCondition is null ? ParticularSolver.Solve(new(source, dimension, lambda), equations) : source;
        }

        while (solution is Split split)
        {
            solution = Within(split.Radius) ? split.Inside : split.Outside;
        }

        return ((Smooth)solution).Value;
    }

    private bool Holds(Formula test)
    {
        try
        {
            Formula[] args = test.Args;
            return test.Head switch
            {
                "&&" => Holds(args[0]) && Holds(args[1]),
                "||" => Holds(args[0]) || Holds(args[1]),
                "!" => !Holds(args[0]),
                "<" or ">=" => Below(Value(args[0]) - Value(args[1])) == (test.Head == "<"),
                ">" or "<=" => Below(Value(args[1]) - Value(args[0])) == (test.Head == ">"),
                _ => Vanishes(Value(args[0]) - Value(args[1])) == (test.Head == "=="),
            };
        }
        catch (FormulaException fault) when (Locate(fault, test))
        {
            throw;
        }
    }

    private bool Vanishes(Expr x)
    {
        if (!x.Varies)
        {
            return x.IsNumber ? x.IsZero : Assume("==", x);
        }

        return Monomial.Binomial(x) is { A.IsZero: true } ? Guard() : throw Unsupported(x);
    }

    /// <summary>Whether x &lt; 0 in the case and the piece at hand.</summary>
    private bool Below(Expr x)
    {
        if (!x.Varies)
        {
            return x.IsNumber ? x.Value.Sign < 0 : !IsPositive(x) && Assume("<", x);
        }

        if (Monomial.Binomial(x) is not var (a, b, degree) || degree.Sign < 0)
        {
            return IsPositive(x) || IsPositive(-x) ? IsPositive(-x) : throw Unsupported(x);
        }

        bool rises = LooksPositive(b) || (!LooksNegative(b) && !Below(b));
        if (a.IsZero)
        {
            return !rises && !Guard();
        }

        Expr crossing = -a / b;
        if (crossing.IsNumber && crossing.Value.Sign < 0)
        {
            return !rises;
        }

        Expr radius = Power(crossing, (Rational)1 / degree);
        return (radius.IsNumber && !(radius.Value > GuardRadius) ? Guard() : Within(radius)) == rises;
    }

    private bool Guard()
    {
        guarded = true;
        return atZero;
    }

    private bool Within(Expr radius)
    {
        foreach (KeyValuePair<Expr, bool> known in inside)
        {
            if (radius / known.Key is { IsNumber: true } ratio && (ratio == Expr.One || ratio.Value > 1 == known.Value))
            {
                return known.Value;
            }
        }

        openRadius ??= radius;
        return true;
    }

    private bool Assume(string head, Expr difference)
    {
        if (assumptions.TryGetValue((head, difference), out bool holds))
        {
            return holds;
        }

        openCondition ??= (head, difference);
        return true;
    }

    private static FormulaException Unsupported(Expr x) =>
        new(Fault.Condition, $"the radius at which '{x}' changes sign cannot be found. Compare r, or a multiple or power of r, with a radius, as in r < 1 ? ... : 0");
}
