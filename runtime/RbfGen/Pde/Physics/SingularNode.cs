using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is a node at which the exact stress of a solid is infinite, for the shape or the supports there.
/// </summary>
/// <param name="Node">The node.</param>
/// <param name="Cause">What is there, as it follows the word "at".</param>
internal sealed record SingularNode(int Node, string Cause)
{
    /// <summary>The sine of the least angle by which a neighbour lies in front of a face.</summary>
    private const double InFront = 0.3;

    /// <summary>This many of a node's nearest count as its neighbours.</summary>
    private const int Neighbours = 8;

    public static IEnumerable<SingularNode> All(PosedProblem problem) =>
        [
            .. Reentrant(problem.Nodes).Select(node => new SingularNode(node, "a re-entrant edge")),
            .. EndsOfClamps(problem).Select(node => new SingularNode(node, "the end of a clamp")),
            .. EndsOfInterfaces(problem.Nodes)
                .Select(node => new SingularNode(node, "the end of a bond between materials")),
        ];

    public static IEnumerable<int> Reentrant(NodeSet nodes) =>
        Enumerable.Range(0, nodes.BoundaryCount).Where(node => IsReentrant(nodes, node));

    private static IEnumerable<int> EndsOfInterfaces(NodeSet nodes)
    {
        PointSet points = nodes.Points.WithNormals(nodes.Normals);
        string?[] materials = [.. points.Take(nodes.BoundaryCount).Select(p => nodes.Domain?.MaterialAt(p))];
        bool IsAtEnd(int node) =>
            nodes
                .Around(node)
                .Take(Neighbours)
                .Any(other => other < materials.Length && materials[other] != materials[node]);
        return materials.Distinct().Count() > 1 ? Enumerable.Range(0, materials.Length).Where(IsAtEnd) : [];
    }

    /// <summary>At a re-entrant corner, each of two faces has nodes in front of it.</summary>
    private static bool IsReentrant(NodeSet nodes, int node)
    {
        NodeSide[] sides = nodes.SidesOf(node);
        if (sides.All(side => CornerRow.AreAlike(side.Normal, sides[0].Normal)))
        {
            return false;
        }

        double[][] offsets =
        [
            .. nodes.Around(node).Skip(1).Take(3 << nodes.Dimension).Select(other => nodes.Points[other].ToArray()),
        ];
        Array.ForEach(offsets, offset =>
            TensorPrimitives.Subtract<double>(offset, nodes.Points[node].ToArray(), offset)
        );
        return sides.Count(side =>
                offsets.Any(offset => TensorPrimitives.CosineSimilarity<double>(offset, side.Normal) > InFront)
            ) >= 2;
    }

    /// <summary>
    /// Returns the nodes that are held in every direction, and have a neighbour under tractions alone.
    /// </summary>
    public static IEnumerable<int> EndsOfClamps(PosedProblem problem)
    {
        IEnumerable<int> NodesWhere(Func<Statement, bool> test) =>
            problem.Parts.Where(part => part.Conditions.All(test)).SelectMany(part => part.Nodes);
        HashSet<int> loaded = [.. NodesWhere(condition => condition.Op.Order > 0)];
        return NodesWhere(condition => condition.Op.Order == 0)
            .Where(node => loaded.Count > 0 && problem.Nodes.Around(node).Take(Neighbours).Any(loaded.Contains));
    }
}
