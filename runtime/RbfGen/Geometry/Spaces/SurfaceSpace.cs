using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// This is any curved surface in space, known by its nodes, their normals and the triangles between them. Between the
/// nodes it follows its formula if it has one, and else a patch through the nodes nearby.
/// </summary>
internal sealed class SurfaceSpace : CurvedSpace
{
    /// <summary>A node is on a patch's own sheet if the cosine between their normals is above this.</summary>
    private const double SameSheet = 0.3;

    /// <summary>A patch whose misfit passes this share of its radius spans a sharp bend, and is not used.</summary>
    private const double Bent = 0.02;

    /// <summary>Nor is one that leaves the middle of an edge by this share of its length.</summary>
    private const double Sag = 0.15;

    /// <summary>A point belongs to the surface within this share of the length of the edges near it.</summary>
    private const double Near = 0.5;

    /// <summary>The curvature is from differences of the normal over this share of an edge.</summary>
    private const double CurvatureStep = 2e-3;

    /// <summary>Neighbours whose normals differ by more than this angle do not resolve the bend between them.</summary>
    private const double SharpestBend = Math.PI / 3;

    private static readonly int PatchSize = HeightPatch.PointsFor(HeightPatch.HighestDegree);

    private readonly Skin? skin;
    private readonly SurfaceGraph graph;

    /// <param name="mesh">The nodes, with those of any edge first, and their triangles.</param>
    /// <param name="normals">The unit normal at each node.</param>
    /// <param name="skin">The user's description, unless the nodes were loaded.</param>
    public SurfaceSpace(TriangleMesh mesh, Vec[] normals, Skin? skin = null)
        : base(3)
    {
        Mesh = mesh;
        Normals = normals;
        this.skin = skin;
        graph = new(mesh.Vertices, normals, mesh.Neighbours);
    }

    public TriangleMesh Mesh { get; }

    public Vec[] Normals { get; }

    /// <summary>Gets the nodes at a crease, or at a bend that is too tight for the spacing.</summary>
    public int[] SharpNodes => field ??= [.. Enumerable.Range(0, Normals.Length).Where(IsSharp)];

    public override SpaceKind Kind => SpaceKind.Surface;

    public override int[] Pieces => Mesh.Pieces;

    /// <summary>Returns the space of a skin's mesh. It finds the normals.</summary>
    public static SurfaceSpace Of(TriangleMesh mesh, Skin skin, CancellationToken cancellation)
    {
        var rough = new SurfaceSpace(mesh, mesh.VertexNormals(), skin);
        Vec NormalAt(int node) => rough.Around(node).NormalAt(mesh.Vertices[node]);
        return new(mesh, Workers.Map(mesh.Vertices.Length, NormalAt, cancellation), skin);
    }

    public override Op Acting(Op op) => op.AlongAxes(Dimension).AlongSurface();

    /// <summary>
    /// With the normal n and the sum k of the principal curvatures, the surface gradient is (I - n n') grad, and
    /// Laplace-Beltrami is Lap - n' H n - k n . grad.
    /// </summary>
    public override Op OnFormulas(Op op)
    {
        var known = new ConcurrentDictionary<Vec, (Vec Normal, double Curvature)>();
        (Vec Normal, double Curvature) At(Point p) => known.GetOrAdd(Vec.Of(p), Bending);
        double Projector(Point p, int i, int j) => (i == j ? 1 : 0) - At(p).Normal[i] * At(p).Normal[j];
        int[] axes = [0, 1, 2];
        IEnumerable<OpTerm> WrittenOut(OpTerm term)
        {
            OpTerm Times(Derivative partial, Func<Point, double> factor) =>
                new(partial.Of(term.Derivative.Subject), 0, p => term.At(p) * factor(p));
            OpTerm Second(int i, int j) =>
                Times(Derivative.Along(i).Then(Derivative.Along(j)), p => Projector(p, i, j));
            OpTerm Bend(int i) => Times(Derivative.Along(i), p => -At(p).Curvature * At(p).Normal[i]);
            return term.Derivative switch
            {
                { Order: 0 } => [term],
                { Order: 1, Orders.Length: var own } => axes.Select(i =>
                    Times(Derivative.Along(i), p => Projector(p, own - 1, i))
                ),
                _ => axes.SelectMany(_ => axes, Second).Concat(axes.Select(Bend)),
            };
        }

        return op.Rewrite(WrittenOut);
    }

