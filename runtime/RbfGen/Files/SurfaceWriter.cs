using static System.FormattableString;

namespace RbfGen;

/// <summary>This class writes triangles as OBJ or STL.</summary>
internal static class SurfaceWriter
{
    /// <summary>A binary STL file begins with a comment of this many bytes.</summary>
    private const int CommentBytes = 80;

    public static bool IsObj(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".obj" => true,
            ".stl" => false,
            _ => throw new InputException($"{path}: a surface is written as .stl or .obj. Use one of these endings."),
        };

    /// <param name="path">The file.</param>
    /// <param name="vertices">The vertices.</param>
    /// <param name="corners">Three indices for each triangle.</param>
    /// <param name="tolerance">How far rounding may move a vertex.</param>
    public static void Write(string path, PointSet vertices, int[] corners, double tolerance)
    {
        if (IsObj(path))
        {
            AtomicFile.WriteText(path, writer => WriteObj(writer, vertices, corners));
        }
        else if (vertices.Data.All(x => Math.Abs((float)x - x) <= tolerance))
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
        foreach (Vec[] triangle in corners.Select(i => Vec.Of(vertices[i].ToArray())).Chunk(3))
        {
            Vec normal = Vec.Cross(triangle[1] - triangle[0], triangle[2] - triangle[0]);
            yield return [normal * (1 / normal.Length), .. triangle];
        }
    }

    private static void WriteObj(TextWriter writer, PointSet vertices, int[] corners)
    {
        foreach (Point vertex in vertices)
        {
            writer.WriteLine("v " + Text(Vec.Of(vertex.ToArray())));
        }

        foreach (int[] face in corners.Chunk(3))
        {
            writer.WriteLine(Invariant($"f {face[0] + 1} {face[1] + 1} {face[2] + 1}"));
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
