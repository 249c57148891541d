namespace RbfGen;

/// <summary>This is a quadrature rule on a boundary.</summary>
/// <param name="Points">With their normals.</param>
/// <param name="Weights">For each point.</param>
/// <param name="Labels">For each point, its row of <paramref name="Names"/>.</param>
/// <param name="Names">The distinct lists of names.</param>
internal sealed record BoundaryRule(PointSet Points, double[] Weights, int[] Labels, string[][] Names)
{
    public static BoundaryRule Of(BoundaryPoint[] points, NodeSet nodes)
    {
        points = Array.FindAll(points, point => !nodes.Domain!.IsSeam(point.X, point.Normal));
        var places = PointSet.Create(points.Length, nodes.Dimension, (i, axis) => points[i].X[axis]);
        string[][] names = Array.ConvertAll(points, point => point.Face.Names(point.U));

        // The user's own labels may be unknown to the domain. A point then takes those of the nearest boundary node.
        if (nodes.HasOwnLabels)
        {
            names = [.. nodes.BoundaryTree.Nearest(places, 1).Cast<int>().Select(nodes.NamesOf)];
        }

        (int[] labels, string[][] distinct) = Labelled(names);
        return new(
            places.WithNormals(PointSet.Create(points.Length, nodes.Dimension, (i, axis) => points[i].Normal[axis])),
            Array.ConvertAll(points, point => point.Weight),
            labels,
            distinct
        );
    }

    public static (int[] Labels, string[][] Distinct) Labelled(IEnumerable<string[]> names)
    {
        Dictionary<string, int> known = [];
        List<string[]> distinct = [];
        List<int> labels = [];
        foreach (string[] own in names)
        {
            string key = string.Join('\0', own);
            if (known.TryAdd(key, distinct.Count))
            {
                distinct.Add(own);
            }

            labels.Add(known[key]);
        }

        return ([.. labels], [.. distinct]);
    }

    /// <summary>Returns the points of the part with a name, or of the whole boundary.</summary>
    public int[] On(string? name) =>
        [.. Enumerable.Range(0, Labels.Length).Where(i => name is null || Names[Labels[i]].Contains(name))];
}
