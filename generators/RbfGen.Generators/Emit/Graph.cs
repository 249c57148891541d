using System.Globalization;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class turns expressions into vector operations. Equal operations are made once, and powers of r are taken from
/// s = r^2.
/// </summary>
internal sealed class Graph
{
    private const int MaxNodes = 12_000,
        MaxMultipliedPower = 256;

    /// <summary>
    /// From here on, a whole number written out might not fit C#'s integer literals exactly, so it gets an exponent.
    /// </summary>
    private const double LargestPlainLiteral = 1e15;

    private readonly Dictionary<string, Node> nodes = [];
    private readonly Dictionary<Expr, Node> built = [];
    private HashSet<Expr> inverseRoots = [];
    private string? rootChoice;

    public Node S => Input("s", varies: true);

    public Node Input(string text, bool varies = false) => Intern(text, [], varies);

    public Node Apply(string operation, params Node[] args) => Intern(operation, args, args.Any(arg => arg.Varies));

    /// <summary>
    /// Starts a method that computes <paramref name="roots"/>. Where it needs 1 / sqrt(q), that gives every power of q.
    /// </summary>
    /// <param name="roots">What the method computes.</param>
    /// <param name="rootChoice">The name of its argument that says how to take square roots, if it has one.</param>
    public void Begin(IEnumerable<Expr> roots, string? rootChoice = null)
    {
        built.Clear();
        this.rootChoice = rootChoice;
        inverseRoots =
        [
            .. roots
                .SelectMany(root => root.Subexpressions())
                .Where(x =>
                    x.Varies
                    && x.Kind == Kind.Power
                    && x.Exponent.IsNumber
                    && x.Exponent.Value.Denominator == 2
                    && x.Exponent.Value.Sign < 0
                )
                .Select(x => x.Base),
        ];
    }

    public Node Of(Expr x)
    {
        if (built.TryGetValue(x, out Node? known))
        {
            return known;
        }

        built[x] = x.Kind switch
        {
            Kind.Number => Number(x.Value),
            Kind.Symbol => x == Expr.R ? Power(x, 1) : Input(x == Expr.Pi ? "V.Pi" : x.Name, x.Varies),
            Kind.Power => Power(x),
            Kind.Product => x.Coefficient == -1 && !x.Args[1].Varies == !x.Varies
                ? Apply("neg", Of(-x))
                : Operands(x).Aggregate(Multiply),
            Kind.Sum => Sum(x),
            _ => Call(x),
        };
        return built[x];
    }

    private Node Intern(string operation, Node[] args, bool varies)
    {
        string key = string.Join(
            " ",
            args.Select(arg => arg.Id.ToString(CultureInfo.InvariantCulture)).Prepend(operation)
        );
        if (nodes.TryGetValue(key, out Node? known))
        {
            return known;
        }

        if (nodes.Count >= MaxNodes)
        {
            throw new FormulaException(Fault.TooCostly, $"its code would have more than {MaxNodes} operations");
        }

        nodes[key] = new(nodes.Count, operation, args, varies);
        return nodes[key];
    }

    private Node Multiply(Node a, Node b) => a.Varies && b.Varies && a.Id > b.Id ? Apply("*", b, a) : Apply("*", a, b);

    private Node Literal(double value)
    {
        if (double.IsInfinity(value))
        {
            throw new FormulaException(Fault.Undefined, "a constant is too large for a double");
        }

        // The short form does not read back exactly on every runtime that hosts a compiler.
        string text = value.ToString(
            Math.Abs(value) >= LargestPlainLiteral ? "0.################E+0" : "R",
            CultureInfo.InvariantCulture
        );
        bool readsBack = double.Parse(text, CultureInfo.InvariantCulture) == value;
        return Input(readsBack ? text : value.ToString("E16", CultureInfo.InvariantCulture));
    }

    /// <summary>A fraction keeps its exact value in every precision, or 106 bits of it where it is very long.</summary>
    private Node Number(Rational value)
    {
        static bool Fits(Rational x)
        {
            double near = x.ToDouble();
            return !double.IsInfinity(near) && Rational.Exactly(near) == x;
        }

        Rational top = new(value.Numerator, 1);
        Rational bottom = new(value.Denominator, 1);
        double high = value.ToDouble();
        if (Fits(value) || double.IsInfinity(high))
        {
            return Literal(high);
        }

        if (Fits(top) && Fits(bottom))
        {
            return Apply("V.Ratio", Literal(top.ToDouble()), Literal(bottom.ToDouble()));
        }

        return Apply("V.Fma", Literal(1), Literal(high), Literal((value - Rational.Exactly(high)).ToDouble()));
    }

    /// <summary>Returns the factors of a product, with all that do not vary gathered in the first.</summary>
    private List<Node> Operands(Expr product)
    {
        if (!product.Varies)
        {
            return [.. product.Factors.Select(Of)];
        }

        product = WithPowerBesselK(product);
        Expr uniform = Algebra.Product(product.Factors.Where(factor => !factor.Varies));
        IEnumerable<Expr> varying = product.Factors.Where(factor => factor.Varies);

        // log r is half of log s, and the half joins the coefficient.
        if (varying.FirstOrDefault(factor => factor.Base.IsCall("log") && factor.Base.Args[0] == Expr.R) is { } logs)
        {
            uniform *= Algebra.Power(Expr.Half, logs.Exponent);
            varying = varying.Select(factor =>
                factor == logs ? Algebra.Power(Algebra.Call("log", Expr.Variable("s")), logs.Exponent) : factor
            );
        }

        return [.. (uniform == Expr.One ? varying : varying.Prepend(uniform)).Select(Of)];
    }

