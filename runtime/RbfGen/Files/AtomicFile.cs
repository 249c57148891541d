using System.Collections.Concurrent;
using System.Text;

namespace RbfGen;

/// <summary>This class writes a file whole or not at all: beside its place first, then by a rename.</summary>
internal static class AtomicFile
{
    /// <summary>
    /// Windows lets no file be replaced while most programs have it open, and virus scanners hold one for a moment.
    /// </summary>
    private const int ReplaceAttempts = 10,
        MillisecondsBetweenAttempts = 100;

    private static readonly ConcurrentDictionary<string, bool> Unfinished = [];

    public static void Write(string path, Action<Stream> write)
    {
        string target = ResolveWritable(path);
        string temporary = Path.Combine(Path.GetDirectoryName(target)!, $".{Guid.NewGuid():N}.tmp");
        Unfinished[temporary] = true;
        try
        {
            using (
                var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16)
            )
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            if (OperatingSystem.IsWindows() && File.Exists(target))
            {
                // A rename fails there under any reader. A replacement succeeds under those that share deletion, as
                // ours do.
                Retry(() => File.Replace(temporary, target, null, ignoreMetadataErrors: true));
            }
            else
            {
                File.Move(temporary, target, overwrite: true);
            }
        }
        catch (Exception failure)
            when (failure
                    is IOException
                        or UnauthorizedAccessException
                        or ArgumentOutOfRangeException { Source: "System.Private.CoreLib", ParamName: "value" }
            )
        {
            // The last is how .NET reports a file past the file system's or the user's limit of size.
            throw new IOException(
                $"{path}: it cannot be written "
                    + $"({failure.Message.Replace(temporary, target, StringComparison.Ordinal).TrimEnd('.')}). "
                    + "Any old file is unchanged.",
                failure
            );
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }

            Unfinished.TryRemove(temporary, out _);
        }
    }

    /// <summary>Deletes the files that are half written, for a process that a signal is about to end.</summary>
    public static void AbandonAll()
    {
        foreach (string temporary in Unfinished.Keys)
        {
            File.Delete(temporary);
        }
    }

    public static void Retry(Action replace)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                replace();
                return;
            }
            catch (Exception failure)
                when (failure is IOException or UnauthorizedAccessException && attempt < ReplaceAttempts)
            {
                Thread.Sleep(MillisecondsBetweenAttempts);
            }
        }
    }

    /// <summary>
    /// Returns the file that would be replaced. A rename needs no leave to write to it, so that is checked here.
    /// </summary>
    public static string ResolveWritable(string path)
    {
        string target = Resolve(path);
        if (new FileInfo(target) is { Exists: true, IsReadOnly: true })
        {
            throw new IOException($"{path}: it is read-only. Make it writable, or choose another name.");
        }

        return target;
    }

    /// <summary>UTF-8 with no byte order mark, and \n.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true)
            {
                NewLine = "\n",
            };
            write(writer);
        });

    /// <summary>
    /// Returns the file that would be replaced, following links. It refuses a place that cannot take one.
    /// </summary>
    public static string Resolve(string path)
    {
        Require.NotBlank(path);
        var file = new FileInfo(path);
        string target = file.LinkTarget is null
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        if (Directory.Exists(target) || Path.GetDirectoryName(target) is "/dev" || file.DirectoryName is "/dev")
        {
            throw new IOException($"{path}: this is a folder or a device. Give the name of a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw new DirectoryNotFoundException(
                $"{path}: its folder does not exist. Create it, or choose another place."
            );
        }

        return target;
    }

    public static FileStream OpenRead(string path)
    {
        if (Directory.Exists(path))
        {
            throw new IOException($"{path}: this is a folder. Give the name of a file.");
        }

        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{path}: there is no such file. Check the name and the folder.", path);
        }

        return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16);
    }
}
