namespace RbfGen;

/// <summary>This says how targets are shared among a device's work items.</summary>
/// <param name="Width">The lanes of a work item's vectors.</param>
/// <param name="Rows">The vectors of targets that a work item takes, which share each centre that it reads.</param>
/// <param name="Group">The work items of a group, which share a tile of centres.</param>
internal sealed record WorkShape(int Width, int Rows, int Group)
{
    /// <summary>This is the number of centres in a tile.</summary>
    public const int Tile = 128;

    /// <summary>Gets the shape for a GPU, whose work items are its lanes.</summary>
    public static WorkShape OfGpu { get; } = new(Width: 1, Rows: 2, Group: 128);

    /// <summary>Gets the number of targets that a group takes.</summary>
    public int Band => Width * Rows * Group;

    /// <summary>Returns the room that some targets take, in whole bands.</summary>
    public int Stride(int targets) => Workers.ChunkCount(targets, Band) * Band;
}

/// <summary>This class puts programs together, from written functions and the files in Loops.</summary>
internal static class DeviceSource
{
    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(DeviceSource).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public static string Defines(params (string Name, object Value)[] macros) =>
        string.Concat(macros.Select(macro => $"#define {macro.Name} {macro.Value}\n"));

    /// <summary>Returns some parts after the macros that they stand on. Each program's entry point is run().</summary>
    public static string Program(WorkShape shape, int bits, params string[] parts)
    {
        string scalar = bits > Significand.SingleBits ? "double" : "float";
        string macros = Defines(
            ("SCALAR", scalar),
            ("WIDTH", shape.Width),
            ("ROWS", shape.Rows),
            ("GROUP", shape.Group)
        );
        return string.Join('\n', [macros, Read("Dialect"), .. parts]);
    }
}
