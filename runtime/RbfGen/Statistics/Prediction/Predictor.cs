namespace RbfGen;

/// <summary>
/// This class predicts a transformed field: from all the observations where they are few, and otherwise tile by tile.
/// </summary>
internal sealed class Predictor
{
    /// <summary>A variance from all the points costs the square of their number, which is then 0.1 ms.</summary>
    public const int MostExact = 2000;

    /// <summary>One solve takes this many targets.</summary>
    private const int Strip = 256;

    private readonly Lazy<KrigingSystem> whole;
    private readonly Lazy<Neighbourhoods> tiles;

    public Predictor(CovarianceModel model, Observations data, int? neighbours)
    {
        Model = model;
        Data = data;
        Size = neighbours ?? (data.Points.Dimension <= 2 ? 160 : 320);
        IsExact = data.Derivatives.Length > 0 || data.Count <= (neighbours ?? MostExact);
        whole = new(() => KrigingSystem.Of(model, data, default));
        tiles = new(() => new(data.Points, model.SearchFrame(data.Points), Size));
    }

    public CovarianceModel Model { get; }

    public Observations Data { get; }

    /// <summary>Gets about how many points a tile uses.</summary>
    public int Size { get; }

    public bool IsExact { get; }

    /// <summary>Returns the field's mean and variance at each target.</summary>
    public (double[] Means, double[] Variances) Predict(Targets targets, ProgressMonitor monitor)
    {
        var means = new double[targets.Count];
        var variances = new double[targets.Count];
        ForEachGroup(targets.Points, monitor, (system, group) =>
        {
            (double[][] own, double[] spreads) = system.Predict(targets.Subset(group));
            foreach ((int j, int target) in group.Index())
            {
                means[target] = own[0][j];
                variances[target] = spreads[j];
            }
        });
        return (means, variances);
    }

    /// <summary>Returns the same means alone, by kernel sums.</summary>
    public double[] Means(Targets targets, SumOptions? sums, ProgressMonitor monitor)
    {
        if (IsExact)
        {
            return whole.Value.Means(targets, sums, monitor);
        }

        var means = new double[targets.Count];
        ForEachTile(targets.Points, monitor, (system, group) =>
        {
            double[] own = system.Means(targets.Subset(group), sums, new(null, monitor.Cancellation));
            foreach ((int j, int target) in group.Index())
            {
                means[target] = own[j];
            }
        });
        return means;
    }

    /// <summary>Does some work on groups of the targets, in parallel, each with the system that serves it.</summary>
    public void ForEachGroup(PointSet targets, ProgressMonitor monitor, Action<KrigingSystem, int[]> work)
    {
        if (IsExact)
        {
            KrigingSystem system = whole.Value;
            int[][] strips = [.. Enumerable.Range(0, targets.Count).Chunk(Strip)];
            monitor.For(strips.Length, () => 0, (strip, _) => work(system, strips[strip]));
            return;
        }

        ForEachTile(targets, monitor, (system, group) =>
        {
            foreach (int[] strip in group.Chunk(Strip))
            {
                work(system, strip);
            }
        });
    }

    /// <summary>Returns, for each point, its value less what the others predict, and the variance of that.</summary>
    public (double[] Errors, double[] Variances) LeaveOneOut(ProgressMonitor monitor)
    {
        if (IsExact)
        {
            (double[] all, double[] spreads) = whole.Value.LeaveOneOut();
            return (all[..Data.Count], spreads[..Data.Count]);
        }

        var errors = new double[Data.Count];
        var variances = new double[Data.Count];
        monitor.For(
            tiles.Value.Count,
            () => 0,
            (tile, _) =>
            {
                using KrigingSystem system = SystemOf(tile, monitor.Cancellation);
                (double[] own, double[] spreads) = system.LeaveOneOut();
                foreach ((int place, int point) in tiles.Value.Members(tile).Index())
                {
                    errors[point] = own[place];
                    variances[point] = spreads[place];
                }
            }
        );
        return (errors, variances);
    }

    private void ForEachTile(PointSet targets, ProgressMonitor monitor, Action<KrigingSystem, int[]> work)
    {
        (int Tile, int[] Targets)[] groups = tiles.Value.Assign(targets, monitor.Cancellation);
        monitor.For(
            groups.Length,
            () => 0,
            (group, _) =>
            {
                using KrigingSystem system = SystemOf(groups[group].Tile, monitor.Cancellation);
                work(system, groups[group].Targets);
            }
        );
    }

    private KrigingSystem SystemOf(int tile, CancellationToken cancellation) =>
        KrigingSystem.Of(Model, Data.Subset(tiles.Value.Of(tile)), cancellation);
}
