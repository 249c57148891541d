namespace RbfGen;

/// <summary>
/// This is a sum on a device, in pieces of the targets, of the centres and of the columns that fit its memory.
/// </summary>
/// <typeparam name="T">The precision.</typeparam>
internal sealed unsafe class GpuSum<T>(Workspace workspace, KernelPairs pairs, Op[] ops) : IPairSum
    where T : unmanaged, ILanes<T>
{
    /// <summary>A work item's registers hold about this many sums for each target.</summary>
    private const int MostSums = 8;

    /// <summary>
    /// Few targets share out the centres among up to this many slices, so that the device is still full.
    /// </summary>
    private const int MostSlices = 256;

    private readonly PairCode<T> code = new(pairs, ops, workspace.Shape);
    private readonly Pace pace = new();

    /// <summary>This marks its points on the device, without keeping the sum alive.</summary>
    private readonly object owner = new();

    private int TargetCount => pairs.Targets.Count;

    private int CentreCount => pairs.Centres.Count;

    public double[] Sum(double[] weights, int columns, ProgressMonitor monitor)
    {
        var sums = new double[DenseAlgebra.RequireArray(TargetCount, columns * code.Outputs, sizeof(double))];
        using Lock.Scope turn = workspace.Enter();
        using DeviceBuffer constants = workspace.Queue.Upload(code.Constants);
        foreach (
            (int first, int count, ProgressMonitor share) in Pieces.Of(
                columns,
                Math.Max(1, MostSums / code.Outputs),
                monitor
            )
        )
        {
            var pass = new Pass(workspace.Queue.Programs.For(code.Source("Sum", count)), constants, first, count);
            Add(pass, weights, sums, share);
        }

        return sums;
    }

    private void Add(Pass pass, double[] weights, double[] sums, ProgressMonitor monitor)
    {
        // Each sum has its rounding error beside it.
        int sumCount = pass.Columns * code.Outputs;
        int mostTargets = workspace.TargetCapacity(sizeof(T) * Math.Max(code.TargetLength, 2 * sumCount), code.Shape);
        int mostCentres = workspace.Capacity(sizeof(T) * Math.Max(code.CentreLength, pass.Columns), WorkShape.Tile);
        foreach (Piece centres in Pieces.Of(CentreCount, mostCentres, monitor))
        {
            using DeviceBuffer own = workspace.Queue.Upload(Weights(weights, pass, centres));
            foreach (Piece targets in Pieces.Of(TargetCount, mostTargets, centres.Monitor))
            {
                int stride = code.Shape.Stride(targets.Count);
                int tiles = Workers.ChunkCount(centres.Count, WorkShape.Tile);
                int slices = Math.Min(Math.Min(MostSlices, tiles), mostTargets / stride);
                T[] sliced = Run(pass, targets, centres, own, slices);
                for (int k = 0; k < slices * sumCount; k++)
                {
                    int column = pass.FirstColumn * code.Outputs + k % sumCount;
                    AddTo(sums.AsSpan(column * TargetCount + targets.First, targets.Count), sliced.AsSpan(k * stride));
                }
            }
        }
    }

    private static void AddTo(Span<double> sums, ReadOnlySpan<T> part)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += part[i].Uniform;
        }
    }

    private T[] Weights(double[] weights, Pass pass, Piece centres)
    {
        var own = new T[pass.Columns * centres.Count];
        for (int k = 0; k < pass.Columns; k++)
        {
            int start = (pass.FirstColumn + k) * CentreCount + centres.First;
            Numbers.FromDoubles<T>(weights.AsSpan(start, centres.Count)).CopyTo(own, k * centres.Count);
        }

        return own;
    }

    /// <summary>Returns the sums of each slice. In one round, each slice takes a tile.</summary>
    private T[] Run(Pass pass, Piece targets, Piece centres, DeviceBuffer weights, int slices)
    {
        int stride = code.Shape.Stride(targets.Count);
        int tiles = Workers.ChunkCount(centres.Count, WorkShape.Tile);
        int length = slices * pass.Columns * code.Outputs * stride;
        DeviceBuffer rows = workspace.Resident((owner, nameof(targets), targets.First, targets.Count), () =>
            code.Targets(targets.First, targets.Count, stride)
        );
        DeviceBuffer columns = workspace.Resident((owner, nameof(centres), centres.First, centres.Count), () =>
            code.Centres(centres.First, centres.Count)
        );
        using DeviceBuffer sums = workspace.Queue.Allocate<T>(2L * length);

        int done = 0;
        void Launch(int rounds)
        {
            int end = Math.Min(tiles, done + rounds * slices);
            object[] arguments = [pass.Constants, rows, stride, columns, weights, centres.Count, done, end, sums];
            workspace.Queue.Run(pass.Program, code.Shape, stride / code.Shape.Band, slices, arguments);
            done = end;
        }

        while (done < tiles)
        {
            pace.Launch(Workers.ChunkCount(tiles - done, slices), (double)stride * slices * WorkShape.Tile, Launch);
            targets.Monitor.Report((double)done / tiles);
        }

        return workspace.Queue.Download<T>(sums, length);
    }

    /// <summary>These are some columns of weights that share each evaluation of the kernel.</summary>
    private sealed record Pass(nint Program, DeviceBuffer Constants, int FirstColumn, int Columns);
}
