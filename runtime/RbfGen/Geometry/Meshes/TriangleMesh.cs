namespace RbfGen;

/// <summary>These are triangles in space that share their vertices. Each is anticlockwise from outside.</summary>
/// <param name="vertices">The vertices.</param>
/// <param name="corners">Three indices for each triangle.</param>
internal sealed class TriangleMesh(Vec[] vertices, int[] corners)
{
    public Vec[] Vertices => vertices;

    public int[] Corners => corners;

    /// <summary>Gets the number of triangles.</summary>
    public int Count => corners.Length / 3;

    public double Area => Triangles.Sum(triangle => AreaOf(triangle).Length);

    /// <summary>Gets the volume within it, if it is closed.</summary>
    public double Volume => Triangles.Sum(triangle => Vec.Dot(AreaOf(triangle), Corner(triangle, 0) - vertices[0])) / 3;

    /// <summary>Gets the vertices that share an edge with each.</summary>
    public int[][] Neighbours => field ??= FindNeighbours();

    /// <summary>Gets the edges that only one triangle has. That lies on their left, as seen from outside.</summary>
    public (int From, int To)[] OpenEdges => field ??= FindOpenEdges();

    /// <summary>Gets the vertices in which two holes meet.</summary>
    public IEnumerable<int> Pinches =>
        OpenEdges.CountBy(edge => edge.From).Where(uses => uses.Value > 1).Select(uses => uses.Key);

    /// <summary>Gets, for each vertex, the lowest vertex of its connected piece.</summary>
    public int[] Pieces => field ??= FindPieces(_ => true);

    public int PieceCount => Pieces.Where((piece, vertex) => piece == vertex).Count();

    /// <summary>Gets the number of handles of all its pieces, if they are closed. It is from Euler's formula.</summary>
    public int Genus => PieceCount - (vertices.Length - Count / 2) / 2;

    public FacetTree Tree => field ??= new(Array.ConvertAll(corners, corner => vertices[corner]), 3);

    public IEnumerable<int> Triangles => Enumerable.Range(0, Count);

    /// <summary>Returns the place in the list of corners that follows one, within its triangle.</summary>
    public static int Next(int place) => place % 3 == 2 ? place - 2 : place + 1;

    public static Vec AreaOf(Vec a, Vec b, Vec c) => Vec.Cross(b - a, c - a) * 0.5;

    public int[] CornersOf(int triangle) => corners[(3 * triangle)..(3 * triangle + 3)];

    public Vec Corner(int triangle, int k) => vertices[corners[3 * triangle + k]];

    public Vec Centroid(int triangle) => (Corner(triangle, 0) + Corner(triangle, 1) + Corner(triangle, 2)) * (1 / 3.0);

    /// <summary>Returns a triangle's normal times its area.</summary>
    public Vec AreaOf(int triangle) => AreaOf(Corner(triangle, 0), Corner(triangle, 1), Corner(triangle, 2));

    /// <summary>Returns the mean normal of the triangles at each vertex.</summary>
    public Vec[] VertexNormals()
    {
        var sums = new Vec[vertices.Length];
        for (int place = 0; place < corners.Length; place++)
        {
            sums[corners[place]] += AreaOf(place / 3);
        }

        return Array.ConvertAll(sums, sum => sum.UnitOrZero);
    }

    /// <summary>
    /// Returns the weights of linear elements for the Laplacian at an inner vertex, with a lumped mass. Each edge has
    /// half the cotangents of the angles opposite it (Pinkall and Polthier, "Computing discrete minimal surfaces and
    /// their conjugates", 1993).
    /// </summary>
    public (int[] Vertices, double[] Weights) LaplacianAt(int vertex)
    {
        int[] ring = Neighbours[vertex];
        var weights = new double[ring.Length];
        double mass = 0;
        foreach (
            int triangle in Tree.Meeting(vertices[vertex], vertices[vertex])
                .Where(own => CornersOf(own).Contains(vertex))
        )
        {
            double area = AreaOf(triangle).Length;
            int[] others = Array.FindAll(CornersOf(triangle), corner => corner != vertex);
            foreach ((int end, int apex) in others.Zip(others.Reverse()))
            {
                double product = Vec.Dot(vertices[vertex] - vertices[apex], vertices[end] - vertices[apex]);
                weights[Array.IndexOf(ring, end)] += product / (4 * area);
            }

            mass += area / 3;
        }

        return ([vertex, .. ring], [-weights.Sum() / mass, .. weights.Select(weight => weight / mass)]);
    }

    /// <summary>Returns the nearest point of the mesh, and the nearest corner of its triangle.</summary>
    public (Vec Point, int Vertex) Nearest(Vec x)
    {
        (Vec point, int triangle) = Tree.Nearest(x);
        return (point, CornersOf(triangle).MinBy(corner => (vertices[corner] - point).Length));
    }

    /// <summary>Returns some of the triangles, with only the vertices that they use.</summary>
    public TriangleMesh Keeping(Func<int, bool> isKept)
    {
        int[] kept = [.. Triangles.Where(isKept).SelectMany(CornersOf)];
        return new TriangleMesh(vertices, kept).Renumbered([.. kept.Distinct().Order()]);
    }

    /// <summary>Returns the same triangles, with these vertices in this order.</summary>
    public TriangleMesh Renumbered(int[] order)
    {
        var numbers = new int[vertices.Length];
        foreach ((int number, int vertex) in order.Index())
        {
            numbers[vertex] = number;
        }

        return new(
            Array.ConvertAll(order, vertex => vertices[vertex]),
            Array.ConvertAll(corners, corner => numbers[corner])
        );
    }

    /// <summary>Returns the pieces that edges between some of the vertices make.</summary>
    public int[] FindPieces(Func<int, bool> takesPart)
    {
        var sets = new DisjointSets(vertices.Length);
        for (int place = 0; place < corners.Length; place++)
        {
            if (takesPart(corners[place]) && takesPart(corners[Next(place)]))
            {
                sets.Join(corners[place], corners[Next(place)]);
            }
        }

        return sets.Roots();
    }

    /// <summary>Returns, for each vertex, where its triangles' edges lead from it.</summary>
    private List<int>[] Successors()
    {
        List<int>[] successors = Array.ConvertAll(vertices, _ => new List<int>());
        for (int place = 0; place < corners.Length; place++)
        {
            successors[corners[place]].Add(corners[Next(place)]);
        }

        return successors;
    }

    private int[][] FindNeighbours()
    {
        List<int>[] neighbours = Successors();
        foreach ((int from, int to) in OpenEdges)
        {
            neighbours[to].Add(from);
        }

        return Array.ConvertAll(neighbours, own => own.ToArray());
    }

    private (int, int)[] FindOpenEdges()
    {
        List<int>[] successors = Successors();
        return
        [
            .. successors.SelectMany(
                (own, from) => own.Where(to => !successors[to].Contains(from)).Select(to => (from, to))
            ),
        ];
    }
}
