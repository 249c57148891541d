namespace RbfGen;

/// <summary>
/// This class fills a domain tile by tile: first the boundary, then the inside. A tile sees the nodes of its neighbours
/// of lower colour. The tiles follow from the domain and the spacing alone, so the nodes are the same on any number of
/// ranks and threads.
/// </summary>
internal sealed class Tiling
{
    private const int Samples = 200;
    private const int SmallestTile = 1500;
    private const int LargestTile = 40_000;
    private const int UsualTiles = 24;
    private const int NodeBytes = 300;

    /// <summary>In spacings: how far round a tile its filler looks.</summary>
    private const double Margin = 3;

    private readonly (Domain Domain, Spacing Spacing, NodeOptions Options) job;
    private readonly PointSet samples;
    private readonly List<(Cuboid Box, Cuboid Window, double Count)> tiles = [];
    private readonly Boundary coarse;

    public Tiling(Domain domain, Spacing spacing, NodeOptions options)
    {
        if (options.Jitter != 0)
        {
            throw new InputException("Nodes that are filled in tiles take no jitter. Leave it out.");
        }

        job = (domain, spacing, options);
        samples = PointSet.Halton(Samples, domain.Dimension);
        double expected = Feasibility.CountNodes(domain, spacing, options.Cancellation, refuses: false);

        // Some hundreds of samples of the boundary show its thin walls and its widest spacing.
        int divisions = domain.Dimension switch
        {
            <= 2 => 32,
            3 => 8,
            _ => 2,
        };
        coarse = new(domain, new(domain.Size / divisions), options.Cancellation);
        Expected = expected;
        Warnings = [.. Feasibility.CheckWalls(domain, coarse, spacing)];
    }

    private double Expected { get; }

    private string[] Warnings { get; }

    /// <summary>Returns all the nodes, in this process.</summary>
    public NodeSet Fill()
    {
        NodeRecord[] all = NodeRecord.Ordered(Nodes(Communicator.Alone));
        NodeSide[][] sides = [.. all.Select(node => node.Sides).TakeWhile(own => own.Length > 0)];
        return new NodeSet(
            NodeRecord.Points(all, job.Domain.Dimension),
            sides,
            Array.ConvertAll(all, node => node.Spacing),
            job.Domain,
            job.Spacing,
            job.Options.Ghosts,
            Warnings
        ).Wrapped();
    }

    /// <summary>This rank's share of them.</summary>
    public NodeSet Fill(Communicator communicator)
    {
        Domain domain = job.Domain;
        double[] periods = domain.Periods(coarse);
        IEnumerable<NodeRecord> kept = Nodes(communicator)
            .Where(node => !domain.IsUpperEnd(node.X))
            .Select(node => node with { Sides = domain.OffSeams(node.X, node.Sides) });
        return NodeShare.Spread(communicator, domain.Dimension, [.. kept], periods, Warnings);
    }

