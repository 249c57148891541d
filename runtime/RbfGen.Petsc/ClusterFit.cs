namespace RbfGen;

/// <summary>A partition of unity whose patches are spread over the ranks.</summary>
public sealed class ClusterFit
{
    private readonly RankBoxes boxes;
    private readonly Interpolant own;

    private ClusterFit(RankBoxes boxes, Interpolant own)
    {
        this.boxes = boxes;
        this.own = own;
    }

    /// <summary>Of this rank's points and their halo.</summary>
    public FitReport Report => own.Report;

    /// <summary>
    /// The fit, or an operator applied to it, at this rank's targets. They may lie anywhere, and there may be none.
    /// Every rank must call it.
    /// </summary>
    public double[] Evaluate(PointSet targets, Op? op = null, CancellationToken cancellation = default) =>
        boxes.AtOwners(targets, near => own.Evaluate(near, op, cancellation: cancellation));

    /// <summary>
    /// The cells depend only on the bounds of all the data and on the points near them. So each rank fits a region
    /// round its box, and widens it until every patch that reaches the box has found its true nearest points.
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
        long first = (long)communicator.Rank << 32;
        List<NodeRecord> mine = NodeRecord.Send(
            communicator,
            dimension,
            kept.Select(i => (boxes.OwnerOf(points[i]), new NodeRecord(first + i, points[i].ToArray(), values[i], [])))
        );
        Cuboid core = boxes.Own.Within(boxes.Bounds);
        int size = neighbors ?? PartitionModel.UsualSize(dimension);
        Interpolant? done = null;
        if (!(boxes.Total > 0))
        {
            throw new InputException("No rank has a point with a value. Give some.", nameof(points));
        }

        double margin =
            1.5
            * core.Upper.Zip(core.Lower, (high, low) => high - low).Max()
            * Math.Pow(size / (mine.Count + 1.0), 1.0 / dimension);
        for (
            Cuboid wanted = core.Widened(margin);
            communicator.Any(done is null);
            margin = Math.Max(
                    2 * margin,
                    1e-6 * boxes.Bounds.Upper.Zip(boxes.Bounds.Lower, (high, low) => high - low).Max()
                )
        )
        {
            (int Rank, Cuboid Region)[] others = boxes.Wanting(wanted);
            NodeRecord[] all = NodeRecord.Ordered(
                NodeRecord
                    .Send(
                        communicator,
                        dimension,
                        mine.SelectMany(point =>
                            others.Where(other => other.Region.IsNear(point.X, 0)).Select(other => (other.Rank, point))
                        )
                    )
                    .Concat(mine)
            );
            bool isWhole = all.Length == boxes.Total;
            Interpolant? tried = done
                ?? (
                    isWhole || all.Length > 4 * size
                        ? fit(
                            NodeRecord.Points(all, dimension),
                            Array.ConvertAll(all, point => point.Spacing),
                            boxes.Bounds
                        )
                        : null
                );
            Cuboid reach = (tried?.Model as PartitionModel)?.Reach(core).Within(boxes.Bounds) ?? boxes.Bounds;
            done ??= isWhole || wanted.Contains(reach) ? tried : null;
            wanted = done is null
                ? wanted.Holding([(new(reach.Lower), 0), (new(reach.Upper), 0)]).Within(core.Widened(2 * margin))
                : core;
        }

        return new(boxes, done!);
    }
}
