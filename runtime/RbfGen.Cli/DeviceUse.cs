namespace RbfGen.Cli;

/// <summary>This is the device that --device names, open for the length of a command.</summary>
internal sealed class DeviceUse(string? flag) : IDisposable
{
    private const string Named = "gpu:";

    /// <summary>Gets the device, or null for the processor.</summary>
    public ComputeDevice? Device { get; } = IsWanted(flag) ? Open(flag!) : null;

    public SumOptions? Sums => Device is null ? null : new() { Device = Device };

    public static bool IsValid(string text) => IsWanted(text) || text.Equals("cpu", StringComparison.OrdinalIgnoreCase);

    /// <summary>Names the device in the report, and warns if it had nothing to do.</summary>
    public void Report(TextWriter notes, TextWriter messages)
    {
        if (Device is null)
        {
            return;
        }

        notes.WriteLine($"device: {Device}");
        if (!Device.HasSummed)
        {
            messages.Warn(
                "The device had nothing to do. It runs iterative fits, and evaluates kriging means at points and "
                    + "global fits in double precision."
            );
        }
    }

    public void Dispose() => Device?.Dispose();

    private static bool IsWanted(string? text) => $"{text}:".StartsWith(Named, StringComparison.OrdinalIgnoreCase);

    /// <summary>This is a method of its own, so that OpenCL's binding is loaded only where it is used.</summary>
    private static Gpu Open(string text) => Gpu.Open(text.Length > Named.Length ? text[Named.Length..] : null);
}