    private List<NodeRecord> Nodes(Communicator communicator)
    {
        double share = Expected / communicator.Count;
        Memory.Require(
            NodeBytes * share,
            FormattableString.Invariant($"This spacing gives each process about {share:0.0e+0} nodes, and so"),
            "Use a larger spacing, or more ranks."
        );
        double widest = coarse.Quadrature.Max(point => job.Spacing.At(point.X));
        Cut(
            Cuboid.Everywhere(job.Domain.Dimension),
            widest,
            Math.Clamp(Expected / UsualTiles, SmallestTile, LargestTile)
        );
        int[][] neighbours = [.. Enumerable.Range(0, tiles.Count).Select(NeighboursOf)];
        int[] colours = Colours(neighbours);
        int[] owners = Owners(communicator.Count);

        // Each tile keeps the nodes that it has been sent, and its samples of the boundary, until its inside is filled.
        List<NodeRecord>?[] seen = [.. tiles.Select(_ => new List<NodeRecord>())];
        var sampled = new PointSet?[tiles.Count];
        double[][][] patterns = new NodeFiller(job.Domain, job.Spacing, job.Options).NewPatterns();
        NodeRecord[] FillTile(int t)
        {
            var filler = new NodeFiller(
                job.Domain,
                job.Spacing,
                job.Options with
                {
                    Progress = null,
                },
                tiles[t].Box,
                patterns
            );
            long firstKey = (long)t << 32;
            (NodeRecord[] nodes, sampled[t]) = filler.FillTile(
                tiles[t].Window,
                NodeRecord.Ordered(seen[t]!),
                sampled[t],
                firstKey
            );
            return nodes;
        }

        IEnumerable<(int Rank, NodeRecord Node)> Copies(int from, NodeRecord[] nodes, bool isInside)
        {
            IEnumerable<int> waiting = neighbours[from]
                .Append(from)
                .Where(to => !isInside || colours[to] > colours[from]);
            return waiting.SelectMany(to =>
                nodes
                    .Where(node => tiles[to].Window.Contains(node.X))
                    .Select(node => (owners[to], node with { Tag = to }))
            );
        }

        List<NodeRecord> all = [];
        int rounds = colours.Max() + 1;
        for (int round = 0; round < 2 * rounds; round++)
        {
            bool isInside = round >= rounds;
            int[] mine =
            [
                .. Enumerable
                    .Range(0, tiles.Count)
                    .Where(t => owners[t] == communicator.Rank && colours[t] == round % rounds),
            ];
            var made = new NodeRecord[mine.Length][];
            Workers.For(mine.Length, i => made[i] = FillTile(mine[i]), job.Options.Cancellation);
            all.AddRange(made.SelectMany(nodes => nodes));
            if (isInside)
            {
                Array.ForEach(mine, t => seen[t] = null);
            }

            foreach (
                NodeRecord node in NodeRecord.Send(
                    communicator,
                    job.Domain.Dimension,
                    mine.SelectMany((t, i) => Copies(t, made[i], isInside))
                )
            )
            {
                seen[node.Tag]!.Add(node);
            }

            job.Options.Progress?.Report((round + 1.0) / (2 * rounds));
        }

        return all;
    }

    private int[] NeighboursOf(int tile)
    {
        bool Sees(int from, int to) => tiles[from].Window.Overlaps(tiles[to].Box);
        return
        [
            .. Enumerable
                .Range(0, tiles.Count)
                .Where(other => other != tile && (Sees(tile, other) || Sees(other, tile))),
        ];
    }

    /// <summary>Gives each tile the lowest colour that none of its earlier neighbours has.</summary>
    private static int[] Colours(int[][] neighbours)
    {
        var colours = new int[neighbours.Length];
        for (int t = 0; t < colours.Length; t++)
        {
            IEnumerable<int> taken = neighbours[t].Where(other => other < t).Select(other => colours[other]);
            colours[t] = Enumerable.Range(0, t + 1).Except(taken).First();
        }

        return colours;
    }

    /// <summary>Deals the tiles to the ranks in runs with equal numbers of nodes.</summary>
    private int[] Owners(int ranks)
    {
        var owners = new int[tiles.Count];
        double total = tiles.Sum(tile => tile.Count + 1);
        double passed = 0;
        for (int t = 0; t < tiles.Count; t++)
        {
            owners[t] = (int)(ranks * (passed + tiles[t].Count / 2) / total);
            passed += tiles[t].Count + 1;
        }

        return owners;
    }

    /// <summary>
    /// Halves a box until a sample says that it holds few enough nodes. Where the sample misses the domain, the spacing
    /// is that found before.
    /// </summary>
    private void Cut(Cuboid box, double widest, double most)
    {
        job.Options.Cancellation.ThrowIfCancellationRequested();
        (double[] lower, double[] upper) = box.Within(new([.. job.Domain.Lower], [.. job.Domain.Upper]));
        double[] spacings =
        [
            .. samples
                .Select(unit => lower.Select((low, axis) => low + unit[axis] * (upper[axis] - low)).ToArray())
                .Where(x => job.Domain.Region.Contains(x))
                .Select(job.Spacing.At),
        ];
        double count =
            1.2
            * upper.Zip(lower, (high, low) => high - low).Aggregate((a, b) => a * b)
            / Samples
            * spacings.Sum(h => Math.Pow(h, -lower.Length));
        widest = spacings.DefaultIfEmpty(widest).Max();
        int axis = SpatialOrder.WidestAxis(lower, upper);
        if (count <= most)
        {
            tiles.Add((box, new Cuboid(lower, upper).Widened(Margin * widest), count));
            return;
        }

        (Cuboid below, Cuboid above) = box.Cut(axis, 0.5 * (lower[axis] + upper[axis]));
        Cut(below, widest, most);
        Cut(above, widest, most);
    }
}