    public override PointSet Require(PointSet points)
    {
        void Check(int i)
        {
            (Vec nearest, int node) = Mesh.Nearest(Vec.Of(points[i]));
            if (!((nearest - Vec.Of(points[i])).Length <= Near * EdgeAt(node)))
            {
                throw new InputException(
                    $"The point {points[i]} is not on the surface, whose nearest point is {nearest.ToString(3)}. "
                        + "Give points on it."
                );
            }
        }

        Workers.For(points.Count, Check);
        return points;
    }

    /// <summary>The error from a crease spreads, and its nodes have a warning of their own.</summary>
    public override bool IsSmoothAt(Point point)
    {
        int node = Mesh.Nearest(Vec.Of(point)).Vertex;
        return SharpNodes.Length == 0 && !graph.ChartAt(Mesh.Vertices[node], Normals[node], node, PatchSize).IsRough;
    }

    public override PointSet Project(PointSet points) =>
        Vec.Points(Workers.Map(points.Count, i => Projected(Vec.Of(points[i]))), 3);

    /// <summary>Returns the point of the surface near x, and its normal. The surface continues past its edge.</summary>
    public (Vec Place, Vec Normal) Nearest(Vec x)
    {
        int node = Mesh.Nearest(x).Vertex;
        if (x == Mesh.Vertices[node])
        {
            return (x, Normals[node]);
        }

        Sheet sheet = Around(node);
        Vec place = sheet.Foot(x);
        return (place, sheet.NormalAt(place));
    }

    public override double[] Weights(PointSet points)
    {
        HashSet<(int, int)> open = [.. Mesh.OpenEdges];
        var middles = new Vec[Normals.Length][];
        Vec Between(int a, int b) => (Mesh.Vertices[a] + Mesh.Vertices[b]) * 0.5;
        Workers.For(middles.Length, node =>
        {
            Sheet sheet = Around(node);
            middles[node] = Array.ConvertAll(Mesh.Neighbours[node], other => sheet.Foot(Between(node, other)));
        });
        Vec SeenFrom(int a, int b) => middles[a][Array.IndexOf(Mesh.Neighbours[a], b)];
        Vec MiddleOf(int a, int b) =>
            open.Contains((a, b)) && skin?.OntoEdge(Between(a, b)) is { } onEdge
                ? skin.Polished(onEdge, Normals[a])
                : (SeenFrom(a, b) + SeenFrom(b, a)) * 0.5;
        return SkinQuadrature.Weights(this, MiddleOf);
    }

