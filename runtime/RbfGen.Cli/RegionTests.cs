using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>This class reads the text that names a region of a part's surface.</summary>
internal static partial class RegionTests
{
    /// <summary>A point is at an end of the bounding box within this share of its diagonal.</summary>
    private const double Flush = 1e-5;

    /// <summary>
    /// Returns the test of a point of the surface, with its names. A region is terms joined by "and": all, an end of
    /// the bounding box such as zmin, a comparison, or a group of the part's file.
    /// </summary>
    public static Func<string[], Point, bool> Of(Setting setting, Domain domain)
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

        Func<string[], Point, bool> OfTerm(string text)
        {
            Func<Point, bool>? shape = Term(text, domain);
            string[] named = GroupsNamed(text);
            if (shape is null && named.Length == 0)
            {
                string listed =
                    groups.Length == 0 ? "" : $" The part's groups are {Table.Excerpt(string.Join(", ", groups))}.";
                throw new InputException(
                    $"{setting.Origin}: '{Table.Excerpt(text)}' is no region. "
                        + "Give all, an end such as zmin, or comparisons of x, y, z, nx, ny or nz such as 'x < 0.5 and "
                        + $"nz > 0.9'.{listed}"
                );
            }

            return shape is null ? (names, _) => names.Any(named.Contains) : (_, point) => shape(point);
        }

        string[] terms = GroupsNamed(setting.Subject).Length > 0 ? [setting.Subject] : And().Split(setting.Subject);
        Func<string[], Point, bool>[] tests = Array.ConvertAll(terms, term => OfTerm(term.Trim()));
        return (names, point) => Array.TrueForAll(tests, test => test(names, point));
    }

    /// <summary>Returns the test of a mesh's vertices, which have no names or normals.</summary>
    public static Func<Point, bool> OfVertices(string flag, string region, PointSet vertices)
    {
        Func<Point, bool> OfTerm(string text)
        {
            if (text is [>= 'x' and <= 'z', .. "min" or "max"])
            {
                int axis = text[0] - 'x';
                double end = text[1..] == "max" ? vertices.Highest(axis) : vertices.Lowest(axis);
                double reach = Flush * vertices.Diameter;
                return p => Math.Abs(p[axis] - end) <= reach;
            }

            return (text.StartsWith('n') ? null : Compared(text))
                ?? throw new InputException(
                    $"{flag}: '{Table.Excerpt(text)}' is no region. "
                        + "Give an end such as zmin, or comparisons of x, y or z such as 'x < 0.5 and z > 1'."
                );
        }

        Func<Point, bool>[] tests = Array.ConvertAll(And().Split(region), term => OfTerm(term.Trim()));
        return point => Array.TrueForAll(tests, test => test(point));
    }

    [GeneratedRegex(@"\band\b|&&?")]
    private static partial Regex And();

    [GeneratedRegex(@"^(?<normal>n)?(?<axis>[xyz])\s*(?<relation>[<>])=?\s*(?<limit>\S+)$")]
    private static partial Regex Comparison();

    /// <summary>Tests for the faces at one end of the bounding box that look that way.</summary>
    private static Func<Point, bool> End(Domain domain, int axis, bool isUpper)
    {
        const double Facing = 0.7;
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

        return Compared(text);
    }

    /// <summary>Returns the test of a comparison, or null if the text is none.</summary>
    private static Func<Point, bool>? Compared(string text)
    {
        GroupCollection parts = Comparison().Match(text).Groups;
        double limit = Setting.Number(parts["limit"].Value);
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
