using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This is one face of the boundary at a node. A node on a sharp edge or a corner has several.</summary>
internal sealed record NodeSide(double[] Normal, string[] Names);

/// <summary>This says how even a set of nodes is.</summary>
/// <param name="Separation">The least distance between two nodes.</param>
/// <param name="FillDistance">
/// The greatest distance from a point of the domain to its nearest node, found by search.
/// </param>
/// <param name="SeparationRatio">The least such distance as a share of the wanted spacing at either node.</param>
/// <param name="FillRatio">The greatest such distance as a share of the wanted spacing there.</param>
public sealed record NodeQuality(double Separation, double FillDistance, double SeparationRatio, double FillRatio)
{
    /// <summary>Returns one line.</summary>
    public override string ToString() =>
        Invariant($"separation {Separation:G3} ({SeparationRatio:0.00} spacings), fill distance ")
        + Invariant($"{FillDistance:G3} ({FillRatio:0.00} spacings)");
}

/// <summary>
/// These are nodes in a domain. Those on the boundary come first, and carry outward normals and names. It is immutable.
/// </summary>
public sealed partial class NodeSet
{
    /// <summary>The name of a part of the boundary that has no other.</summary>
    internal const string Unnamed = "boundary";

    /// <summary>A solution's conditions are checked at about this many points between the boundary's nodes.</summary>
    private const int ProbeCount = 400;

    /// <summary>Gaps are sought first from this multiple of the spacing, and then in steps down to the last.</summary>
    private const double WidestGapSought = 0.85,
        GapStep = 0.25,
        NarrowestGapSought = 0.1;

    /// <summary>Two normals are those of one face if their cosine is at least this.</summary>
    private const double SameNormal = 0.99;

    /// <summary>Normals whose sum is shorter than this cancel, as at the tip of a slit.</summary>
    private const double Cancelled = 1e-6;

    private readonly NodeSide[][] sides;
    private readonly double[] spacings;
    private readonly Spacing spacing;
    private readonly Dictionary<string, int[]> members;

    /// <summary>The curved surface that they lie on, if any.</summary>
    private readonly SurfaceSpace? skin;
    private Lazy<Boundary> boundary;
    private Lazy<double[]> weights;
    private Lazy<BoundaryRule?> probes;
    private Lazy<BoundaryRule> surface;

    internal NodeSet(
        PointSet points,
        NodeSide[][] sides,
        double[] spacings,
        Domain? domain,
        Spacing spacing,
        bool ghosts,
        string[] warnings,
        SurfaceSpace? skin = null
    )
    {
        this.skin = skin;
        Points = points;
        this.sides = sides;
        this.spacings = spacings;
        Domain = domain;
        this.spacing = spacing;
        Warnings = [.. (domain?.Repairs ?? []).Union(warnings)];

        IEnumerable<(string Name, int Node)> NamesAt(NodeSide[] own, int node) =>
            own.SelectMany(side => side.Names).Distinct().Select(name => (name, node));
        members = sides
            .SelectMany(NamesAt)
            .GroupBy(entry => entry.Name, entry => entry.Node)
            .ToDictionary(group => group.Key, group => group.ToArray());
        Names = [.. members.Keys.Order(StringComparer.Ordinal)];

        double[][] normals = [.. sides.Select(own => Mean(own.Select(side => side.Normal)))];
        Normals = PointSet.Create(points.Count, Dimension, (i, axis) =>
            i < normals.Length ? normals[i][axis] : skin?.Normals[i][axis] ?? 0
        );
        double[][] outside = ghosts ? [.. normals.Select((normal, i) => Ghost(i, normal))] : [];
        Ghosts = PointSet.Create(outside.Length, Dimension, (i, axis) => outside[i][axis]);

        boundary = new(SampleBoundary);
        weights = new(() => Space is CurvedSpace curved ? curved.Weights(points) : Rule.Volume());
        surface = new(() => BoundaryRule.Of(Space is CurvedSpace ? [] : boundary.Value.Quadrature, this));
        probes = new(SampleProbes);
    }

    /// <summary>Gets the nodes, without any ghosts.</summary>
    public PointSet Points { get; }

