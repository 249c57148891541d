namespace RbfGen;

/// <summary>This is a partition of unity whose patches are spread over the ranks.</summary>
public sealed class ClusterFit
{
    /// <summary>The first margin is this many widths of a patch of evenly spread points.</summary>
    private const double FirstMargin = 1.5;

    /// <summary>
    /// A margin that must grow is at least this share of all the data, since a rank's own box may have no size.
    /// </summary>
    private const double LeastMargin = 1e-6;

    private readonly RankBoxes boxes;
    private readonly Interpolant own;

    private ClusterFit(RankBoxes boxes, Interpolant own)
    {
        this.boxes = boxes;
        this.own = own;
    }

    /// <summary>Gets the report of this rank's points and their halo.</summary>
    public FitReport Report => own.Report;

    /// <summary>
    /// Returns the fit, or an operator applied to it, at this rank's targets. They may lie anywhere, and there may be
    /// none. Every rank must call it.
    /// </summary>
    public double[] Evaluate(PointSet targets, Op? op = null, CancellationToken cancellation = default) =>
        boxes.AtOwners(targets, near => own.Evaluate(near, op, cancellation: cancellation));

    /// <summary>
    /// Fits the points of all ranks. The cells depend only on the bounds of all the data and on the points near them.
    /// So each rank fits a region round its box, and widens it until every patch that reaches the box has found its
    /// true nearest points.
    /// </summary>
    internal static ClusterFit Of(
        Communicator communicator,
        PointSet points,
        double[] values,
        int? neighbors,
        Func<PointSet, double[], Cuboid, Interpolant> fit
    )
    {
        if (values.Length != points.Count || communicator.Max(points.Dimension) != points.Dimension)
        {
            throw new InputException(
                $"There are {values.Length} values for {points.Count} points. "
                    + "Give one for each point, and points of one dimension on all ranks.",
                nameof(values)
            );
        }

        int dimension = points.Dimension;
        int[] kept = [.. Enumerable.Range(0, points.Count).Where(i => !double.IsNaN(values[i]))];
        var boxes = new RankBoxes(communicator, points.Subset(kept));

        // A point travels as a node, with its value in the place of the spacing.
        long firstKey = (long)communicator.Rank << 32;
        NodeRecord Record(int i) => new(firstKey + i, points[i].ToArray(), values[i], []);
        List<NodeRecord> mine = NodeRecord.Send(
            communicator,
            dimension,
            kept.Select(i => (boxes.OwnerOf(points[i]), Record(i)))
        );
        if (boxes.Total == 0)
        {
            throw new InputException("No rank has a point with a value. Give some.", nameof(points));
        }

        NodeRecord[] Gathered(Cuboid region)
        {
            (int Rank, Cuboid Region)[] others = boxes.Wanting(region);
            IEnumerable<(int, NodeRecord)> Copies(NodeRecord point) =>
                others.Where(other => other.Region.IsNear(point.X, 0)).Select(other => (other.Rank, point));
            return NodeRecord.Ordered(NodeRecord.Send(communicator, dimension, mine.SelectMany(Copies)).Concat(mine));
        }

        static double Width(Cuboid box) => box.Upper.Zip(box.Lower, (high, low) => high - low).Max();

        Cuboid core = boxes.Own.Within(boxes.Bounds);
        int size = neighbors ?? PartitionModel.UsualSize(dimension);
        double margin = FirstMargin * Width(core) * Math.Pow(size / (mine.Count + 1.0), 1.0 / dimension);
        Cuboid wanted = core.Widened(margin);
        Interpolant? done = null;
        while (communicator.Any(done is null))
        {
            // A rank that is done still sends its points to those that are not.
            NodeRecord[] all = Gathered(done is null ? wanted : core);
            if (done is not null)
            {
                continue;
            }

            bool isWhole = all.Length == boxes.Total;
            bool areEnough = isWhole || all.Length > 4 * size;
            Interpolant? tried = areEnough
                ? fit(NodeRecord.Points(all, dimension), Array.ConvertAll(all, point => point.Spacing), boxes.Bounds)
                : null;
            Cuboid reach = (tried?.Model as PartitionModel)?.Reach(core).Within(boxes.Bounds) ?? boxes.Bounds;
            if (isWhole || wanted.Contains(reach))
            {
                done = tried;
            }

            wanted = wanted.Holding([(new(reach.Lower), 0), (new(reach.Upper), 0)]).Within(core.Widened(2 * margin));
            margin = Math.Max(2 * margin, LeastMargin * Width(boxes.Bounds));
        }

        return new(boxes, done!);
    }
}
