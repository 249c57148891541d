namespace RbfGen.Cli;

/// <summary>This class checks the files that a command will write, before it does any work.</summary>
internal static class OutputFiles
{
    /// <summary>
    /// Refuses an output that cannot be written, or that would overwrite another file of the command.
    /// </summary>
    public static void RequirePlaces(string?[] inputs, string?[] outputs)
    {
        static bool IsPlainFile(string path) =>
            File.Exists(path) && !path.StartsWith("/dev/", StringComparison.Ordinal);
        HashSet<string> taken = [.. inputs.OfType<string>().Where(IsPlainFile).Select(AtomicFile.Resolve)];
        foreach (string path in outputs.OfType<string>())
        {
            if (!taken.Add(AtomicFile.ResolveWritable(path)))
            {
                throw new InputException($"{path}: it is named twice, and would be overwritten. Choose another name.");
            }
        }
    }

    public static void RequireNodeEnding(string? path)
    {
        if (path is not null && ResultFile.Ending(path) is not (".vtu" or ".csv"))
        {
            throw new InputException($"{path}: --out writes .vtu or .csv. Use one of these endings.");
        }
    }

    public static void RequirePictureEnding(string? path)
    {
        if (path is not null)
        {
            Plot.isSvg(path);
        }
    }
}
