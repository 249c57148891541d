using System.Globalization;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class reads formula text as data, against closed lists of names and functions.</summary>
internal sealed class FormulaParser
{
    public const int MaxLength = 10_000,
        MaxLevels = 200;

    /// <summary>A message quotes at most this much of a token.</summary>
    private const int LongestToken = 30;

    private static readonly string[] Comparisons = ["<=", ">=", "==", "!=", "<", ">"];
    private readonly string text;
    private readonly IReadOnlyCollection<string>? names;
    private readonly bool stored;
    private int position,
        level;

    private FormulaParser(string text, IEnumerable<string>? names, bool stored)
    {
        this.text = text;
        this.names = names?.ToArray();
        this.stored = stored;
    }

    /// <summary>
    /// Parses what a user typed. <paramref name="names"/> are the variables that it may use, besides pi and e.
    /// </summary>
    public static Formula Parse(string text, IEnumerable<string> names)
    {
        if (text.Length > MaxLength)
        {
            throw new FormulaException(
                Fault.TooCostly,
                $"it has {text.Length} characters, and the limit is {MaxLength}"
            );
        }

        return new FormulaParser(text, names, stored: false).Whole();
    }

    /// <summary>Parses what <see cref="FormulaPrinter"/> wrote, which may be as large as any formula.</summary>
    public static Formula ParseStored(string text, IEnumerable<string> names) =>
        new FormulaParser(text, names, stored: true).Whole();

    /// <summary>
    /// Parses a number or a condition that the generator itself printed, so that its names need no check.
    /// </summary>
    public static Formula ParseWithAnyNames(string text) => new FormulaParser(text, null, stored: true).Choice();

    private Formula Whole()
    {
        Formula formula = Number(Choice());
        SkipSpace();
        if (position != text.Length)
        {
            throw Error($"expected an operator, but found {Found()}. Write products with *");
        }

        return formula;
    }

    private Formula Choice() =>
        Nested(() =>
        {
            Formula test = Logical("||", () => Logical("&&", Comparison));
            if (!Take("?"))
            {
                return test;
            }

            Formula whenTrue = Number(Choice());
            Expect(":");
            return new(Formula.If, Truth(test), whenTrue, Number(Choice()));
        });

    private Formula Logical(string symbol, Func<Formula> operand)
    {
        Formula left = operand();
        while (Take(symbol))
        {
            left = new(symbol, Truth(left), Truth(operand()));
        }

        return left;
    }

    private Formula Comparison()
    {
        Formula left = Sum();
        return Comparisons.FirstOrDefault(Take) is { } symbol ? new(symbol, Number(left), Number(Sum())) : left;
    }

    private Formula Sum()
    {
        List<Formula> terms = [Product()];
        while (TakeAny("+", "-") is { } sign)
        {
            terms.Add(sign == "+" ? Product() : new(Formula.Negative, Number(Product())));
        }

        return Chain("+", terms);
    }

    private Formula Product()
    {
        List<Formula> factors = [Unary()];
        while (TakeAny("*", "/", "%") is { } symbol)
        {
            if (symbol == "%")
            {
                factors = [new("%", Number(Chain("*", factors)), Number(Unary()))];
            }
            else
            {
                factors.Add(symbol == "*" ? Unary() : new(Formula.Reciprocal, Number(Unary())));
            }
        }

        return Chain("*", factors);
    }

    private Formula Unary()
    {
        if (Take("-"))
        {
            return new(Formula.Negative, Number(Nested(Unary)));
        }

        if (Take("+"))
        {
            return Number(Nested(Unary));
        }

        if (Take("!"))
        {
            return new("!", Truth(Nested(Unary)));
        }

        Formula atom = Atom();
        return Take("^") || Take("**") ? new("pow", Number(atom), Number(Nested(Unary))) : atom;
    }

