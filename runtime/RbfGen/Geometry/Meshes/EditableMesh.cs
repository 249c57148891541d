namespace RbfGen;

/// <summary>
/// These are the sheets that a triangle or a vertex of a mesh lies on. A vertex on two of them stays on their common
/// line, and one on three stays in its place.
/// </summary>
[Flags]
internal enum Sheets
{
    None = 0,

    /// <summary>
    /// The lower face of a box along x. The five bits after it are the upper, and then those of y and z.
    /// </summary>
    FirstFace = 1,

    /// <summary>The curved surface itself.</summary>
    Surface = 64,

    /// <summary>Whatever lies beyond an open edge.</summary>
    Beyond = 128,

    /// <summary>A third sheet, by which a corner of an open edge is kept.</summary>
    Corner = 256,
}

/// <summary>This is a manifold mesh whose edges can be split, collapsed and flipped.</summary>
internal sealed class EditableMesh
{
    private const int Removed = -1;

    private readonly List<int> corners;
    private readonly List<Sheets> labels;

    /// <summary>The triangles at each vertex.</summary>
    private readonly List<List<int>> fans;

    /// <param name="mesh">The triangles.</param>
    /// <param name="labels">The sheet of each, if some are not on the surface itself.</param>
    public EditableMesh(TriangleMesh mesh, Sheets[]? labels = null)
    {
        corners = [.. mesh.Corners];
        this.labels = [.. labels ?? Enumerable.Repeat(Sheets.Surface, mesh.Count)];
        Places = [.. mesh.Vertices];
        SheetsAt = [.. new Sheets[Places.Count]];
        fans = [.. Places.Select(_ => new List<int>())];
        foreach ((int place, int vertex) in mesh.Corners.Index())
        {
            fans[vertex].Add(place / 3);
            SheetsAt[vertex] |= this.labels[place / 3];
        }

        foreach ((int from, _) in mesh.OpenEdges)
        {
            SheetsAt[from] |= Sheets.Beyond;
        }
    }

    public List<Vec> Places { get; }

    public List<Sheets> SheetsAt { get; }

    /// <summary>Gets the vertices that are still in use.</summary>
    public IEnumerable<int> Vertices => Enumerable.Range(0, Places.Count).Where(vertex => fans[vertex].Count > 0);

    public List<int> TrianglesAt(int vertex) => fans[vertex];

    public int SheetCount(int vertex) => int.PopCount((int)SheetsAt[vertex]);

    /// <summary>
    /// Lists the edges, including those that are made meanwhile. The mesh may be edited between one and the next.
    /// </summary>
    public IEnumerable<(int A, int B)> Edges()
    {
        for (int place = 0; place < corners.Count; place++)
        {
            int a = corners[place];
            int b = corners[TriangleMesh.Next(place)];
            if (a != Removed && (a < b || (SheetsAt[a] & SheetsAt[b] & Sheets.Beyond) != 0))
            {
                yield return (a, b);
            }
        }
    }

    /// <summary>Returns the corners that follow a vertex in one of its triangles.</summary>
    [MethodImpl(Jit.Inline)]
    public (int Next, int Last) After(int vertex, int triangle)
    {
        int next = TriangleMesh.Next(PlaceOf(vertex, triangle));
        return (corners[next], corners[TriangleMesh.Next(next)]);
    }

    /// <summary>Returns the triangle on the left of an edge and its third corner, if there is one.</summary>
    [MethodImpl(Jit.Hot)]
    public (int Triangle, int Apex)? LeftOf(int from, int to)
    {
        foreach (int triangle in fans[from])
        {
            (int next, int last) = After(from, triangle);
            if (next == to)
            {
                return (triangle, last);
            }
        }

        return null;
    }

    public bool AreJoined(int a, int b) => LeftOf(a, b) is not null || LeftOf(b, a) is not null;

    public Sheets SheetsOfEdge(int a, int b) => SheetLeftOf(a, b) | SheetLeftOf(b, a);

    /// <summary>Returns the normal of one of a vertex's triangles, times its area.</summary>
    [MethodImpl(Jit.Inline)]
    public Vec AreaAt(int vertex, int triangle)
    {
        (int next, int last) = After(vertex, triangle);
        return TriangleMesh.AreaOf(Places[vertex], Places[next], Places[last]);
    }

