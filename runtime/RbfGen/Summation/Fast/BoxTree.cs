namespace RbfGen;

/// <summary>These are consecutive points of a sorted set.</summary>
internal readonly record struct Run(int Start, int End)
{
    public int Count => End - Start;

    public Run[] Chunks(int size)
    {
        (int start, int end) = this;
        return
        [
            .. Enumerable
                .Range(0, Workers.ChunkCount(Count, size))
                .Select(i => new Run(start + i * size, (int)Math.Min(end, start + (i + 1L) * size))),
        ];
    }
}

/// <summary>This is a cube of a <see cref="BoxTree"/>, with the targets and the centres that it holds.</summary>
internal sealed class Box(Box? parent, int octant, Vec middle, double halfWidth, Run targets, Run centres)
{
    public Box? Parent => parent;

    /// <summary>Bit k is set in the upper half of the parent along axis k.</summary>
    public int Octant => octant;

    public int Level { get; } = parent is null ? 0 : parent.Level + 1;

    /// <summary>Gets its place in its level.</summary>
    public int Index { get; set; }

    public Vec Middle => middle;

    public double HalfWidth => halfWidth;

    public Run Targets => targets;

    public Run Centres => centres;

    public Box[] Children { get; set; } = [];

    /// <summary>Returns the widest gap between the two along an axis, and the square of their distance.</summary>
    [MethodImpl(Jit.Inline)]
    public (double Widest, double Square) GapTo(Box other)
    {
        double widest = 0;
        double square = 0;
        for (int axis = 0; axis < 3; axis++)
        {
            double gap = double.MaxNative(0, Math.Abs(middle[axis] - other.Middle[axis]) - halfWidth - other.HalfWidth);
            widest = double.MaxNative(widest, gap);
            square += gap * gap;
        }

        return (widest, square);
    }
}

/// <summary>
/// These are cubes that are halved along every axis while they hold many targets or centres. Those of a level are
/// translates, so they share their matrices. The root's corner and width have few bits, which makes every middle exact.
/// </summary>
internal sealed class BoxTree
{
    private const int Sample = 33,
        Neighbours = 8;

    /// <summary>A leaf is meant for at least this many points of each kind, however unequal their numbers.</summary>
    private const double SmallestLeaf = 12;

    /// <summary>
    /// The root's corner is a multiple of a power of two near this share of its width, and above this many times the
    /// coordinates' rounding.
    /// </summary>
    private const double UnitShare = 1.0 / 128,
        UnitOverNoise = 16;

    /// <summary>This stands for the rounding of coordinates that are all zero.</summary>
    private const double LeastNoise = 1e-100;

    /// <summary>
    /// A root that is up to this power of two too wide for its leaves is not doubled. They are a tenth wider instead.
    /// </summary>
    private const double WidthSlack = 0.15;

