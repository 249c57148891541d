using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>Fills a solid with nodes, reports their quality, and writes them.</summary>
internal sealed class NodesCommand : Flags
{
    private readonly Argument<string?> shape = new("SHAPE") { Description = "An STL or OBJ file, which may be gzipped.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> spacing, count, generator, seed, outPath, plotPath;
    private readonly Option<bool> ghosts;

    public NodesCommand()
        : base("nodes", "Fills a solid with nodes. With no SHAPE it fills a sample.")
    {
        Command.Arguments.Add(shape);
        spacing = Text("--spacing", "H", "The distance between nodes.");
        count = Text("--count", "N", "About this many nodes, instead. The default is 10000.");
        generator = Text("--generator", "front|octree|grid|halton|sobol", "How the inner nodes are placed. The default is front.");
        seed = Text("--seed", "N", "Another seed gives other nodes.");
        ghosts = Switch("--ghosts", "Add a ghost node outside each boundary node, in a .vtu file.");
        outPath = Text("--out", "FILE", "The nodes: .vtu for ParaView, or .csv.");
        plotPath = Text("--plot", "FILE", "A picture of the boundary nodes: .png or .svg.");
    }

    public void Run(ParseResult parsed, TextWriter output, TextWriter messages)
    {
        (string? path, string? nodesPath, string? picturePath) = (parsed.GetValue(shape), parsed.GetValue(outPath), parsed.GetValue(plotPath));
        parsed.RefuseTogether(spacing, count);
        RequirePlaces([path], [nodesPath, picturePath]);
        _ = picturePath is not null && Plot.isSvg(picturePath);
        RequireNodeFile(nodesPath);
        (double? distance, int wanted) = (parsed.Number(spacing, "a positive distance", value => value > 0), parsed.Whole(count, 2) ?? 10_000);
        var options = new NodeOptions
        {
            Generator = parsed.Choice(generator, [(null, NodeGenerator.Front), .. Enum.GetValues<NodeGenerator>().Select(each => ((string?)each.ToString().ToLowerInvariant(), each))]),
            Seed = parsed.Whole(seed, 0) ?? 0,
            Ghosts = parsed.Has(ghosts),
        };
        NodeSet nodes = Solids.Fill(Solids.Read(path), path, distance, wanted, options);
        (NodeQuality quality, double[] weights, double[] areas) = (nodes.Quality(), nodes.Weights(), nodes.BoundaryWeights());
        byte[]? picture = picturePath is null ? null : Plot.render(picturePath, Plot.nodes(nodes));
        if (nodesPath is not null)
        {
            nodes.Save(nodesPath, ("weight", weights), ("boundary weight", areas));
        }

        if (picturePath is not null)
        {
            AtomicFile.Write(picturePath, stream => stream.Write(picture));
        }

        nodes.Warnings.ToList().ForEach(warning => messages.WriteLine("warning: " + warning));
        output.WriteLine($"{nodes.Count} nodes, {nodes.BoundaryCount} on the boundary, spacing {nodes.Spacings[0]:G4}\n{quality}\nvolume {weights.Sum():G6}, area {areas.Sum():G6}");
    }
}
