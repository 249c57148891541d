using System.IO.Compression;

namespace RbfGen;

/// <summary>
/// This is a mesh in an OBJ, STL, PLY or .vtu file, whose vertices can be moved while all else in the file is kept. It
/// is immutable.
/// </summary>
public sealed class MeshFile
{
    private readonly MeshContent content;
    private readonly string ending;
    private readonly Vec[] places;

    private MeshFile(MeshContent content, string ending, Vec[] places, int[] inverted)
    {
        this.content = content;
        this.ending = ending;
        this.places = places;
        Vertices = Vec.Points(places, 3);
        InvertedCells = inverted.AsReadOnly();
    }

    /// <summary>Gets the vertices in the file's order. In an STL file, equal corners are one vertex.</summary>
    public PointSet Vertices { get; }

    /// <summary>Gets the number of faces or cells.</summary>
    public int CellCount => content.Cells.Count;

    /// <summary>
    /// Gets the faces or cells that the last move turned inside out, counted from 0 in the file's order.
    /// </summary>
    public IReadOnlyList<int> InvertedCells { get; }

    /// <summary>Reads a file, which may be gzipped. Its ending tells its format.</summary>
    /// <exception cref="InvalidDataException">The file is damaged, or of another format.</exception>
    public static MeshFile Read(string path)
    {
        string ending = SurfaceFile.Ending(path);
        MeshContent content = ending switch
        {
            ".obj" => SplicedMesh.ReadObj(path),
            ".stl" => SplicedMesh.ReadStl(path),
            ".ply" => PlyFile.ReadMesh(path),
            ".vtu" => new VtuMesh(path),
            _ => throw InputException.InFile(
                $"{path}: a mesh is read from .obj, .stl, .ply or .vtu. Save it as one of those."
            ),
        };
        int bad = content.Vertices.FindIndex(vertex => !double.IsFinite(vertex.Length));
        if (content.Vertices.Count == 0 || bad >= 0)
        {
            throw InputException.InFile(
                bad < 0
                    ? $"{path}: it holds no vertices. It is empty, or of another format than its name says."
                    : $"{path}, vertex {bad + 1}: a coordinate is not finite. Export it again."
            );
        }

        return new(content, ending, [.. content.Vertices], []);
    }

    /// <summary>Returns the mesh, moved.</summary>
    public MeshFile Moved(Morph morph, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        Vec[] moved = Vec.Of(morph.Apply(Vertices, progress, cancellation));
        return new(content, ending, moved, Inversion.Find(content.Cells, places, moved, morph, cancellation));
    }

    /// <summary>Writes it in its own format, whole or not at all.</summary>
    /// <exception cref="ArgumentException">The name has the ending of another format.</exception>
    public void Save(string path)
    {
        RequireEnding(path);
        AtomicFile.Write(path, stream =>
        {
            if (!path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase))
            {
                content.Write(stream, places);
                return;
            }

            using var packed = new BufferedStream(new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true));
            content.Write(packed, places);
        });
    }

    /// <summary>Returns the middle of a cell.</summary>
    internal Vec MiddleOf(int cell) =>
        Vec.Mean(Array.ConvertAll(content.Cells[cell].Corners, corner => places[corner]));

    internal void RequireEnding(string path)
    {
        if (SurfaceFile.Ending(path) != ending)
        {
            throw new InputException(
                $"{path}: the mesh keeps its format, so that nothing is lost. Use the ending {ending}."
            );
        }
    }
}
