namespace RbfGen;

/// <summary>Nodes inside a saved solution. A domain may hold the user's functions, so its quadrature rules are saved instead.</summary>
public sealed partial class NodeSet
{
    internal static NodeSet ReadSaved(ModelFile file)
    {
        int dimension = file.GetInt("dimension", 1, 1000);
        PointSet points = file.GetPoints("nodes", dimension);
        int[] counts = file.GetInRange("nodes.sides", 1, 100_000);
        double[][] normals = [.. file.GetFinite<double>("nodes.normals", counts.Sum(count => (long)count) * dimension).Chunk(dimension)];
        (int[] labels, string[][] names) = ReadNames(file, "nodes", normals.Length);
        int next = 0;
        NodeSide[][] sides = [.. counts.Select(count => Enumerable.Range((next += count) - count, count).Select(side => new NodeSide(normals[side], names[labels[side]])).ToArray())];
        var nodes = new NodeSet(points, counts.Length <= points.Count ? sides : throw file.OutOfRange("nodes.sides"), file.GetFinite<double>("nodes.spacings", points.Count), null, new(1), false, []);
        if (file.Has("nodes.weights"))
        {
            PointSet places = file.GetPoints("rule", dimension);
            (labels, names) = ReadNames(file, "rule", places.Count);
            nodes.weights = new(file.GetFinite<double>("nodes.weights", points.Count));
            nodes.surface = new(new BoundaryRule(places.WithNormals(file.GetPoints("rule.normals", dimension)), file.GetFinite<double>("rule.weights", places.Count), labels, names));
        }

        return nodes;
    }

    internal void Write(ModelFile file)
    {
        file.Put("dimension", Dimension);
        file.PutPoints("nodes", Points);
        file.Put("nodes.spacings", spacings);
        file.Put("nodes.sides", Array.ConvertAll(sides, each => each.Length));
        file.Put<double>("nodes.normals", [.. sides.SelectMany(each => each).SelectMany(side => side.Normal)]);
        WriteNames(file, "nodes", BoundaryRule.Labelled(sides.SelectMany(each => each).Select(side => side.Names)));
        if (CanIntegrate)
        {
            file.Put("nodes.weights", weights.Value);
            file.PutPoints("rule", Surface.Points);
            file.PutPoints("rule.normals", Surface.Points.Site!.Normals!);
            file.Put("rule.weights", Surface.Weights);
            WriteNames(file, "rule", (Surface.Labels, Surface.Names));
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
        (string[] all, int[] counts, int next) = (file.GetTexts(prefix + ".names"), file.GetInRange(prefix + ".counts", 0, int.MaxValue), 0);
        return counts.Sum(each => (long)each) == all.Length
            ? (file.GetInRange(prefix + ".labels", 0, counts.Length, count), Array.ConvertAll(counts, each => all[next..(next += each)]))
            : throw file.OutOfRange(prefix + ".counts");
    }
}