    private Formula Atom()
    {
        if (Take("("))
        {
            Formula inner = Choice();
            Expect(")");
            return inner;
        }

        int start = position;
        if (Skip(letter => letter is >= '0' and <= '9' or '.'))
        {
            return Literal(start);
        }

        if (!Skip(letter => char.IsLetterOrDigit(letter) || letter == '_'))
        {
            throw Error($"expected a number, a name or '(', but found {Found()}");
        }

        string name = text.Substring(start, position - start);
        if (Take("("))
        {
            return Call(name, start);
        }

        if (names is null || names.Contains(name) || name == "pi")
        {
            return Formula.Named(name);
        }

        if (name != "e")
        {
            throw Error($"'{Shorten(name)}' is not a known name. Use {string.Join(", ", names)}, pi or e", start);
        }

        return new("exp", Formula.Number(1));
    }

    private Formula Literal(int start)
    {
        int mantissaEnd = position;
        if (position < text.Length && text[position] is 'e' or 'E')
        {
            position += position + 1 < text.Length && text[position + 1] is '+' or '-' ? 2 : 1;
            position = Skip(letter => letter is >= '0' and <= '9') ? position : mantissaEnd;
        }

        string digits = text.Substring(start, position - start);
        if (
            !double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || double.IsInfinity(value)
        )
        {
            throw Error($"'{Shorten(digits)}' is not a finite number", start);
        }

        return Formula.Number(value);
    }

    private Formula Call(string name, int start)
    {
        (string head, int arity) = Functions.Find(name) switch
        {
            { } function => (function.Name, function.Arity),
            _ when stored && name == Formula.Solve => (name, 4),
            _ when stored && name == Formula.Slope => (name, 2),
            _ when stored && name == Formula.Fail => (name, 0),
            _ => throw Error($"'{Shorten(name)}' is not a known function. Use {Functions.Names}", start),
        };
        var args = new List<Formula>();
        while (arity > 0 && (args.Count == 0 || Take(",")))
        {
            args.Add(Number(Choice()));
        }

        Expect(")");
        if (args.Count != arity)
        {
            throw Error($"'{head}' takes {arity} argument(s), not {args.Count}", start);
        }

        return new(head, [.. args]);
    }

    private Formula Chain(string head, List<Formula> operands) =>
        operands.Count == 1 ? operands[0] : new(head, [.. operands.Select(Number)]);

    private Formula Nested(Func<Formula> parse)
    {
        int limit = stored ? Formula.MaxDepth : MaxLevels;
        if (level++ > limit)
        {
            throw new FormulaException(Fault.TooCostly, $"it is nested more than {limit} levels deep");
        }

        Formula result = parse();
        level--;
        return result;
    }

    private Formula Number(Formula operand)
    {
        if (operand.IsCondition)
        {
            throw Error("a comparison stands where a number is needed. Write test ? a : b");
        }

        return operand;
    }

    private Formula Truth(Formula operand)
    {
        if (!operand.IsCondition)
        {
            throw Error("a number stands where a comparison is needed");
        }

        return operand;
    }

    private bool Skip(Func<char, bool> accepts)
    {
        int start = position;
        while (position < text.Length && accepts(text[position]))
        {
            position++;
        }

        return position > start;
    }

    private void SkipSpace() => Skip(char.IsWhiteSpace);

    private bool Take(string symbol)
    {
        SkipSpace();
        bool found = string.CompareOrdinal(text, position, symbol, 0, symbol.Length) == 0;
        position += found ? symbol.Length : 0;
        return found;
    }

    private void Expect(string symbol)
    {
        if (!Take(symbol))
        {
            throw Error($"expected '{symbol}', but found {Found()}");
        }
    }

    private string Found()
    {
        if (position >= text.Length)
        {
            return "the end";
        }

        return char.IsControl(text[position]) ? "a control character" : $"'{text[position]}'";
    }

    /// <summary>Takes whichever of some symbols comes next, if any does.</summary>
    private string? TakeAny(params string[] symbols) => symbols.FirstOrDefault(symbol => Take(symbol));

    private static string Shorten(string token) =>
        token.Length <= LongestToken ? token : token.Substring(0, LongestToken) + "...";

    private FormulaException Error(string message, int? at = null) =>
        new(Fault.Syntax, $"at character {(at ?? position) + 1}, {message}");
}
