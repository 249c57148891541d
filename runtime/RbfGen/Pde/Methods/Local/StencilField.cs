namespace RbfGen;

/// <summary>
/// These are values at a cloud's nodes and ghosts, as a function: at each target, the fit of its own stencil.
/// </summary>
internal sealed class StencilField(StencilCloud cloud, double[] values) : Model
{
    public const string Kind = "stencils";
    private const int Band = 100_000;

    /// <summary>No stencil has a degree this high, so a file that says so is damaged.</summary>
    private const int ImpossibleDegree = 100;

    public static StencilField Read(ModelFile file, string prefix, IKernel kernel, NodeSet nodes)
    {
        int[] owners = file.GetInRange(prefix + "owners", 0, nodes.Count);
        PointSet ghosts =
            owners.Length == 0 ? nodes.Points.Subset([]) : file.GetPoints(prefix + "ghosts", nodes.Dimension);
        if (ghosts.Count != owners.Length)
        {
            throw file.OutOfRange(prefix + "owners");
        }

        int degree = file.GetInt(prefix + "degree", -1, ImpossibleDegree);
        int size = file.GetInt(prefix + "size", 1, RbfFdMethod.LargestStencil + 1);
        var cloud = new StencilCloud(nodes, ghosts, owners, kernel, degree, size);
        return new(cloud, file.GetFinite<double>(prefix + "values", cloud.Count));
    }

    /// <summary>The value at a node needs no stencil.</summary>
    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        PointSet nodes = cloud.Nodes.Points;
        if (cloud.Nodes.Halo is { } halo)
        {
            if (targets.Op.IsIdentity && targets.Points.Data == halo.Own.Points.Data)
            {
                return Array.ConvertAll(halo.Places, node => values[node]);
            }

            int[] far =
            [
                .. Enumerable.Range(0, targets.Count).Where(i => !halo.Covered.Contains(targets.Points[i].ToArray())),
            ];
            if (far.Length > 0)
            {
                throw new InputException(
                    $"The point {targets.Points[far[0]]} lies among another rank's nodes. "
                        + "Call the cluster's Evaluate on every rank."
                );
            }
        }

        if (!targets.Op.IsIdentity || targets.Points.Data == nodes.Data)
        {
            return targets.Op.IsIdentity ? values[..nodes.Count] : Between(targets, monitor);
        }

        int[,] nearest = cloud.Nodes.Tree.Nearest(targets.Points, 1, monitor.Cancellation);
        double[] found = [.. nearest.Cast<int>().Select(node => values[node])];
        int[] others =
        [
            .. Enumerable
                .Range(0, found.Length)
                .Where(i => targets.Points.SquaredDistance(i, nodes, nearest[i, 0]) > 0),
        ];
        foreach ((int target, double value) in others.Zip(Between(targets.Subset(others), monitor)))
        {
            found[target] = value;
        }

        return found;
    }

    public override void Write(ModelFile file, string prefix)
    {
        if (cloud.Nodes.Halo is not null)
        {
            throw new InvalidRequestException(
                "A solution that is spread over ranks cannot be saved as one file. Export it as .pvtu."
            );
        }

        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, cloud.Kernel);
        file.Put(prefix + "degree", cloud.Degree);
        file.Put(prefix + "size", cloud.Size);
        file.PutPoints(prefix + "ghosts", cloud.Ghosts);
        file.Put(prefix + "owners", cloud.Owners);
        file.Put(prefix + "values", values);
        if (cloud.Nodes.IsSubset)
        {
            cloud.Nodes.Write(file, prefix);
        }
    }

    private double[] Between(Functionals targets, ProgressMonitor monitor) =>
        [
            .. Enumerable
                .Range(0, Workers.ChunkCount(targets.Count, Band))
                .SelectMany(band =>
                    cloud
                        .Matrices(
                            [targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band))],
                            strict: false,
                            monitor.Cancellation
                        )[0]
                        .Times(values)
                ),
        ];
}
