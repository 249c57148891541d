using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class turns a formula into smooth expressions. The formula is evaluated again for each way that its conditions
/// can fall: those on parameters make separate cases, and those on r make the pieces of a case.
/// </summary>
internal sealed partial class Lowering
{
    private const int MaxCases = 96,
        MaxPieces = 64;

    private readonly Assumptions assumptions;
    private readonly Purpose purpose;
    private readonly bool keepsGuards;
    private readonly List<TabulatedEquation> equations = [];
    private readonly Dictionary<Formula, Piecewise> solutions = [];

    private readonly Dictionary<Expr, ParameterCalculus> calculi = [];

    /// <summary>The values, such as 1 / 0, that only the arithmetic of doubles can compute with.</summary>
    private readonly HashSet<Expr> improper = [];

    // The piece at hand: its side of each edge, the values in it, and what its roots and logarithms need to be
    // positive.
    private Dictionary<Edge, bool> region = [];
    private Dictionary<Formula, Expr> values = [];
    private HashSet<Expr> radicands = [];
    private Edge? openEdge;

    private Formula? outerThrow;
    private bool throws,
        guardsOrigin,
        dropsGuard,
        inSource;
    private int pieces;

    private Lowering(Assumptions assumptions, Purpose purpose, bool keepsGuards)
    {
        this.assumptions = assumptions;
        this.purpose = purpose;
        this.keepsGuards = keepsGuards;
    }

    private enum Purpose
    {
        Check,
        Kernel,
        Function,
    }

    /// <summary>Returns the cases of a kernel.</summary>
    public static List<KernelCase> Cases(Formula formula) => Cases(formula, Purpose.Kernel);

    /// <summary>Returns the cases of a formula that will be differentiated in its parameters.</summary>
    public static List<KernelCase> FunctionCases(Formula formula) => Cases(formula, Purpose.Function);

    /// <summary>Finds the faults that have a place in the formula, without integrating.</summary>
    public static void Check(Formula formula) => Cases(formula, Purpose.Check);

    private static List<KernelCase> Cases(Formula formula, Purpose purpose)
    {
        var cases = new List<KernelCase>();
        Explore(new());
        return cases;

        void Explore(Assumptions assumptions)
        {
            var smooth = new Lowering(assumptions, purpose, keepsGuards: false);
            KernelCase found = smooth.Case(formula);
            if (smooth.dropsGuard && !assumptions.IsOpen)
            {
                found = found with { WithGuards = new Lowering(assumptions, purpose, keepsGuards: true).Case(formula) };
            }

            if (assumptions.IsOpen)
            {
                Explore(assumptions.With(true));
                Explore(assumptions.With(false));
                return;
            }

            if (smooth is { throws: false, outerThrow: { } place })
            {
                const string Message = "it throws for some distances. Return 0 there instead";
                throw new FormulaException(Fault.Condition, Message) { Origin = place.Origin };
            }

            cases.Add(found);
            if (cases.Count > MaxCases)
            {
                throw new FormulaException(
                    Fault.TooCostly,
                    $"its conditions on parameters make more than {MaxCases} cases"
                );
            }
        }
    }

    private KernelCase Case(Formula formula)
    {
        Piecewise phi = Pieces(formula, []);
        bool hasPlainValue = !formula.Nodes().Any(node => node.Head is Formula.Fail or Formula.Solve or Formula.Slope);
        Formula? atZero =
            guardsOrigin && hasPlainValue
                ? formula.Substitute(new Dictionary<string, Formula> { ["r"] = Formula.Number(0) })
                : null;
        return new(assumptions.Conditions, throws ? null : phi, equations, atZero);
    }

    private Piecewise Pieces(Formula formula, Dictionary<Edge, bool> sides)
    {
        region = sides;
        values = [];
        radicands = [];
        openEdge = null;
        Expr value = Value(formula);
        if (assumptions.IsOpen || openEdge is not { } edge)
        {
            return new Smooth(inSource ? value : Domains.Kept(value, radicands));
        }

        if (++pieces > MaxPieces)
        {
            throw new FormulaException(Fault.TooCostly, $"its conditions on r make more than {MaxPieces} pieces");
        }

        Piecewise inner = Pieces(formula, new(sides) { [edge] = true });
        Piecewise outer = Pieces(formula, new(sides) { [edge] = false });
        return inner == outer ? inner : new Split(edge, inner, outer);
    }

