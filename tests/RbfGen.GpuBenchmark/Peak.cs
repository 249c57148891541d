namespace RbfGen.GpuBenchmark;

/// <summary>This class measures how many multiply-adds a device can do in a second.</summary>
internal static class Peak
{
    public const int Chains = 16;

    public static string Source(WorkShape shape, int bits) =>
        DeviceSource.Program(
            shape with
            {
                Rows = 1,
            },
            bits,
            DeviceSource.Defines(("CHAINS", Chains)),
            Python.Resource("Peak.cl")
        );

    public static double Of(Gpu device)
    {
        // This fills any device, for some milliseconds.
        const int Bands = 1 << 13,
            Rounds = 1 << 12;
        WorkShape shape = device.Workspace.Shape with { Rows = 1 };
        CommandQueue queue = device.Workspace.Queue;
        nint program = queue.Programs.For(Source(shape, device.Bits));
        using DeviceBuffer results = queue.Allocate<double>(Bands * shape.Band);
        double seconds = Case.Time(() => queue.Run(program, shape, Bands, 1, Rounds, results));
        return (double)Bands * shape.Band * Chains * Rounds / seconds;
    }
}
