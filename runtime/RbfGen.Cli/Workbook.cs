using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace RbfGen.Cli;

/// <summary>
/// This class reads a sheet of an Excel workbook. Its rows are laid out by the rules of any other table.
/// </summary>
internal static class Workbook
{
    /// <summary>A workbook is a zip file, and its parts may have this many bytes when they are unpacked.</summary>
    private const long MostBytes = 1L << 30;

    public static bool IsNamed(string path) => ResultFile.Ending(path) is ".xlsx" or ".xlsm";

    public static RawTable Read(string path, string? wanted, char? decimalMark, bool keepsFields)
    {
        List<Sheet> sheets = Sheets(path);
        List<Sheet> fitting = sheets.FindAll(sheet =>
            wanted is null
                ? sheet is { HasNumbers: true, IsVisible: true }
                : sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)
        );
        string names = string.Join(", ", sheets.Select(sheet => Table.Excerpt(sheet.Name)));
        if (fitting is not [{ Lines.Count: > 0 } chosen, ..])
        {
            string which = wanted is null ? "no sheet" : $"no sheet '{Table.Excerpt(wanted)}'";
            throw InputException.InFile($"{path}: it has {which} with numbers. Give --sheet one of {names}.");
        }

        RawTable table = new TableReader(path, decimalMark, keepsFields).Read(chosen.Lines);
        string remark = $"{path}: it has the sheets {names}, and '{Table.Excerpt(chosen.Name)}' was read. See --sheet.";
        return fitting.Count > 1 ? table with { Remarks = [remark] } : table;
    }

    private static List<Sheet> Sheets(string path)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using FileStream file = AtomicFile.OpenRead(path);
        return ForeignFile.Reading(path, "an Excel workbook", () =>
        {
            using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            if (zip.Entries.Sum(entry => (double)entry.Length) > MostBytes)
            {
                throw InputException.InFile(
                    $"{path}: it unpacks to more than the limit of {MostBytes} bytes. Save the sheet as CSV."
                );
            }

            file.Position = 0;
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(file);
            List<Sheet> sheets = [];
            do
            {
                sheets.Add(Current(reader));
            } while (reader.NextResult());
            return sheets;
        });
    }

    private static Sheet Current(IExcelDataReader reader)
    {
        List<(int Number, string Text)> lines = [];
        bool hasNumbers = false;
        for (int number = 1; reader.Read(); number++)
        {
            string[] fields =
            [
                .. Enumerable.Range(0, reader.FieldCount).Select(column => Field(reader.GetValue(column))),
            ];
            hasNumbers = hasNumbers || fields.Count(field => Cell.Of(field.Trim('"')).IsNumber) >= 2;
            lines.Add((number, string.Join('\t', fields)));
        }

        return new(reader.Name, reader.VisibleState is null or "visible", hasNumbers, lines);
    }

    private static string Field(object? cell) =>
        cell switch
        {
            null => "",
            double number => Unambiguous(number.ToString(CultureInfo.InvariantCulture)),
            DateTime date => date.ToString(
                date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "s",
                CultureInfo.InvariantCulture
            ),
            _ => Export.Quoted(Convert.ToString(cell, CultureInfo.InvariantCulture)!.ReplaceLineEndings(" ")),
        };

    /// <summary>In text, 1.234 may have a mark for thousands. A further zero shows that it has not.</summary>
    private static string Unambiguous(string number) =>
        Cell.Of(number).Kind == CellKind.AmbiguousPoint ? number + "0" : number;

    private sealed record Sheet(string Name, bool IsVisible, bool HasNumbers, List<(int Number, string Text)> Lines);
}
