using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen;

/// <summary>
/// This class reads the format of GeoEAS and GSLIB: a title, the number of columns, a line for each name, and then the
/// rows.
/// </summary>
internal static partial class GeoEas
{
    /// <summary>The most lines that are looked at to recognise it, which allows a thousand columns.</summary>
    public const int LongestHead = 1003;

    private const int LinesBeforeNames = 2;

    /// <summary>
    /// Returns the same lines as a table with tabs and a header, or null if they are not in this format.
    /// </summary>
    public static IEnumerable<(int Number, string Text)>? AsTable(
        List<(int Number, string Text)> head,
        IEnumerable<(int Number, string Text)> lines
    )
    {
        // GSLIB may put the sizes of a grid after the count.
        if (
            head.Count <= LinesBeforeNames
            || Words(head[1].Text) is not [var first, ..]
            || !int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
            || count < 2
            || count >= head.Count - LinesBeforeNames
        )
        {
            return null;
        }

        List<(int Number, string Text)> names = head.GetRange(LinesBeforeNames, count);
        string[] firstRow = Words(head[LinesBeforeNames + count].Text);
        bool IsName(string line) => Words(line) is [var word, ..] && !Cell.Of(word).IsNumber;
        if (
            !names.TrueForAll(line => IsName(line.Text))
            || firstRow.Length != count
            || !firstRow.Any(word => Cell.Of(word).IsNumber)
        )
        {
            return null;
        }

        string header = string.Join(
            '\t',
            names.Select(line => $"\"{Units().Replace(line.Text.Trim(), "").Replace('"', '\'')}\"")
        );
        return lines
            .Skip(LinesBeforeNames + count)
            .Select(line => (line.Number, string.Join('\t', Words(line.Text))))
            .Prepend((names[0].Number, header));
    }

    /// <summary>
    /// Fortran reads numbers between spaces or commas. Where spaces part them, a comma within one is a decimal mark.
    /// </summary>
    private static string[] Words(string line)
    {
        string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return words.Length == 1 ? words[0].Split(',') : Array.ConvertAll(words, word => word.TrimEnd(','));
    }

    /// <summary>Matches what follows a name after a tab or several spaces.</summary>
    [GeneratedRegex(@"(\t|  ).*")]
    private static partial Regex Units();
}
