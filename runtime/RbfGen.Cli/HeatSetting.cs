using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>One setting of the heat command, from a flag or from a line of a file: a keyword, for a condition a region, and numbers.</summary>
internal sealed partial record HeatSetting(string Keyword, string Region, double[] Values)
{
    private const int MostLines = 1000;

    private static readonly Dictionary<string, (int Count, string Example)> Forms = new()
    {
        ["conductivity"] = (1, "a positive number"),
        ["source"] = (1, "a number"),
        ["fixed"] = (1, "a region and a temperature, as in 'zmin: 100'"),
        ["flux"] = (1, "a region and the heat that enters a unit of area, as in 'x > 2 and nz > 0.9: 500'"),
        ["convection"] = (2, "a region, a positive coefficient and the ambient temperature, as in 'all: 25 20'"),
    };

    public static IEnumerable<string> Keywords => Forms.Keys;

    /// <summary>Where it was given, for messages.</summary>
    public string Origin { get; private init; } = "";

    public static HeatSetting Parse(string keyword, string text, string origin)
    {
        (int count, string example) = Forms.TryGetValue(keyword, out var form)
            ? form
            : throw new InputException($"{origin}: '{Table.Excerpt(keyword)}' is no setting. Begin each line with one of {string.Join(", ", Keywords)}.");
        string[] parts = keyword is "conductivity" or "source" ? ["", text.TrimStart(' ', '\t', '=', ':')] : text.Split(':');
        double[] values = [.. parts[^1].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number)];
        return parts.Length == 2 && values.Length == count && values.All(double.IsFinite) && (keyword is not ("conductivity" or "convection") || values[0] > 0)
            ? new(keyword, parts[0].Trim().ToLowerInvariant(), values) { Origin = origin }
            : throw new InputException($"{origin}: {keyword} is '{Table.Excerpt(text.Trim())}'. Give {example}, with decimal points.");
    }

    /// <summary>A line holds what a flag does, without the dashes. What follows a # is a comment.</summary>
    public static HeatSetting[] Read(string path) => TextLines.Read(path)
        .Select(line => line.Number <= MostLines ? (line.Number, Text: line.Text.Split('#')[0].Trim()) : throw InputException.InFile($"{path}: it has more than {MostLines} lines. Give a file of settings."))
        .Where(line => line.Text.Length > 0)
        .Select(line => Word().Match(line.Text) is var word ? Parse(word.Value.TrimStart('-').ToLowerInvariant(), line.Text[word.Length..], $"{path}, line {line.Number}") : null!)
        .ToArray() is [_, ..] settings ? settings : throw InputException.InFile($"{path}: it holds no setting. Write one a line, such as 'fixed zmin: 100'.");

    /// <summary>The test of a point of the surface: all, an end of the bounding box such as zmin, or comparisons joined by "and".</summary>
    public Func<Point, bool> Test(Domain domain)
    {
        Func<Point, bool>[] tests = [.. And().Split(Region).Select(part => Term(part.Trim(), domain))];
        return p => tests.All(test => test(p));
    }

    private static double Number(string text) => double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    [GeneratedRegex(@"^[^\s=:]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"\band\b|&&?")]
    private static partial Regex And();

    [GeneratedRegex(@"^(n?)([xyz])\s*([<>])=?\s*(\S+)$")]
    private static partial Regex Comparison();

    private Func<Point, bool> Term(string text, Domain domain)
    {
        if (text is [>= 'x' and <= 'z', 'm', ..] && text[1..] is "min" or "max")
        {
            (int along, int way) = (text[0] - 'x', text[1..] == "max" ? 1 : -1);
            return p => way * p.Normal[along] > 0.7 && Math.Abs(p[along] - (way > 0 ? domain.Upper : domain.Lower)[along]) <= 1e-5 * domain.Size;
        }

        GroupCollection parts = Comparison().Match(text).Groups;
        (double limit, bool ofNormal, int axis, int sign) = (Number(parts[4].Value), parts[1].Length > 0, parts[2].Value.FirstOrDefault() - 'x', parts[3].Value == "<" ? -1 : 1);
        return text == "all" ? _ => true
            : double.IsFinite(limit) ? p => sign * ((ofNormal ? p.Normal : p)[axis] - limit) >= 0
            : throw new InputException($"{Origin}: '{Table.Excerpt(text)}' is no region. Give all, an end such as zmin, or comparisons of x, y, z, nx, ny or nz such as 'x < 0.5 and nz > 0.9'.");
    }
}
