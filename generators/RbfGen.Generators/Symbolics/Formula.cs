namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This is a formula as it was written, before any algebra: what C#, text and quotations are all read into. The head is
/// an operator, one of <see cref="Functions"/>, or one of the constants below.
/// </summary>
internal sealed class Formula
{
    public const string NumberHead = "number";
    public const string NameHead = "name";
    public const string Negative = "neg";
    public const string Reciprocal = "recip";
    public const string If = "if";
    public const string Fail = "fail";

    /// <summary>solve(f, d, lambda, r): the F with Lap F + lambda F = f in d dimensions.</summary>
    public const string Solve = "solve";

    /// <summary>slope(f, p): the derivative of f in the parameter p.</summary>
    public const string Slope = "slope";

    public const int MaxSize = 20_000,
        MaxDepth = 450;

    public Formula(string head, params Formula[] args)
    {
        Head = head;
        Args = args;
        Size = 1 + args.Sum(arg => arg.Size);
        Depth = 1 + args.Select(arg => arg.Depth).DefaultIfEmpty().Max();
        if (Size > MaxSize || Depth > MaxDepth)
        {
            throw new FormulaException(
                Fault.TooCostly,
                $"written out it has more than {MaxSize} operations or {MaxDepth} levels"
            );
        }
    }

    public string Head { get; }

    public Formula[] Args { get; }

    public double Value { get; private init; }

    public string Name { get; private init; } = "";

    public int Size { get; }

    public int Depth { get; }

    /// <summary>Gets where the front end found it.</summary>
    public object? Origin { get; set; }

    public bool IsCondition => Head is "<" or "<=" or ">" or ">=" or "==" or "!=" or "&&" or "||" or "!";

    public static Formula Number(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
        {
            throw new FormulaException(Fault.Undefined, "a constant is not finite");
        }

        return value < 0 ? new(Negative, Number(-value)) : new(NumberHead) { Value = Math.Abs(value) };
    }

    public static Formula Named(string name) => new(NameHead) { Name = name };

    /// <summary>Returns test ? whenTrue : whenFalse, for two numbers or for two conditions.</summary>
    public static Formula Choice(Formula test, Formula whenTrue, Formula whenFalse)
    {
        if (whenTrue.IsCondition && whenFalse.IsCondition)
        {
            return new("||", new("&&", test, whenTrue), new("&&", new("!", test), whenFalse));
        }

        return new(If, test, whenTrue, whenFalse);
    }

    /// <summary>Returns an expression as a formula, for printing. Numbers past 53 bits are rounded.</summary>
    public static Formula From(Expr x) =>
        x.Kind switch
        {
            Kind.Number when x.Value.IsInteger || x.Value.Denominator > long.MaxValue => Number(x.Value.ToDouble()),
            Kind.Number => new(
                "*",
                Number((double)x.Value.Numerator),
                new(Reciprocal, Number((double)x.Value.Denominator))
            ),
            Kind.Symbol => AsWritten.IsSymbol(x) ? AsWritten.FormulaOf(x) : Named(x.Name),
            Kind.Product when x.Coefficient.Sign < 0 => new(Negative, From(-x)),
            Kind.Product => new(
                "*",
                [
                    .. x
                        .Args.OrderBy(IsDivisor)
                        .Select(factor => IsDivisor(factor) ? new(Reciprocal, From(1 / factor)) : From(factor)),
                ]
            ),
            Kind.Sum => new("+", [.. x.Args.Select(From)]),
            Kind.Power when IsDivisor(x) => new(Reciprocal, From(Algebra.Power(x.Base, -x.Exponent))),
            Kind.Power => x.Exponent == Expr.Half
                ? new("sqrt", From(x.Base))
                : new("pow", From(x.Base), From(x.Exponent)),
            _ when x.Name == Calculus.Primitive => From(x.Args[0]),
            _ when x.Name is Calculus.Solution or Calculus.SolutionSlope => Named(x.Name + x.Args[0]),
            _ => new(x.Name, [.. x.Args.Select(From)]),
        };

    /// <summary>Replaces names, all at once.</summary>
    public Formula Substitute(IReadOnlyDictionary<string, Formula> values)
    {
        if (Head == NameHead && values.TryGetValue(Name, out Formula? value))
        {
            return value;
        }

        return Args.Length == 0 ? this : new(Head, [.. Args.Select(arg => arg.Substitute(values))]) { Origin = Origin };
    }

    /// <summary>This node and all below it.</summary>
    public IEnumerable<Formula> Nodes()
    {
        var pending = new Stack<Formula>([this]);
        while (pending.Count > 0)
        {
            Formula next = pending.Pop();
            Array.ForEach(next.Args, pending.Push);
            yield return next;
        }
    }

    private static bool IsDivisor(Expr factor) =>
        factor.Exponent.IsNumber && factor.Exponent.Value.Sign < 0 && !factor.Base.IsNumber;
}
