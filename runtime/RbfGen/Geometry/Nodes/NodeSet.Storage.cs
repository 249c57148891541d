namespace RbfGen;

/// <summary>
/// Nodes inside a saved solution. A domain may hold the user's functions, so its quadrature rules are saved instead.
/// </summary>
public sealed partial class NodeSet
{
    internal static NodeSet ReadSaved(ModelFile file, string prefix)
    {
        int dimension = file.GetInt(prefix + "dimension", 1, 1000);
        PointSet points = file.GetPoints(prefix + "nodes", dimension);
        int[] counts = file.GetInRange(prefix + "nodes.sides", 1, 100_000);
        double[][] normals =
        [
            .. file.GetFinite<double>(prefix + "nodes.normals", counts.Sum(count => (long)count) * dimension)
                .Chunk(dimension),
        ];
        (int[] labels, string[][] names) = ReadNames(file, prefix + "nodes", normals.Length);
        double[] spacings = file.GetFinite<double>(prefix + "nodes.spacings", points.Count);
        int next = 0;
        NodeSide[][] sides =
        [
            .. counts.Select(count =>
                Enumerable
                    .Range((next += count) - count, count)
                    .Select(side => new NodeSide(normals[side], names[labels[side]]))
                    .ToArray()
            ),
        ];
        var nodes = new NodeSet(
            points,
            counts.Length <= points.Count ? sides : throw file.OutOfRange(prefix + "nodes.sides"),
            spacings,
            null,
            new(1),
            false,
            []
        )
        {
            Periods = file.GetFinite<double>(prefix + "nodes.periods", dimension),
            IsSubset = prefix.Length > 0,
        };
        if (file.Has(prefix + "nodes.weights"))
        {
            PointSet Rule(string name) =>
                file.Get<double>(name).Length == 0 ? points.Subset([]) : file.GetPoints(name, dimension);
            PointSet places = Rule(prefix + "rule");
            (labels, names) = ReadNames(file, prefix + "rule", places.Count);
            nodes.weights = new(file.GetFinite<double>(prefix + "nodes.weights", points.Count));
            nodes.surface = new(
                new BoundaryRule(
                    places.WithNormals(Rule(prefix + "rule.normals")),
                    file.GetFinite<double>(prefix + "rule.weights", places.Count),
                    labels,
                    names
                )
            );
        }

        return nodes;
    }

    internal void Write(ModelFile file, string prefix)
    {
        file.Put(prefix + "dimension", Dimension);
        file.PutPoints(prefix + "nodes", Points);
        file.Put(prefix + "nodes.periods", Periods);
        file.Put(prefix + "nodes.spacings", spacings);
        file.Put(prefix + "nodes.sides", Array.ConvertAll(sides, each => each.Length));
        file.Put<double>(prefix + "nodes.normals", [.. sides.SelectMany(each => each).SelectMany(side => side.Normal)]);
        WriteNames(
            file,
            prefix + "nodes",
            BoundaryRule.Labelled(sides.SelectMany(each => each).Select(side => side.Names))
        );
        if (CanIntegrate)
        {
            file.Put(prefix + "nodes.weights", weights.Value);
            file.PutPoints(prefix + "rule", Surface.Points);
            file.PutPoints(prefix + "rule.normals", Surface.Points.Site!.Normals!);
            file.Put(prefix + "rule.weights", Surface.Weights);
            WriteNames(file, prefix + "rule", (Surface.Labels, Surface.Names));
        }
    }

    private static void WriteNames(ModelFile file, string prefix, (int[] Labels, string[][] Distinct) names)
    {
        file.Put(prefix + ".labels", names.Labels);
        file.Put(prefix + ".counts", Array.ConvertAll(names.Distinct, each => each.Length));
        file.PutTexts(prefix + ".names", names.Distinct.SelectMany(each => each));
    }

    private static (int[] Labels, string[][] Distinct) ReadNames(ModelFile file, string prefix, int count)
    {
        string[] all = file.GetTexts(prefix + ".names");
        int[] counts = file.GetInRange(prefix + ".counts", 0, int.MaxValue);
        int next = 0;
        if (counts.Sum(each => (long)each) != all.Length)
        {
            throw file.OutOfRange(prefix + ".counts");
        }

        return (
            file.GetInRange(prefix + ".labels", 0, counts.Length, count),
            Array.ConvertAll(counts, each => all[next..(next += each)])
        );
    }
}
