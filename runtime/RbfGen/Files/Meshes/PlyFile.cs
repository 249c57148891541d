namespace RbfGen;

/// <summary>This class reads the vertices and the faces of a PLY file, in any of its forms, plain or gzipped.</summary>
internal sealed class PlyFile
{
    private static readonly string[] Axes = ["x", "y", "z"];

    private readonly string path;
    private readonly byte[] bytes;
    private readonly WordScanner scanner;
    private readonly bool isText;

    /// <summary>The plain properties of the vertices, in the file's order.</summary>
    private readonly OrderedDictionary<string, double[]> columns = [];

    /// <summary>The line of each vertex, or in a binary file its number.</summary>
    private int[] lines = [];
    private bool hasWholeCoordinates;

    /// <param name="path">The file.</param>
    /// <param name="findsSlots">Whether to note where the coordinates stand.</param>
    private PlyFile(string path, bool findsSlots)
    {
        this.path = path;
        bytes = SplicedMesh.AsUtf8(path, SurfaceFile.Bytes(path));
        scanner = new(path, bytes);
        Mesh = new(bytes);
        var header = PlyHeader.Read(scanner);
        isText = header.Format == PlyFormat.Ascii;
        PlyElement[] vertices = [.. header.Elements.Where(element => element.Name == "vertex")];
        static bool Has(PlyElement element, string axis) =>
            element.Properties.Count(property => property.Name == axis && property.Length is null) == 1;
        if (vertices is not [{ Count: > 0 } only] || !Axes.All(axis => Has(only, axis)))
        {
            throw InputException.InFile($"{path}: it holds no vertices with x, y and z. Export it again.");
        }

        scanner.SkipLine();
        foreach (PlyElement element in header.Elements.Where(element => element.Properties.Count > 0))
        {
            ReadElement(element, only.Count, findsSlots);
        }

        if (scanner.NextStatement())
        {
            throw InputException.InFile($"{path}: it has more data than its header counts. Export it again.");
        }

        Mesh.Vertices.AddRange(lines.Select((_, i) => new Vec(columns["x"][i], columns["y"][i], columns["z"][i])));
    }

    private SplicedMesh Mesh { get; }

    /// <summary>
    /// Returns the vertices with all their properties. Scanners mark a missed point by NaN, which is left out.
    /// </summary>
    public static RawTable ReadTable(string path)
    {
        var file = new PlyFile(path, findsSlots: false);
        var all = new Table(
            path,
            [.. file.columns.Keys],
            file.lines,
            [.. file.columns.Values.Select(values => new TableColumn(values, []))]
        );
        bool IsFound(int row) => double.IsFinite(file.Mesh.Vertices[row].Length);
        int missed = Enumerable.Range(0, all.RowCount).Count(row => !IsFound(row));
        return missed == 0
            ? RawTable.Of(all)
            : RawTable.Of(all.Where(IsFound)) with
            {
                Remarks = [$"{path}: {missed} point(s) have no finite coordinates, and were skipped."],
            };
    }

    public static FileTriangles ReadTriangles(string path)
    {
        SplicedMesh mesh = new PlyFile(path, findsSlots: false).Mesh;
        var triangles = new FileTriangles(path);
        foreach ((int number, MeshCell face) in mesh.Cells.Index())
        {
            triangles.AddFace(
                Array.ConvertAll(face.Corners, corner => mesh.Vertices[corner].ToArray(3)),
                $"face {number + 1}"
            );
        }

        return triangles.Finished();
    }

    public static SplicedMesh ReadMesh(string path)
    {
        var file = new PlyFile(path, findsSlots: true);
        return file.hasWholeCoordinates
            ? throw InputException.InFile(
                $"{path}: its coordinates are whole numbers, which cannot hold a move. Export it with floats."
            )
            : file.Mesh;
    }

