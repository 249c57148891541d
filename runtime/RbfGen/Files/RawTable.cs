namespace RbfGen;

/// <summary>
/// This is a table as it was read, before it is known which columns are in use. That decides the decimal mark, and
/// whether a line that begins with # is a comment or a row with such a label.
/// </summary>
/// <param name="Cells">Every row, for looking at names and labels. Its ambiguous numbers are not settled.</param>
/// <param name="Marks">What is known of the decimal mark.</param>
internal sealed record RawTable(Table Cells, DecimalMarks Marks)
{
    /// <summary>
    /// Gets the lines that begin with a comment mark, and are in <see cref="Cells"/> because they are full rows.
    /// </summary>
    public HashSet<int> MarkedLines { get; init; } = [];

    /// <summary>Gets the lines that were passed over, although they have numbers and the table's width.</summary>
    public IReadOnlyList<int> SkippedLines { get; init; } = [];

    /// <summary>Gets the cells of a map, if the file is one.</summary>
    public Raster? Raster { get; init; }

    /// <summary>Gets what else a user should know of the file.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>
    /// Reads any of the formats that hold points, telling them by their endings and their first lines.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="decimalMark">The user's choice, if any.</param>
    /// <param name="keepsFields">Whether to keep each cell's text too.</param>
    public static RawTable Read(string path, char? decimalMark, bool keepsFields = false)
    {
        if (SurfaceFile.Ending(path) == ".ply")
        {
            return PlyFile.ReadTable(path);
        }

        if (SurfaceFile.Vertices(path) is { } vertices)
        {
            return Of(vertices);
        }

        using IEnumerator<(int Number, string Text)> rest = TextLines.Read(path).GetEnumerator();
        List<(int Number, string Text)> head = [.. Remaining(rest).Take(GeoEas.LongestHead)];
        IEnumerable<(int Number, string Text)> lines = head.Concat(Remaining(rest));
        if (EsriGrid.Begins(head))
        {
            (Raster raster, int[] lineOfCell) = EsriGrid.Read(path, lines);
            return Of(raster.ToTable(path, lineOfCell)) with { Raster = raster };
        }

        if (head[0].Text.Trim() == "ply")
        {
            return PlyFile.ReadTable(path);
        }

        RefuseOtherFormats(path, head);
        return new TableReader(path, decimalMark, keepsFields).Read(GeoEas.AsTable(head, lines) ?? lines);
    }

    /// <summary>Returns a table that has nothing left to settle.</summary>
    public static RawTable Of(Table table) => new(table, new(null, ' '));

    /// <summary>Tells whether a column holds numbers, and no text but perhaps after a comment mark.</summary>
    public bool IsNumeric(int column)
    {
        TableColumn cells = Cells.Columns[column];
        bool isOnlyMarked = cells.Texts.TrueForAll(cell => column == 0 && MarkedLines.Contains(Cells.LineOf(cell.Row)));
        return isOnlyMarked && (cells.Texts.Count == 0 || !Array.TrueForAll(cells.Values, double.IsNaN));
    }

    /// <summary>
    /// Returns the table as a user of these columns means it. No other column has a say in their numbers, or in which
    /// lines are rows.
    /// </summary>
    public Table Using(params int[] columns)
    {
        Table table =
            columns.Contains(0) && MarkedLines.Count > 0
                ? Cells.Where(row => !MarkedLines.Contains(Cells.LineOf(row)))
                : Cells;
        HashSet<CellKind> evidence = DecimalMarks.Evidence(columns.Select(column => table.Columns[column]));
        TableColumn[] settled = [.. table.Columns];
        foreach (int column in columns)
        {
            settled[column] = Marks.Settle(table.Columns[column], evidence, row =>
                $"{table.Path}, line {table.LineOf(row)}"
            );
        }

        return table.With(settled);
    }

    /// <summary>
    /// Returns what a user of these columns should know of lines that could be either rows or comments.
    /// </summary>
    public IEnumerable<string> Warnings(params int[] columns)
    {
        foreach (string remark in Remarks)
        {
            yield return remark;
        }

        bool marksAreComments = columns.Contains(0);
        int[] skipped = [.. marksAreComments ? SkippedLines.Concat(MarkedLines).Order() : SkippedLines.Order()];
        if (skipped.Length > 0)
        {
            yield return $"{Cells.Path}: {skipped.Length} line(s) that could be rows were skipped as comments or titles; "
                + $"the first is line {skipped[0]}.";
        }

        if (!marksAreComments && MarkedLines.Count > 0)
        {
            yield return $"{Cells.Path}: {MarkedLines.Count} row(s) have a label that begins like a comment, and were read "
                + $"as data; the first is line {MarkedLines.Min()}. "
                + "To make one a comment, put a space after the mark.";
        }
    }

    private static IEnumerable<T> Remaining<T>(IEnumerator<T> items)
    {
        while (items.MoveNext())
        {
            yield return items.Current;
        }
    }

    /// <summary>These hold lines of numbers too, which are not all points.</summary>
    private static void RefuseOtherFormats(string path, List<(int Number, string Text)> head)
    {
        string? format = head[0].Text.Trim() switch
        {
            "OFF" => "an OFF mesh",
            "DSAA" => "a Surfer grid",
            "$MeshFormat" => "a Gmsh mesh",
            var first when first.StartsWith("# vtk DataFile", StringComparison.Ordinal) => "a VTK file",
            var first when first.StartsWith("<?xml", StringComparison.Ordinal) => "an XML file",
            _ => null,
        };
        if (format is not null)
        {
            throw InputException.InFile(
                $"{path}: this is {format}. Points are read from tables, GeoEAS files, ESRI ASCII grids, PLY, OBJ "
                    + "and STL: save it as one of those."
            );
        }
    }
}
