namespace RbfGen;

/// <summary>These are the shapes of a mesh's cells. Each lists its corners first, in VTK's order.</summary>
internal enum MeshCellKind : byte
{
    /// <summary>A point, a line, or anything else that is not checked for inversion.</summary>
    Other,
    Polygon,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

internal readonly record struct MeshCell(MeshCellKind Shape, int[] Corners);

/// <summary>
/// This is a mesh file in memory, which can be written again with other vertices and all else the same.
/// </summary>
internal abstract class MeshContent
{
    public List<Vec> Vertices { get; } = [];

    public List<MeshCell> Cells { get; } = [];

    public abstract void Write(Stream stream, Vec[] moved);
}
