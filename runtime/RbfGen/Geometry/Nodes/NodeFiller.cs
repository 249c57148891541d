using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class places nodes: corners, then edges, then surfaces, then the inside, each only where it keeps its distance
/// from those before. It fills a domain, or one tile of it.
/// </summary>
internal sealed partial class NodeFiller(
    Domain domain,
    Spacing spacing,
    NodeOptions options,
    Cuboid? tile = null,
    double[][][]? patternsOfTiles = null
)
{
    /// <summary>
    /// Distances in spacings. Nodes keep Apart, and never less than Closest. The front steps by Stride. Inner nodes
    /// stay Depth from the boundary, and a gap wider than WidestGap gets a node.
    /// </summary>
    private const double Apart = 0.82,
        Closest = 0.51,
        Stride = 0.95,
        Depth = 0.35,
        WidestGap = 1.02;

    /// <summary>A corner that turns by more radians than this gets a node even close to another.</summary>
    private const double SharpTurn = 0.3;

    /// <summary>Evenly divided points keep this many spacings apart, since their steps are rounded to fit.</summary>
    private const double EvenApart = 0.6;

    /// <summary>
    /// Where the spacing varies, a boundary point looks this many spacings away for nodes with wider ones.
    /// </summary>
    private const double GradedSearch = 1.5;

    /// <summary>Two points are on opposite sides of a wall if the cosine of their normals is below this.</summary>
    private const double OppositeCosine = -0.7;

    private readonly int dimension = domain.Dimension;
    private readonly NodeCloud cloud = new(domain);
    private readonly Nearby near = new(domain.Dimension);
    private readonly List<(BoundaryPoint Point, bool IsSharp)> outer = [];
    private readonly Random random = new(options.Seed);
    private readonly ProgressMonitor monitor = new(options.Progress, options.Cancellation);

    /// <summary>Each way of filling sets this first.</summary>
    private Boundary boundary = null!;
    private KdTree.Search? samples;

    public NodeSet Fill()
    {
        if (options.Generator == NodeGenerator.Tiles)
        {
            return new Tiling(domain, spacing, options).Fill();
        }

        if (
            !(options.Jitter is >= 0 and <= 0.5)
            || !Enum.IsDefined(options.Generator)
            || (options.Generator > NodeGenerator.Octree && spacing.Function is not null)
        )
        {
            throw new InputException(
                "Give a jitter from 0 to 0.5, and for a grid, Halton or Sobol points a constant spacing."
            );
        }

        double expected = Feasibility.CountNodes(domain, spacing, options.Cancellation);
        boundary = new(domain, spacing, options.Cancellation);
        samples = boundary.Tree.NewSearch();
        string[] warnings = options.AllowThinWalls ? [] : [.. Feasibility.CheckWalls(domain, boundary, spacing)];
        PlaceBoundary();
        monitor.Report(0.1);
        if (options.Generator == NodeGenerator.Front)
        {
            Advance(expected);
        }
        else
        {
            PlaceInside(options.Generator == NodeGenerator.Octree ? Repel() : Regular());
        }

        if (!options.LeavesGaps)
        {
            CloseGaps();
        }

        monitor.Report(1);
        return Finish(warnings);
    }

    /// <summary>
    /// Returns the tile's nodes on the boundary, with its samples; or, given those samples, its nodes inside. Its
    /// window holds some nodes already.
    /// </summary>
    public (NodeRecord[] Nodes, PointSet? Samples) FillTile(
        Cuboid window,
        NodeRecord[] earlier,
        PointSet? known,
        long firstKey
    )
    {
        bool isInside = known is not null;
        boundary = known is null
            ? new(domain, spacing, options.Cancellation, window)
            : new Boundary(known, domain, window);
        samples = boundary.Quadrature.Length > 0 ? boundary.Tree.NewSearch() : null;
        foreach (NodeRecord node in earlier)
        {
            cloud.Add(node.X, node.Spacing);
            outer.AddRange(
                node.Sides.Take(1)
                    .Select(side => (new BoundaryPoint(null!, [], node.X, side.Normal), node.Sides.Length > 1))
            );
        }

        if (isInside)
        {
            // Where no node is near, the front starts from the middle.
            TryPlaceInside(window.Middle, Apart);
            Advance(double.PositiveInfinity);
            CloseGaps();
        }
        else if (samples is not null)
        {
            PlaceBoundary();
        }

        NodeRecord Record(int i) =>
            new(firstKey + i, cloud[i].ToArray(), cloud.SpacingOf(i), isInside ? [] : SidesOf(i, samples!));
        IEnumerable<int> placed = Enumerable
            .Range(earlier.Length, cloud.Count - earlier.Length)
            .Where(i => tile!.Contains(cloud[i]));
        return ([.. placed.Select(Record)], isInside ? null : boundary.Compact);
    }

    /// <summary>
    /// A front leaves wide gaps only where its steps are cut short, by the boundary or by a changing spacing.
    /// </summary>
    private void CloseGaps()
    {
        bool nearBoundaryOnly = options.Generator != NodeGenerator.Octree && spacing.Function is null;
        List<Gap>? found = null;
        for (
            int round = 0, before = 0;
            round < (nearBoundaryOnly ? 1 : 3)
                && cloud.Count > before
                && options.Generator <= NodeGenerator.Octree
                && dimension <= 3
                && samples is not null;
            round++
        )
        {
            before = cloud.Count;

            // Nodes are only added, so a gap can be left only where there was one.
            var gaps = new Gaps(domain, boundary, spacing, new(cloud.ToPoints()), WidestGap, options.Cancellation);
            found = found is null ? gaps.Find(nearBoundaryOnly) : gaps.From([.. found.Select(gap => gap.Start)]);
            found.ForEach(gap => CloseGap(gap.X));
        }
    }

    /// <summary>
    /// Places the nodes of the boundary. A tile places the corners and even points round it too, so as to leave them
    /// room, and drops them afterwards.
    /// </summary>
    private void PlaceBoundary()
    {
        BoundarySampler[] parts = boundary.Parts;
        foreach (
            BoundaryPoint corner in parts
                .SelectMany(part => part.Corners)
                .OrderByDescending(corner => Math.Round(corner.Weight, 6))
        )
        {
            TryPlace(corner, corner.Weight > SharpTurn ? Closest : Apart, isSharp: true);
        }

        for (int free = 1; free < dimension; free++)
        {
            foreach (
                (int _, BoundaryPoint point) in parts.SelectMany(part => part.Even).Where(even => even.Free == free)
            )
            {
                TryPlace(point, EvenApart, isSharp: free < dimension - 1);
            }

            foreach (
                (int _, BoundaryPoint point) in parts
                    .SelectMany(part => part.Edges)
                    .Where(edge => edge.Free == free && IsInTile(edge.Point.X))
            )
            {
                TryPlace(point, Apart, isSharp: true);
            }
        }

        foreach (BoundaryPoint point in boundary.Quadrature.Where(point => IsInTile(point.X)))
        {
            TryPlace(point, Apart, isSharp: false);
        }
    }

    /// <summary>
    /// Places a node of the boundary, if there is room. The two sides of a thin wall come as close as nodes may, and
    /// those of a slit keep no distance, so that each has nodes of its own.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void TryPlace(BoundaryPoint point, double apart, bool isSharp)
    {
        double local = spacing.At(point.X);
        cloud.Gather(point.X, (spacing.Function is null ? apart : GradedSearch) * local, near);
        for (int i = 0; i < near.Count; i++)
        {
            bool opposite =
                TensorPrimitives.Dot<double>(point.Normal, outer[near.Node(i)].Point.Normal) < OppositeCosine;
            double least = Math.Max((opposite ? Closest : apart) * local, Closest * near.Spacing(i));
            if (
                NodeCloud.SquaredDistance(point.X, cloud[near.Node(i)]) < least * least
                && !IsAcrossGap(point, isSharp, outer[near.Node(i)], local)
            )
            {
                return;
            }
        }

        options.Cancellation.ThrowIfCancellationRequested();
        cloud.Add(point.X, local);
        outer.Add((point, isSharp));
    }

    /// <summary>
    /// The walls of a gap are nearly parallel. A corner has only one of its normals here, so two corners are parted if
    /// the outside lies between them.
    /// </summary>
    private bool IsAcrossGap(BoundaryPoint point, bool isSharp, (BoundaryPoint Point, bool IsSharp) other, double local)
    {
        if (isSharp && other.IsSharp)
        {
            return boundary.IsGapBetween(point.X, other.Point.X);
        }

        return !isSharp
            && TensorPrimitives.Dot<double>(point.Normal, other.Point.Normal) < -0.95
            && Walls.Face(new(point.X), point.Normal, new(other.Point.X), other.Point.Normal, local)
            && NodeCloud.SquaredDistance(point.X, other.Point.X) > 0;
    }

    /// <summary>
    /// Tells whether x keeps this distance, and their own least distance, from the nodes that were last gathered.
    /// </summary>
    private bool IsFree(ReadOnlySpan<double> x, double distance) => near.IsClear(x, distance, Closest);

    private bool IsInTile(double[] x) => tile?.Contains(x) ?? true;

    private bool IsInside(double[] x) => IsInTile(x) && domain.Region.Contains(x);

    private bool IsDeep(double[] x, double depth) =>
        samples is null || samples.Within(new(x, 0, 1, dimension), depth).IsEmpty;

    private bool TryPlaceInside(double[] x, double apart)
    {
        double local = IsInside(x) ? spacing.At(x) : 0;
        cloud.Gather(x, (spacing.Function is null ? apart : GradedSearch) * local, near);
        bool fits = local > 0 && IsFree(x, apart * local) && IsDeep(x, Depth * local);
        if (fits)
        {
            cloud.Add(x, local);
        }

        return fits;
    }

    /// <summary>A gap whose top is at the boundary gets its node a little further in.</summary>
    private void CloseGap(double[] top)
    {
        double local = spacing.At(top);
        cloud.Gather(top, WidestGap * local, near);
        if (near.Count == 0 && !TryPlaceInside(top, Closest))
        {
            double[] inwards = boundary.Quadrature[boundary.Tree.Order[samples!.Nearest(new(top), 1)[0]]].Normal;
            _ = Enumerable
                .Range(1, 4)
                .Any(step =>
                    TryPlaceInside([.. top.Zip(inwards, (x, normal) => x - 0.1 * step * local * normal)], Closest)
                );
        }
    }

    private NodeSide[] SidesOf(int i, KdTree.Search search) =>
        [
            .. (outer[i].IsSharp ? boundary.Through(outer[i].Point.X, outer[i].Point.Face, search) : [])
                .Prepend(outer[i].Point)
                .Select(point => new NodeSide(point.Normal, point.Face.Names(point.U))),
        ];

    private NodeSet Finish(string[] warnings)
    {
        var sides = new NodeSide[outer.Count][];
        Workers.For(
            outer.Count,
            boundary.Tree.NewSearch,
            (i, search) => sides[i] = SidesOf(i, search),
            options.Cancellation
        );
        double[] spacings = [.. Enumerable.Range(0, cloud.Count).Select(cloud.SpacingOf)];
        double[] Jittered(int node)
        {
            double[] x = cloud[node].ToArray();
            if (node < outer.Count)
            {
                return x;
            }

            double[] moved =
            [
                .. x.Select(value => value + options.Jitter * spacings[node] * (2 * random.NextDouble() - 1)),
            ];
            return domain.Region.Contains(moved) ? moved : x;
        }

        PointSet points =
            options.Jitter == 0
                ? cloud.ToPoints()
                : PointSet.FromRows(Enumerable.Range(0, cloud.Count).Select(Jittered));
        return new NodeSet(points, sides, spacings, domain, spacing, options.Ghosts, warnings).Wrapped();
    }
}