    /// <param name="targets">The targets.</param>
    /// <param name="centres">The centres.</param>
    /// <param name="leafSize">The number of points that a leaf is best with; 0 for one box that fits closely.</param>
    /// <param name="goesOn">Is shown each level in turn, with the root's width, and tells whether to split it.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public BoxTree(
        PointSet targets,
        PointSet centres,
        int leafSize,
        Func<Box[], double, bool> goesOn,
        CancellationToken cancellation
    )
    {
        Entry[] sources = Entries(centres);
        Entry[] sinks = targets.Data == centres.Data ? sources : Entries(targets);
        double balance = Math.Sqrt((double)centres.Count / targets.Count);
        double slack = Math.Sqrt(1 << centres.Dimension);
        double mostCentres = slack * Math.Max(leafSize * balance, SmallestLeaf);
        double mostTargets = slack * Math.Max(leafSize / balance, SmallestLeaf);
        double leafWidth = 0;
        if (leafSize > 0)
        {
            leafWidth =
                balance >= 1 ? LeafWidth(centres, mostCentres / slack) : LeafWidth(targets, mostTargets / slack);
        }

        (Box root, double finest) = Root(targets, centres, leafWidth);
        for (Box[] level = [root]; level.Length > 0; level = [.. level.SelectMany(box => box.Children)])
        {
            Levels.Add(level);
            for (int i = 0; i < level.Length; i++)
            {
                level[i].Index = i;
            }

            Box[] full =
                goesOn(level, 2 * root.HalfWidth) && level[0].HalfWidth > finest
                    ? Array.FindAll(level, box => box.Centres.Count > mostCentres || box.Targets.Count > mostTargets)
                    : [];
            Workers.For(full.Length, i => Split(full[i], centres.Dimension, sinks, sources), cancellation);
        }

        CentreOrder = Array.ConvertAll(sources, entry => entry.Index);
        Centres = centres.Subset(CentreOrder);
        TargetOrder = sinks == sources ? CentreOrder : Array.ConvertAll(sinks, entry => entry.Index);
        Targets = sinks == sources ? Centres : targets.Subset(TargetOrder);
    }

    public List<Box[]> Levels { get; } = [];

    public int[] TargetOrder { get; }

    public int[] CentreOrder { get; }

    /// <summary>Gets the centres, in the order of the boxes.</summary>
    public PointSet Targets { get; }

    public PointSet Centres { get; }

    /// <summary>
    /// Returns the width of a cube that typically holds so many points, from the neighbours in a thinned copy.
    /// </summary>
    private static double LeafWidth(PointSet points, double count)
    {
        KdTree tree = new(
            points.Subset(SpatialOrder.Scattered(points.Count, (int)Math.Max(1, points.Count * Neighbours / count)))
        );
        KdTree.Search search = tree.NewSearch();
        double[] radii =
        [
            .. SpatialOrder
                .Scattered(tree.Points.Count, Sample)
                .Select(i =>
                    search.Nearest(tree.Points[i], Math.Min(Neighbours + 1, tree.Points.Count)).Length > Neighbours
                        ? Math.Sqrt(search.Farthest)
                        : 0
                )
                .Order(),
        ];

        // A cube is about 1.7 times as wide as the radius of a ball of its volume, in any of the dimensions.
        return 1.7 * radii[radii.Length / 2];
    }

    /// <summary>
    /// Returns a cube round all points, widened so that halving it reaches the leaves' width; and the least half-width
    /// that may be split.
    /// </summary>
    public static (Box Root, double Finest) Root(PointSet targets, PointSet centres, double leafWidth)
    {
        int[] axes = [.. Enumerable.Range(0, centres.Dimension)];
        double[] low = Array.ConvertAll(axes, axis => Math.Min(targets.Lowest(axis), centres.Lowest(axis)));
        double[] high = Array.ConvertAll(axes, axis => Math.Max(targets.Highest(axis), centres.Highest(axis)));
        double extent = axes.Max(axis => high[axis] - low[axis]);
        double noise = Math.Max(axes.Max(axis => Math.Max(targets.Noise(axis), centres.Noise(axis))), LeastNoise);
        double unit = Math.ScaleB(1, Math.ILogB(Math.Max(UnitShare * extent, UnitOverNoise * noise)));
        low = Array.ConvertAll(low, x => Math.Floor(x / unit) * unit);
        extent = Math.Max(unit, axes.Max(axis => high[axis] - low[axis]));
        double widened =
            leafWidth > noise ? leafWidth * Math.Pow(2, Math.Ceiling(Math.Log2(extent / leafWidth) - WidthSlack)) : 0;
        double width = Math.Ceiling(Math.Max(extent, widened) / unit) * unit;
        return (
            new(
                null,
                0,
                Vec.Of([.. low.Select(x => x + width / 2), 0]),
                width / 2,
                new(0, targets.Count),
                new(0, centres.Count)
            ),
            8 * noise * width / unit
        );
    }

    [MethodImpl(Jit.Hot)]
    private static unsafe Entry[] Entries(PointSet points)
    {
        var entries = new Entry[points.Count];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i].Index = i;
            for (int axis = 0; axis < points.Dimension; axis++)
            {
                entries[i].At[axis] = points.Data[axis * points.Stride + i];
            }
        }

        return entries;
    }

    private static void Split(Box box, int dimension, Entry[] targets, Entry[] centres)
    {
        // The last axis is cut first, so that the runs come in the order of the octants.
        Run[] Cut(Entry[] entries, Run whole)
        {
            Run[] runs = [whole];
            for (int axis = dimension - 1; axis >= 0; axis--)
            {
                List<Run> halves = [];
                foreach (Run run in runs)
                {
                    int middle = Partition(entries, run, axis, box.Middle[axis]);
                    halves.Add(new(run.Start, middle));
                    halves.Add(new(middle, run.End));
                }

                runs = [.. halves];
            }

            return runs;
        }

        Run[] sources = Cut(centres, box.Centres);
        Run[] sinks = targets == centres ? sources : Cut(targets, box.Targets);
        double half = box.HalfWidth / 2;
        Box Child(int octant)
        {
            int Side(int axis) => axis < dimension ? 2 * (octant >> axis & 1) - 1 : 0;
            return new(
                box,
                octant,
                box.Middle + new Vec(Side(0), Side(1), Side(2)) * half,
                half,
                sinks[octant],
                sources[octant]
            );
        }

        box.Children =
        [
            .. Enumerable
                .Range(0, sources.Length)
                .Where(octant => sources[octant].Count + sinks[octant].Count > 0)
                .Select(Child),
        ];
    }

    /// <summary>Always swaps, so that there is no branch to mispredict.</summary>
    [MethodImpl(Jit.Hot)]
    private static unsafe int Partition(Entry[] entries, Run run, int axis, double middle)
    {
        int below = run.Start;
        for (int i = run.Start; i < run.End; i++)
        {
            int lower = entries[i].At[axis] < middle ? 1 : 0;
            (entries[i], entries[below]) = (entries[below], entries[i]);
            below += lower;
        }

        return below;
    }

    private unsafe struct Entry
    {
        public fixed double At[3];
        public int Index;
    }
}
