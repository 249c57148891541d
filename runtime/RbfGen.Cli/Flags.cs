using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace RbfGen.Cli;

/// <summary>This is the value of a flag that takes the word auto as well as numbers.</summary>
/// <param name="Numbers">The numbers. There are none for auto.</param>
internal sealed record Automatic(double[] Numbers)
{
    public bool IsAuto => Numbers.Length == 0;

    /// <summary>Tells whether the word was fit, which asks for a choice by likelihood.</summary>
    public bool IsFitted { get; init; }
}

/// <summary>
/// This class declares the flags of a command. Each is parsed into its type, in any culture alike, with an error that
/// names it.
/// </summary>
internal abstract class Flags(Command command)
{
    protected Flags(string name, string description)
        : this(new Command(name, description)) { }

    public Command Command => command;

    protected static bool IsWhole(double value, int lowest) =>
        double.IsInteger(value) && value >= lowest && value <= int.MaxValue;

    protected static bool IsGiven(ParseResult parsed, Option flag) => parsed.GetResult(flag) is { Implicit: false };

    /// <summary>
    /// Returns the list that a flag gives, or null if it is absent. The parser's own default would be an empty list.
    /// </summary>
    protected static T[]? ListOf<T>(ParseResult parsed, Option<T[]?> flag) =>
        IsGiven(parsed, flag) ? parsed.GetValue(flag) : null;

    protected static void RefuseTogether(ParseResult parsed, Option flag, params Option[] others)
    {
        if (IsGiven(parsed, flag) && others.FirstOrDefault(other => IsGiven(parsed, other)) is { } clash)
        {
            throw new InputException($"{flag.Name} and {clash.Name} cannot be used together. Leave one out.");
        }
    }

    /// <summary>Returns the numbers between some separators, or null if any is not one that is accepted.</summary>
    protected static double[]? ParseNumbers(string text, Func<double, bool> accepts, params char[] separators)
    {
        static double Parse(string part) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        string[] parts = separators.Length == 0 ? [text] : text.Split(separators);
        double[] numbers = Array.ConvertAll(parts, Parse);
        return numbers.All(number => double.IsFinite(number) && accepts(number)) ? numbers : null;
    }

    protected static Automatic? ParseAutomatic(string text, Func<double, bool> accepts, params char[] separators)
    {
        double[]? numbers = text.Equals("auto", StringComparison.OrdinalIgnoreCase)
            ? []
            : ParseNumbers(text, accepts, separators);
        return numbers is null ? null : new(numbers);
    }

    protected Argument<string?> File(string label, string help)
    {
        var argument = new Argument<string?>(label) { Description = help, Arity = ArgumentArity.ZeroOrOne };
        Command.Arguments.Add(argument);
        return argument;
    }

    protected Option<string?> Text(string flag, string value, string help) =>
        Added(new Option<string?>(flag) { HelpName = value, Description = help });

    protected Option<string[]> Repeated(string flag, string value, string help) =>
        Added(
            new Option<string[]>(flag)
            {
                HelpName = value,
                Description = help,
                Arity = ArgumentArity.OneOrMore,
            }
        );

    protected Option<bool> Switch(string flag, string help) =>
        Added(new Option<bool>(flag) { Description = help, Arity = ArgumentArity.Zero });

    protected Option<double?> Number(
        string flag,
        string value,
        string help,
        string wanted,
        Func<double, bool> accepts
    ) => Typed<double?>(flag, value, help, wanted, text => ParseNumbers(text, accepts)?[0]);

    protected Option<double?> Distance(string flag, string value, string help) =>
        Number(flag, value, help, "a positive distance", distance => distance > 0);

    protected Option<char?> DecimalMark() =>
        Choice(
            "--decimal",
            "The decimal mark, for a file whose numbers do not show it.",
            ("point", '.'),
            ("comma", ',')
        );

    protected Option<int?> Whole(string flag, string help, int lowest) =>
        Typed<int?>(flag, "N", help, $"a whole number of at least {lowest}", text =>
            (int?)ParseNumbers(text, number => IsWhole(number, lowest))?[0]
        );

    protected Option<double[]?> NumberList(
        string flag,
        string value,
        string help,
        string wanted,
        Func<double, bool> accepts
    ) => Typed(flag, value, help, wanted, text => ParseNumbers(text, accepts, ','));

    protected Option<Automatic?> NumberOrAuto(
        string flag,
        string value,
        string help,
        string wanted,
        Func<double, bool> accepts
    ) => Typed(flag, value, help, wanted, text => ParseAutomatic(text, accepts));

    protected Option<T?> Choice<T>(string flag, string help, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = Array.ConvertAll(choices, choice => choice.Word);
        T? Parse(string text) =>
            choices
                .Where(choice => choice.Word.Equals(text, StringComparison.OrdinalIgnoreCase))
                .Select(choice => (T?)choice.Value)
                .FirstOrDefault();
        return Typed(flag, string.Join('|', words), help, string.Join(" or ", words), Parse);
    }

    /// <summary>Declares a flag with one value.</summary>
    /// <param name="flag">Its name.</param>
    /// <param name="value">What the help calls its value.</param>
    /// <param name="help">What it does.</param>
    /// <param name="wanted">What an error asks for.</param>
    /// <param name="parse">Gives the value of a text, or null if it has none.</param>
    protected Option<T> Typed<T>(string flag, string value, string help, string wanted, Func<string, T> parse)
    {
        T Parse(ArgumentResult result)
        {
            string text = result.Tokens[0].Value;
            T parsed = parse(text);
            if (parsed is null)
            {
                result.AddError($"{flag} is '{Table.Excerpt(text)}'. Give {wanted}.");
            }

            return parsed;
        }

        return Added(
            new Option<T>(flag)
            {
                HelpName = value,
                Description = help,
                Arity = ArgumentArity.ExactlyOne,
                CustomParser = Parse,
            }
        );
    }

    private Option<T> Added<T>(Option<T> option)
    {
        Command.Options.Add(option);
        return option;
    }
}
