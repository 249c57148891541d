using System.Text;
using System.Text.Unicode;

namespace RbfGen;

/// <summary>
/// This class reads a text file line by line, in whichever encoding and with whichever line ends it was saved.
/// </summary>
internal static class TextLines
{
    public const long MostBytes = 4L << 30;
    public const int LongestLine = 1 << 20;

    /// <summary>A file is read in blocks of this size, and its first shows the encoding.</summary>
    private const int BlockSize = 1 << 16;

    /// <summary>This is the code page in which Windows saves Western text.</summary>
    private const int WindowsLatin = 1252;

    /// <summary>Returns the lines, numbered from 1.</summary>
    public static IEnumerable<(int Number, string Text)> Read(string path, Func<Stream>? open = null)
    {
        using Stream stream = open?.Invoke() ?? Seekable(path);
        using var reader = new StreamReader(
            stream,
            Detect(stream, path),
            detectEncodingFromByteOrderMarks: true,
            BlockSize
        );
        var buffer = new char[BlockSize];
        var line = new StringBuilder();
        int number = 1;
        bool afterReturn = false;
        for (int count = reader.Read(buffer); count > 0; count = reader.Read(buffer))
        {
            for (int start = afterReturn && buffer[0] == '\n' ? 1 : 0; start < count; )
            {
                int length = buffer.AsSpan(start, count - start).IndexOfAny('\r', '\n');
                if (line.Append(buffer, start, length < 0 ? count - start : length).Length > LongestLine)
                {
                    throw InputException.InFile(
                        $"{path}, line {number}: it is longer than the limit of {LongestLine} characters. "
                            + "Give one row a line."
                    );
                }

                if (length < 0)
                {
                    break;
                }

                yield return (number++, line.ToString());
                line.Clear();
                start += length + (buffer.AsSpan(start + length, count - start - length).StartsWith("\r\n") ? 2 : 1);
            }

            afterReturn = buffer[count - 1] == '\r';
        }

        yield return (number, line.ToString());
    }

    private static Stream Seekable(string path)
    {
        FileStream file = AtomicFile.OpenRead(path);
        if (file.CanSeek && file.Length <= MostBytes)
        {
            return file;
        }

        using (file)
        {
            if (file.CanSeek)
            {
                throw InputException.InFile($"{path}: it is larger than the limit of {MostBytes >> 30} GB. Split it.");
            }

            var copy = new MemoryStream();
            file.CopyTo(copy);
            copy.Position = 0;
            return copy;
        }
    }

    /// <summary>Returns the encoding to use if there is no byte order mark.</summary>
    private static Encoding Detect(Stream stream, string path)
    {
        var head = new byte[BlockSize];
        ReadOnlySpan<byte> bytes = head.AsSpan(0, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        stream.Position = 0;

        // These are the signatures of zip, of gzip, and of old Office files.
        if (bytes is [0x50, 0x4B, 3, 4, ..] or [0x1F, 0x8B, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw InputException.InFile(
                $"{path}: this is a workbook or an archive, not text. Unpack it, or save it as CSV."
            );
        }

        // In UTF-16, every other byte of digits is zero.
        int[] zeros = [0, 0];
        for (int i = 0; i < bytes.Length; i++)
        {
            zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
        }

        if (zeros[1] > bytes.Length / 4)
        {
            return Encoding.Unicode;
        }

        if (zeros[0] > bytes.Length / 4)
        {
            return Encoding.BigEndianUnicode;
        }

        // The block may end within a character, so it is judged up to its last ASCII byte.
        int lastAscii = bytes.LastIndexOfAnyInRange((byte)0, (byte)sbyte.MaxValue);
        return Utf8.IsValid(bytes[..(lastAscii + 1)])
            ? Encoding.UTF8
            : CodePagesEncodingProvider.Instance.GetEncoding(WindowsLatin)!;
    }
}
