using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the nodes command is asked to do.</summary>
internal sealed record NodesSettings(SolidSettings Solid, NodeOptions Options, string? Out, string? Plot);

/// <summary>These are the flags of the nodes command.</summary>
internal sealed class NodesFlags : SolidFlags
{
    private readonly Option<NodeGenerator?> generator;
    private readonly Option<int?> seed;
    private readonly Option<bool> ghosts;
    private readonly Option<string?> outPath,
        plot;

    public NodesFlags()
        : base(
            "nodes",
            "Fills a solid with nodes. With no SHAPE it fills a sample.",
            "SHAPE",
            fewestNodes: 2,
            usualCount: 10_000
        )
    {
        (string, NodeGenerator)[] generators =
        [
            .. Enum.GetValues<NodeGenerator>()
                .Select(generator => (generator.ToString().ToLowerInvariant(), generator)),
        ];
        generator = Choice("--generator", "How the inner nodes are placed. The default is front.", generators);
        seed = Whole("--seed", "Another seed gives other nodes.", lowest: 0);
        ghosts = Switch("--ghosts", "Add a ghost node outside each boundary node, in a .vtu file.");
        outPath = Text("--out", "FILE", "The nodes: .vtu for ParaView, or .csv.");
        plot = Text("--plot", "FILE", "A picture of the boundary nodes: .png or .svg.");
    }

    public NodesSettings Parse(ParseResult parsed)
    {
        var options = new NodeOptions
        {
            Generator = parsed.GetValue(generator) ?? NodeGenerator.Front,
            Seed = parsed.GetValue(seed) ?? 0,
            Ghosts = parsed.GetValue(ghosts),
        };
        return new(SolidOf(parsed), options, parsed.GetValue(outPath), parsed.GetValue(plot));
    }
}

/// <summary>This class fills a solid with nodes, reports their quality, and writes them.</summary>
internal static class NodesCommand
{
    public static void Run(NodesSettings settings, TextWriter output, TextWriter messages)
    {
        OutputFiles.RequirePlaces([settings.Solid.Path], [settings.Out, settings.Plot]);
        OutputFiles.RequirePictureEnding(settings.Plot);
        OutputFiles.RequireNodeEnding(settings.Out);
        NodeSet nodes = settings.Solid.Fill(settings.Solid.Read(), settings.Options);
        NodeQuality quality = nodes.Quality();
        double[] weights = nodes.Weights();
        double[] areas = nodes.BoundaryWeights();
        byte[]? picture = settings.Plot is null ? null : Plot.render(settings.Plot, Plot.nodes(nodes));

        if (settings.Out is not null)
        {
            nodes.Save(settings.Out, ("weight", weights), ("boundary weight", areas));
        }

        if (settings.Plot is not null)
        {
            AtomicFile.Write(settings.Plot, stream => stream.Write(picture));
        }

        messages.Warn(nodes.Warnings);
        output.WriteLine($"{nodes.Count} nodes, {nodes.BoundaryCount} on the boundary, spacing {nodes.Spacings[0]:G4}");
        output.WriteLine(quality);
        output.WriteLine($"volume {weights.Sum():G6}, area {areas.Sum():G6}");
    }
}
