using System.Text.RegularExpressions;
using Sylvan.Data.Csv;

namespace RbfGen;

/// <summary>
/// This is a line of a table file. A comment counts as one because it may be the header, or a row with an odd label.
/// </summary>
/// <param name="Line">Its number in the file.</param>
/// <param name="Fields">Its fields, without the mark that begins a comment, and without a trailing comment.</param>
/// <param name="IsComment">Whether it begins with such a mark.</param>
internal sealed record Record(int Line, string[] Fields, bool IsComment)
{
    /// <summary>Gets the line with its comment mark read as text, if it has one that could be.</summary>
    public Record? Uncut { get; init; }

    /// <summary>Tells whether its mark could begin a label, as in #5,0,1.</summary>
    public bool MayBeLabelled => IsComment && Uncut is { Numbers: > 0 };

    /// <summary>Gets the number of fields up to the last that is not empty.</summary>
    public int Width => Array.FindLastIndex(Fields, text => text.Length > 0) + 1;

    public int Numbers => Fields.Count(text => Cell.Of(text).IsNumber);
}

/// <summary>This class splits a table file into trimmed fields, finding its delimiter from the first lines.</summary>
internal static partial class Records
{
    private const int SampleLines = 200,
        Chunk = 4096,
        LongestQuote = 20;

    /// <summary>In order of preference. A space stands for any run of white space.</summary>
    private const string Delimiters = "\t;|, ";

    private static readonly char[] Padding = " \t\u00a0\u202f\u200b\ufeff\0\u001a".ToCharArray();

    public static IEnumerable<Record> Read(IEnumerable<(int Number, string Text)> text, Action<char> found)
    {
        char? delimiter = null;
        foreach (Line[] lines in Logical(text).Chunk(Chunk))
        {
            char? declared = delimiter is null ? Declared(lines[0].Text) : null;
            if (delimiter is null)
            {
                delimiter = declared ?? FindDelimiter(lines);
                found(delimiter.Value);
            }

            foreach (
                Record record in Split(declared is null ? lines : lines[1..], delimiter.Value)
                    .Where(record => record.Width > 0)
            )
            {
                yield return record;
            }
        }
    }

    private static IEnumerable<Record> Split(Line[] lines, char delimiter)
    {
        List<string[]> rows = Split([.. lines.Select(line => line.Text)], delimiter);
        Queue<string[]> uncut = new(Split([.. lines.Select(line => line.Uncut).OfType<string>()], delimiter));
        int headerWidth = rows.Where((_, i) => !lines[i].IsComment)
            .TakeWhile(row => !row.Any(field => Cell.Of(field).IsNumber))
            .LastOrDefault([])
            .Length;
        foreach ((Line line, string[] fields) in lines.Zip(rows))
        {
            Record? whole = line.Uncut is null ? null : new(line.Number, uncut.Dequeue(), IsComment: false);

            // A trailing comment follows a number, and a whole row. Any other mark, as in "unit 5 # 3", is part of a
            // note.
            bool isWithinNote =
                whole is not null
                && !line.IsComment
                && (
                    (delimiter != ' ' && fields is [.., var last] && !Cell.Of(last).IsNumber)
                    || (fields.Length < headerWidth && whole.Fields.Length == headerWidth)
                );
            yield return isWithinNote ? whole! : new(line.Number, fields, line.IsComment) { Uncut = whole };
        }
    }

    /// <summary>Matches Excel's first line, such as "sep=;".</summary>
    private static char? Declared(string line) =>
        line.TrimEnd(' ') is ['s', 'e', 'p', '=', var given] && Delimiters.Contains(given, StringComparison.Ordinal)
            ? given
            : null;

    private static char FindDelimiter(Line[] lines)
    {
        // Comments are looked at only where nothing else has a digit, since they may then be rows with odd labels.
        bool hasPlainRows = lines.Count(line => !line.IsComment && line.Text.Any(char.IsAsciiDigit)) > 1;
        Line[] sample =
        [
            .. lines.Where(line => !line.IsComment || (!hasPlainRows && line.Uncut is not null)).Take(SampleLines),
        ];
        return Delimiters.MaxBy(candidate =>
            Score([
                .. Split(sample, candidate).Select(record => record.IsComment ? record.Uncut!.Fields : record.Fields),
            ])
        );
    }

    /// <summary>
    /// The best delimiter gives each row as many fields as a header has. Next, it reveals the most numbers, less the
    /// fields in which it leaves numbers run together. Where there are no numbers, as under a lone header, any
    /// delimiter that splits will do.
    /// </summary>
    private static (bool MatchesHeader, int Numbers, int Fields) Score(List<string[]> rows)
    {
        static int Worth(string field) =>
            Cell.Of(field).Kind switch
            {
                CellKind.Missing => 0,
                CellKind.Text => field.AsSpan().ContainsAny(Delimiters)
                && !field.Any(letter => char.IsLetter(letter) && letter is not ('e' or 'E'))
                    ? -1
                    : 0,
                _ => 1,
            };
        static int Numbers(string[] row) => row.Count(field => Cell.Of(field).IsNumber);
        int worth = rows.Sum(row => row.Sum(Worth));
        int first = rows.FindIndex(row => Numbers(row) > 0);
        if (first < 0)
        {
            return (false, worth, Math.Min(2, rows.Select(row => row.Length).DefaultIfEmpty().Max()));
        }

        bool matchesHeader =
            first > 0
            && worth >= 0
            && Numbers(rows[first]) >= 2
            && rows.Skip(first).All(row => row.Length == rows[first - 1].Length);
        return (matchesHeader, worth, 0);
    }

