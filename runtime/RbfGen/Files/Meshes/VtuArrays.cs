using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace RbfGen;

/// <summary>
/// This class reads the arrays of a VTK XML file: as text or in binary, inline or appended, plain or packed by zlib. A
/// binary array begins with its length, or if packed with its number of blocks, their two lengths, and the packed
/// length of each.
/// </summary>
internal sealed partial class VtuArrays
{
    private readonly string path;
    private readonly bool isPacked,
        isBigEndian,
        isAppendedRaw;

    /// <summary>The format of the lengths.</summary>
    private readonly NumberFormat counter;
    private readonly ReadOnlyMemory<byte> appended;

    /// <summary>Where the appended arrays begin, in rising order.</summary>
    private readonly int[] offsets;

    /// <param name="path">The file.</param>
    /// <param name="root">Its XML.</param>
    /// <param name="appended">What follows the underscore of its appended data.</param>
    public VtuArrays(string path, XElement root, ReadOnlyMemory<byte> appended)
    {
        this.path = path;
        this.appended = appended;
        string? packer = (string?)root.Attribute("compressor");
        isPacked = !string.IsNullOrEmpty(packer);
        if (isPacked && packer != "vtkZLibDataCompressor")
        {
            throw InputException.InFile(
                $"{path}: it is packed by {Table.Excerpt(packer!)}. Save it with zlib, or unpacked."
            );
        }

        isBigEndian = (string?)root.Attribute("byte_order") == "BigEndian";
        isAppendedRaw = (string?)root.Element("AppendedData")?.Attribute("encoding") == "raw";
        counter = new(
            NumberKind.Unsigned,
            (byte)((string?)root.Attribute("header_type") == "UInt64" ? 8 : 4),
            isBigEndian
        );
        offsets = [.. root.Descendants().Where(IsAppended).Select(OffsetOf).Append(appended.Length).Distinct().Order()];
    }

    public static bool IsAppended(XElement array) => (string?)array.Attribute("format") == "appended";

    public static bool IsBinary(XElement array) => IsAppended(array) || (string?)array.Attribute("format") == "binary";

    public double[] Numbers(XElement? array)
    {
        if (array is null || NumberFormat.Named((string?)array.Attribute("type"), isBigEndian) is not { } format)
        {
            throw Damaged("an array of the points or of the cells is missing, or has no known type");
        }

        if (!IsBinary(array))
        {
            return Array.ConvertAll(OwnText(array).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), word =>
                double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                    ? value
                    : throw Damaged($"'{Table.Excerpt(word)}' is no number")
            );
        }

        byte[] bytes = Bytes(array);
        return
        [
            .. Enumerable.Range(0, bytes.Length / format.Size).Select(i => format.Read(bytes.AsSpan(i * format.Size))),
        ];
    }

    /// <summary>Returns the content of a binary array.</summary>
    public byte[] Bytes(XElement array)
    {
        ReadOnlyMemory<byte> stored = Stored(array);
        int Count(int place)
        {
            bool isThere = (place + 1L) * counter.Size <= stored.Length;
            double count = isThere ? counter.Read(stored.Span[(place * counter.Size)..]) : double.PositiveInfinity;
            return count <= SurfaceFile.MostBytes ? (int)count : throw Damaged("an array is cut short");
        }

        ReadOnlyMemory<byte> Part(long start, int length) =>
            start + length <= stored.Length ? stored.Slice((int)start, length) : throw Damaged("an array is cut short");
        if (!isPacked)
        {
            return Part(counter.Size, Count(0)).ToArray();
        }

        const int Leading = 3;
        using var content = new MemoryStream();
        long start = ((long)Leading + Count(0)) * counter.Size;
        for (int block = 0; block < Count(0); block++)
        {
            bool isShort = block == Count(0) - 1 && Count(2) > 0;
            content.Write(Unpacked(Part(start, Count(Leading + block)), Count(isShort ? 2 : 1), content.Length));
            start += Count(Leading + block);
        }

        return content.ToArray();
    }

    /// <summary>Makes an array hold these bytes itself, unpacked.</summary>
    public void Inline(XElement array, byte[] content)
    {
        using var stored = new MemoryStream();
        counter.Write(stored, content.Length);
        stored.Write(content);
        array.Nodes().OfType<XText>().Remove();
        array.AddFirst(Convert.ToBase64String(stored.ToArray()));
        array.SetAttributeValue("format", "binary");
        array.SetAttributeValue("offset", null);
    }

    /// <summary>Makes an array hold these points, in double precision.</summary>
    public void Inline(XElement array, ReadOnlySpan<Vec> points)
    {
        var format = new NumberFormat(NumberKind.Real, sizeof(double), isBigEndian);
        using var content = new MemoryStream();
        foreach (Vec point in points)
        {
            format.Write(content, point.X);
            format.Write(content, point.Y);
            format.Write(content, point.Z);
        }

        // The ranges that VTK keeps with an array no longer hold.
        array.RemoveNodes();
        array.SetAttributeValue("RangeMin", null);
        array.SetAttributeValue("RangeMax", null);
        array.SetAttributeValue("type", "Float64");
        Inline(array, content.ToArray());
    }

    public InvalidDataException Damaged(string cause) => InputException.InFile($"{path}: {cause}. Export it again.");

    private static string OwnText(XElement array) =>
        string.Concat(array.Nodes().OfType<XText>().Select(text => text.Value));

    /// <summary>The lengths and the content may be encoded apart, each with padding of its own.</summary>
    [GeneratedRegex("[^=]+=*")]
    private static partial Regex Base64Run();

    private int OffsetOf(XElement array) =>
        int.TryParse(
            (string?)array.Attribute("offset"),
            NumberStyles.Integer,
            CultureInfo.InvariantCulture,
            out int offset
        )
        && offset >= 0
        && offset < appended.Length
            ? offset
            : throw Damaged("an array's offset is not within the appended data");

    private ReadOnlyMemory<byte> Stored(XElement array)
    {
        if (!IsAppended(array))
        {
            return FromBase64(OwnText(array));
        }

        int start = OffsetOf(array);
        ReadOnlyMemory<byte> own = appended[start..offsets[Array.BinarySearch(offsets, start) + 1]];
        return isAppendedRaw ? own : FromBase64(Encoding.Latin1.GetString(own.Span));
    }

    private byte[] FromBase64(string text)
    {
        try
        {
            return [.. Base64Run().Matches(text).SelectMany(run => Convert.FromBase64String(run.Value))];
        }
        catch (FormatException)
        {
            throw Damaged("an array's base64 text is damaged");
        }
    }

    private byte[] Unpacked(ReadOnlyMemory<byte> packed, int length, long before)
    {
        // Deflate packs by at most this factor.
        const long MostPacking = 1100;
        if (before + length > SurfaceFile.MostBytes || length > MostPacking * packed.Length)
        {
            throw Damaged("an array's lengths are false, or pass the limit of 2 GB");
        }

        try
        {
            var block = new byte[length];
            using var stream = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
            stream.ReadExactly(block);
            return block;
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException)
        {
            throw Damaged("an array's packing is damaged");
        }
    }
}