    /// <summary>Takes r^v K(v, c r) as one function, which is twice as fast and does not overflow near r = 0.</summary>
    private static Expr WithPowerBesselK(Expr product)
    {
        Expr? bessel = product.Factors.FirstOrDefault(factor =>
            factor.IsCall("besselk") && !(factor.Args[1] / Expr.R).Varies
        );
        Expr? power = product.Factors.FirstOrDefault(factor => factor.Base == Expr.R)?.Exponent;
        if (bessel is null || power is null || (2 * power).AsInt is not null || (power - bessel.Args[0]).AsInt is null)
        {
            return product;
        }

        Expr order = bessel.Args[0];
        Expr scale = bessel.Args[1] / Expr.R;
        return Algebra.Product([
            .. product.Factors.Where(factor => factor != bessel),
            Algebra.Power(Expr.R, -order),
            Algebra.Power(scale, -order),
            Algebra.Call(Calculus.PowerBesselK, bessel.Args),
        ]);
    }

    private Node Sum(Expr sum)
    {
        Expr uniform = Algebra.Sum(sum.Args.Where(term => sum.Varies && !term.Varies));
        Node? total = uniform.IsZero ? null : Of(uniform);
        foreach (
            Expr term in sum.Args.Where(term => term.Varies == sum.Varies).OrderBy(term => term.Kind == Kind.Product)
        )
        {
            List<Node> factors = Operands(term);
            total = total is null ? Of(term) : Added(total, factors);
        }

        return total!;
    }

    /// <summary>Adds a product to a total, by a fused multiply-add where it has more than a sign.</summary>
    private Node Added(Node total, List<Node> factors)
    {
        if (factors.Count == 1)
        {
            return Apply("+", total, factors[0]);
        }

        if (factors.Count == 2 && factors[0].Operation == "-1")
        {
            return Apply("-", total, factors[1]);
        }

        return Apply("V.Fma", factors.Take(factors.Count - 1).Aggregate(Multiply), factors.Last(), total);
    }

    private Node Power(Expr power)
    {
        Expr x = power.Base;
        Expr exponent = power.Exponent;
        if (
            (2 * exponent).AsInt is { } halves
            && Math.Abs(halves) <= MaxMultipliedPower
            && (!x.IsNumber || halves == 1)
        )
        {
            return Power(x, exponent.Value);
        }

        // The rungs' exponents differ by whole numbers, so one general power serves them all. A vanishing x must not be
        // divided by.
        Rational whole = Monomial.NumericPart(exponent).Floor;
        if (x.Varies && whole.ToInt() is < 0 and > -MaxMultipliedPower)
        {
            return Multiply(Of(Algebra.Power(x, exponent - whole)), Power(x, whole));
        }

        return x == Expr.R ? Apply("V.Pow", S, Of(exponent / 2)) : Apply("V.Pow", Of(x), Of(exponent));
    }

    /// <summary>Returns x to a whole or half-whole power, by multiplication.</summary>
    private Node Power(Expr x, Rational exponent)
    {
        bool fromSquare = x == Expr.R && exponent.IsInteger;
        Node b = fromSquare ? S : Of(x);
        int halves = (fromSquare ? exponent : 2 * exponent).ToInt()!.Value;
        bool hasInverseRoot = !fromSquare && inverseRoots.Contains(x);
        if (halves < 0)
        {
            return halves % 2 != 0 || hasInverseRoot
                ? Repeat(Root("V.InverseSqrt", b), -halves)
                : Repeat(Apply("/", Literal(1), b), -halves / 2);
        }

        if (halves % 2 == 0)
        {
            return Repeat(b, halves / 2);
        }

        // q / sqrt(q) has no value where q vanishes, as one with no constant term does at r = 0.
        bool dividesSafely = hasInverseRoot && x.Terms.Any(term => !term.Varies);
        Node root = dividesSafely ? Multiply(b, Root("V.InverseSqrt", b)) : Root("V.Sqrt", b);
        return halves == 1 ? root : Multiply(Repeat(b, halves / 2), root);
    }

    private Node Root(string operation, Node x) =>
        x.Varies && rootChoice is not null ? Apply(operation, x, Input(rootChoice, varies: true)) : Apply(operation, x);

    private Node Repeat(Node x, int count)
    {
        if (count == 1)
        {
            return x;
        }

        return count % 2 == 1 ? Multiply(Repeat(x, count - 1), x) : Square(Repeat(x, count / 2));
    }

    private Node Square(Node x) => Multiply(x, x);

    private Node Call(Expr call) =>
        call.Name switch
        {
            Calculus.Primitive => Of(call.Args[0]),
            Calculus.Solution or Calculus.SolutionSlope => Apply(
                "V.Solution",
                Input("table" + call.Args[0]),
                S,
                Literal(call.Name == Calculus.Solution ? 0 : 1)
            ),
            "exp" when call.Varies && !Signs.IsNonPositive(call.Args[0]) => Apply("V.GrowingExp", Of(call.Args[0])),
            "log" when call.Args[0] == Expr.R => Operands(call).Aggregate(Multiply),
            _ => Apply(Functions.Of(call.Name).Vector!, [.. call.Args.Select(Of)]),
        };
}
