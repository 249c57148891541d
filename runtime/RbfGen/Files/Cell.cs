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

/// <summary>One field of a table. An ambiguous one has the value that it would have if its mark were decimal.</summary>
internal readonly partial record struct Cell(CellKind Kind, double Value)
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    public bool IsNumber => Kind > CellKind.Text;

    public static Cell Of(string field)
    {
        ReadOnlySpan<char> text = field;
        if (double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value))
        {
            return new(
                !text.Contains('.') ? CellKind.Whole
                    : Ambiguous().IsMatch(text) ? CellKind.AmbiguousPoint
                    : CellKind.DecimalPoint,
                value
            );
        }

        if (Missing().IsMatch(text))
        {
            return new(CellKind.Missing, double.NaN);
        }

        if (
            (field.Length < 400 ? Written().Match(field.Replace('\u2212', '-')) : Match.Empty)
            is not { Success: true } parts
        )
        {
            return new(CellKind.Text, double.NaN);
        }

        string mark = parts.Groups["mark"].Value;
        string group = parts.Groups["group"].Value;
        string whole = parts.Groups["whole"].Value;
        string digits =
            $"{parts.Groups["sign"]}0"
            + $"{(group == "" ? whole : whole.Replace(group, "", StringComparison.Ordinal))}."
            + $"{parts.Groups["fraction"]}e{(parts.Groups["power"].Success ? parts.Groups["power"] : "0")}";
        CellKind kind =
            Ambiguous().IsMatch(parts.Groups["sign"].Value + parts.Groups["digits"].Value)
            && !parts.Groups["power"].Success
                ? mark == ","
                    ? CellKind.AmbiguousComma
                    : CellKind.AmbiguousPoint
                : mark == "," || group == "."
                    ? CellKind.DecimalComma
                    : mark == "." || group == ","
                        ? CellKind.DecimalPoint
                        : CellKind.Whole;
        if (
            (mark == "" || mark != group)
            && double.TryParse(digits, Plain, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value)
        )
        {
            return new(kind, value);
        }

        return new(CellKind.Text, double.NaN);
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(
        @"^(|[+-]?nan|<?n/?a>?|#n/a|#(div/0|value|num|ref)!|null|none|missing|\\n|[-?.\u2013\u2014])$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Missing();

    /// <summary>
    /// A number as people write it: either decimal mark, groups of three, Fortran's exponents, and a spreadsheet's ' or
    /// ="...".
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
