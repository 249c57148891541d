using System.Text;

namespace RbfGen;

/// <summary>
/// This holds what makes a node set one rank's share of a larger one: the boxes of all ranks, and the key of each of
/// its nodes.
/// </summary>
internal sealed record NodeShare(RankBoxes Boxes, long[] Keys)
{
    private const int FewestNodes = 8;

    /// <summary>
    /// A stencil that a wall screens reaches further than its nearest nodes, so the halo is this many times as deep.
    /// </summary>
    private const double Reserve = 2;

    public Communicator Communicator => Boxes.Communicator;

    /// <summary>Gives each rank the nodes of one box, from any share of them.</summary>
    public static NodeSet Spread(
        Communicator communicator,
        int dimension,
        IReadOnlyList<NodeRecord> records,
        double[] periods,
        string[] warnings
    )
    {
        var boxes = new RankBoxes(communicator, NodeRecord.Points(records, dimension));
        NodeRecord[] own = NodeRecord.Ordered(
            NodeRecord.Send(communicator, dimension, records.Select(node => (boxes.OwnerOf(new(node.X)), node)))
        );
        if (communicator.Any(own.Length < FewestNodes))
        {
            throw new InputException(
                $"There are {boxes.Total} nodes, which leaves some of the {communicator.Count} ranks fewer "
                    + $"than {FewestNodes}. Use more nodes, or fewer ranks."
            );
        }

        return NodeSet.Of(own, periods, warnings, new(boxes, Array.ConvertAll(own, node => node.Key)));
    }

    /// <summary>
    /// Returns the same from the user's own sets, whose order is that of their numbers. A node's nearest neighbour may
    /// be in another set, so the spacings are found anew.
    /// </summary>
    public static NodeSet Spread(Communicator communicator, IReadOnlyList<(int Number, NodeSet Nodes)> parts)
    {
        int dimension = (int)communicator.Max(parts.Select(part => part.Nodes.Dimension).DefaultIfEmpty().Max());
        if (
            dimension == 0
            || parts.Any(part =>
                part.Nodes.Dimension != dimension || part.Nodes.Space.HasSeams || part.Nodes.Share is not null
            )
        )
        {
            throw new InputException(
                "Give some rank at least one set of nodes. "
                    + "All must have one dimension, and none may be periodic or spread already."
            );
        }

        NodeRecord[] records =
        [
            .. parts.SelectMany(part =>
                Enumerable
                    .Range(0, part.Nodes.Count)
                    .Select(node => NodeRecord.Of(part.Nodes, node, ((long)part.Number << 32) + node))
            ),
        ];
        NodeSet nodes = Spread(communicator, dimension, records, new double[dimension], []);
        NodeSet wide = nodes.Share!.Widened(nodes, 2);
        double[] nearest = NodeSet.NearestDistances(wide.Tree);
        if (Array.IndexOf(nearest, 0) is var twin and >= 0)
        {
            throw new InputException(
                $"The node {wide.Points[twin]} is in two of the sets. Keep it in one, with all of its names."
            );
        }

        return NodeSet.Of(
            [
                .. wide.Halo!.Places.Select(
                    (place, node) => NodeRecord.Of(nodes, node, 0) with { Spacing = nearest[place] }
                ),
            ],
            nodes.Periods,
            [],
            nodes.Share
        );
    }

    /// <summary>Returns the names that any rank has.</summary>
    public IEnumerable<string> AllNames(IEnumerable<string> own) =>
        Communicator
            .Gather(Encoding.UTF8.GetBytes(string.Join('\0', own)))
            .SelectMany(bytes => Encoding.UTF8.GetString(bytes).Split('\0', StringSplitOptions.RemoveEmptyEntries))
            .Distinct();

