namespace RbfGen;

/// <summary>
/// This is space cut into a box for each rank, with equal numbers of points, by recursive coordinate bisection (Berger
/// and Bokhari, 1987).
/// </summary>
internal sealed class RankBoxes
{
    private const int Halvings = 44;

    /// <summary>At each rank but the first, the cut that parts it from those before.</summary>
    private readonly (int Axis, double At)[] cuts;
    private readonly Cuboid[] boxes;

    /// <param name="communicator">The ranks.</param>
    /// <param name="points">Any share of the points.</param>
    public RankBoxes(Communicator communicator, PointSet points)
    {
        Communicator = communicator;
        cuts = new (int, double)[communicator.Count];
        boxes = [.. Enumerable.Repeat(Cuboid.Everywhere(points.Dimension), communicator.Count)];
        Group[] groups = [new(0, communicator.Count, [.. Enumerable.Range(0, points.Count)])];
        Bounds = BoundsOf(groups, points)[0];
        Total = (long)communicator.Sum(points.Count);

        static bool HasSeveralRanks(Group group) => group.To - group.From > 1;
        while (groups.Any(HasSeveralRanks))
        {
            groups = Halved(Array.FindAll(groups, HasSeveralRanks), points);
        }
    }

    public Communicator Communicator { get; }

    /// <summary>Gets the bounds of all the points.</summary>
    public Cuboid Bounds { get; }

    public long Total { get; }

    /// <summary>This rank's box, whose outer sides are infinite.</summary>
    public Cuboid Own => boxes[Communicator.Rank];

    public int OwnerOf(Point point)
    {
        int from = 0;
        int to = Communicator.Count;
        while (to - from > 1)
        {
            int middle = (from + to) / 2;
            (from, to) = point[cuts[middle].Axis] < cuts[middle].At ? (from, middle) : (middle, to);
        }

        return from;
    }

    /// <summary>
    /// Returns the other ranks whose wanted region reaches this rank's box, or a periodic image of it, each with that
    /// region.
    /// </summary>
    public (int Rank, Cuboid Region)[] Wanting(Cuboid wanted, double[]? periods = null)
    {
        int dimension = wanted.Lower.Length;
        IEnumerable<(int Rank, Cuboid Region)> regions = Communicator
            .Gather<double>([.. wanted.Lower, .. wanted.Upper])
            .Select((ends, rank) => (rank, new Cuboid(ends[..dimension], ends[dimension..])));
        foreach ((int axis, double period) in (periods ?? []).Index().Where(entry => entry.Item > 0))
        {
            double[] Moved(double[] x, int turns) =>
                [.. x.Select((value, k) => k == axis ? value + turns * period : value)];
            Cuboid Image(Cuboid region, int turns) => new(Moved(region.Lower, turns), Moved(region.Upper, turns));
            regions = regions.SelectMany(other =>
                Enumerable.Range(-1, 3).Select(turns => (other.Rank, Image(other.Region, turns)))
            );
        }

        return [.. regions.Where(other => other.Rank != Communicator.Rank && other.Region.Overlaps(Own))];
    }

    /// <summary>Evaluates each target on the rank whose box holds it.</summary>
    public double[] AtOwners(PointSet targets, Func<PointSet, double[]> evaluate)
    {
        int dimension = Own.Lower.Length;
        targets.RequireDimension(dimension, nameof(targets), "points of the ranks");
        bool hasNormals = Communicator.Any(targets.Site?.Normals is not null);
        double[] none = new double[dimension];
        return Communicator.Ask<double, double>(
            [.. targets.Select(OwnerOf)],
            [.. targets.SelectMany(p => p.ToArray().Concat(p.HasNormal ? p.Normal.ToArray() : none))],
            2 * dimension,
            all =>
            {
                PointSet Part(int offset) =>
                    PointSet.Create(all.Length / (2 * dimension), dimension, (i, axis) =>
                        all[2 * dimension * i + offset + axis]
                    );
                return evaluate(hasNormals ? Part(0).WithNormals(Part(dimension)) : Part(0));
            }
        );
    }

    private Cuboid[] BoundsOf(Group[] groups, PointSet points)
    {
        // Lower ends are negated, so that one maximum over the ranks finds both ends.
        int dimension = points.Dimension;
        double End(Group group, int k) =>
            group
                .Members.Select(i => (k < dimension ? -1 : 1) * points[i][k % dimension])
                .DefaultIfEmpty(double.MinValue)
                .Max();
        double[] ends = [.. groups.SelectMany(group => Enumerable.Range(0, 2 * dimension).Select(k => End(group, k)))];
        Communicator.Reduce(ends, sums: false);
        return
        [
            .. ends.Chunk(2 * dimension)
                .Select(own => new Cuboid([.. own[..dimension].Select(value => -value)], own[dimension..])),
        ];
    }

    /// <summary>Cuts each group in two. All groups of a level look for their cuts together.</summary>
    private Group[] Halved(Group[] groups, PointSet points)
    {
        Cuboid[] bounds = BoundsOf(groups, points);
        int[] axes = Array.ConvertAll(bounds, box => SpatialOrder.WidestAxis(box.Lower, box.Upper));
        double[][] sorted =
        [
            .. groups.Select((group, g) => group.Members.Select(i => points[i][axes[g]]).Order().ToArray()),
        ];
        double[] totals = [.. sorted.Select(own => (double)own.Length)];
        Communicator.Reduce(totals, sums: true);
        static double CountBelow(double[] values, double limit)
        {
            int place = Array.BinarySearch(values, limit);
            return place < 0 ? ~place : place;
        }

        // Bisection finds the place below which the lower ranks' share of the points lies.
        double[] low = [.. bounds.Select((box, g) => box.Lower[axes[g]])];
        double[] high = [.. bounds.Select((box, g) => box.Upper[axes[g]])];
        for (int halving = 0; halving < Halvings; halving++)
        {
            double[] middles = [.. low.Zip(high, (a, b) => 0.5 * a + 0.5 * b)];
            double[] below = [.. sorted.Zip(middles, CountBelow)];
            Communicator.Reduce(below, sums: true);
            foreach ((int g, Group group) in groups.Index())
            {
                bool isTooLow = below[g] * (group.To - group.From) < totals[g] * (group.Middle - group.From);
                double[] moved = isTooLow ? low : high;
                moved[g] = middles[g];
            }
        }

        List<Group> halves = [];
        foreach ((int g, Group group) in groups.Index())
        {
            cuts[group.Middle] = (axes[g], high[g]);
            (boxes[group.From], boxes[group.Middle]) = boxes[group.From].Cut(axes[g], high[g]);
            ILookup<bool, int> isBelow = group.Members.ToLookup(i => points[i][axes[g]] < high[g]);
            halves.Add(new(group.From, group.Middle, [.. isBelow[true]]));
            halves.Add(new(group.Middle, group.To, [.. isBelow[false]]));
        }

        return [.. halves];
    }

    /// <summary>This is a run of ranks, and this rank's points that go to them.</summary>
    private sealed record Group(int From, int To, int[] Members)
    {
        public int Middle => (From + To) / 2;
    }
}
