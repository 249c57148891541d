using static System.FormattableString;

namespace RbfGen;

/// <summary>This class writes triangles as OBJ, PLY or STL.</summary>
internal static class SurfaceWriter
{
    /// <summary>A binary STL file begins with a comment of this many bytes.</summary>
    private const int CommentBytes = 80;

    public static string RequireEnding(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is var ending and (".obj" or ".ply" or ".stl")
            ? ending
            : throw new InputException(
                $"{path}: a surface is written as .ply, .stl or .obj. Use one of these endings."
            );

    /// <param name="path">The file.</param>
    /// <param name="vertices">The vertices.</param>
    /// <param name="corners">Three indices for each triangle.</param>
    /// <param name="tolerance">How far rounding may move a vertex.</param>
    /// <param name="format">The form of a PLY file.</param>
    public static void Write(string path, PointSet vertices, int[] corners, double tolerance, PlyFormat format)
    {
        string ending = RequireEnding(path);
        bool fitsSingle = vertices.Data.All(x => Math.Abs((float)x - x) <= tolerance);
        if (ending == ".ply")
        {
            AtomicFile.Write(path, stream => WritePly(stream, vertices, corners, format, fitsSingle));
        }
        else if (ending == ".obj")
        {
            AtomicFile.WriteText(path, writer => WriteObj(writer, vertices, corners));
        }
        else if (fitsSingle)
        {
            AtomicFile.Write(path, stream => WriteBinaryStl(stream, vertices, corners));
        }
        else
        {
            AtomicFile.WriteText(path, writer => WriteAsciiStl(writer, vertices, corners));
        }
    }

    private static string Text(Vec v) => Invariant($"{v.X} {v.Y} {v.Z}");

    /// <summary>Lists each triangle as its unit normal and then its corners.</summary>
    private static IEnumerable<Vec[]> Facets(PointSet vertices, int[] corners)
    {
        foreach (Vec[] triangle in corners.Select(i => Vec.Of(vertices[i])).Chunk(3))
        {
            Vec normal = Vec.Cross(triangle[1] - triangle[0], triangle[2] - triangle[0]);
            yield return [normal.UnitOrZero, .. triangle];
        }
    }

    private static void WriteObj(TextWriter writer, PointSet vertices, int[] corners)
    {
        foreach (Point vertex in vertices)
        {
            writer.WriteLine("v " + Text(Vec.Of(vertex)));
        }

        foreach (int[] face in corners.Chunk(3))
        {
            writer.WriteLine(Invariant($"f {face[0] + 1} {face[1] + 1} {face[2] + 1}"));
        }
    }

    private static void WritePly(Stream stream, PointSet vertices, int[] corners, PlyFormat format, bool fitsSingle)
    {
        void WriteLine(FormattableString line) =>
            stream.Write(System.Text.Encoding.ASCII.GetBytes(Invariant(line) + "\n"));
        string type = fitsSingle && format != PlyFormat.Ascii ? "float" : "double";
        WriteLine($"ply\nformat {PlyHeader.FormatNames[(int)format]} 1.0\nelement vertex {vertices.Count}");
        WriteLine($"property {type} x\nproperty {type} y\nproperty {type} z");
        WriteLine($"element face {corners.Length / 3}\nproperty list uchar int vertex_indices\nend_header");
        if (format == PlyFormat.Ascii)
        {
            Array.ForEach(Vec.Of(vertices), vertex => WriteLine($"{Text(vertex)}"));
            Array.ForEach([.. corners.Chunk(3)], face => WriteLine($"3 {face[0]} {face[1]} {face[2]}"));
            return;
        }

        NumberFormat real = NumberFormat.Named(type, format == PlyFormat.BigEndian)!.Value;
        var whole = new NumberFormat(NumberKind.Signed, sizeof(int), real.IsBigEndian);
        foreach (double coordinate in vertices.SelectMany(vertex => vertex.ToArray()))
        {
            real.Write(stream, coordinate);
        }

        foreach (int[] face in corners.Chunk(3))
        {
            stream.WriteByte(3);
            Array.ForEach(face, corner => whole.Write(stream, corner));
        }
    }

    private static void WriteAsciiStl(TextWriter writer, PointSet vertices, int[] corners)
    {
        writer.WriteLine("solid RbfGen");
        foreach (Vec[] facet in Facets(vertices, corners))
        {
            writer.WriteLine($"facet normal {Text(facet[0])}\nouter loop");
            foreach (Vec corner in facet[1..])
            {
                writer.WriteLine("vertex " + Text(corner));
            }

            writer.WriteLine("endloop\nendfacet");
        }

        writer.WriteLine("endsolid RbfGen");
    }

    private static void WriteBinaryStl(Stream stream, PointSet vertices, int[] corners)
    {
        using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        writer.Write("RbfGen".PadRight(CommentBytes).AsSpan());
        writer.Write(corners.Length / 3);
        foreach (Vec[] facet in Facets(vertices, corners))
        {
            foreach (Vec vector in facet)
            {
                writer.Write((float)vector.X);
                writer.Write((float)vector.Y);
                writer.Write((float)vector.Z);
            }

            // A facet has no attributes.
            writer.Write((ushort)0);
        }
    }
}
