namespace RbfGen;

/// <summary>
/// These are the points that carry the unknowns, each in one cell. The nodes come first. More are added where those
/// cannot carry a polynomial, as across a thin wall or in a small inclusion.
/// </summary>
internal sealed class Centres
{
    /// <summary>A node of the boundary belongs to the cell that is this many spacings behind it.</summary>
    private const double Behind = 1e-6;

    private readonly int[][] members;

    public Centres(NodeSet nodes, CutCells mesh)
    {
        Places = [.. Vec.Of(nodes.Points)];
        int CellOfNode(int node) =>
            mesh.Locator.Find(Places[node] - Vec.Of(nodes.Normals[node]) * (Behind * nodes.Spacings[node]));

        Cells = [.. Workers.Map(nodes.Count, CellOfNode)];
        ILookup<int, int> byCell = Enumerable.Range(0, nodes.Count).ToLookup(node => Cells[node]);
        members = [.. mesh.Cells.Select((_, cell) => byCell[cell].ToArray())];
    }

    public List<Vec> Places { get; }

    /// <summary>Gets the cell of each.</summary>
    public List<int> Cells { get; }

    public int Count => Places.Count;

    public int[] In(int cell) => members[cell];

    public void Add(Vec place, int cell)
    {
        members[cell] = [.. members[cell], Count];
        Places.Add(place);
        Cells.Add(cell);
    }
}
