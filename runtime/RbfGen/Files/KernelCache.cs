using System.Security.Cryptography;
using System.Text;

namespace RbfGen;

/// <summary>
/// This class keeps compiled kernels on disk, for the processor and for devices. It only saves time, so a folder that
/// cannot be read or written is no error. An entry is the hash of its name and its code, and then the code.
/// </summary>
internal static class KernelCache
{
    public static string Folder
    {
        get
        {
            if (Environment.GetEnvironmentVariable("RBFGEN_CACHE") is { Length: > 0 } chosen)
            {
                return chosen;
            }

            string home = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            return Path.Combine(home, "RbfGen", "kernels");
        }
    }

    /// <summary>Returns the code under a name, or null if it is missing or damaged.</summary>
    public static byte[]? Read(string folder, string name)
    {
        try
        {
            byte[] entry = File.ReadAllBytes(Path.Combine(folder, name + ".bin"));
            byte[] code = entry[Math.Min(entry.Length, SHA256.HashSizeInBytes)..];
            return entry.AsSpan().StartsWith(Seal(name, code)) ? code : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static void Write(string folder, string name, byte[] code)
    {
        try
        {
            Directory.CreateDirectory(folder);
            AtomicFile.Write(Path.Combine(folder, name + ".bin"), stream =>
                stream.Write([.. Seal(name, code), .. code])
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The next run compiles it again.
        }
    }

    private static byte[] Seal(string name, byte[] code) => SHA256.HashData([.. Encoding.UTF8.GetBytes(name), .. code]);
}