    /// <summary>Returns one row for each line, whatever its quotes are like.</summary>
    private static List<string[]> Split(string[] lines, char delimiter)
    {
        char separator = delimiter == ' ' ? '\t' : delimiter;
        string Tidied(string line)
        {
            if (delimiter == ' ')
            {
                // Each run of blanks outside quotes becomes one tab.
                return Gaps().Replace(line.Trim(Padding), gap => gap.Value[0] == '"' ? gap.Value : "\t");
            }

            return line.Contains('"', StringComparison.Ordinal) ? QuotedField().Replace(line, "$1") : line;
        }

        string[] tidy = Array.ConvertAll(lines, Tidied);
        List<string[]> rows = Parse(string.Join('\n', tidy), separator);
        return rows.Count == lines.Length ? rows : [.. tidy.Select(line => Parse(line, separator).FirstOrDefault([]))];
    }

    private static List<string[]> Parse(string text, char separator)
    {
        List<string[]> rows = [];
        var options = new CsvDataReaderOptions
        {
            HasHeaders = false,
            Delimiter = separator,
            CsvStyle = CsvStyle.Lax,
            Comment = '\0',
            MaxBufferSize = 2 * text.Length + (1 << 17),
        };
        using var reader = CsvDataReader.Create(new StringReader(text + "\n"), options);
        while (reader.Read())
        {
            rows.Add([
                .. Enumerable
                    .Range(0, reader.RowFieldCount)
                    .Select(i => reader.GetFieldSpan(i).Trim(Padding).ToString()),
            ]);
        }

        return rows;
    }

    /// <summary>Drops empty lines, cuts comments, and joins the lines of a quoted field.</summary>
    private static IEnumerable<Line> Logical(IEnumerable<(int Number, string Text)> lines)
    {
        List<Line> open = [];
        foreach ((int number, string text) in lines)
        {
            bool hasOddQuote = text.AsSpan().Count('"') % 2 == 1;
            Match comment = open.Count == 0 && text.AsSpan().ContainsAny("#%/!`") ? Comment().Match(text) : Match.Empty;
            if (comment is { Success: true, Index: 0 })
            {
                // A space after the mark says that it is no label.
                bool mayBeLabel = !char.IsWhiteSpace(comment.ValueSpan[^1]) && !hasOddQuote;
                yield return new(
                    number,
                    text[comment.Length..].Replace('"', ' ').TrimEnd() + " ",
                    IsComment: true,
                    mayBeLabel ? text : null
                );
            }
            else if (open.Count > 0 && hasOddQuote)
            {
                yield return new(open[0].Number, string.Join(' ', open.Select(line => line.Text).Append(text)));
                open.Clear();
            }
            else if (open.Count > 0 || (hasOddQuote && OpenQuote().IsMatch(text)))
            {
                open.Add(new(number, text));
            }
            else if (!text.AsSpan().Trim(Padding).IsEmpty)
            {
                yield return comment.Success ? new(number, text[..comment.Index], Uncut: text) : new(number, text);
            }

            // A quote that stays open so long was a stray one.
            if (open.Count > LongestQuote)
            {
                foreach (Line line in open)
                {
                    yield return line;
                }

                open.Clear();
            }
        }

        foreach (Line line in open)
        {
            yield return line;
        }
    }

    /// <summary>
    /// Matches a comment mark at the start of a line, or after a number and a space. A spreadsheet's #N/A and its kin
    /// are values.
    /// </summary>
    [GeneratedRegex(
        @"^[\s\ufeff]*(#+(?!N/A|DIV/0|VALUE!|NUM!|REF!)|%+|//+|!+|```.*)\s*|(?<=[0-9.])\s+(?=[^""]*$)(#(?!N/A|DIV/0|VALUE!|NUM!|REF!)|//)"
    )]
    private static partial Regex Comment();

    /// <summary>
    /// Matches a quote that begins a field. After a space it does so only in a line that has no other delimiter.
    /// </summary>
    [GeneratedRegex(@"(^|[,;|\t]) *""|^[^,;|\t]* ""[^,;|\t]*$")]
    private static partial Regex OpenQuote();

    /// <summary>Matches a quoted field, with any spaces before it, which would make its quotes plain text.</summary>
    [GeneratedRegex(@"(?<=^|[,;|\t]) *((?:""[^""]*"")+)")]
    private static partial Regex QuotedField();

    /// <summary>Matches a quoted field, which stays, or white space.</summary>
    [GeneratedRegex(@"""[^""]*""|\s+")]
    private static partial Regex Gaps();

    /// <summary>This is a line without its comment, and with it where the mark could be text.</summary>
    private readonly record struct Line(int Number, string Text, bool IsComment = false, string? Uncut = null);
}
