using System.Globalization;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class writes columns of numbers for other programs: atomically, at round-trip precision, and in any culture
/// alike.
/// </summary>
public static class Export
{
    /// <summary>
    /// A cell is square if its sides agree to this share, as those from single-precision coordinates do.
    /// </summary>
    private const double SquareTolerance = 1e-7;

    /// <summary>VTK reads a name of up to 256 characters, and escaping may treble its length.</summary>
    private const int LongestVtkName = 60;

    /// <summary>
    /// Writes a CSV file with a header. A name that a spreadsheet would run as a formula gets a leading apostrophe.
    /// </summary>
    public static void Csv(string path, IReadOnlyList<(string Name, double[] Values)> columns) =>
        AtomicFile.WriteText(path, writer => Csv(writer, columns, []));

    /// <summary>Writes an ESRI ASCII grid, with each value at the middle of its cell.</summary>
    /// <exception cref="ArgumentException">The grid is not two-dimensional with square cells.</exception>
    public static void AsciiGrid(string path, Grid grid, double[] values)
    {
        RequireLength([("values", values)], grid.Count);
        if (
            grid.Counts is not [var width, var height]
            || !(grid.Step(0) > 0)
            || Math.Abs(grid.Step(0) - grid.Step(1)) > SquareTolerance * grid.Step(0)
        )
        {
            throw new InputException(
                "An ESRI grid is two-dimensional, with square cells and at least two each way. Give a cell size.",
                nameof(grid)
            );
        }

        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine(
                Invariant($"ncols {width}\nnrows {height}\nxllcenter {grid.Lower[0]}\nyllcenter ")
                    + Invariant($"{grid.Lower[1]}\ncellsize {grid.Step(0)}")
            );
            double[] cells = values;
            if (values.Any(double.IsNaN) || values.Contains(Raster.UsualNoData))
            {
                double noData = Raster.NoDataFor(values);
                writer.WriteLine(Invariant($"NODATA_value {noData}"));
                cells = Array.ConvertAll(values, value => double.IsNaN(value) ? noData : value);
            }

            WriteRows(writer, height, width, ' ', (row, column) => cells[(height - 1 - row) * width + column]);
        });
    }

    /// <summary>Writes a legacy VTK file of fields on a grid of up to three dimensions.</summary>
    public static void Vtk(string path, Grid grid, IReadOnlyList<(string Name, double[] Values)> fields) =>
        Vtk(path, grid.Counts.Count, grid.Count, fields, writer =>
        {
            string Three(Func<int, double> ofAxis, double missing) =>
                string.Join(
                    ' ',
                    Enumerable
                        .Range(0, 3)
                        .Select(axis => Invariant($"{(axis < grid.Counts.Count ? ofAxis(axis) : missing)}"))
                );

            writer.WriteLine("DATASET STRUCTURED_POINTS");
            writer.WriteLine("DIMENSIONS " + Three(axis => grid.Counts[axis], 1));
            writer.WriteLine("ORIGIN " + Three(axis => grid.Lower[axis], 0));
            writer.WriteLine("SPACING " + Three(axis => grid.Step(axis) > 0 ? grid.Step(axis) : 1, 1));
        });

    /// <summary>Writes a legacy VTK file of fields at points of up to three dimensions.</summary>
    public static void Vtk(string path, PointSet points, IReadOnlyList<(string Name, double[] Values)> fields) =>
        Vtk(path, points.Dimension, points.Count, fields, writer =>
        {
            writer.WriteLine(Invariant($"DATASET UNSTRUCTURED_GRID\nPOINTS {points.Count} double"));
            WriteRows(writer, points.Count, 3, ' ', (i, axis) => axis < points.Dimension ? points[i][axis] : 0);
            writer.WriteLine(Invariant($"CELLS {points.Count} {2L * points.Count}"));
            WriteRows(writer, points.Count, 2, ' ', (i, part) => part == 0 ? 1 : i);
            writer.WriteLine(Invariant($"CELL_TYPES {points.Count}"));
            WriteRows(writer, points.Count, 1, ' ', (_, _) => 1);
        });

    /// <summary>
    /// Writes a Matrix Market file of a matrix's entries that are not zero, which SciPy, MATLAB and PETSc read.
    /// </summary>
    public static void MatrixMarket(string path, MathNet.Numerics.LinearAlgebra.Matrix<double> matrix) =>
        AtomicFile.WriteText(path, writer =>
        {
            var rows = SparseRows.Of(matrix);
            writer.WriteLine(
                Invariant($"%%MatrixMarket matrix coordinate real general\n{rows.RowCount} {rows.ColumnCount} ")
                    + Invariant($"{rows.Values.Length}")
            );
            for (int i = 0; i < rows.RowCount; i++)
            {
                WriteRows(writer, rows.ColumnsOf(i).Length, 3, ' ', (k, part) => part switch
                    {
                        0 => i + 1,
                        1 => rows.ColumnsOf(i)[k] + 1,
                        _ => rows.ValuesOf(i)[k],
                    });
            }
        });

    /// <summary>Writes a table with columns of text after those of numbers.</summary>
    internal static void Csv(
        TextWriter writer,
        IReadOnlyList<(string Name, double[] Values)> columns,
        IReadOnlyList<(string Name, Func<int, string> Text)> labels,
        char separator = ','
    )
    {
        int rows = columns.Count == 0 ? 0 : columns[0].Values.Length;
        RequireLength(columns, rows);
        IEnumerable<string> names = columns.Select(column => column.Name).Concat(labels.Select(label => label.Name));
        string Labels(int row) => string.Join(separator, labels.Select(label => Label(label.Text(row))));
        writer.WriteLine(string.Join(separator, names.Select(name => Quoted(Guarded(name)))));
        WriteRows(
            writer,
            rows,
            columns.Count,
            separator,
            (row, column) => columns[column].Values[row],
            labels.Count == 0 ? null : Labels
        );
    }

    /// <summary>
    /// Returns a text as a label that no spreadsheet would run as a formula. A signed number, or a lone dash, is no
    /// formula.
    /// </summary>
    private static string Label(string text) =>
        Quoted(text is ['-' or '+', ..] && Cell.Of(text).Kind != CellKind.Text ? text : Guarded(text));

    private static string Guarded(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;

    internal static string Quoted(string text)
    {
        if (text.Any(letter => letter is ',' or ';' or '"' or '|' or '#' || char.IsControl(letter)))
        {
            return $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        }

        return text;
    }

    private static void Vtk(
        string path,
        int dimension,
        int count,
        IReadOnlyList<(string Name, double[] Values)> fields,
        Action<TextWriter> geometry
    )
    {
        if (dimension > 3)
        {
            throw new InputException($"VTK holds up to 3 dimensions, and there are {dimension}. Write CSV instead.");
        }

        RequireLength(fields, count);
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine("# vtk DataFile Version 3.0\nRbfGen\nASCII");
            geometry(writer);
            writer.WriteLine(Invariant($"POINT_DATA {count}\nFIELD values {fields.Count}"));
            foreach ((string name, double[] values) in fields)
            {
                // VTK reads %20 and its like back as the characters that they stand for.
                string shown = name.Length == 0 ? "value" : name[..Math.Min(name.Length, LongestVtkName)];
                writer.WriteLine(Invariant($"{Uri.EscapeDataString(shown)} 1 {count} double"));
                WriteRows(writer, count, 1, ' ', (i, _) => values[i]);
            }
        });
    }

    private static void WriteRows(
        TextWriter writer,
        int rows,
        int columns,
        char separator,
        Func<int, int, double> value,
        Func<int, string>? label = null
    )
    {
        Span<char> text = stackalloc char[32];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                value(row, column).TryFormat(text, out int length, provider: CultureInfo.InvariantCulture);
                text[length] = column == columns - 1 && label is null ? '\n' : separator;
                writer.Write(text[..(length + 1)]);
            }

            writer.Write(label is null ? "" : label(row) + '\n');
        }
    }

    private static void RequireLength(IReadOnlyList<(string Name, double[] Values)> columns, int length)
    {
        if (columns.FirstOrDefault(column => column.Values.Length != length) is (var name, { } values))
        {
            throw new InputException(
                $"The column '{name}' has {values.Length} values, and there are {length} points. Give one for each.",
                nameof(columns)
            );
        }
    }
}
