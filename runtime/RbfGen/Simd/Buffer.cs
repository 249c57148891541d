using System.Runtime.InteropServices;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is uninitialised native memory that starts on a cache line. Its owner disposes it, or keeps it alive while it
/// uses the pointer.
/// </summary>
internal sealed unsafe class Buffer<T> : IDisposable
    where T : unmanaged
{
    private const long NoticeableBytes = 1 << 20;
    private readonly long bytes;

    public Buffer(long length)
    {
        bytes = Math.Max(1, length) * sizeof(T);
        Memory.Require(bytes, "This work", "Use fewer points at a time.");
        Pointer = (T*)NativeMemory.AlignedAlloc((nuint)bytes, 64);
        if (bytes >= NoticeableBytes)
        {
            GC.AddMemoryPressure(bytes);
        }
    }

    ~Buffer() => Free();

    public T* Pointer { get; private set; }

    public Buffer<T> Cleared()
    {
        NativeMemory.Clear(Pointer, (nuint)bytes);
        return this;
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private void Free()
    {
        if (Pointer != null && bytes >= NoticeableBytes)
        {
            GC.RemoveMemoryPressure(bytes);
        }

        NativeMemory.AlignedFree(Pointer);
        Pointer = null;
    }
}

/// <summary>This class refuses work that cannot fit in memory, before it starts.</summary>
internal static class Memory
{
    private const double AlwaysAvailable = 64e6;

    /// <summary>
    /// In a container, .NET limits its heap to this share by default. Native memory is outside that limit.
    /// </summary>
    private const double HeapShare = 0.75;

    private const double Gigabyte = 1e9;

    /// <summary>Gets the machine's memory, the container's limit, or a heap limit that the user has set.</summary>
    public static double Available
    {
        get
        {
            GCMemoryInfo info = GC.GetGCMemoryInfo();
            return Capacity(info.TotalAvailableMemoryBytes, info.HighMemoryLoadThresholdBytes);
        }
    }

    /// <summary>
    /// .NET does not tell the container's limit, but its mark of a high load is from 90% to 97% of that. The mark shows
    /// whether the heap's limit is the default share.
    /// </summary>
    public static double Capacity(double heapLimit, double highLoad)
    {
        double container = heapLimit / HeapShare;
        return highLoad / container is > 0.899 and < 0.971 ? container : heapLimit;
    }

    public static bool Fits(double bytes) => bytes < AlwaysAvailable || bytes < 0.85 * Available;

    /// <summary>
    /// After dropping so many bytes. Left alone, the collector lets several such copies pile up, and the peak doubles.
    /// </summary>
    public static void Reclaim(double bytes)
    {
        if (bytes > 2.5e8)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    public static void Require(double bytes, string work, string cure)
    {
        if (!Fits(bytes))
        {
            throw new InsufficientMemoryException(
                Invariant($"{work} needs {bytes / Gigabyte:G3} GB of memory, and there is ")
                    + Invariant($"{Available / Gigabyte:0.#} GB. {cure}")
            );
        }
    }
}
