namespace RbfGen;

/// <summary>These are pairs of boxes of one level, each target box at the same offset from its source box.</summary>
internal sealed record Translation(Vec Offset, List<(int Target, int Source)> Pairs);

/// <summary>
/// This says how each box receives the field of every centre, once. It is found level by level, from what a box's
/// parent left open.
/// </summary>
internal sealed class Interactions
{
    /// <summary>Boxes that are worked on together, so that one translation matrix serves many.</summary>
    public const int Chunk = 256;

    /// <summary>
    /// A kernel that no level can interpolate leaves every pair open. Past this many for a box, they are summed
    /// directly.
    /// </summary>
    private const int MostOpen = 4000;

    /// <summary>
    /// In units of a direct pair, an entry of a translation costs the first to apply, and the second to make, which a
    /// level's boxes share.
    /// </summary>
    private const double ProductCost = 0.12,
        FillCost = 3;

    /// <summary>
    /// Boxes are apart if their gap is more than this many half-widths. Gaps are whole widths, so this lies between
    /// two.
    /// </summary>
    private const double Apart = 1.5;

    private readonly IReadOnlyList<LevelBasis?> shapes;
    private readonly double reach;

    /// <param name="tree">The boxes.</param>
    /// <param name="shapes">The basis of each level that has one.</param>
    /// <param name="reach">The distance past which the kernel is zero.</param>
    /// <param name="farCost">How much dearer several columns make a translation, against a direct pair.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public Interactions(
        BoxTree tree,
        IReadOnlyList<LevelBasis?> shapes,
        double reach,
        double farCost,
        CancellationToken cancellation
    )
    {
        this.shapes = shapes;
        this.reach = reach;
        Lists = [.. tree.Levels.Select(level => Array.ConvertAll(level, _ => new BoxLists()))];
        Translations = [.. tree.Levels.Select(level => new Translation[Workers.ChunkCount(level.Length, Chunk)][])];
        Translates = new bool[tree.Levels.Count];
        List<Box>[] open = [];
        foreach ((int depth, Box[] level) in tree.Levels.Index())
        {
            List<Box>[] inherited = open;
            open = new List<Box>[level.Length];

            // A skeleton takes time to find, so it is found on all threads, and only if the level has the points to
            // repay it.
            if (shapes[depth] is { } shape && (shape.AdmitsAll || level.Length > 1))
            {
                _ = shape.Points;
            }

            double pairCost = farCost * ProductCost + FillCost / level.Length;
            Workers.For(
                Translations[depth].Length,
                chunk =>
                {
                    Dictionary<Vec, Translation> translations = [];
                    foreach (Box box in level.AsSpan(chunk * Chunk, Math.Min(Chunk, level.Length - chunk * Chunk)))
                    {
                        open[box.Index] =
                            box.Targets.Count == 0
                                ? []
                                : Sort(
                                    box,
                                    box.Parent is null ? level : inherited[box.Parent.Index],
                                    pairCost,
                                    translations
                                );
                    }

                    Translations[depth][chunk] = [.. translations.Values];
                },
                cancellation
            );
        }
    }

    /// <summary>Gets the lists, by level and box.</summary>
    public BoxLists[][] Lists { get; }

    /// <summary>Gets the translations, by level and chunk.</summary>
    public Translation[][][] Translations { get; }

    /// <summary>Tells whether a level's skeletons take part.</summary>
    public bool[] Translates { get; }

    /// <summary>
    /// Files each source that the box can take now, and returns those that its children must look at.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private List<Box> Sort(
        Box box,
        IReadOnlyList<Box> sources,
        double pairCost,
        Dictionary<Vec, Translation> translations
    )
    {
        BoxLists lists = Lists[box.Level][box.Index];
        List<Box> open = [];
        foreach (Box source in sources)
        {
            Visit(source);
        }

        return open;

        [MethodImpl(Jit.Hot)]
        void Visit(Box source)
        {
            (double gap, double square) = box.GapTo(source);
            int level = Math.Max(box.Level, source.Level);
            if (source.Centres.Count == 0 || square > reach * reach)
            {
                return;
            }

            bool descends = source.Children.Length > 0 && (source.Level < box.Level || box.Children.Length == 0);
            if (
                (source.Level >= box.Level || !descends)
                && shapes[level] is { } shape
                && (shape.AdmitsAll || gap > Apart * Math.Min(box.HalfWidth, source.HalfWidth))
            )
            {
                File(source, level, shape.Points.Count);
            }
            else if (descends)
            {
                foreach (Box child in source.Children)
                {
                    Visit(child);
                }
            }
            else if (box.Children.Length > 0 && sources.Count < MostOpen)
            {
                open.Add(source);
            }
            else
            {
                lists.AddNear(source.Centres);
            }
        }

        // Through the skeleton of whichever box is the smaller, or of both, unless the points themselves are fewer.
        [MethodImpl(Jit.Hot)]
        void File(Box source, int level, int rank)
        {
            double targets = box.Targets.Count;
            double centres = source.Centres.Count;
            if (rank == 0)
            {
                return;
            }

            double largerBoxPoints = source.Level < box.Level ? centres : targets;
            double cost = rank * (source.Level == box.Level ? pairCost * rank : largerBoxPoints);
            if (level > 0 && targets * centres <= cost)
            {
                lists.AddNear(source.Centres);
                return;
            }

            Translates[level] = true;
            if (source.Level != box.Level)
            {
                (source.Level < box.Level ? lists.Larger : lists.Smaller).Add(source);
                return;
            }

            Vec offset = box.Middle - source.Middle;
            ref Translation? shared = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                translations,
                offset,
                out _
            );
            shared ??= new(offset, []);
            shared.Pairs.Add((box.Index, source.Index));
        }
    }
}

/// <summary>These are the sources of one box, besides those that are translated.</summary>
internal sealed class BoxLists
{
    /// <summary>Gets centres that are summed directly at every target in the box.</summary>
    public List<Run> Near { get; } = [];

    /// <summary>Leaves whose centres are summed at the box's skeleton.</summary>
    public List<Box> Larger { get; } = [];

    /// <summary>Gets boxes whose skeletons are summed at this leaf's targets.</summary>
    public List<Box> Smaller { get; } = [];

    public void AddNear(Run run)
    {
        if (Near is [.., var last] && last.End == run.Start)
        {
            Near[^1] = last with { End = run.End };
        }
        else
        {
            Near.Add(run);
        }
    }
}
