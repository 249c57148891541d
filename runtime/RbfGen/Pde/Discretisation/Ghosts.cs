namespace RbfGen;

/// <summary>
/// This class places extra centres outside boundary nodes, nearer where they would crowd a node or one another.
/// </summary>
internal static class Ghosts
{
    private const double Room = 0.5,
        Retreat = 0.7;

    /// <summary>A ghost that retreated more often would all but coincide with its node.</summary>
    private const int MostRetreats = 8;

    /// <param name="nodes">The nodes.</param>
    /// <param name="ghosts">Each ghost's node and number.</param>
    /// <param name="meets">Whether two nodes, and so their ghosts, can be in one system.</param>
    public static PointSet Place(NodeSet nodes, (int Node, int Layer)[] ghosts, Func<int, int, bool> meets)
    {
        PointSet places = Uncrowded(nodes, ghosts, meets);
        if (nodes.Halo is not { } halo)
        {
            return places;
        }

        // At the edge of a halo a ghost lacks some neighbours, so its owner's place counts.
        Dictionary<(int, int), int> numbers = Numbers(ghosts);
        double[] agreed = halo.Ask(ghosts, (node, layer) => places[numbers[(node, layer)]].ToArray());
        return PointSet.Create(ghosts.Length, nodes.Dimension, (i, axis) => agreed[i * nodes.Dimension + axis]);
    }

    public static Dictionary<(int Node, int Layer), int> Numbers((int Node, int Layer)[] ghosts) =>
        ghosts.Index().ToDictionary(ghost => ghost.Item, ghost => ghost.Index);

    private static PointSet Uncrowded(NodeSet nodes, (int Node, int Layer)[] ghosts, Func<int, int, bool> meets)
    {
        double[] steps = [.. ghosts.Select(ghost => nodes.Spacings[ghost.Node])];
        double Coordinate(int i, int axis)
        {
            (int node, int layer) = ghosts[i];
            return nodes.Points[node][axis] + layer * steps[i] * nodes.Normals[node][axis];
        }

        for (int round = 0; ; round++)
        {
            var places = PointSet.Create(ghosts.Length, nodes.Dimension, Coordinate);
            if (ghosts.Length == 0)
            {
                return places;
            }

            var tree = new KdTree(places);
            KdTree.Search amongNodes = nodes.Tree.NewSearch();
            KdTree.Search amongGhosts = tree.NewSearch();
            bool CrowdsNode(int i) =>
                nodes
                    .Tree.Indices(amongNodes.Within(places[i], Room * steps[i]))
                    .Any(node => meets(ghosts[i].Node, node));
            bool CrowdsGhost(int i) =>
                tree.Indices(amongGhosts.Within(places[i], Room * steps[i]))
                    .Any(other => other != i && meets(ghosts[i].Node, ghosts[other].Node));

            int[] crowded = [.. Enumerable.Range(0, ghosts.Length).Where(i => CrowdsNode(i) || CrowdsGhost(i))];
            if (crowded.Length == 0 || round == MostRetreats)
            {
                return places;
            }

            foreach (int i in crowded)
            {
                steps[i] *= Retreat;
            }
        }
    }
}