    /// <summary>Gets the number of nodes.</summary>
    public int Count => Points.Count;

    /// <summary>Gets the number of coordinates.</summary>
    public int Dimension => Points.Dimension;

    /// <summary>Gets the number of nodes on the boundary. They are the first.</summary>
    public int BoundaryCount => sides.Length;

    /// <summary>
    /// Gets, for each node, its outward unit normal, or zero inside. At an edge or a corner it is the mean of the
    /// faces'. On a curved surface it is that surface's normal, except at a node of its edge, where it points across
    /// that.
    /// </summary>
    public PointSet Normals { get; }

    /// <summary>
    /// Gets the ghosts, if they were asked for: a point outside each boundary node, one spacing away, or nearer where a
    /// gap is narrow.
    /// </summary>
    public PointSet Ghosts { get; }

    /// <summary>
    /// Gets the wanted spacing at each node. For the user's own nodes, the distance to the nearest other.
    /// </summary>
    public IReadOnlyList<double> Spacings => spacings.AsReadOnly();

    /// <summary>Gets every name that some boundary node has.</summary>
    public IReadOnlyList<string> Names { get; private init; }

    /// <summary>Gets the domain, if it is known.</summary>
    public Domain? Domain { get; }

    /// <summary>Gets what the user should know, such as a wall too thin for inner nodes.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Tells whether the names are the user's, which the domain may not know.</summary>
    internal bool HasOwnLabels { get; private set; }

    internal Space Space => field ??= skin ?? Space.Of(Points, haveBoundary: sides.Length > 0, Periods);

    internal KdTree Tree
    {
        get => field ??= new(Points);
        init;
    }

    /// <summary>Tells whether there are weights: from a domain, or from a file.</summary>
    internal bool CanIntegrate => Domain is not null || weights.IsValueCreated;

    /// <summary>Gets a rule on the boundary that is finer than the nodes.</summary>
    internal BoundaryRule Surface => surface.Value;

    /// <summary>Gets some points of the boundary that are not nodes, if there is a domain.</summary>
    internal BoundaryRule? Probes => probes.Value;

    private NodeQuadrature Rule
    {
        get
        {
            // This refuses nodes that have no domain.
            Boundary fine = boundary.Value;
            return new(Points, Domain!, spacing, fine);
        }
    }

    /// <summary>
    /// Returns the indices of the nodes on a named part of the boundary, its edges and corners included.
    /// </summary>
    /// <exception cref="ArgumentException">No node has the name.</exception>
    public int[] On(string name)
    {
        if (members.TryGetValue(name, out int[]? found))
        {
            return [.. found];
        }

        if (!Names.Contains(name))
        {
            throw new InputException(
                $"No boundary node is named '{Table.Excerpt(name)}'. "
                    + $"The names are {string.Join(", ", Names.Take(40))}. "
                    + "A part much smaller than the spacing may have no node.",
                nameof(name)
            );
        }

        return [];
    }

    /// <summary>Returns the names of a node: none inside.</summary>
    public string[] NamesOf(int node) =>
        node < BoundaryCount ? [.. sides[node].SelectMany(side => side.Names).Distinct()] : [];

    /// <summary>
    /// Returns the normals of the nodes <see cref="On"/> a named part. At its edges they are that part's own.
    /// </summary>
    public PointSet NormalsOn(string name) =>
        On(name) is [_, ..] nodes
            ? PointSet.FromRows(nodes.Select(node => Mean(NormalsAt(node, name))))
            : Points.Subset([]);

    /// <summary>
    /// Returns the nodes <see cref="On"/> a named part, with their normals, for <see cref="Op.Normal"/>.
    /// </summary>
    public PointSet PointsOn(string name) => Points.Subset(On(name)).WithNormals(NormalsOn(name));

    /// <summary>
    /// Returns weights w, none negative, such that the sum of w f over the nodes is the integral of f over the domain.
    /// </summary>
    public double[] Weights() => [.. weights.Value];

