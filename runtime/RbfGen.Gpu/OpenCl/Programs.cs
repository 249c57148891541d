using System.Security.Cryptography;
using System.Text;
using Silk.NET.OpenCL;

namespace RbfGen;

/// <summary>This class compiles programs for a device, and keeps them in memory and on disk.</summary>
internal sealed unsafe class Programs(Hardware hardware, nint context) : IDisposable
{
    private const int MostKept = 256;

    /// <summary>Drivers print their warnings, which mean nothing to a user.</summary>
    private const string Options = "-w";

    private readonly Dictionary<string, nint> kept = [];

    /// <summary>Gets the number of programs that were compiled from their source.</summary>
    public int Compiled { get; private set; }

    public string Folder { get; set; } = KernelCache.Folder;

    /// <summary>Returns a program's entry point, which holds until the next is asked for.</summary>
    public nint For(string source)
    {
        if (kept.TryGetValue(source, out nint entry))
        {
            return entry;
        }

        if (kept.Count == MostKept)
        {
            Dispose();
        }

        byte[] key = SHA256.HashData(Encoding.UTF8.GetBytes($"{hardware.Name}\n{hardware.DriverVersion}\n{source}"));
        string name = "device-" + Convert.ToHexStringLower(key);
        nint program = Load(name) ?? Compile(source, name);
        int status;
        entry = Driver.Api.CreateKernel(program, "run", &status);
        Driver.Api.ReleaseProgram(program);
        Driver.Check(status);
        kept[source] = entry;
        return entry;
    }

    public void Dispose()
    {
        foreach (nint entry in kept.Values)
        {
            Driver.Api.ReleaseKernel(entry);
        }

        kept.Clear();
    }

    private nint? Load(string name)
    {
        if (KernelCache.Read(Folder, name) is not { } binary)
        {
            return null;
        }

        nint device = hardware.Id;
        nuint length = (nuint)binary.Length;
        int status;
        nint program;
        fixed (byte* start = binary)
        {
            byte* only = start;
            program = Driver.Api.CreateProgramWithBinary(context, 1, &device, &length, &only, (int*)null, &status);
        }

        if (status != 0)
        {
            return null;
        }

        if (Build(program))
        {
            return program;
        }

        Driver.Api.ReleaseProgram(program);
        return null;
    }

    private nint Compile(string source, string name)
    {
        int status;
        nint program = Driver.Api.CreateProgramWithSource(context, 1, [source], (nuint*)null, &status);
        Driver.Check(status);
        if (!Build(program))
        {
            string log = Driver.Text(
                (room, answer, size) =>
                    Driver.Api.GetProgramBuildInfo(program, hardware.Id, ProgramBuildInfo.BuildLog, room, answer, size)
            );
            Driver.Api.ReleaseProgram(program);
            throw new InvalidRequestException(
                $"The driver of {hardware.Name} cannot compile this kernel. Update it, or compute without the "
                    + $"device. It says:\n{log}"
            );
        }

        Compiled++;
        KernelCache.Write(Folder, name, Binary(program));
        return program;
    }

    private bool Build(nint program)
    {
        nint device = hardware.Id;
        return Driver.Api.BuildProgram(program, 1, &device, Options, null, null) == 0;
    }

    private static byte[] Binary(nint program)
    {
        nuint length;
        Driver.Check(
            Driver.Api.GetProgramInfo(program, ProgramInfo.BinarySizes, (nuint)sizeof(nuint), &length, (nuint*)null)
        );
        var binary = new byte[length];
        fixed (byte* start = binary)
        {
            byte* only = start;
            Driver.Check(
                Driver.Api.GetProgramInfo(program, ProgramInfo.Binaries, (nuint)sizeof(byte*), &only, (nuint*)null)
            );
        }

        return binary;
    }
}
