namespace RbfGen;

/// <summary>This class reads an ESRI ASCII grid.</summary>
internal static class EsriGrid
{
    public static bool Begins(List<(int Number, string Text)> head)
    {
        string[] firstWords =
        [
            .. head.Select(line => Words(line.Text)).Where(words => words.Length > 0).Take(2).Select(words => words[0]),
        ];
        return firstWords
            .Order(StringComparer.OrdinalIgnoreCase)
            .SequenceEqual(["ncols", "nrows"], StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>Returns the grid, and the line of each cell.</summary>
    public static (Raster Raster, int[] Lines) Read(string path, IEnumerable<(int Number, string Text)> lines)
    {
        var header = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        List<double> values = [];
        List<int> lineOfCell = [];
        foreach ((int number, string text) in lines)
        {
            string[] words = Words(text);
            if (values.Count == 0 && words is [var key, var setting] && Cell.Of(key).Kind == CellKind.Text)
            {
                header[key] = Number(path, number, setting);
                continue;
            }

            values.AddRange(words.Select(word => Number(path, number, word)));
            lineOfCell.AddRange(Enumerable.Repeat(number, words.Length));
            if (3L * values.Count > TableReader.MostCells)
            {
                throw InputException.InFile(
                    $"{path}, line {number}: the grid has more than the limit of {TableReader.MostCells / 3} "
                        + "cells. Split it."
                );
            }
        }

        double Setting(params string[] keys) =>
            keys.Where(header.ContainsKey).Select(key => header[key]).FirstOrDefault(double.NaN);
        double columns = Setting("ncols");
        double rows = Setting("nrows");
        if (
            !double.IsInteger(columns)
            || !double.IsInteger(rows)
            || columns < 1
            || rows < 1
            || columns * rows != values.Count
        )
        {
            throw InputException.InFile(
                $"{path}: the grid has {values.Count} cells, which is not ncols times nrows. "
                    + "It is cut short or damaged: export it again."
            );
        }

        double width = Setting("dx", "cellsize");
        double height = Setting("dy", "cellsize");
        double west = header.GetValueOrDefault("xllcenter", Setting("xllcorner") + width / 2);
        double south = header.GetValueOrDefault("yllcenter", Setting("yllcorner") + height / 2);
        if (
            !(width > 0 && height > 0)
            || !double.IsFinite(west + columns * width)
            || !double.IsFinite(south + rows * height)
        )
        {
            throw InputException.InFile(
                $"{path}: the grid's header lacks its corner (xllcorner and yllcorner) or a positive "
                    + "cellsize. Export it again."
            );
        }

        double noData = header.GetValueOrDefault("nodata_value", Raster.UsualNoData);
        double[] known = [.. values.Select(value => value == noData ? double.NaN : value)];
        return (new((int)columns, (west, south), (width, height), known), [.. lineOfCell]);
    }

    private static string[] Words(string line) =>
        line.Split([' ', '\t', '\u00a0', '\ufeff', '\u001a'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The format has no thousands separators, so a comma is a decimal mark.</summary>
    private static double Number(string path, int line, string word)
    {
        var cell = Cell.Of(word.Replace(',', '.'));
        if (cell.Kind == CellKind.Text)
        {
            throw InputException.InFile(
                $"{path}, line {line}: '{Table.Excerpt(word)}' in the grid is not a finite number. Export it again."
            );
        }

        return cell.Value;
    }
}
