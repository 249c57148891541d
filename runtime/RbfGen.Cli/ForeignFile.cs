namespace RbfGen.Cli;

/// <summary>This class runs another library's reader.</summary>
internal static class ForeignFile
{
    /// <summary>
    /// Such a reader fails on a damaged file with any kind of exception, and each becomes a refusal of the file.
    /// </summary>
    public static T Reading<T>(string path, string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (!InputException.IsRefusal(failure))
        {
            throw InputException.InFile(
                $"{path}: it cannot be read as {format} ({Table.Excerpt(failure.Message)}). Export it again."
            );
        }
    }
}
