namespace RbfGen;

/// <summary>
/// This part holds nodes inside a saved solution. A domain may hold the user's functions, so its quadrature rules are
/// saved instead.
/// </summary>
public sealed partial class NodeSet
{
    /// <summary>
    /// No nodes have this many coordinates, or this many faces at one node, so a file that says so is damaged.
    /// </summary>
    private const int ImpossibleDimension = 1000,
        ImpossibleSides = 100_000;

    internal static NodeSet ReadSaved(ModelFile file, string prefix)
    {
        int dimension = file.GetInt(prefix + "dimension", 1, ImpossibleDimension);
        PointSet points = file.GetPoints(prefix + "nodes", dimension);
        int[] counts = file.GetInRange(prefix + "nodes.sides", 1, ImpossibleSides);
        if (counts.Length > points.Count)
        {
            throw file.OutOfRange(prefix + "nodes.sides");
        }

        double[][] normals =
        [
            .. file.GetFinite<double>(prefix + "nodes.normals", counts.Sum(count => (long)count) * dimension)
                .Chunk(dimension),
        ];
        (int[] labels, string[][] names) = ReadNames(file, prefix + "nodes", normals.Length);
        NodeSide[][] sides = InRuns(
            [.. normals.Zip(labels, (normal, label) => new NodeSide(normal, names[label]))],
            counts
        );
        double[] spacings = file.GetFinite<double>(prefix + "nodes.spacings", points.Count);
        var nodes = new NodeSet(points, sides, spacings, null, new(1), false, [], ReadSkin(file, prefix, points))
        {
            Periods = file.GetFinite<double>(prefix + "nodes.periods", dimension),
            IsSubset = prefix.Length > 0,
        };
        if (file.Has(prefix + "nodes.weights"))
        {
            nodes.ReadRules(file, prefix);
        }

        return nodes;
    }

    internal void Write(ModelFile file, string prefix)
    {
        file.Put(prefix + "dimension", Dimension);
        file.PutPoints(prefix + "nodes", Points);
        file.Put(prefix + "nodes.periods", Periods);
        file.Put(prefix + "nodes.spacings", spacings);
        file.Put(prefix + "nodes.sides", Array.ConvertAll(sides, own => own.Length));
        file.Put<double>(prefix + "nodes.normals", [.. sides.SelectMany(own => own).SelectMany(side => side.Normal)]);
        WriteNames(
            file,
            prefix + "nodes",
            BoundaryRule.Labelled(sides.SelectMany(own => own).Select(side => side.Names))
        );
        WriteSkin(file, prefix);
        if (CanIntegrate)
        {
            file.Put(prefix + "nodes.weights", weights.Value);
            file.PutPoints(prefix + "rule", Surface.Points);
            file.PutPoints(prefix + "rule.normals", Surface.Points.Site!.Normals!);
            file.Put(prefix + "rule.weights", Surface.Weights);
            WriteNames(file, prefix + "rule", (Surface.Labels, Surface.Names));
        }
    }

    internal static void WriteNames(ModelFile file, string prefix, (int[] Labels, string[][] Distinct) names)
    {
        file.Put(prefix + ".labels", names.Labels);
        file.Put(prefix + ".counts", Array.ConvertAll(names.Distinct, own => own.Length));
        file.PutTexts(prefix + ".names", names.Distinct.SelectMany(own => own));
    }

    internal static (int[] Labels, string[][] Distinct) ReadNames(ModelFile file, string prefix, int count)
    {
        string[] all = file.GetTexts(prefix + ".names");
        int[] counts = file.GetInRange(prefix + ".counts", 0, int.MaxValue);
        if (counts.Sum(own => (long)own) != all.Length)
        {
            throw file.OutOfRange(prefix + ".counts");
        }

        return (file.GetInRange(prefix + ".labels", 0, counts.Length, count), InRuns(all, counts));
    }

    internal static T[][] InRuns<T>(T[] all, int[] lengths)
    {
        var runs = new T[lengths.Length][];
        int start = 0;
        for (int i = 0; i < runs.Length; i++)
        {
            runs[i] = all[start..(start + lengths[i])];
            start += lengths[i];
        }

        return runs;
    }

    private void ReadRules(ModelFile file, string prefix)
    {
        PointSet PointsOrNone(string name) =>
            file.Get<double>(name).Length == 0 ? Points.Subset([]) : file.GetPoints(name, Dimension);
        PointSet places = PointsOrNone(prefix + "rule").WithNormals(PointsOrNone(prefix + "rule.normals"));
        (int[] labels, string[][] names) = ReadNames(file, prefix + "rule", places.Count);
        weights = new(file.GetFinite<double>(prefix + "nodes.weights", Count));
        surface = new(
            new BoundaryRule(places, file.GetFinite<double>(prefix + "rule.weights", places.Count), labels, names)
        );
    }
}
