using static System.FormattableString;

namespace RbfGen;

/// <summary>Writes triangles as OBJ or STL.</summary>
internal static class SurfaceWriter
{
    public static bool IsObj(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is var ending && ending is ".obj" or ".stl"
            ? ending == ".obj"
            : throw new InputException($"{path}: a surface is written as .stl or .obj. Use one of these endings.");

    /// <param name="path">The file.</param>
    /// <param name="vertices">The vertices.</param>
    /// <param name="corners">Three indices for each triangle.</param>
    /// <param name="tolerance">How far rounding may move a vertex.</param>
    public static void Write(string path, PointSet vertices, int[] corners, double tolerance)
    {
        static string Text(Vec v) => Invariant($"{v.X} {v.Y} {v.Z}");
        IEnumerable<Vec[]> facets = corners
            .Select(i => Vec.Of(vertices[i].ToArray()))
            .Chunk(3)
            .Select(t =>
                Vec.Cross(t[1] - t[0], t[2] - t[0]) is var normal
                    ? new[] { normal * (1 / normal.Length), t[0], t[1], t[2] }
                    : []
            );
        if (IsObj(path) || vertices.Data.Any(x => !(Math.Abs((float)x - x) <= tolerance)))
        {
            IEnumerable<string> lines = IsObj(path)
                ? vertices
                    .Select(p => "v " + Text(Vec.Of(p.ToArray())))
                    .Concat(corners.Chunk(3).Select(t => Invariant($"f {t[0] + 1} {t[1] + 1} {t[2] + 1}")))
                : facets
                    .Select(f =>
                        $"facet normal {Text(f[0])}\nouter loop\nvertex {Text(f[1])}\nvertex "
                        + $"{Text(f[2])}\nvertex {Text(f[3])}\nendloop\nendfacet"
                    )
                    .Prepend("solid RbfGen")
                    .Append("endsolid RbfGen");
            AtomicFile.WriteText(path, writer =>
            {
                foreach (string line in lines)
                {
                    writer.WriteLine(line);
                }
            });
            return;
        }

        AtomicFile.Write(path, stream =>
        {
            using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
            writer.Write("RbfGen".PadRight(80).AsSpan());
            writer.Write(corners.Length / 3);
            foreach (Vec[] facet in facets)
            {
                for (int k = 0; k < 12; k++)
                {
                    writer.Write((float)facet[k / 3][k % 3]);
                }

                writer.Write((ushort)0);
            }
        });
    }
}
