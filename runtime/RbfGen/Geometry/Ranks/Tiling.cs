namespace RbfGen;

/// <summary>
/// Fills a domain tile by tile: first the boundary, then the inside. A tile sees the nodes of its neighbours of lower
/// colour. The tiles follow from the domain and the spacing alone, so the nodes are the same on any number of ranks and
/// threads.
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
        coarse = new(
            domain,
            new(
                domain.Size
                    / (
                        domain.Dimension <= 2 ? 32
                        : domain.Dimension == 3 ? 8
                        : 2
                    )
            ),
            options.Cancellation
        );
        Expected = expected;
        Warnings = [.. Feasibility.CheckWalls(domain, coarse, spacing)];
    }

    private double Expected { get; }

    private string[] Warnings { get; }

    /// <summary>All the nodes, in this process.</summary>
    public NodeSet Fill()
    {
        NodeRecord[] all = NodeRecord.Ordered(Nodes(Communicator.Alone));
        NodeSide[][] sides = [.. all.Select(node => node.Sides).TakeWhile(each => each.Length > 0)];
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
    public NodeSet Fill(Communicator communicator) =>
        job.Domain is var domain && domain.Periods(coarse) is var periods
            ? NodeShare.Spread(
                communicator,
                domain.Dimension,
                [
                    .. Nodes(communicator)
                        .Where(node => !domain.IsUpperEnd(node.X))
                        .Select(node => node with { Sides = domain.OffSeams(node.X, node.Sides) }),
                ],
                periods,
                Warnings
            )
            : null!;

    private List<NodeRecord> Nodes(Communicator communicator)
    {
        Memory.Require(
            NodeBytes * Expected / communicator.Count,
            FormattableString.Invariant(
                $"This spacing gives each process about {Expected / communicator.Count:0.0e+0} nodes, and so"
            ),
            "Use a larger spacing, or more ranks."
        );
        double widest = coarse.Quadrature.Max(point => job.Spacing.At(point.X));
        Cut(
            Cuboid.Everywhere(job.Domain.Dimension),
            widest,
            Math.Clamp(Expected / UsualTiles, SmallestTile, LargestTile)
        );
        int[][] neighbours =
        [
            .. tiles.Select(
                (tile, t) =>
                    Enumerable
                        .Range(0, tiles.Count)
                        .Where(u =>
                            u != t && (tile.Window.Overlaps(tiles[u].Box) || tiles[u].Window.Overlaps(tile.Box))
                        )
                        .ToArray()
            ),
        ];
        var colours = new int[tiles.Count];
        var owners = new int[tiles.Count];
        double total = tiles.Sum(tile => tile.Count + 1);
        double passed = 0;
        for (int t = 0; t < tiles.Count; passed += tiles[t++].Count + 1)
        {
            colours[t] = Enumerable
                .Range(0, t + 1)
                .Except(neighbours[t].Where(u => u < t).Select(u => colours[u]))
                .First();
            owners[t] = (int)(communicator.Count * (passed + tiles[t].Count / 2) / total);
        }

        List<NodeRecord> all = [];
        List<NodeRecord>?[] seen = [.. tiles.Select(_ => new List<NodeRecord>())];
        int rounds = colours.Max() + 1;
        var sampled = new PointSet?[tiles.Count];
        double[][][] patterns = new NodeFiller(job.Domain, job.Spacing, job.Options).NewPatterns();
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
            Workers.For(
                mine.Length,
                i =>
                    (made[i], sampled[mine[i]]) = new NodeFiller(
                        job.Domain,
                        job.Spacing,
                        job.Options with
                        {
                            Progress = null,
                        },
                        tiles[mine[i]].Box,
                        patterns
                    ).FillTile(
                        tiles[mine[i]].Window,
                        NodeRecord.Ordered(seen[mine[i]]!),
                        sampled[mine[i]],
                        (long)mine[i] << 32
                    ),
                job.Options.Cancellation
            );
            Array.ForEach(isInside ? mine : [], t => seen[t] = null);
            all.AddRange(made.SelectMany(nodes => nodes));
            NodeRecord
                .Send(
                    communicator,
                    job.Domain.Dimension,
                    mine.Zip(made)
                        .SelectMany(each =>
                            neighbours[each.First]
                                .Append(each.First)
                                .Where(u => !isInside || colours[u] > colours[each.First])
                                .SelectMany(u =>
                                    each.Second.Where(node => tiles[u].Window.Contains(node.X))
                                        .Select(node => (owners[u], node with { Tag = u }))
                                )
                        )
                )
                .ForEach(node => seen[node.Tag]!.Add(node));
            job.Options.Progress?.Report((round + 1.0) / (2 * rounds));
        }

        return all;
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
