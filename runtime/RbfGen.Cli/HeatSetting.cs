using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>
/// This is one setting of the heat command, from a flag or from a line of a file: a keyword, for a condition a region,
/// and numbers.
/// </summary>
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

    /// <summary>Gets where it was given, for messages.</summary>
    public string Origin { get; private init; } = "";

    public bool IsCondition => HasRegion(Keyword);

    public static HeatSetting Parse(string keyword, string text, string origin)
    {
        if (!Forms.TryGetValue(keyword, out (int Count, string Example) form))
        {
            throw new InputException(
                $"{origin}: '{Table.Excerpt(keyword)}' is no setting. "
                    + $"Begin each line with one of {string.Join(", ", Keywords)}."
            );
        }

        string[] parts = HasRegion(keyword) ? text.Split(':') : ["", text.TrimStart(' ', '\t', '=', ':')];
        double[] values = [.. parts[^1].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number)];
        bool mustBePositive = keyword is "conductivity" or "convection";
        if (
            parts.Length != 2
            || values.Length != form.Count
            || !values.All(double.IsFinite)
            || (mustBePositive && values[0] <= 0)
        )
        {
            throw new InputException(
                $"{origin}: {keyword} is '{Table.Excerpt(text.Trim())}'. Give {form.Example}, with decimal points."
            );
        }

        return new(keyword, parts[0].Trim().ToLowerInvariant(), values) { Origin = origin };
    }

    /// <summary>A line holds what a flag does, without the dashes. What follows a # is a comment.</summary>
    public static HeatSetting[] Read(string path)
    {
        List<HeatSetting> settings = [];
        foreach ((int number, string line) in TextLines.Read(path))
        {
            if (number > MostLines)
            {
                throw InputException.InFile($"{path}: it has more than {MostLines} lines. Give a file of settings.");
            }

            string text = line.Split('#')[0].Trim();
            if (text.Length > 0)
            {
                string keyword = Word().Match(text).Value;
                settings.Add(
                    Parse(keyword.TrimStart('-').ToLowerInvariant(), text[keyword.Length..], $"{path}, line {number}")
                );
            }
        }

        if (settings.Count <= 0)
        {
            throw InputException.InFile($"{path}: it holds no setting. Write one a line, such as 'fixed zmin: 100'.");
        }

        return [.. settings];
    }

    /// <summary>
    /// Returns the test of a point of the surface: all, an end of the bounding box such as zmin, or comparisons joined
    /// by "and".
    /// </summary>
    public Func<Point, bool> Test(Domain domain)
    {
        Func<Point, bool>[] tests = [.. And().Split(Region).Select(part => Term(part.Trim(), domain))];
        return p => tests.All(test => test(p));
    }

    private static bool HasRegion(string keyword) => keyword is not ("conductivity" or "source");

    private static double Number(string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    [GeneratedRegex(@"^[^\s=:]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"\band\b|&&?")]
    private static partial Regex And();

    [GeneratedRegex(@"^(?<normal>n)?(?<axis>[xyz])\s*(?<relation>[<>])=?\s*(?<limit>\S+)$")]
    private static partial Regex Comparison();

    /// <summary>Tests for the faces at one end of the bounding box that look that way.</summary>
    private static Func<Point, bool> End(Domain domain, int axis, bool isUpper)
    {
        const double Facing = 0.7,
            Flush = 1e-5;
        double end = (isUpper ? domain.Upper : domain.Lower)[axis];
        int outwards = isUpper ? 1 : -1;
        return p => outwards * p.Normal[axis] > Facing && Math.Abs(p[axis] - end) <= Flush * domain.Size;
    }

    private Func<Point, bool> Term(string text, Domain domain)
    {
        if (text == "all")
        {
            return _ => true;
        }

        if (text is [>= 'x' and <= 'z', .. "min" or "max"])
        {
            return End(domain, text[0] - 'x', isUpper: text[1..] == "max");
        }

        GroupCollection parts = Comparison().Match(text).Groups;
        double limit = Number(parts["limit"].Value);
        if (!double.IsFinite(limit))
        {
            throw new InputException(
                $"{Origin}: '{Table.Excerpt(text)}' is no region. "
                    + "Give all, an end such as zmin, or comparisons of x, y, z, nx, ny or nz such as 'x < 0.5 and "
                    + "nz > 0.9'."
            );
        }

        bool isOfNormal = parts["normal"].Success;
        int axis = parts["axis"].Value[0] - 'x';
        int sign = parts["relation"].Value == "<" ? -1 : 1;
        return p => sign * ((isOfNormal ? p.Normal : p)[axis] - limit) >= 0;
    }
}