    /// <summary>It is the radius of the largest circle that one triangle needs to hold it.</summary>
    public override double FillDistance(PointSet points) =>
        Mesh.Triangles.Max(triangle =>
        {
            double[] sides =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(k => (Mesh.Corner(triangle, k) - Mesh.Corner(triangle, (k + 1) % 3)).Length)
                    .Order(),
            ];
            bool isObtuse = sides[2] > double.Hypot(sides[0], sides[1]);
            return isObtuse ? sides[2] / 2 : sides[0] * sides[1] * sides[2] / (4 * Mesh.AreaOf(triangle).Length);
        });

    public override Chart[] Charts(
        KdTree nodes,
        PointSet ghosts,
        int[] owners,
        PointSet targets,
        int size,
        CancellationToken cancellation
    )
    {
        Vec[] outside = Vec.Of(ghosts);
        SurfaceGraph all = graph.With(
            outside,
            Workers.Map(outside.Length, i => Around(owners[i]).NormalAt(outside[i]), cancellation),
            owners
        );
        Chart ChartOf(int target)
        {
            (Vec place, Vec normal) = Nearest(Vec.Of(targets[target]));
            int node = Mesh.Nearest(place).Vertex;
            Chart chart = all.ChartAt(place, normal, node, size);
            if (chart.Members.Length < (chart.IsRough ? Math.Min(size, Chart.RoughSize) : size))
            {
                throw new InputException(
                    $"The piece of the surface at {targets[target]} has {chart.Members.Length} nodes, and a stencil "
                        + $"needs {size}. Use a smaller spacing, or a lower degree."
                );
            }

            return chart.IsRough && !IsOnEdge(node) ? chart with { Laplacian = Mesh.LaplacianAt(node) } : chart;
        }

        return Workers.Map(targets.Count, ChartOf, cancellation);
    }

    /// <summary>Returns up to so many nodes near one, from itself on, without those past a sharp bend.</summary>
    public int[] SheetAround(int node, int count) =>
        Array.FindAll(graph.Around(node, count), member => Vec.Dot(Normals[member], Normals[node]) > SameSheet);

    /// <summary>Returns the mean length of the edges at a node.</summary>
    public double EdgeAt(int node) =>
        Mesh.Neighbours[node]
            .Select(other => (Mesh.Vertices[other] - Mesh.Vertices[node]).Length)
            .DefaultIfEmpty()
            .Average();

    private bool IsSharp(int node) =>
        Mesh.Neighbours[node].Any(other => Vec.Angle(Normals[node], Normals[other]) > SharpestBend);

    private bool IsOnEdge(int node) => node < Mesh.OpenEdges.Length;

    /// <summary>
    /// Only past an open edge may the smooth surface leave the triangles far. Elsewhere that is a sharp bend.
    /// </summary>
    private Vec Projected(Vec x)
    {
        Vec place = Nearest(x).Place;
        (Vec onMesh, int node) = Mesh.Nearest(place);
        return IsOnEdge(node) || (place - onMesh).Length < Near * EdgeAt(node) ? place : onMesh;
    }

    /// <summary>Returns the surface near a node.</summary>
    private Sheet Around(int node)
    {
        if (skin?.Exact is { } exact)
        {
            return new(exact.Project, exact.NormalAt);
        }

        int[] members = SheetAround(node, PatchSize);
        Vec place = Mesh.Vertices[node];
        var patch = HeightPatch.Best(place, Normals[node], Array.ConvertAll(members, member => Mesh.Vertices[member]));

        // A patch of points that lie nearly on a curve may pass through them all, and swing between them.
        bool Follows(int other) =>
            Math.Abs(patch.HeightOf((place + Mesh.Vertices[other]) * 0.5))
            < Sag * (place - Mesh.Vertices[other]).Length;
        bool isSmooth =
            members.Length >= HeightPatch.PointsFor(2)
            && patch.Misfit < Bent * patch.Radius
            && Mesh.Neighbours[node].All(Follows);
        return isSmooth
            ? new(patch.Foot, patch.NormalAt)
            : new(x => place + (x - place).Across(Normals[node]), _ => Normals[node]);
    }

    /// <summary>Returns the normal at a point, and its divergence along the surface.</summary>
    private (Vec Normal, double Curvature) Bending(Vec x)
    {
        int node = Mesh.Nearest(x).Vertex;
        Sheet sheet = Around(node);
        Vec normal = sheet.NormalAt(x);
        double step = CurvatureStep * EdgeAt(node);
        Vec NormalNear(Vec place) => sheet.NormalAt(sheet.Foot(place));
        double Along(Vec tangent) =>
            Vec.Dot(tangent, NormalNear(x + tangent * step) - NormalNear(x - tangent * step)) / (2 * step);
        (Vec first, Vec second) = normal.Tangents();
        return (normal, Along(first) + Along(second));
    }

    /// <summary>This is a smooth piece of the surface: the way onto it, and its normal.</summary>
    private sealed record Sheet(Func<Vec, Vec> Foot, Func<Vec, Vec> NormalAt);
}
