namespace RbfGen;

/// <summary>This is the spacing of some nodes as a function of position, which is defined everywhere.</summary>
internal sealed class NodeSpacing : IDisposable
{
    /// <summary>Away from the nodes, the spacing grows by this share of the distance.</summary>
    private const double Growth = 0.3;

    private readonly NodeSet set;
    private readonly double[] atNodes;
    private readonly ThreadLocal<KdTree.Search> searches;

    public NodeSpacing(NodeSet nodes)
    {
        set = nodes;
        Nodes = Vec.Of(nodes.Points);
        atNodes = nodes.SmoothSpacings();
        searches = new(nodes.Tree.NewSearch);
    }

    public Vec[] Nodes { get; }

    public double AtNode(int node) => atNodes[node];

    public double Near(Vec x)
    {
        KdTree.Search search = searches.Value!;
        double nearest = atNodes[set.Tree.Order[search.Nearest(new(x.ToArray(set.Dimension)), 1)[0]]];
        return nearest + Growth * Math.Max(0, Math.Sqrt(search.Farthest) - nearest);
    }

    public void Dispose() => searches.Dispose();
}
