using System.Runtime.InteropServices;
using Silk.NET.OpenCL;

namespace RbfGen;

/// <summary>This is what OpenCL tells of a device.</summary>
internal sealed unsafe record Hardware(nint Platform, nint Id)
{
    /// <summary>No machine has more platforms than this, nor a platform more devices.</summary>
    private const int MostListed = 64;

    /// <summary>
    /// This is CL_DEVICE_HOST_UNIFIED_MEMORY. OpenCL 2 deprecates it with no successor, and drivers still answer.
    /// </summary>
    private const DeviceInfo SharesHostMemory = (DeviceInfo)0x1035;

    /// <summary>While one thread starts a driver, that may tell another that it has no devices.</summary>
    private static readonly Lock Listing = new();

    public string Name { get; } = Text(Id, DeviceInfo.Name);

    public string DriverVersion { get; } = Text(Id, DeviceInfo.DriverVersion);

    public bool IsProcessor { get; init; } = ((DeviceType)Number<ulong>(Id, DeviceInfo.Type)).HasFlag(DeviceType.Cpu);

    public bool HasDouble { get; init; } = Number<uint>(Id, DeviceInfo.PreferredVectorWidthDouble) > 0;

    public int Units { get; } = (int)Number<uint>(Id, DeviceInfo.MaxComputeUnits);

    public long Memory { get; } = Number<long>(Id, DeviceInfo.GlobalMemSize);

    public long LargestBuffer { get; } = Number<long>(Id, DeviceInfo.MaxMemAllocSize);

    /// <summary>
    /// Tells whether it has memory of its own. Such a card is faster than one that is part of the processor.
    /// </summary>
    private bool IsCard => Number<uint>(Id, SharesHostMemory) == 0;

    /// <summary>Returns the devices that can compile programs, the best first.</summary>
    public static Hardware[] All()
    {
        using Lock.Scope turn = Listing.EnterScope();

        // A loader with no drivers, and a driver with no devices, answer with an error.
        var platforms = stackalloc nint[MostListed];
        var devices = stackalloc nint[MostListed];
        uint count;
        uint platformCount = Driver.Api.GetPlatformIDs(MostListed, platforms, &count) == 0 ? count : 0;
        List<Hardware> all = [];
        for (int i = 0; i < platformCount; i++)
        {
            bool hasDevices = Driver.Api.GetDeviceIDs(platforms[i], DeviceType.All, MostListed, devices, &count) == 0;
            for (int j = 0; hasDevices && j < count; j++)
            {
                all.Add(new(platforms[i], devices[j]));
            }
        }

        return
        [
            .. all.Where(device => device.IsReady)
                .OrderBy(device => device.IsProcessor)
                .ThenByDescending(device => device.IsCard)
                .ThenByDescending(device => device.Units),
        ];
    }

    private bool IsReady =>
        Number<uint>(Id, DeviceInfo.Available) != 0 && Number<uint>(Id, DeviceInfo.CompilerAvailable) != 0;

    /// <summary>
    /// A processor's lanes are those of its vectors, and each of its cores takes one work item at a time.
    /// </summary>
    public WorkShape ShapeFor(bool single)
    {
        if (!IsProcessor)
        {
            int largestGroup = (int)Number<nuint>(Id, DeviceInfo.MaxWorkGroupSize);
            return WorkShape.OfGpu with { Group = Math.Min(WorkShape.OfGpu.Group, largestGroup) };
        }

        uint width = Number<uint>(Id, single ? DeviceInfo.NativeVectorWidthFloat : DeviceInfo.NativeVectorWidthDouble);
        return new((int)width, Rows: 2, Group: 1);
    }

    private static string Text(nint id, DeviceInfo question) =>
        Driver.Text((room, answer, size) => Driver.Api.GetDeviceInfo(id, question, room, answer, size));

    private static T Number<T>(nint id, DeviceInfo question)
        where T : unmanaged =>
        MemoryMarshal.Read<T>(
            Driver.Bytes((room, answer, size) => Driver.Api.GetDeviceInfo(id, question, room, answer, size))
        );
}
