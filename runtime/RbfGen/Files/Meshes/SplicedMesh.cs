using System.Globalization;
using System.Text;

namespace RbfGen;

/// <summary>This is where a file holds one component of a vertex, or of a facet's normal.</summary>
/// <param name="Start">The place of its first byte.</param>
/// <param name="Length">The number of its bytes.</param>
/// <param name="Format">Its binary format, or null for text.</param>
/// <param name="Owner">The vertex, or the complement of the facet's number.</param>
/// <param name="Axis">The component.</param>
internal readonly record struct NumberSlot(int Start, int Length, NumberFormat? Format, int Owner, byte Axis);

/// <summary>
/// This is an OBJ, STL or PLY file, which is copied byte for byte but for the coordinates that have moved.
/// </summary>
internal sealed class SplicedMesh(byte[] bytes) : MeshContent
{
    private static readonly NumberFormat StlNumber = new(NumberKind.Real, sizeof(float));

    /// <summary>Gets the slots, in the order of the file.</summary>
    public List<NumberSlot> Slots { get; } = [];

    public static SplicedMesh ReadObj(string path)
    {
        byte[] text = AsUtf8(path, SurfaceFile.Bytes(path));
        var mesh = new SplicedMesh(text);
        for (var scanner = new WordScanner(path, text); scanner.NextStatement(); scanner.SkipLine())
        {
            if (scanner.Word is [(byte)'v'])
            {
                mesh.Vertices.Add(mesh.ReadTriple(scanner, mesh.Vertices.Count));
            }
            else if (scanner.Word is [(byte)'f'])
            {
                int count = mesh.Vertices.Count;
                int Vertex(string word) => SurfaceFile.ObjIndex(word, count, path, scanner.Line);
                mesh.Cells.Add(new(MeshCellKind.Polygon, [.. scanner.Rest().Select(Vertex)]));
            }
        }

        return mesh;
    }

    /// <summary>Equal corners are one vertex. The facets' normals follow them.</summary>
    public static SplicedMesh ReadStl(string path)
    {
        byte[] bytes = SurfaceFile.Bytes(path);
        (FileTriangles triangles, bool isText) = SurfaceFile.ParseStl(path, bytes);
        bytes = isText ? AsUtf8(path, bytes) : bytes;
        var mesh = new SplicedMesh(bytes);
        Dictionary<Vec, int> numbers = [];
        int Numbered(double[] corner)
        {
            if (numbers.TryAdd(Vec.Of(corner), numbers.Count))
            {
                mesh.Vertices.Add(Vec.Of(corner));
            }

            return numbers[Vec.Of(corner)];
        }

        int[] corners = [.. triangles.Coordinates.Chunk(3).Select(Numbered)];
        mesh.Cells.AddRange(corners.Chunk(3).Select(own => new MeshCell(MeshCellKind.Polygon, own)));
        if (isText)
        {
            mesh.FindTextSlots(new(path, bytes), corners);
        }
        else
        {
            mesh.FindBinarySlots();
        }

        return mesh;
    }

    public override void Write(Stream stream, Vec[] moved)
    {
        int copied = 0;
        foreach (NumberSlot slot in Slots)
        {
            if (NewValue(slot, moved) is not { } value)
            {
                continue;
            }

            stream.Write(bytes.AsSpan(copied..slot.Start));
            copied = slot.Start + slot.Length;
            if (slot.Format is { } format)
            {
                format.Write(stream, value);
            }
            else
            {
                stream.Write(Encoding.ASCII.GetBytes(value.ToString(CultureInfo.InvariantCulture)));
            }
        }

        stream.Write(bytes.AsSpan(copied));
    }

    /// <summary>Returns a text in an encoding that extends ASCII. Only UTF-16, which has zeros, does not.</summary>
    public static byte[] AsUtf8(string path, byte[] bytes) =>
        bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, not 0, 0, ..] or [not 0, 0, not 0, 0, ..]
            ? Encoding.UTF8.GetBytes(
                string.Join('\n', TextLines.Read(path, () => new MemoryStream(bytes)).Select(line => line.Text))
            )
            : bytes;

    /// <summary>Returns what a slot is to hold, or null if that has not changed.</summary>
    private double? NewValue(NumberSlot slot, Vec[] moved)
    {
        if (slot.Owner >= 0)
        {
            double value = moved[slot.Owner][slot.Axis];
            return value == Vertices[slot.Owner][slot.Axis] ? null : value;
        }

        int[] corners = Cells[~slot.Owner].Corners;
        Vec normal = Vec.Cross(moved[corners[1]] - moved[corners[0]], moved[corners[2]] - moved[corners[0]]);
        return corners.All(corner => moved[corner] == Vertices[corner]) ? null : normal.UnitOrZero[slot.Axis];
    }

    private Vec ReadTriple(WordScanner scanner, int owner)
    {
        Span<double> triple = stackalloc double[3];
        for (byte axis = 0; axis < 3; axis++)
        {
            triple[axis] = scanner.NextNumber();
            Slots.Add(new(scanner.Start, scanner.Word.Length, null, owner, axis));
        }

        return Vec.Of(triple);
    }

    private void FindTextSlots(WordScanner scanner, int[] corners)
    {
        for (int corner = 0; corner < corners.Length && scanner.NextStatement(); scanner.SkipLine())
        {
            if (Ascii.EqualsIgnoreCase(scanner.Word, "vertex"u8))
            {
                ReadTriple(scanner, corners[corner++]);
            }
            else if (Ascii.EqualsIgnoreCase(scanner.Word, "facet"u8) && scanner.NextWord())
            {
                // A stored normal may be missing, or no number at all.
                for (byte axis = 0; axis < 3 && scanner.NextWord(); axis++)
                {
                    Slots.Add(new(scanner.Start, scanner.Word.Length, null, ~(corner / 3), axis));
                }
            }
        }

        if (Slots.Count(slot => slot.Owner >= 0) != 3 * corners.Length)
        {
            throw scanner.Error("some vertices stand among unusual blanks, and cannot be replaced");
        }
    }

    private void FindBinarySlots()
    {
        foreach ((int facet, MeshCell cell) in Cells.Index())
        {
            int start = SurfaceFile.BinaryHeader + facet * SurfaceFile.BinaryTriangle;
            foreach (int owner in (ReadOnlySpan<int>)[~facet, .. cell.Corners])
            {
                for (byte axis = 0; axis < 3; axis++, start += StlNumber.Size)
                {
                    Slots.Add(new(start, StlNumber.Size, StlNumber, owner, axis));
                }
            }
        }
    }
}
