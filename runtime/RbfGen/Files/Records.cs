using System.Text.RegularExpressions;
using Sylvan.Data.Csv;

namespace RbfGen;

/// <summary>A row of a table file. A comment counts as one only because it may be the header.</summary>
internal readonly record struct Record(int Line, string[] Fields, bool IsComment);

/// <summary>Splits a table file into trimmed fields, finding its delimiter from the first lines.</summary>
internal static partial class Records
{
    private const int SampleLines = 200, Chunk = 4096, LongestQuote = 20;

    /// <summary>In order of preference. A space stands for any run of white space.</summary>
    private const string Delimiters = "\t;|, ";

    private static readonly char[] Padding = " \t\u00a0\u202f\u200b\ufeff\0\u001a".ToCharArray();

    public static IEnumerable<Record> Read(string path, Action<char> found)
    {
        char? delimiter = null;
        foreach ((int Number, string Text, bool IsComment)[] lines in Logical(TextLines.Read(path)).Chunk(Chunk))
        {
            bool declared = delimiter is null && lines[0].Text.TrimEnd(' ') is ['s', 'e', 'p', '=', var given] && Delimiters.Contains(given, StringComparison.Ordinal);
            if (delimiter is null)
            {
                string[] sample = [.. lines.Where(line => !line.IsComment).Take(SampleLines).Select(line => line.Text)];
                found((delimiter = declared ? lines[0].Text[4] : Delimiters.MaxBy(candidate => Score(sample, candidate))).Value);
            }

            List<string[]> rows = Split([.. lines.Select(line => line.Text)], delimiter.Value);
            for (int i = declared ? 1 : 0; i < lines.Length; i++)
            {
                if (!Array.TrueForAll(rows[i], field => field.Length == 0))
                {
                    yield return new(lines[i].Number, rows[i], lines[i].IsComment);
                }
            }
        }
    }

    /// <summary>
    /// The numbers that a delimiter reveals, less the fields in which it leaves numbers run together. Where there are no
    /// numbers, as under a lone header, any delimiter that splits will do.
    /// </summary>
    private static (int Numbers, int Fields) Score(string[] sample, char delimiter)
    {
        List<string[]> rows = Split(sample, delimiter);
        int Worth(string field) => Cell.Of(field).Kind switch
        {
            CellKind.Missing => 0,
            CellKind.Text => field.AsSpan().ContainsAny(Delimiters) && !field.Any(letter => char.IsLetter(letter) && letter is not ('e' or 'E')) ? -1 : 0,
            _ => 1,
        };
        return (rows.Sum(row => row.Sum(Worth)), rows.Exists(row => row.Any(field => Cell.Of(field).IsNumber)) ? 0 : Math.Min(2, rows.Select(row => row.Length).DefaultIfEmpty().Max()));
    }

    /// <summary>One row for each line, whatever its quotes are like.</summary>
    private static List<string[]> Split(string[] lines, char delimiter)
    {
        char separator = delimiter == ' ' ? '\t' : delimiter;
        string[] tidy = Array.ConvertAll(lines, line => delimiter == ' ' ? Gaps().Replace(line.Trim(Padding), gap => gap.Value[0] == '"' ? gap.Value : "\t") : line.Contains('"', StringComparison.Ordinal) ? QuotedField().Replace(line, "$1") : line);
        List<string[]> rows = Parse(string.Join('\n', tidy), separator);
        return rows.Count == lines.Length ? rows : [.. tidy.Select(line => Parse(line, separator).FirstOrDefault([]))];
    }

    private static List<string[]> Parse(string text, char separator)
    {
        List<string[]> rows = [];
        var options = new CsvDataReaderOptions { HasHeaders = false, Delimiter = separator, CsvStyle = CsvStyle.Lax, Comment = '\0', MaxBufferSize = 2 * text.Length + (1 << 17) };
        using var reader = CsvDataReader.Create(new StringReader(text + "\n"), options);
        while (reader.Read())
        {
            rows.Add([.. Enumerable.Range(0, reader.RowFieldCount).Select(i => reader.GetFieldSpan(i).Trim(Padding).ToString())]);
        }

        return rows;
    }

    /// <summary>Drops empty lines and trailing comments, and joins the lines of a quoted field.</summary>
    private static IEnumerable<(int Number, string Text, bool IsComment)> Logical(IEnumerable<(int Number, string Text)> lines)
    {
        List<(int Number, string Text)> open = [];
        foreach ((int number, string text) in lines)
        {
            Match comment = open.Count == 0 && text.AsSpan().ContainsAny("#%/!`") ? Comment().Match(text) : Match.Empty;
            if (comment is { Success: true, Index: 0 })
            {
                yield return (number, text[comment.Length..].Replace('"', ' ').TrimEnd() + " ", true);
            }
            else if (open.Count > 0 || (text.AsSpan().Count('"') % 2 == 1 && OpenQuote().IsMatch(text)))
            {
                open.Add((number, text));
                bool closes = open.Count > 1 && text.AsSpan().Count('"') % 2 == 1;
                foreach ((int first, string whole) in closes ? [(open[0].Number, string.Join(' ', open.Select(line => line.Text)))] : open.Count > LongestQuote ? open : [])
                {
                    yield return (first, whole, false);
                }

                open = closes || open.Count > LongestQuote ? [] : open;
            }
            else if (!text.AsSpan().Trim(Padding).IsEmpty)
            {
                yield return (number, comment.Success ? text[..comment.Index] : text, false);
            }
        }

        foreach ((int number, string text) in open)
        {
            yield return (number, text, false);
        }
    }

    /// <summary>At the start of a line, or after a number and a space. A spreadsheet's #N/A and its kin are values.</summary>
    [GeneratedRegex(@"^[\s\ufeff]*(#+(?!N/A|DIV/0|VALUE!|NUM!|REF!)|%+|//+|!+|```.*)\s*|(?<=[0-9.])\s+(?=[^""]*$)(#(?!N/A|DIV/0|VALUE!|NUM!|REF!)|//)")]
    private static partial Regex Comment();

    [GeneratedRegex(@"(^|[,;|\s])""")]
    private static partial Regex OpenQuote();

    /// <summary>With any spaces before it, which would make its quotes plain text.</summary>
    [GeneratedRegex(@"(?<=^|[,;|\t]) *((?:""[^""]*"")+)")]
    private static partial Regex QuotedField();

    /// <summary>A quoted field, which stays, or white space.</summary>
    [GeneratedRegex(@"""[^""]*""|\s+")]
    private static partial Regex Gaps();
}
