using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// This class reads the triangles of an STL or OBJ file, plain or gzipped. Stored normals are ignored.
/// </summary>
internal static class SurfaceFile
{
    public const int MostBytes = 2_000_000_000;
    public const int BinaryHeader = 84,
        BinaryTriangle = 50;

    /// <summary>Text is told from binary data by this many bytes at the start.</summary>
    private const int SniffedBytes = 1024;

    /// <summary>Returns a file's ending in small letters, without any .gz after it.</summary>
    public static string Ending(string path) =>
        Path.GetExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path)
            .ToLowerInvariant();

    /// <summary>Reads an OBJ or a PLY file by its ending, and any other as STL.</summary>
    public static FileTriangles Read(string path) =>
        Ending(path) switch
        {
            ".obj" => ReadObj(path),
            ".ply" => PlyFile.ReadTriangles(path),
            _ => ReadStl(path),
        };

    /// <summary>
    /// Reads an STL file. It may be binary or ASCII, told apart by content: a binary header may begin with "solid" too.
    /// </summary>
    public static FileTriangles ReadStl(string path) => ParseStl(path, Bytes(path)).Triangles;

    public static (FileTriangles Triangles, bool IsText) ParseStl(string path, byte[] bytes)
    {
        long count =
            bytes.Length >= BinaryHeader ? BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(BinaryHeader - 4)) : -1;
        long room = Math.Max(0, bytes.Length - BinaryHeader) / BinaryTriangle;
        ReadOnlySpan<byte> head = bytes.AsSpan(0, Math.Min(bytes.Length, SniffedBytes));
        bool isText =
            head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]
            || head.TrimEnd("\0\u001a"u8).IndexOfAnyInRange((byte)0, (byte)8) < 0;

        // Some programs fill a file up to a whole block, with zeros or with the old mark of its end.
        bool isWhole =
            count == room
            || (
                count > 0
                && count < room
                && !bytes.AsSpan(BinaryHeader + (int)count * BinaryTriangle).ContainsAnyExcept("\0\u001a \r\n"u8)
            );
        if (!isWhole && isText)
        {
            return (AsciiStl(path, bytes), true);
        }

        if (!isWhole)
        {
            throw InputException.InFile(
                count < 0
                    ? $"{path}: it is cut short: a binary STL file has at least {BinaryHeader} bytes. Export it again."
                    : $"{path}: its header counts {count} triangles, but it has room for {room}. "
                        + "It is cut short, its count is false, or it is not an STL file. Export it again."
            );
        }

        var triangles = new FileTriangles(path);
        for (int i = 0; i < count; i++)
        {
            // The corners follow the stored normal.
            Span<float> numbers = MemoryMarshal.Cast<byte, float>(
                bytes.AsSpan(BinaryHeader + i * BinaryTriangle, BinaryTriangle)
            );
            foreach (float coordinate in numbers.Slice(3, FileTriangles.TriangleCoordinates))
            {
                if (!float.IsFinite(coordinate))
                {
                    throw InputException.InFile(
                        $"{path}, triangle {i + 1}: a coordinate is not finite. Export it again."
                    );
                }

                triangles.Add(coordinate);
            }
        }

        return (triangles.Finished(), false);
    }

    /// <summary>
    /// Returns the vertex that a face's word names. It counts from 1, or if negative back from the last so far.
    /// </summary>
    public static int ObjIndex(string word, int count, string path, int line)
    {
        bool isNumber = int.TryParse(
            word.Split('/')[0],
            NumberStyles.AllowLeadingSign,
            CultureInfo.InvariantCulture,
            out int index
        );
        if (!isNumber || index == 0 || index < -count || index > count)
        {
            throw InputException.InFile(
                $"{path}, line {line}: '{Table.Excerpt(word)}' is not one of the {count} vertices so far. Export "
                    + "it again."
            );
        }

        return index > 0 ? index - 1 : count + index;
    }

    /// <summary>
    /// Returns the normals of an OBJ file that is a cloud, with one for each vertex and no faces. Else null.
    /// </summary>
    public static PointSet? CloudNormals(string path)
    {
        ILookup<string, (int Line, string[] Words)> statements = Statements(path).ToLookup(line => line.Words[0]);
        bool arePaired = !statements.Contains("f") && statements["vn"].Count() == statements["v"].Count();
        return arePaired
            ? PointSet.FromRows(statements["vn"].Select(line => Coordinates(path, line.Line, line.Words)))
            : null;
    }

    /// <summary>Reads an OBJ file. A face with more than three corners must be convex.</summary>
    public static FileTriangles ReadObj(string path)
    {
        List<double[]> vertices = [];
        var triangles = new FileTriangles(path);

        foreach ((int line, string[] words) in Statements(path))
        {
            if (words[0] == "v")
            {
                vertices.Add(Coordinates(path, line, words));
            }

            if (words[0] is "g" or "o")
            {
                triangles.BeginGroup(words[1..]);
            }

            if (words[0] == "f")
            {
                double[][] face = Array.ConvertAll(words[1..], word =>
                    vertices[ObjIndex(word, vertices.Count, path, line)]
                );
                triangles.AddFace(face, $"line {line}");
            }
        }

        return triangles.Finished();
    }

    /// <summary>
    /// Returns the vertices of an OBJ file in their order, or the distinct ones of an STL file. Null for a file with
    /// another ending.
    /// </summary>
    public static Table? Vertices(string path)
    {
        (int Line, double[] Point)[]? vertices = Ending(path) switch
        {
            ".obj" =>
            [
                .. Statements(path)
                    .Where(line => line.Words[0] == "v")
                    .Select(line => (line.Line, Coordinates(path, line.Line, line.Words))),
            ],
            ".stl" =>
            [
                .. ReadStl(path)
                    .Coordinates.Chunk(3)
                    .DistinctBy(point => (point[0], point[1], point[2]))
                    .Select((point, i) => (i + 1, point)),
            ],
            _ => null,
        };
        if (vertices is [])
        {
            throw InputException.InFile(
                $"{path}: it holds no vertices. It is empty, or of another format than its name says."
            );
        }

        TableColumn Axis(int axis) => new(Array.ConvertAll(vertices, vertex => vertex.Point[axis]), []);
        return vertices is null
            ? null
            : new(
                path,
                ["x", "y", "z"],
                Array.ConvertAll(vertices, vertex => vertex.Line),
                [Axis(0), Axis(1), Axis(2)]
            );
    }

    /// <summary>Returns the statements of an OBJ file. A backslash at the end of a line continues it.</summary>
    private static IEnumerable<(int Line, string[] Words)> Statements(string path)
    {
        List<string> statement = [];
        foreach ((int line, string[] words) in Words(path, Bytes(path)))
        {
            // The name of a group or a folder may end in a backslash of its own.
            string keyword = statement.FirstOrDefault(words[0].TrimEnd('\\'));
            bool continues = words[^1].EndsWith('\\') && keyword is "v" or "vt" or "vn" or "f" or "l";
            statement.AddRange(
                continues ? words.Select(word => word.TrimEnd('\\')).Where(word => word.Length > 0) : words
            );
            if (!continues)
            {
                yield return (line, [.. statement]);
                statement.Clear();
            }
        }

        if (statement.Count > 0)
        {
            throw InputException.InFile(
                $"{path}: its last line ends in a backslash, so it is cut short. Export it again."
            );
        }
    }

    private static FileTriangles AsciiStl(string path, byte[] bytes)
    {
        var triangles = new FileTriangles(path);
        int inFacet = 0;
        int last = 0;
        bool open = false;
        foreach ((int line, string[] words) in Words(path, bytes))
        {
            string keyword = words[0].ToLowerInvariant();
            if (
                keyword is not ("solid" or "endsolid" or "end")
                && (!open || keyword is not ("facet" or "outer" or "vertex" or "endloop" or "endfacet" or "color"))
            )
            {
                throw InputException.InFile(
                    $"{path}, line {line}: '{Table.Excerpt(words[0])}' does not belong here in an STL file, "
                        + "which begins with 'solid'. "
                        + (
                            keyword is "v" or "o" or "g" or "mtllib"
                                ? "It looks like OBJ: name it .obj, or use FromObj."
                                : "It is damaged, or of another format."
                        )
                );
            }

            if (keyword == "solid")
            {
                triangles.BeginGroup(words[1..]);
            }

            if (keyword == "vertex")
            {
                triangles.Add(Coordinates(path, line, words));
            }
            else if (inFacet is not (0 or 3))
            {
                throw InputException.InFile(
                    $"{path}, line {line}: the facet has {inFacet} vertices, not 3. Export it with triangles."
                );
            }

            inFacet = keyword == "vertex" ? inFacet + 1 : 0;
            last = line;
            open =
                keyword == "solid"
                || (open && !string.Concat(words.Take(2)).StartsWith("endsolid", StringComparison.OrdinalIgnoreCase));
        }

        if (open)
        {
            throw InputException.InFile(
                $"{path}, line {last}: it ends without 'endsolid', so it is cut short. Export it again."
            );
        }

        return triangles.Finished();
    }

    private static IEnumerable<(int Line, string[] Words)> Words(string path, byte[] bytes) =>
        TextLines
            .Read(path, () => new MemoryStream(bytes))
            .Select(line =>
                (
                    line.Number,
                    Words: line.Text.Split('#')[0]
                        .Split([' ', '\t', '\u00a0', '\ufeff', '\0', '\u001a'], StringSplitOptions.RemoveEmptyEntries)
                )
            )
            .Where(line => line.Words.Length > 0);

    /// <summary>These formats have no thousands separators, so a comma is a decimal mark.</summary>
    private static double[] Coordinates(string path, int line, string[] words)
    {
        if (
            words.Skip(1).Take(3).Select(word => Cell.Of(word.Replace(',', '.'))).ToArray()
            is not [{ IsNumber: true } x, { IsNumber: true } y, { IsNumber: true } z]
        )
        {
            throw InputException.InFile(
                $"{path}, line {line}: the vertex does not have three finite numbers. "
                    + "It is damaged or cut short: export it again."
            );
        }

        return [x.Value, y.Value, z.Value];
    }

    /// <summary>Returns a file's content, unpacked if it is gzipped.</summary>
    public static byte[] Bytes(string path)
    {
        using FileStream file = AtomicFile.OpenRead(path);
        byte[] Limited(Stream stream)
        {
            using var copy = new MemoryStream();
            var buffer = new byte[1 << 16];
            for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
            {
                if (copy.Length + count > MostBytes || (file.CanSeek && file.Length > MostBytes))
                {
                    throw new IOException($"{path}: it is larger than the limit of 2 GB. Export it more coarsely.");
                }

                copy.Write(buffer, 0, count);
            }

            return copy.ToArray();
        }

        byte[] bytes = Limited(file);
        try
        {
            using var unpacked = new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress);
            bool hasGzipSignature = bytes is [0x1F, 0x8B, 8, ..];
            return hasGzipSignature ? Limited(unpacked) : bytes;
        }
        catch (InvalidDataException)
        {
            throw InputException.InFile($"{path}: its gzip packing is damaged. Pack it again.");
        }
    }
}
