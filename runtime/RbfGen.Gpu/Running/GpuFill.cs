namespace RbfGen;

/// <summary>This class fills a matrix from a device, a block at a time.</summary>
/// <typeparam name="T">The precision.</typeparam>
internal static unsafe class GpuFill<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A block of more entries than this would only take more of the host's memory on its way.</summary>
    private const int MostEntries = 1 << 22;

    public static void Run(Workspace workspace, KernelPairs pairs, Block<Real64> result, CancellationToken cancellation)
    {
        var code = new PairCode<T>(pairs, [pairs.Targets.Op], workspace.Shape);
        using Lock.Scope turn = workspace.Enter();
        CommandQueue queue = workspace.Queue;
        nint program = queue.Programs.For(code.Source("Fill", columns: 1));
        using DeviceBuffer constants = queue.Upload(code.Constants);

        // So few pairs are over quickly on any device, so the launches need no pacing.
        int mostTargets = workspace.TargetCapacity(sizeof(T) * code.TargetLength, code.Shape);
        foreach (Piece targets in Pieces.Of(result.Rows, mostTargets, new(null, cancellation)))
        {
            int stride = code.Shape.Stride(targets.Count);
            int mostCentres = Math.Min(
                workspace.Capacity(sizeof(T) * Math.Max(stride, code.CentreLength), 1),
                Math.Max(1, MostEntries / stride)
            );
            using DeviceBuffer rows = queue.Upload(code.Targets(targets.First, targets.Count, stride));
            using DeviceBuffer entries = queue.Allocate<T>(stride * Math.Min(mostCentres, result.Columns));
            foreach (Piece centres in Pieces.Of(result.Columns, mostCentres, targets.Monitor))
            {
                using DeviceBuffer columns = queue.Upload(code.Centres(centres.First, centres.Count));
                int slices = Math.Min(centres.Count, mostTargets / stride);
                queue.Run(
                    program,
                    code.Shape,
                    stride / code.Shape.Band,
                    slices,
                    constants,
                    rows,
                    stride,
                    columns,
                    centres.Count,
                    entries
                );
                T[] block = queue.Download<T>(entries, stride * centres.Count);
                for (int j = 0; j < centres.Count; j++)
                {
                    Numbers
                        .Convert<T, Real64>(block.AsSpan(j * stride, targets.Count))
                        .CopyTo(result.Column(centres.First + j)[targets.First..]);
                }
            }
        }
    }
}
