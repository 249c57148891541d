namespace RbfGen;

/// <summary>This class tells which parts of a mesh have data near them.</summary>
internal sealed class DataSupport
{
    /// <summary>The data's spacing at a point is the distance to the farthest of this many neighbours.</summary>
    private const int Neighbours = 8;

    /// <summary>
    /// In those spacings: a hole ends at the first distance from the data, if some part of it passes the second. Gaps
    /// between random points reach the first, but not the second.
    /// </summary>
    private const double Rim = 0.6,
        Hole = 2;

    private readonly TriangleMesh mesh;

    /// <summary>The distance of each vertex from the data, in the data's spacing there.</summary>
    private readonly double[] gaps;

    public DataSupport(TriangleMesh mesh, KdTree data, double spacing, CancellationToken cancellation)
    {
        this.mesh = mesh;
        gaps = new double[mesh.Vertices.Length];
        void Measure(int vertex, KdTree.Search search)
        {
            int nearest = search.Nearest(mesh.Vertices[vertex].ToPoint(), 1)[0];
            double square = search.Farthest;
            search.Nearest(data.Sorted[nearest], Math.Min(Neighbours, data.Points.Count));
            gaps[vertex] = Math.Sqrt(square / Math.Max(search.Farthest, spacing * spacing));
        }

        Workers.For(gaps.Length, data.NewSearch, Measure, cancellation);
    }

    /// <summary>Returns the share of some triangles that lie in holes of the data.</summary>
    public double BareShare(Func<int, bool> counts)
    {
        bool[] isBare = InHoles();
        return mesh
            .Triangles.Where(counts)
            .Select(triangle => isBare[mesh.Corners[3 * triangle]] ? 1.0 : 0)
            .DefaultIfEmpty()
            .Average();
    }

    /// <summary>Returns the test of a triangle for whether its piece of the mesh touches the data.</summary>
    public Func<int, bool> IsOnTouchingPiece()
    {
        HashSet<int> touching = [.. mesh.Pieces.Where((_, vertex) => gaps[vertex] < Rim)];
        return triangle => touching.Contains(mesh.Pieces[mesh.Corners[3 * triangle]]);
    }

    /// <summary>Returns those of some triangles that lie in no hole, as a manifold mesh.</summary>
    public TriangleMesh Covered(Func<int, bool> isCandidate)
    {
        bool[] isBare = InHoles();
        TriangleMesh open = mesh.Keeping(triangle =>
            isCandidate(triangle) && !mesh.CornersOf(triangle).Any(vertex => isBare[vertex])
        );

        // Where two holes meet in a vertex, the triangles there go too.
        while (true)
        {
            HashSet<int> pinched = [.. open.Pinches];
            if (pinched.Count == 0)
            {
                return open;
            }

            TriangleMesh before = open;
            open = before.Keeping(triangle => !before.CornersOf(triangle).Any(pinched.Contains));
        }
    }

    private bool[] InHoles()
    {
        int[] regions = mesh.FindPieces(vertex => gaps[vertex] > Rim);
        HashSet<int> holes = [.. regions.Where((_, vertex) => gaps[vertex] > Hole)];
        return Array.ConvertAll(regions, holes.Contains);
    }
}