    /// <summary>
    /// Returns the same for a named part of the boundary, or for all of it. There is one for each node, and it is 0 off
    /// that part.
    /// </summary>
    public double[] BoundaryWeights(string? name = null)
    {
        int[] part = name is null ? [.. Enumerable.Range(0, BoundaryCount)] : On(name);
        return skin is null
            ? Rule.Surface(Surface, name, part, node => NormalsAt(node, name))
            : EdgeWeights(name, part);
    }

    /// <summary>Measures the nodes.</summary>
    public NodeQuality Quality(CancellationToken cancellation = default)
    {
        double[] nearest = NearestDistances(Tree);
        if (Space is CurvedSpace curved)
        {
            double fill = curved.FillDistance(Points);
            return new(nearest.Min(), fill, nearest.Min() / nearest.Average(), fill / nearest.Average());
        }

        List<Gap> gaps = [];
        for (double least = WidestGapSought; gaps.Count == 0 && least > NarrowestGapSought; least -= GapStep)
        {
            Boundary fine = boundary.Value;
            gaps = new Gaps(Domain!, fine, spacing, Tree, least, cancellation).Find(nearBoundaryOnly: false);
        }

        return new(
            nearest.Min(),
            gaps.Select(gap => gap.Distance).DefaultIfEmpty().Max(),
            nearest.Zip(spacings, (distance, wanted) => distance / wanted).Min(),
            gaps.FirstOrDefault().Ratio
        );
    }

    internal int CountOn(string name) => members[name].Length;

    /// <summary>Returns the faces at a node: none inside.</summary>
    internal NodeSide[] SidesOf(int node) => node < BoundaryCount ? sides[node] : [];

    internal static double[] NearestDistances(KdTree tree)
    {
        int[,] nearest = tree.Nearest(tree.Points, 2);
        return
        [
            .. Enumerable
                .Range(0, tree.Points.Count)
                .Select(i =>
                    Math.Sqrt(tree.Points.SquaredDistance(i, tree.Points, nearest[i, nearest.GetLength(1) - 1]))
                ),
        ];
    }

    /// <summary>Many triangles of one face may meet at a corner, so equal normals count once.</summary>
    private static double[] Mean(IEnumerable<double[]> normals)
    {
        List<double[]> distinct = [];
        foreach (double[] normal in normals)
        {
            if (distinct.TrueForAll(other => TensorPrimitives.Dot<double>(normal, other) < SameNormal))
            {
                distinct.Add(normal);
            }
        }

        double[] sum = distinct.Aggregate((a, b) => [.. a.Zip(b, (x, y) => x + y)]);
        double length = TensorPrimitives.Norm<double>(sum);
        return distinct.Count > 1 && length > Cancelled
            ? [.. sum.Select(component => component / length)]
            : distinct[0];
    }

    private Boundary SampleBoundary()
    {
        if (Domain is null)
        {
            throw new InvalidRequestException(
                "These nodes came without a domain, which weights and the fill distance need. "
                    + "Pass one when you make them."
            );
        }

        return new(Domain, spacing, default);
    }

    private BoundaryRule? SampleProbes()
    {
        if (Domain is null || Space is CurvedSpace)
        {
            return null;
        }

        int divisions = Dimension <= 3 ? 8 : 2;
        BoundaryPoint[] all = new Boundary(Domain, new(Domain.Size / divisions), default).Quadrature;
        int stride = all.Length / ProbeCount + 1;
        return BoundaryRule.Of([.. all.Where((_, i) => i % stride == 0)], this);
    }

    private IEnumerable<double[]> NormalsAt(int node, string? name) =>
        sides[node].Where(side => name is null || side.Names.Contains(name)).Select(side => side.Normal);

    /// <summary>A ghost stays within the nearer half of any gap that its normal crosses.</summary>
    private double[] Ghost(int node, double[] normal)
    {
        double[] At(double distance) =>
            [.. normal.Select((component, axis) => Points[node][axis] + distance * component)];
        double reach = spacings[node];
        for (
            int halving = 0;
            halving < 20
                && Domain is not null
                && Enumerable.Range(1, 4).Any(half => Domain.Region.Contains(At(0.5 * half * reach)));
            halving++
        )
        {
            reach /= 2;
        }

        return At(reach);
    }
}
