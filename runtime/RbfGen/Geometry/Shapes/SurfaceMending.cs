using static System.FormattableString;

namespace RbfGen;

/// <summary>This is a triangle of a surface.</summary>
/// <param name="Corners">The numbers of its three vertices.</param>
/// <param name="Group">The name that its file gives it, if any.</param>
internal sealed record SurfaceTriangle(int[] Corners, string? Group)
{
    /// <summary>Gets its edges, each from its lower vertex to its higher.</summary>
    public IEnumerable<(int From, int To)> Edges =>
        Corners.Select((corner, k) => (Math.Min(corner, Corners[(k + 1) % 3]), Math.Max(corner, Corners[(k + 1) % 3])));
}

/// <summary>
/// This class closes a surface as far as is safe. It joins corners that nearly meet, splits edges at T-junctions, and
/// fills small holes.
/// </summary>
internal sealed class SurfaceMending
{
    /// <summary>Corners within this share of the size are one, since single precision rounds about so much.</summary>
    private const double Rounding = 1e-6;

    /// <summary>
    /// A hole is filled if it is narrower than the widest gap, or spans less than this share of the size.
    /// </summary>
    private const double LargestHole = 0.02;

    /// <summary>A surface with more open edges than this is loose triangles, and is not mended.</summary>
    private const int MostOpenEdges = 200_000;

    /// <summary>Gaps are closed up to each of these shares of the size in turn, until none is left.</summary>
    private static readonly double[] Gaps = [1e-5, 1e-4, 1e-3];

    private readonly double size;
    private int joined,
        junctions,
        holes;
    private double widest;

    /// <param name="corners">Three for each triangle.</param>
    /// <param name="groupOf">Gives the name of each triangle.</param>
    public SurfaceMending(PointSet corners, Func<int, string?> groupOf)
    {
        Vertices = Vec.Of(corners);
        size = corners.Diameter;
        var tree = new KdTree(corners);
        foreach (double tolerance in (double[])[0, Rounding * size])
        {
            Keep(tree.Clusters(tolerance).Chunk(3).Select((own, i) => new SurfaceTriangle(own, groupOf(i))));
            if (Open.Count == 0)
            {
                return;
            }
        }

        foreach (double gap in Gaps.TakeWhile(_ => Open.Count is > 0 and <= MostOpenEdges))
        {
            JoinCorners(gap * size);

            // Each round splits one edge of a triangle.
            for (int round = 0; round < 3 && Open.Count > 0; round++)
            {
                SplitEdges(gap * size);
            }
        }

        FillHoles();
    }

    public Vec[] Vertices { get; }

    public SurfaceTriangle[] Triangles { get; private set; } = [];

    /// <summary>Gets the edges that an odd number of triangles have, with that number.</summary>
    public Dictionary<(int From, int To), int> Open { get; private set; } = [];

    /// <summary>Gets what was mended beyond rounding, in words. It is null if nothing was.</summary>
    public string? Repairs
    {
        get
        {
            (int Count, string Text)[] all =
            [
                (joined, Invariant($"joined {joined} corner(s) across gaps up to {widest:G2} wide")),
                (junctions, $"closed {junctions} T-junction(s)"),
                (holes, $"filled {holes} small hole(s)"),
            ];
            string[] done = [.. all.Where(repair => repair.Count > 0).Select(repair => repair.Text)];
            return done.Length == 0 ? null : string.Join(", ", done);
        }
    }

    private void Keep(IEnumerable<SurfaceTriangle> triangles)
    {
        Triangles = [.. triangles.Where(triangle => triangle.Corners.Distinct().Count() == 3)];
        Open = Triangles
            .SelectMany(triangle => triangle.Edges)
            .CountBy(edge => edge)
            .Where(uses => uses.Value % 2 == 1)
            .ToDictionary();
    }

    private (int[] Loose, KdTree Tree) LooseVertices()
    {
        int[] loose = [.. Open.Keys.SelectMany(edge => new[] { edge.From, edge.To }).Distinct()];
        return (loose, new(Vec.Points(Array.ConvertAll(loose, vertex => Vertices[vertex]), 3)));
    }