    /// <summary>
    /// Returns a rank's nodes with a halo for stencils of a size. It also gets one node of each kind that there is, so
    /// that every rank finds the same parts of the boundary, and the same blocks of rows.
    /// </summary>
    public NodeSet Widened(NodeSet nodes, int size)
    {
        // A stencil among the rank's own nodes is at least as wide as among all. Every fourth inner node stands for the
        // rest.
        KdTree.Search search = nodes.Tree.NewSearch();
        (Point Centre, double Radius) Stencil(int node)
        {
            search.Nearest(nodes.Points[node], Math.Min(size, nodes.Count));
            return (nodes.Points[node], Math.Sqrt(search.Farthest));
        }

        (Point Centre, double Radius)[] balls =
        [
            .. nodes.Tree.Order.Where((node, i) => node < nodes.BoundaryCount || i % 4 == 0).Select(Stencil),
        ];
        double shortage = Math.Max(1, (double)size / nodes.Count);
        Cuboid wanted = Boxes
            .Own.Within(Boxes.Bounds)
            .Holding(balls.Select(ball => (ball.Centre, Reserve * ball.Radius * shortage)));
        (int Rank, Cuboid Region)[] others = Boxes.Wanting(wanted, nodes.Periods);

        string KindOf(int node) =>
            string.Join(
                '\n',
                nodes
                    .SidesOf(node)
                    .Select(side => string.Join('\0', side.Names))
                    .Distinct()
                    .Order(StringComparer.Ordinal)
            );
        HashSet<int> oneOfEachKind =
        [
            .. Enumerable.Range(0, Math.Min(nodes.Count, nodes.BoundaryCount + 1)).DistinctBy(KindOf),
        ];
        IEnumerable<(int, NodeRecord)> Copies(int node)
        {
            NodeRecord record = NodeRecord.Of(nodes, node, Keys[node]);
            IEnumerable<int> nearby = others
                .Where(other => other.Region.Contains(record.X))
                .Select(other => other.Rank)
                .Append(Communicator.Rank)
                .Distinct();
            IEnumerable<int> receivers = oneOfEachKind.Contains(node)
                ? Enumerable.Range(0, Communicator.Count)
                : nearby;
            return receivers.Select(rank => (rank, record));
        }

        NodeRecord[] all = NodeRecord.Ordered(
            NodeRecord.Send(Communicator, nodes.Dimension, Enumerable.Range(0, nodes.Count).SelectMany(Copies))
        );
        int[] owners = Array.ConvertAll(all, node => node.Sender);
        int[] placesThere = Array.ConvertAll(all, node => node.Tag);
        return NodeSet.Of(
            all,
            nodes.Periods,
            [.. nodes.Warnings],
            halo: new(nodes, owners, placesThere, Boxes.Own.Holding(balls))
        );
    }
}

/// <summary>This record tells a rank's own nodes from the copies round them.</summary>
/// <param name="Own">The rank's share.</param>
/// <param name="Owners">The rank of each node.</param>
/// <param name="Sources">Its number in that rank's share.</param>
/// <param name="Covered">Where stencils find their nodes.</param>
internal sealed record NodeHalo(NodeSet Own, int[] Owners, int[] Sources, Cuboid Covered)
{
    public Communicator Communicator => Own.Communicator;

    /// <summary>Gets the number among all these nodes of each of the share's.</summary>
    public int[] Places { get; } =
    [.. Enumerable.Range(0, Owners.Length).Where(node => Owners[node] == Own.Communicator.Rank)];

    public bool IsOwn(int node) => Owners[node] == Communicator.Rank;

    /// <summary>Returns values at all these nodes, from each rank's at its own.</summary>
    public double[] Completed(double[] own) =>
        Communicator.Ask<int, double>(Owners, Sources, 1, asked => Array.ConvertAll(asked, node => own[node]));

    /// <summary>
    /// Returns, for items that sit at nodes, what the owner of each node answers for that node and a detail.
    /// </summary>
    public T[] Ask<T>(IReadOnlyList<(int Node, int Detail)> items, Func<int, int, IEnumerable<T>> answer)
        where T : unmanaged =>
        Communicator.Ask<int, T>(
            [.. items.Select(item => Owners[item.Node])],
            [.. items.SelectMany(item => new[] { Sources[item.Node], item.Detail })],
            2,
            all => [.. all.Chunk(2).SelectMany(pair => answer(Places[pair[0]], pair[1]))]
        );
}
