using System.CommandLine;
using System.Globalization;

namespace RbfGen.Cli;

/// <summary>Reads the values of flags, in any culture alike, with an error that names the flag.</summary>
internal static class FlagValues
{
    public static bool Has(this ParseResult parsed, Option flag) => parsed.GetResult(flag) is { Implicit: false };

    public static bool IsAuto(this ParseResult parsed, Option<string?> flag) => "auto".Equals(parsed.GetValue(flag), StringComparison.OrdinalIgnoreCase);

    /// <summary>Null where the flag is absent.</summary>
    public static double[]? Numbers(this ParseResult parsed, Option<string?> flag, string wanted, Func<double, bool> accepts, params char[] separators) =>
        parsed.GetValue(flag) is { } text
            ? [.. (separators.Length == 0 ? [text] : text.Split(separators)).Select(part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) && accepts(value) ? value : throw Wrong(flag, text, wanted))]
            : null;

    public static double? Number(this ParseResult parsed, Option<string?> flag, string wanted, Func<double, bool> accepts) => parsed.Numbers(flag, wanted, accepts)?[0];

    public static int? Whole(this ParseResult parsed, Option<string?> flag, int lowest) =>
        (int?)parsed.Number(flag, $"a whole number of at least {lowest}", value => IsWhole(value, lowest));

    public static bool IsWhole(double value, int lowest) => double.IsInteger(value) && value >= lowest && value <= int.MaxValue;

    /// <summary>The first choice is for an absent flag.</summary>
    public static T Choice<T>(this ParseResult parsed, Option<string?> flag, params (string? Word, T Value)[] choices) =>
        Array.FindIndex(choices, choice => string.Equals(choice.Word, parsed.GetValue(flag), StringComparison.OrdinalIgnoreCase)) is var found and >= 0
            ? choices[found].Value
            : throw Wrong(flag, parsed.GetValue(flag)!, string.Join(" or ", choices.Skip(1).Select(choice => choice.Word)));

    public static void RefuseTogether(this ParseResult parsed, Option flag, params Option[] others)
    {
        if (parsed.Has(flag) && others.FirstOrDefault(parsed.Has) is { } other)
        {
            throw new InputException($"{flag.Name} and {other.Name} cannot be used together. Leave one out.");
        }
    }

    public static InputException Wrong(Option flag, string text, string wanted) => new($"{flag.Name} is '{Table.Excerpt(text)}'. Give {wanted}.");
}