    private void ReadElement(PlyElement element, int vertexCount, bool findsSlots)
    {
        // Each property takes a byte at least, so a false count is refused before memory is taken for it.
        if ((long)element.Count * element.Properties.Count > bytes.Length - scanner.Position)
        {
            throw CutShort(element);
        }

        bool isVertex = element.Name == "vertex";
        double[]?[] targets =
        [
            .. element.Properties.Select(property => isVertex ? ColumnFor(property, element.Count) : null),
        ];
        int[] axes =
        [
            .. element.Properties.Select(property => isVertex && findsSlots ? Array.IndexOf(Axes, property.Name) : -1),
        ];
        lines = isVertex ? new int[element.Count] : lines;
        for (int row = 0; row < element.Count; row++)
        {
            BeginRow(element);
            if (isVertex)
            {
                lines[row] = isText ? scanner.Line : row + 1;
            }

            for (int k = 0; k < targets.Length; k++)
            {
                PlyProperty property = element.Properties[k];
                if (property.Length is not null)
                {
                    ReadList(element, property, row, vertexCount);
                    continue;
                }

                double value = Next(property.Format, element);
                targets[k]?[row] = value;
                if (axes[k] >= 0)
                {
                    int length = isText ? scanner.Word.Length : property.Format.Size;
                    Mesh.Slots.Add(
                        new(scanner.Position - length, length, isText ? null : property.Format, row, (byte)axes[k])
                    );
                }
            }

            if (isText && scanner.NextWord())
            {
                throw scanner.Error($"the {Table.Excerpt(element.Name)} has more numbers than the header declares");
            }
        }
    }

    private double[]? ColumnFor(PlyProperty property, int count)
    {
        if (property.Length is not null || columns.ContainsKey(property.Name))
        {
            return null;
        }

        Memory.Require(sizeof(double) * (double)count, $"Reading {path}", "Export it with fewer points or properties.");
        hasWholeCoordinates |= Axes.Contains(property.Name) && property.Format.Kind != NumberKind.Real;
        columns[property.Name] = new double[count];
        return columns[property.Name];
    }

    /// <summary>In text each row has a line of its own. Blank lines are passed over.</summary>
    private void BeginRow(PlyElement element)
    {
        if (isText)
        {
            scanner.Position = scanner.NextStatement() ? scanner.Start : throw CutShort(element);
        }
    }

    private void ReadList(PlyElement element, PlyProperty property, int row, int vertexCount)
    {
        double length = Next(property.Length!.Value, element);
        if (!double.IsInteger(length) || length < 0 || length > bytes.Length - scanner.Position)
        {
            throw CutShort(element);
        }

        bool isFace = element.Name == "face" && property.Name is "vertex_indices" or "vertex_index";
        var corners = new int[isFace ? (int)length : 0];
        for (int k = 0; k < length; k++)
        {
            double entry = Next(property.Format, element);
            if (isFace)
            {
                corners[k] =
                    double.IsInteger(entry) && entry >= 0 && entry < vertexCount
                        ? (int)entry
                        : throw InputException.InFile(
                            $"{path}, face {row + 1}: it names a vertex that is not one of the {vertexCount}. "
                                + "Export it again."
                        );
            }
        }

        if (isFace)
        {
            Mesh.Cells.Add(new(MeshCellKind.Polygon, corners));
        }
    }

    [MethodImpl(Jit.Hot)]
    private double Next(NumberFormat format, PlyElement element)
    {
        if (isText)
        {
            return scanner.NextNumber();
        }

        if (format.Size > bytes.Length - scanner.Position)
        {
            throw CutShort(element);
        }

        scanner.Position += format.Size;
        return format.Read(bytes.AsSpan(scanner.Position - format.Size));
    }

    private InvalidDataException CutShort(PlyElement element) =>
        InputException.InFile(
            $"{path}: it ends before the {element.Count} rows of '{Table.Excerpt(element.Name)}' that its header "
                + "counts. "
                + "It is cut short or damaged: export it again."
        );
}