    private void JoinCorners(double gap)
    {
        (int[] loose, KdTree tree) = LooseVertices();
        Dictionary<int, int> moves = loose
            .Zip(tree.Clusters(gap), (vertex, first) => (From: vertex, To: loose[first]))
            .Where(move => move.From != move.To)
            .ToDictionary();
        joined += moves.Count;
        widest = moves.Select(move => (Vertices[move.Key] - Vertices[move.Value]).Length).Append(widest).Max();
        Keep(
            Triangles.Select(triangle =>
                triangle with
                {
                    Corners = Array.ConvertAll(triangle.Corners, corner => moves.GetValueOrDefault(corner, corner)),
                }
            )
        );
    }

    private void SplitEdges(double gap)
    {
        (int[] loose, KdTree tree) = LooseVertices();
        KdTree.Search search = tree.NewSearch();

        // The loose vertices within the gap of an edge, between its ends, in order along it.
        int[] OnEdge(int from, int to, int opposite)
        {
            Vec side = Vertices[to] - Vertices[from];
            Vec middle = Vertices[from] + side * 0.5;
            double Along(int vertex) => Vec.Dot(Vertices[vertex] - Vertices[from], side) / Vec.Dot(side, side);
            bool IsOn(int vertex) =>
                vertex != opposite
                && Along(vertex) is > 0 and < 1
                && Vec.Cross(Vertices[vertex] - middle, side).Length <= gap * side.Length;

            IEnumerable<int> near = tree.Indices(search.Within(new(middle.ToArray(3)), side.Length / 2 + gap))
                .Select(i => loose[i]);
            return [.. near.Except([from, to]).Where(IsOn).OrderBy(Along)];
        }

        IEnumerable<SurfaceTriangle> Split(SurfaceTriangle triangle)
        {
            foreach ((int from, int to) in triangle.Edges.Where(Open.ContainsKey))
            {
                int opposite = triangle.Corners.Sum() - from - to;
                int[] chain = [from, .. OnEdge(from, to, opposite), to];
                if (chain.Length > 2)
                {
                    junctions += chain.Length - 2;
                    return chain.Zip(chain.Skip(1), (a, b) => triangle with { Corners = [a, b, opposite] });
                }
            }

            return [triangle];
        }

        Keep(Triangles.SelectMany(Split));
    }

    private void FillHoles()
    {
        // An edge that three triangles have is no rim of a hole.
        ILookup<int, int> next = Open.Where(edge => edge.Value == 1)
            .SelectMany(edge => new[] { edge.Key, (From: edge.Key.To, To: edge.Key.From) })
            .ToLookup(edge => edge.From, edge => edge.To);
        HashSet<int> seen = [];
        List<SurfaceTriangle> patches = [];
        foreach (SurfaceTriangle beside in Triangles)
        {
            foreach (int start in beside.Corners.Where(corner => next.Contains(corner) && !seen.Contains(corner)))
            {
                List<int> rim = [];
                for (
                    int vertex = start;
                    vertex >= 0 && seen.Add(vertex);
                    vertex = next[vertex].FirstOrDefault(other => !seen.Contains(other), -1)
                )
                {
                    rim.Add(vertex);
                }

                if (
                    rim.Count >= 3
                    && next[rim[^1]].Contains(start)
                    && IsSmall([.. rim.Select(vertex => Vertices[vertex])])
                )
                {
                    holes++;
                    patches.AddRange(
                        Enumerable
                            .Range(2, rim.Count - 2)
                            .Select(i => beside with { Corners = [start, rim[i - 1], rim[i]] })
                    );
                }
            }
        }

        Keep([.. Triangles, .. patches]);
    }

    private bool IsSmall(Vec[] rim)
    {
        double span = (rim.Aggregate(Vec.Max) - rim.Aggregate(Vec.Min)).Length;
        return span <= LargestHole * size || Polytope.Measure(rim) <= Gaps[^1] * size * span / 2;
    }
}
