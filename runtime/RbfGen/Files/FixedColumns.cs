namespace RbfGen;

/// <summary>Reads a table whose columns are ranges of characters.</summary>
internal static class FixedColumns
{
    /// <summary>
    /// Empty lines and comments are passed over. Leading lines with no number in any column are titles, and the last of
    /// them is the header.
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

            // A digit just outside a range means that the line has shifted, and the number is cut.
            bool IsCut(int k) =>
                ranges[k] is var (first, last)
                && cells[k].IsNumber
                && (
                    (
                        first > 1
                        && !ranges.Any(other => other.Last == first - 1)
                        && text[first - 1] != ' '
                        && text[first - 2] is '-' or '.' or (>= '0' and <= '9')
                    )
                    || (
                        !ranges.Any(other => other.First == last + 1)
                        && last < text.Length
                        && text[last - 1] != ' '
                        && text[last] is '.' or (>= '0' and <= '9')
                    )
                );
            if (
                Enumerable
                    .Range(0, ranges.Length)
                    .FirstOrDefault(
                        k =>
                            cells[k].Kind == CellKind.Text
                            || IsCut(k)
                            || text.AsSpan(0, Math.Min(ranges[k].Last, text.Length)).Contains('\t'),
                        -1
                    )
                is var bad
                    and >= 0
            )
            {
                throw InputException.InFile(
                    $"{path}, line {number}: characters {ranges[bad].First} to {ranges[bad].Last} hold "
                        + $"'{Table.Excerpt(fields[bad])}', which is not a number, or only part of one. "
                        + "Correct the ranges or the line, which must have no tabs."
                );
            }

            lines.Add(number);
            columns.Zip(cells).ToList().ForEach(each => each.First.Add(each.Second.Value));
        }

        return new(path, names, [.. lines], [.. columns.Select(column => new TableColumn([.. column], []))]);
    }
}