    private Expr Value(Formula formula)
    {
        try
        {
            // Solve swaps the table while it works, so this one is held.
            Dictionary<Formula, Expr> known = values;
            if (!known.TryGetValue(formula, out Expr? value))
            {
                value = Compute(formula, formula.Args);
                known[formula] = value;
            }

            return value;
        }
        catch (FormulaException fault) when (Locate(fault, formula))
        {
            throw;
        }
    }

    /// <summary>
    /// Returns a filter that marks the innermost place and catches nothing, so that deep formulas unwind once.
    /// </summary>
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
            case Formula.Fail when region.ContainsValue(false):
                outerThrow = formula;
                return Expr.One;
            case Formula.Fail:
                throws = true;
                return Expr.One;
            case Formula.Solve:
                return Solve(formula, args);
            case Formula.Slope:
                return Slope(args[0], Value(args[1]));
        }

        Expr[] operands = [.. args.Select(Value)];
        return operands.Any(operand => operand.Varies)
            ? ApplyVarying(formula.Head, operands)
            : ApplyUniform(formula, operands);
    }

    private static Expr NotANumber => AsWritten.Value(new("log", Formula.Number(-1)));

    /// <summary>
    /// Returns an operation on a function of r. Where it has no value in one branch, the others may still be used.
    /// </summary>
    private Expr ApplyVarying(string head, Expr[] operands)
    {
        try
        {
            return Apply(head, operands);
        }
        catch (FormulaException fault) when (fault.Fault == Fault.Undefined && IsConditional)
        {
            return NotANumber;
        }
    }

    /// <summary>Returns an operation whose operands are free of r.</summary>
    private Expr ApplyUniform(Formula formula, Expr[] operands)
    {
        if (formula.Head == "%" && (purpose == Purpose.Function || calculi.Count > 0))
        {
            // x % y = x - q y, where the whole number q has no slope.
            Formula remainder = Uniform(formula);
            var multiple = new Formula("+", remainder.Args[0], new(Formula.Negative, remainder));
            var quotient = new Formula("*", multiple, new(Formula.Reciprocal, remainder.Args[1]));
            return operands[0] - operands[1] * AsWritten.Value(new("round", quotient));
        }

        if (formula.Head is "floor" or "ceiling" or "trunc" or "round" or "%")
        {
            return AsWritten.Value(Uniform(formula));
        }

        try
        {
            if (!operands.Any(improper.Contains))
            {
                return Apply(formula.Head, operands);
            }
        }
        catch (FormulaException fault) when (fault.Fault == Fault.Undefined && IsConditional)
        {
            // The branch may never run, or may be finite after all, as exp(-1 / max(0, 1 - r)) is past r = 1.
        }

        Expr value = AsWritten.Value(Uniform(formula));
        if (!value.IsNumber)
        {
            improper.Add(value);
        }

        return value;
    }

    private bool IsConditional =>
        region.Count > 0 || openEdge is not null || assumptions.Conditions.Count > 0 || assumptions.IsOpen;

    private Expr Apply(string head, Expr[] args)
    {
        Expr x = args[0],
            y = args[args.Length - 1];
        bool varies = args.Any(arg => arg.Varies);
        if (head is "sqrt" or "log" || (head == "pow" && y.IsNumber && !y.Value.IsInteger))
        {
            radicands.Add(x);
        }

        return head switch
        {
            "+" => Sum(args),
            "*" => Product(args),
            Formula.Negative => -x,
            Formula.Reciprocal => 1 / x,
            "pow" when y.Varies && IsZero(x) => ZeroToThe(y),
            "pow" => Power(x, y),
            "sqrt" => Sqrt(x),
            "cbrt" => CubeRoot(x),
            "hypot" => Sqrt(x * x + y * y),
            "log2" or "log10" => Call("log", x) / Call("log", head == "log2" ? 2 : 10),
            "abs" when varies => Product(x.Factors.Select(Magnitude)),
            "min" or "max" when varies => BelowAtKink(x - y) == (head == "min") ? x : y,
            "gamma" or "digamma" or "floor" or "ceiling" or "trunc" or "round" or "%" when varies =>
                throw new FormulaException(
                    Fault.Function,
                    $"'{head}' is applied to r, and has no derivative here. Apply it to parameters only"
                ),
            _ when head.StartsWith("bessel", StringComparison.Ordinal) && x.Varies => throw new FormulaException(
                Fault.Function,
                "the order of a Bessel function comes first, and must not depend on r"
            ),
            _ => Call(head, args),
        };
    }

    private bool IsZero(Expr x) =>
        !x.Varies && !Signs.IsPositive(x) && assumptions.Holds("==", Formula.From(x), Formula.Number(0));

    /// <summary>0^y is 0, 1 or infinite. The general rule exp(y log 0) would have no slope.</summary>
    private Expr ZeroToThe(Expr exponent)
    {
        Expr infinity = AsWritten.Value(new(Formula.Reciprocal, Formula.Number(0)));
        if (Monomial.Binomial(exponent) is null && !Signs.IsPositive(exponent))
        {
            // Which of the three it is cannot be told.
            return NotANumber;
        }

        bool Is(string relation) => Sign(exponent, new(relation, Formula.From(exponent), Formula.Number(0)));
        if (Is(">"))
        {
            return Expr.Zero;
        }

        return Is("<") ? infinity : Expr.One;
    }

    private Expr Magnitude(Expr factor)
    {
        if (!factor.Varies)
        {
            return Call("abs", factor);
        }

        if (Signs.IsNonNegative(factor))
        {
            return factor;
        }

        // An odd power has the sign of its base.
        Expr signed = factor.Exponent.IsNumber ? factor.Base : factor;
        return BelowAtKink(signed) ? -factor : factor;
    }

    private Expr CubeRoot(Expr x)
    {
        var third = new Rational(1, 3);
        if (x.Varies && !Signs.IsNonNegative(x) && Monomial.Binomial(x) is null)
        {
            // This form holds for either sign.
            return x * Power(x * x, -third);
        }

        return BelowAtKink(x) ? -Power(-x, third) : Power(x, third);
    }

    private Expr Slope(Formula function, Expr parameter)
    {
        if (parameter.Kind != Kind.Symbol || parameter.Varies)
        {
            throw new FormulaException(
                Fault.Function,
                "a kernel's derivative in a parameter can be used only where that is a parameter of this kernel too"
            );
        }

        if (!calculi.TryGetValue(parameter, out ParameterCalculus? calculus))
        {
            calculus = new(parameter, equations, assumptions);
            calculi[parameter] = calculus;
        }

        return calculus.Derivative(Value(function));
    }

    private Expr Solve(Formula formula, Formula[] args)
    {
        if (!solutions.TryGetValue(formula, out Piecewise? solution))
        {
            // F(c r) solves the equation whose source and lambda are c^2 times as large.
            Expr stretch = Power(Value(args[3]) / Expr.R, 2);
            Expr lambda = Value(args[2]) * stretch;
            if (stretch.Varies || lambda.Varies || Value(args[1]).AsInt is not (>= 1 and int dimension))
            {
                throw new FormulaException(
                    Fault.Function,
                    "a particular solution can be taken at r or a multiple of r only"
                );
            }

            var scale = new Formula("*", args[3], new(Formula.Reciprocal, Formula.Named("r")));
            var outerState = (region, values, radicands, openEdge, inSource);
            inSource = true;
            Piecewise source = Pieces(new("*", args[0], new("pow", scale, Formula.Number(2))), []);
            (region, values, radicands, openEdge, inSource) = outerState;

            bool solves = purpose != Purpose.Check && !assumptions.IsOpen;
            bool readsWave = args[0]
                .Nodes()
                .Any(node => node.Head == Formula.Solve && node.Args[2].Head != Formula.NumberHead);
            solution = solves
                ? ParticularSolver.Solve(new(source, dimension, lambda), equations, assumptions, readsWave)
                : source;
            solutions[formula] = solution;
        }

        while (solution is Split split)
        {
            solution = Within(split.Edge, isKink: false) ? split.Inside : split.Outside;
        }

        return ((Smooth)solution).Value;
    }
}
