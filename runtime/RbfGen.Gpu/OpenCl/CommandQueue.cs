using Silk.NET.OpenCL;

namespace RbfGen;

/// <summary>This is memory on a device.</summary>
internal sealed record DeviceBuffer(nint Handle, long Bytes) : IDisposable
{
    public void Dispose() => Driver.Api.ReleaseMemObject(Handle);
}

/// <summary>
/// This class moves numbers to and from a device, and runs programs on it. Each call waits for its end.
/// </summary>
internal sealed unsafe class CommandQueue : IDisposable
{
    private readonly nint context;
    private readonly nint queue;

    public CommandQueue(Hardware hardware)
    {
        int status;
        nint device = hardware.Id;
        nint* properties = stackalloc nint[] { (nint)ContextProperties.Platform, hardware.Platform, 0 };
        context = Driver.Api.CreateContext(properties, 1, &device, null, null, &status);
        Driver.Check(status);
        queue = Driver.Api.CreateCommandQueue(context, device, CommandQueueProperties.None, &status);
        Driver.Check(status);
        Programs = new(hardware, context);
    }

    public Programs Programs { get; }

    /// <summary>OpenCL has no empty buffers, so each has room for at least one number.</summary>
    public DeviceBuffer Allocate<T>(long count)
        where T : unmanaged => Create(MemFlags.ReadWrite, Math.Max(1, count) * sizeof(T), null);

    public DeviceBuffer Upload<T>(T[] values)
        where T : unmanaged
    {
        T[] held = values.Length > 0 ? values : new T[1];
        fixed (T* start = held)
        {
            return Create(MemFlags.ReadOnly | MemFlags.CopyHostPtr, (long)held.Length * sizeof(T), start);
        }
    }

    public T[] Download<T>(DeviceBuffer buffer, int count)
        where T : unmanaged
    {
        T[] values = GC.AllocateUninitializedArray<T>(count);
        fixed (T* start = values)
        {
            nuint bytes = (nuint)count * (nuint)sizeof(T);
            Driver.Check(
                Driver.Api.EnqueueReadBuffer(queue, buffer.Handle, true, 0, bytes, start, 0, (nint*)null, (nint*)null)
            );
        }

        return values;
    }

    /// <summary>
    /// Runs a program on a group for each band and slice. Its arguments are buffers and whole numbers.
    /// </summary>
    public void Run(nint program, WorkShape shape, int bands, int slices, params object[] arguments)
    {
        for (uint k = 0; k < arguments.Length; k++)
        {
            Driver.Check(
                arguments[k] is DeviceBuffer buffer
                    ? Pass(program, k, buffer.Handle)
                    : Pass(program, k, (int)arguments[k])
            );
        }

        nuint* items = stackalloc nuint[] { (nuint)(bands * shape.Group), (nuint)slices };
        nuint* group = stackalloc nuint[] { (nuint)shape.Group, 1 };
        Driver.Check(
            Driver.Api.EnqueueNdrangeKernel(queue, program, 2, (nuint*)null, items, group, 0, (nint*)null, (nint*)null)
        );
        Driver.Check(Driver.Api.Finish(queue));
    }

    public void Dispose()
    {
        Programs.Dispose();
        Driver.Api.ReleaseCommandQueue(queue);
        Driver.Api.ReleaseContext(context);
    }

    private static int Pass<T>(nint program, uint place, T value)
        where T : unmanaged => Driver.Api.SetKernelArg(program, place, (nuint)sizeof(T), &value);

    private DeviceBuffer Create(MemFlags flags, long bytes, void* contents)
    {
        int status;
        nint handle = Driver.Api.CreateBuffer(context, flags, (nuint)bytes, contents, &status);
        Driver.Check(status);
        return new(handle, bytes);
    }
}
