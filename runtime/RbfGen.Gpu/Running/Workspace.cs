namespace RbfGen;

/// <summary>This is an open device with its share of memory. It serves one caller at a time.</summary>
/// <param name="hardware">The device.</param>
/// <param name="shape">How it likes its work.</param>
/// <param name="memory">The bytes that may be taken. Half keep points, and the others serve the work in hand.</param>
internal sealed class Workspace(Hardware hardware, WorkShape shape, long memory) : IDisposable
{
    /// <summary>
    /// Sums that are long finished should not hold much, so no more pieces of points than this are kept.
    /// </summary>
    private const int MostResidents = 32;

    /// <summary>
    /// One buffer takes at most this share of the memory, and few enough bytes for the loops' 32-bit indices.
    /// </summary>
    private const int BuffersInMemory = 8,
        LargestBytes = 1 << 28;

    /// <summary>A compute unit of a GPU holds this many work items at once.</summary>
    private const int ItemsOfUnit = 2048;

    private readonly Lock gate = new();

    /// <summary>These run from the one that was used longest ago.</summary>
    private readonly List<(object Key, DeviceBuffer Buffer)> residents = [];

    public CommandQueue Queue { get; } = new(hardware);

    public WorkShape Shape => shape;

    public bool IsOpen { get; private set; } = true;

    /// <summary>Gets the number of pieces of points that have been sent to the device.</summary>
    public int Uploads { get; private set; }

    /// <summary>Waits for the device, which is the caller's until the result is disposed.</summary>
    public Lock.Scope Enter()
    {
        Lock.Scope turn = gate.EnterScope();
        if (!IsOpen)
        {
            turn.Dispose();
            throw new InvalidRequestException(
                $"The device {hardware.Name} has been disposed. Keep it open while its plans are used."
            );
        }

        return turn;
    }

    /// <summary>
    /// Returns how many things of some size one buffer holds, as a multiple of <paramref name="step"/>.
    /// </summary>
    public int Capacity(long bytesOfEach, int step)
    {
        long bytes = Math.Min(Math.Min(memory / BuffersInMemory, hardware.LargestBuffer), LargestBytes);
        int steps = (int)(bytes / (bytesOfEach * step));
        if (steps == 0)
        {
            throw new InsufficientMemoryException(
                $"The smallest piece of this work needs {BuffersInMemory * bytesOfEach * step} bytes on "
                    + $"{hardware.Name}, "
                    + $"which may use {memory}. Open it with a higher memoryLimit, or compute without it."
            );
        }

        return steps * step;
    }

    /// <summary>Returns the targets of one piece: enough to fill the device, if memory allows.</summary>
    public int TargetCapacity(long bytesOfEach, WorkShape own) =>
        Math.Min(Capacity(bytesOfEach, own.Band), own.Stride(hardware.Units * ItemsOfUnit * own.Width * own.Rows));

    /// <summary>Returns some points on the device. They are packed and sent only if they are not still there.</summary>
    public DeviceBuffer Resident<T>(object key, Func<T[]> pack)
        where T : unmanaged
    {
        int place = residents.FindIndex(resident => resident.Key.Equals(key));
        DeviceBuffer buffer;
        if (place >= 0)
        {
            buffer = residents[place].Buffer;
            residents.RemoveAt(place);
        }
        else
        {
            buffer = Queue.Upload(pack());
            Uploads++;
        }

        residents.Add((key, buffer));
        while (residents.Count > MostResidents || residents.Sum(resident => resident.Buffer.Bytes) > memory / 2)
        {
            residents[0].Buffer.Dispose();
            residents.RemoveAt(0);
        }

        return buffer;
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (IsOpen)
            {
                IsOpen = false;
                residents.ForEach(resident => resident.Buffer.Dispose());
                Queue.Dispose();
            }
        }
    }
}
