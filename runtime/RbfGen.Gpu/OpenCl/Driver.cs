using System.Runtime.InteropServices;
using Silk.NET.Core.Contexts;
using Silk.NET.OpenCL;

namespace RbfGen;

/// <summary>This class loads OpenCL, and turns its status codes into messages.</summary>
internal static unsafe class Driver
{
    public const string InstallAdvice =
        "Install the driver of your GPU with its OpenCL part, or PoCL to try a device on the processor.";

    private static readonly Lazy<CL> Loaded = new(Load);

    /// <summary>This is a question that OpenCL answers into some room, or with the size of its answer.</summary>
    public delegate int Query(nuint room, void* answer, nuint* size);

    public static CL Api => Loaded.Value;

    public static void Check(int status)
    {
        switch ((ErrorCodes)status)
        {
            case ErrorCodes.Success:
                return;
            case ErrorCodes.MemObjectAllocationFailure or ErrorCodes.OutOfResources or ErrorCodes.OutOfHostMemory:
                throw new InsufficientMemoryException(
                    $"The device has too little free memory (OpenCL's {(ErrorCodes)status}). "
                        + "Close other programs that use it, or open it with a lower memoryLimit."
                );
            default:
                throw new InvalidRequestException(
                    $"The device failed with OpenCL's {(ErrorCodes)status}. Update its driver, or compute without it."
                );
        }
    }

    public static byte[] Bytes(Query query)
    {
        nuint size;
        Check(query(0, null, &size));
        var answer = new byte[size];
        fixed (byte* start = answer)
        {
            Check(query(size, start, null));
        }

        return answer;
    }

    public static string Text(Query query) => System.Text.Encoding.UTF8.GetString(Bytes(query)).TrimEnd('\0').Trim();

    private static CL Load()
    {
        string name = Environment.GetEnvironmentVariable("RBFGEN_OPENCL") is { Length: > 0 } chosen
            ? chosen
            : UsualName();
        if (!NativeLibrary.TryLoad(name, out nint library))
        {
            throw new InvalidRequestException(
                $"There is no OpenCL device, since the library {name} cannot be loaded. {InstallAdvice} "
                    + "If that library is elsewhere, give its path in RBFGEN_OPENCL."
            );
        }

        return new(new LamdaNativeContext(function => NativeLibrary.GetExport(library, function)));
    }

    private static string UsualName()
    {
        if (OperatingSystem.IsWindows())
        {
            return "OpenCL.dll";
        }

        return OperatingSystem.IsMacOS() ? "/System/Library/Frameworks/OpenCL.framework/OpenCL" : "libOpenCL.so.1";
    }
}
