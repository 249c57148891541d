using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen;

internal enum CellKind : byte
{
    Missing,
    Text,

    /// <summary>A number with no point or comma.</summary>
    Whole,
    DecimalPoint,
    DecimalComma,

    /// <summary>Such as 1.234, which is 1234 where the decimal mark is a comma.</summary>
    AmbiguousPoint,

    /// <summary>Such as 1,234, which is 1234 where the decimal mark is a point.</summary>
    AmbiguousComma,
}

/// <summary>
/// This is one field of a table. An ambiguous one has the value that it would have if its mark were decimal.
/// </summary>
internal readonly partial record struct Cell(CellKind Kind, double Value)
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    /// <summary>No number is written with this many characters, even with all 309 digits of the largest.</summary>
    private const int LongestNumber = 400;

    public bool IsNumber => Kind > CellKind.Text;

    public static Cell Of(string field)
    {
        ReadOnlySpan<char> text = field;
        if (TryParse(text, out double value))
        {
            if (!text.Contains('.'))
            {
                return new(CellKind.Whole, value);
            }

            return new(Ambiguous().IsMatch(text) ? CellKind.AmbiguousPoint : CellKind.DecimalPoint, value);
        }

        if (Missing().IsMatch(text))
        {
            return new(CellKind.Missing, double.NaN);
        }

        Match parts = field.Length < LongestNumber ? Written().Match(field.Replace('\u2212', '-')) : Match.Empty;
        return parts.Success && FromParts(parts.Groups) is { } cell ? cell : new(CellKind.Text, double.NaN);
    }

    private static bool TryParse(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>Reads a number with grouped digits, a decimal comma or a Fortran exponent.</summary>
    private static Cell? FromParts(GroupCollection parts)
    {
        string mark = parts["mark"].Value;
        string separator = parts["group"].Value;
        string whole =
            separator == ""
                ? parts["whole"].Value
                : parts["whole"].Value.Replace(separator, "", StringComparison.Ordinal);
        string power = parts["power"].Success ? parts["power"].Value : "0";
        if (
            (mark != "" && mark == separator)
            || !TryParse($"{parts["sign"]}0{whole}.{parts["fraction"]}e{power}", out double value)
        )
        {
            return null;
        }

        bool isAmbiguous = !parts["power"].Success && Ambiguous().IsMatch(parts["sign"].Value + parts["digits"].Value);
        CellKind kind = (mark, separator) switch
        {
            (",", _) when isAmbiguous => CellKind.AmbiguousComma,
            _ when isAmbiguous => CellKind.AmbiguousPoint,
            (",", _) or (_, ".") => CellKind.DecimalComma,
            (".", _) or (_, ",") => CellKind.DecimalPoint,
            _ => CellKind.Whole,
        };
        return new(kind, value);
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(
        @"^(|[+-]?nan|<?n/?a>?|#n/a|#(div/0|value|num|ref)!|null|none|missing|\\n|[-?.\u2013\u2014])$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Missing();

    /// <summary>
    /// Matches a number as people write it: either decimal mark, groups of three, Fortran's exponents, and a
    /// spreadsheet's ' or ="...".
    /// </summary>
    [GeneratedRegex(
        """
            ^(?:'|="|=)?(?<sign>[+-]?)(?=[.,]?[0-9])
            (?<digits>(?<whole>[0-9]*|[1-9][0-9]{0,2}(?<group>[.,'\u2019_\s])[0-9]{3}(?:\k<group>[0-9]{3})*)(?:(?<mark>\.|,(?=[0-9]))(?<fraction>[0-9]*))?)
            (?:[edq](?<power>[+-]?[0-9]+)|(?<=\.[0-9]+)(?<power>[+-][0-9]{3}))?"?$
            """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Written();
}
