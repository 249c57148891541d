namespace RbfGen;

/// <summary>
/// This is an OpenCL device. Give it to <see cref="SumOptions.Device"/> or <see cref="FitOptions.Device"/>. Any thread
/// may use it, and their work takes turns.
/// </summary>
public sealed class Gpu : ComputeDevice
{
    /// <summary>The display and other programs keep the rest of the memory.</summary>
    private const double ShareOfMemory = 0.5;

    internal Gpu(Hardware hardware, bool singlePrecision, long? memoryLimit)
        : base(hardware.Name, singlePrecision)
    {
        IsProcessor = hardware.IsProcessor;
        long usual = (long)(ShareOfMemory * hardware.Memory);
        Workspace = new(hardware, hardware.ShapeFor(singlePrecision), Math.Min(memoryLimit ?? usual, hardware.Memory));
    }

    /// <summary>Tells whether it is the processor in the guise of a device, as under PoCL.</summary>
    public bool IsProcessor { get; }

    internal Workspace Workspace { get; }

    internal override bool IsOpen => Workspace.IsOpen;

    /// <summary>Opens the best device: a card before a built-in GPU, and that before the processor.</summary>
    /// <param name="name">A part of its name, to choose among several.</param>
    /// <param name="singlePrecision">Whether to compute with floats. Most cards do that many times as fast.</param>
    /// <param name="memoryLimit">The bytes that it may take, which are half of its memory by default.</param>
    /// <exception cref="InvalidOperationException">There is no such device. The message gives the cure.</exception>
    public static Gpu Open(string? name = null, bool singlePrecision = false, long? memoryLimit = null)
    {
        Require.AtLeast(memoryLimit ?? 1, 1, nameof(memoryLimit));
        return new(Choose(Hardware.All(), name, singlePrecision), singlePrecision, memoryLimit);
    }

    /// <inheritdoc/>
    public override void Dispose() => Workspace.Dispose();

    internal static Hardware Choose(Hardware[] all, string? name, bool singlePrecision)
    {
        static string Listed(Hardware[] devices) => string.Join("; ", devices.Select(device => device.Name));
        if (all.Length == 0)
        {
            throw new InvalidRequestException($"There is no OpenCL device. {Driver.InstallAdvice}");
        }

        Hardware[] named = Array.FindAll(all, device =>
            device.Name.Contains(name ?? "", StringComparison.OrdinalIgnoreCase)
        );
        if (named.Length == 0)
        {
            throw new InvalidRequestException(
                $"No OpenCL device has \"{name}\" in its name. Choose among: {Listed(all)}."
            );
        }

        return Array.Find(named, device => singlePrecision || device.HasDouble)
            ?? throw new InvalidRequestException(
                $"There is no double precision on {Listed(named)}. Compute without the device, or open it with "
                    + "singlePrecision: true."
            );
    }

    internal override IPairSum Plan(KernelPairs pairs, Op[] ops) =>
        IsSingle ? new GpuSum<Real32>(Workspace, pairs, ops) : new GpuSum<Real64>(Workspace, pairs, ops);

    internal override void Fill(KernelPairs pairs, Block<Real64> result, CancellationToken cancellation)
    {
        if (IsSingle)
        {
            GpuFill<Real32>.Run(Workspace, pairs, result, cancellation);
        }
        else
        {
            GpuFill<Real64>.Run(Workspace, pairs, result, cancellation);
        }
    }
}
