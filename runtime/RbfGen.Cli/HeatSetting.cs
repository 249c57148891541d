using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>
/// This is one setting of the heat command, from a flag or from a line of a file: a keyword, a region or a
/// file where it needs one, and numbers.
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
        ["material"] = (1, "a file, a positive conductivity and perhaps a capacity, as in 'core.stl: 400'"),
        ["contact"] = (1, "a material's file and a positive resistance, as in 'core.stl: 1e-4'"),
        ["capacity"] = (1, "a positive number"),
        ["initial"] = (1, "a number"),
    };

    public static IEnumerable<string> Keywords => Forms.Keys;

    /// <summary>Gets where it was given, for messages.</summary>
    public string Origin { get; private init; } = "";

    public bool IsCondition => Keyword is "fixed" or "flux" or "convection";

    private bool NamesFile => Keyword is "material" or "contact";

    public static HeatSetting Parse(string keyword, string text, string origin)
    {
        if (!Forms.TryGetValue(keyword, out (int Count, string Example) form))
        {
            throw new InputException(
                $"{origin}: '{Table.Excerpt(keyword)}' is no setting. "
                    + $"Begin each line with one of {string.Join(", ", Keywords)}."
            );
        }

        // A path may hold a colon of its own, so the numbers follow the last.
        var setting = new HeatSetting(keyword, "", []) { Origin = origin };
        bool hasSubject = setting.IsCondition || setting.NamesFile;
        int colon = hasSubject ? text.LastIndexOf(':') : -1;
        string subject = text[..Math.Max(0, colon)].Trim();
        string numbers = hasSubject ? text[(colon + 1)..] : text.TrimStart(' ', '\t', '=', ':');
        double[] values = [.. numbers.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number)];
        bool hasCount = values.Length == form.Count || (keyword == "material" && values.Length == 2);
        int positives = keyword switch
        {
            "source" or "initial" or "fixed" or "flux" => 0,
            "convection" => 1,
            _ => values.Length,
        };
        if (
            (hasSubject && subject.Length == 0)
            || !hasCount
            || !values.All(double.IsFinite)
            || values.Take(positives).Any(value => value <= 0)
        )
        {
            throw new InputException(
                $"{origin}: {keyword} is '{Table.Excerpt(text.Trim())}'. Give {form.Example}, with decimal points."
            );
        }

        return setting with
        {
            Region = setting.NamesFile ? subject : subject.ToLowerInvariant(),
            Values = values,
        };
    }

    /// <summary>
    /// A line holds what a flag does, without the dashes. What follows a # is a comment. A material's file is sought
    /// from this file's folder.
    /// </summary>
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
                HeatSetting setting = Parse(
                    keyword.TrimStart('-').ToLowerInvariant(),
                    text[keyword.Length..],
                    $"{path}, line {number}"
                );
                settings.Add(
                    setting.NamesFile
                        ? setting with
                        {
                            Region = Path.Combine(Path.GetDirectoryName(path) ?? "", setting.Region),
                        }
                        : setting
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
    /// Returns the test of a point of the surface, with its names. A region is terms joined by "and": all, an end of
    /// the bounding box such as zmin, a comparison, or a group of the part's file.
    /// </summary>
    public Func<string[], Point, bool> Test(Domain domain)
    {
        string[] groups =
        [
            .. domain
                .Region.Solids.SelectMany(solid => solid.Shape.Boundary)
                .Select(patch => patch.Group)
                .OfType<string>()
                .Distinct(),
        ];
        string[] GroupsNamed(string text) =>
            Array.FindAll(groups, group => group.Equals(text, StringComparison.OrdinalIgnoreCase));

        Func<string[], Point, bool> Of(string text)
        {
            Func<Point, bool>? shape = Term(text, domain);
            string[] named = GroupsNamed(text);
            if (shape is null && named.Length == 0)
            {
                string listed =
                    groups.Length == 0 ? "" : $" The part's groups are {Table.Excerpt(string.Join(", ", groups))}.";
                throw new InputException(
                    $"{Origin}: '{Table.Excerpt(text)}' is no region. "
                        + "Give all, an end such as zmin, or comparisons of x, y, z, nx, ny or nz such as 'x < 0.5 and "
                        + $"nz > 0.9'.{listed}"
                );
            }

            return shape is null ? (names, _) => names.Any(named.Contains) : (_, point) => shape(point);
        }

        string[] terms = GroupsNamed(Region).Length > 0 ? [Region] : And().Split(Region);
        Func<string[], Point, bool>[] tests = Array.ConvertAll(terms, term => Of(term.Trim()));
        return (names, point) => Array.TrueForAll(tests, test => test(names, point));
    }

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

    /// <summary>Returns the test of a term that is no group, or null if it is none of the others.</summary>
    private static Func<Point, bool>? Term(string text, Domain domain)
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
            return null;
        }

        bool isOfNormal = parts["normal"].Success;
        int axis = parts["axis"].Value[0] - 'x';
        int sign = parts["relation"].Value == "<" ? -1 : 1;
        return p => sign * ((isOfNormal ? p.Normal : p)[axis] - limit) >= 0;
    }
}
