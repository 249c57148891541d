namespace RbfGen;

/// <summary>This class reads a table whose columns are ranges of characters.</summary>
internal static class FixedColumns
{
    /// <summary>
    /// Reads a file. Empty lines and comments are passed over. Leading lines with no number in any column are titles,
    /// and the last of them is the header.
    /// </summary>
    public static Table Read(string path, (int First, int Last)[] ranges)
    {
        string[] names = [];
        List<int> lines = [];
        List<double>[] columns = Array.ConvertAll(ranges, _ => new List<double>());
        foreach (
            (int number, string text) in TextLines
                .Read(path)
                .Where(line => line.Text.Trim(' ', '\t', '\u001a', '\ufeff') is [not '#', ..])
        )
        {
            string[] fields = Array.ConvertAll(ranges, range =>
                text[Math.Min(range.First - 1, text.Length)..Math.Min(range.Last, text.Length)].Trim()
            );
            Cell[] cells = Array.ConvertAll(fields, field => Cell.Of(field.Replace(',', '.')));
            if (lines.Count == 0 && !cells.Any(cell => cell.IsNumber))
            {
                names = fields;
                continue;
            }

            for (int k = 0; k < ranges.Length; k++)
            {
                (int first, int last) = ranges[k];
                bool followsTab = text.AsSpan(0, Math.Min(last, text.Length)).Contains('\t');
                if (
                    cells[k].Kind == CellKind.Text
                    || followsTab
                    || (cells[k].IsNumber && IsCut(text, first, last, ranges))
                )
                {
                    throw InputException.InFile(
                        $"{path}, line {number}: characters {first} to {last} hold "
                            + $"'{Table.Excerpt(fields[k])}', which is not a number, or only part of one. "
                            + "Correct the ranges or the line, which must have no tabs."
                    );
                }

                columns[k].Add(cells[k].Value);
            }

            lines.Add(number);
        }

        return new(path, names, [.. lines], [.. columns.Select(column => new TableColumn([.. column], []))]);
    }

    /// <summary>
    /// A digit just outside a range, which no other range takes, means that the line has shifted and the number is cut.
    /// </summary>
    private static bool IsCut(string text, int first, int last, (int First, int Last)[] ranges)
    {
        static bool IsOfNumber(char letter) => letter == '.' || char.IsAsciiDigit(letter);
        bool startsEarlier =
            first > 1 && text[first - 1] != ' ' && (text[first - 2] == '-' || IsOfNumber(text[first - 2]));
        bool endsLater = last < text.Length && text[last - 1] != ' ' && IsOfNumber(text[last]);
        return (startsEarlier && !ranges.Any(other => other.Last == first - 1))
            || (endsLater && !ranges.Any(other => other.First == last + 1));
    }
}