    /// <summary>Returns the mean normal of the triangles at a vertex that are on some of the sheets.</summary>
    [MethodImpl(Jit.Hot)]
    public Vec NormalAt(int vertex, Sheets among = ~Sheets.None)
    {
        Vec sum = default;
        foreach (int triangle in fans[vertex])
        {
            if ((labels[triangle] & among) != 0)
            {
                sum += AreaAt(vertex, triangle);
            }
        }

        return sum.UnitOrZero;
    }

    /// <summary>Returns the neighbours of a vertex along the lines where its sheets meet.</summary>
    public int[] AlongCrease(int vertex) =>
        [
            .. fans[vertex]
                .Select(triangle => After(vertex, triangle))
                .SelectMany(others => new[] { others.Next, others.Last })
                .Distinct()
                .Where(other => int.PopCount((int)SheetsOfEdge(vertex, other)) == 2),
        ];

    /// <summary>Puts a new vertex into an edge, and returns it.</summary>
    public int Split(int a, int b, Vec place)
    {
        int middle = Places.Count;
        SheetsAt.Add(SheetsOfEdge(a, b));
        Places.Add(place);
        fans.Add([]);
        foreach ((int from, int to) in (ReadOnlySpan<(int, int)>)[(a, b), (b, a)])
        {
            if (LeftOf(from, to) is var (triangle, apex))
            {
                Replace(triangle, to, middle);
                AddTriangle([middle, to, apex], labels[triangle]);
            }
        }

        return middle;
    }

    /// <summary>
    /// Tells whether merging the ends of an edge keeps the topology: they may share no neighbour but the corners
    /// opposite the edge, and those must keep a whole fan.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool CanCollapse(int a, int b)
    {
        int? left = LeftOf(a, b)?.Apex;
        int? right = LeftOf(b, a)?.Apex;
        bool IsShared(int other) => other != b && other != left && other != right && AreJoined(b, other);
        bool IsStarved(int? apex) =>
            apex is { } vertex && fans[vertex].Count <= (SheetsAt[vertex].HasFlag(Sheets.Beyond) ? 1 : 3);
        foreach (int triangle in fans[a])
        {
            (int next, int last) = After(a, triangle);
            if (IsShared(next) || (SheetsAt[a].HasFlag(Sheets.Beyond) && IsShared(last)))
            {
                return false;
            }
        }

        return !IsStarved(left) && !IsStarved(right);
    }

    /// <summary>Merges a vertex into a neighbour.</summary>
    public void Collapse(int gone, int kept)
    {
        while (fans[gone] is [.., var triangle])
        {
            (int next, int last) = After(gone, triangle);
            if (next == kept || last == kept)
            {
                RemoveTriangle(triangle);
            }
            else
            {
                Replace(triangle, gone, kept);
            }
        }
    }

    /// <summary>Replaces an inner edge with the one between the corners opposite it.</summary>
    public void Flip(int a, int b)
    {
        (int left, int leftApex) = LeftOf(a, b)!.Value;
        (int right, int rightApex) = LeftOf(b, a)!.Value;
        Replace(left, b, rightApex);
        Replace(right, a, leftApex);
    }

    /// <summary>Returns the triangles that remain and their sheets. The vertices are <see cref="Vertices"/>.</summary>
    public (TriangleMesh Mesh, Sheets[] Labels) Finished()
    {
        var all = new TriangleMesh([.. Places], [.. corners.Where(corner => corner != Removed)]);
        return (all.Renumbered([.. Vertices]), [.. labels.Where((_, triangle) => corners[3 * triangle] != Removed)]);
    }

    private Sheets SheetLeftOf(int from, int to) =>
        LeftOf(from, to) is var (triangle, _) ? labels[triangle] : Sheets.Beyond;

    [MethodImpl(Jit.Inline)]
    private int PlaceOf(int vertex, int triangle)
    {
        int place = 3 * triangle;
        while (corners[place] != vertex)
        {
            place++;
        }

        return place;
    }

    private void Replace(int triangle, int old, int vertex)
    {
        corners[PlaceOf(old, triangle)] = vertex;
        fans[old].Remove(triangle);
        fans[vertex].Add(triangle);
    }

    private void AddTriangle(ReadOnlySpan<int> own, Sheets label)
    {
        foreach (int vertex in own)
        {
            corners.Add(vertex);
            fans[vertex].Add(labels.Count);
        }

        labels.Add(label);
    }

    private void RemoveTriangle(int triangle)
    {
        for (int place = 3 * triangle; place < 3 * triangle + 3; place++)
        {
            fans[corners[place]].Remove(triangle);
            corners[place] = Removed;
        }
    }
}
