using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace RbfGen;

/// <summary>
/// This is the container of a saved model: named arrays of bytes, with a version and a checksum. docs/formats.md gives
/// the layout.
/// </summary>
/// <param name="path">The file.</param>
/// <param name="whole">The container of which this is a section, if it is one.</param>
/// <param name="prefix">What the names of a section's entries begin with.</param>
internal sealed class ModelFile(string path, ModelFile? whole = null, string prefix = "")
{
    /// <summary>The newest version that can be read.</summary>
    public const int Version = 2;
    private const int HeaderBytes = 24,
        LongestName = 255,
        MostEntries = 10_000_000;
    private readonly Dictionary<string, byte[]> entries = whole?.entries ?? [];

    /// <summary>
    /// A file is written in the oldest version that can hold it, so that older releases open what they can.
    /// </summary>
    private int writtenVersion = 1;

    private static ReadOnlySpan<byte> Magic => "RbfGen\r\n"u8;

    public static ModelFile Read(string path)
    {
        var file = new ModelFile(path);
        using FileStream stream = AtomicFile.OpenRead(path);
        uint checksum = uint.MaxValue;
        byte[] Take(long count)
        {
            // Lengths are compared with what the file really holds before anything is allocated.
            if (count < 0 || count > Math.Min(stream.Length - stream.Position, Array.MaxLength))
            {
                throw file.Corrupt("it is cut short, or a length in it is false");
            }

            var bytes = new byte[count];
            stream.ReadExactly(bytes);
            checksum = Crc(checksum, bytes);
            return bytes;
        }

        byte[] start = Take(stream.CanSeek ? Math.Min(stream.Length, Magic.Length) : 0);
        if (start.Length == 0 || !Magic.StartsWith(start))
        {
            throw InputException.InFile(
                $"{path}: this is not a saved RbfGen model. Give a file that Save or --save wrote."
            );
        }

        byte[] header = Take(HeaderBytes - Magic.Length);
        uint version = BinaryPrimitives.ReadUInt32LittleEndian(header);
        uint count = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(4));
        if (version > Version)
        {
            throw InputException.InFile(
                $"{path}: it has format version {version}, and this RbfGen reads up to version {Version}. "
                    + "Use a newer RbfGen."
            );
        }

        if (BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(8)) != stream.Length || count > MostEntries)
        {
            throw file.Corrupt("it is cut short, or is not as long as it says");
        }

        for (uint i = 0; i < count; i++)
        {
            string name = Encoding.UTF8.GetString(Take(Take(1)[0]));
            file.entries[name] = Take(BinaryPrimitives.ReadInt64LittleEndian(Take(8)));
        }

        uint expected = ~checksum;
        if (BinaryPrimitives.ReadUInt32LittleEndian(Take(4)) != expected || stream.Position != stream.Length)
        {
            throw file.Corrupt("its checksum is wrong");
        }

        return file;
    }

    public void Write() => AtomicFile.Write(path, stream =>
        {
            uint checksum = uint.MaxValue;
            void Put(ReadOnlySpan<byte> bytes)
            {
                stream.Write(bytes);
                checksum = Crc(checksum, bytes);
            }

            Put(Magic);
            Put(Bytes<int>([writtenVersion, entries.Count]));
            Put(Bytes<long>([HeaderBytes + 4 + entries.Sum(entry => 9L + entry.Key.Length + entry.Value.Length)]));
            foreach ((string name, byte[] data) in entries)
            {
                Put([
                    (byte)Math.Min(name.Length, LongestName),
                    .. Encoding.UTF8.GetBytes(name),
                    .. Bytes<long>([data.Length]),
                ]);
                Put(data);
            }

            Put(Bytes<uint>([~checksum]));
        });

    public ModelFile Section(string name) => new(path, whole ?? this, prefix + name);

    public void RequireVersion(int version)
    {
        ModelFile file = whole ?? this;
        file.writtenVersion = Math.Max(file.writtenVersion, version);
    }

    public bool Has(string name) => entries.ContainsKey(prefix + name);

    public void Put<T>(string name, params T[] values)
        where T : unmanaged => entries[prefix + name] = Bytes(values);

    /// <summary>Each text ends with a zero byte.</summary>
    public void PutTexts(string name, params IEnumerable<string> texts) =>
        entries[prefix + name] = Encoding.UTF8.GetBytes(
            string.Concat(texts.Select(text => text.Replace('\0', ' ') + '\0'))
        );

    public void PutPoints(string name, PointSet points) =>
        Put<double>(
            name,
            [.. Enumerable.Range(0, points.Dimension).SelectMany(axis => points.Coordinates(axis).ToArray())]
        );

    /// <summary>Returns an entry, which must have <paramref name="length"/> items if that is given.</summary>
    public T[] Get<T>(string name, long? length = null)
        where T : unmanaged
    {
        if (
            !entries.TryGetValue(prefix + name, out byte[]? bytes)
            || bytes.Length % Unsafe.SizeOf<T>() != 0
            || bytes.Length / Unsafe.SizeOf<T>() != (length ?? bytes.Length / Unsafe.SizeOf<T>())
        )
        {
            throw Corrupt($"its entry '{name}' is missing or has the wrong size");
        }

        return MemoryMarshal.Cast<byte, T>(bytes).ToArray();
    }

    public T[] GetFinite<T>(string name, long? length = null)
        where T : unmanaged
    {
        T[] values = Get<T>(name, length);
        if (Numbers.FirstNotFinite(MemoryMarshal.Cast<T, double>(values)) >= 0)
        {
            throw OutOfRange(name);
        }

        return values;
    }

    /// <summary>
    /// Returns whole numbers from <paramref name="lowest"/> up to, and not including, <paramref name="limit"/>.
    /// </summary>
    public int[] GetInRange(string name, int lowest, int limit, long? length = null)
    {
        int[] values = Get<int>(name, length);
        if (values.Any(value => value < lowest || value >= limit))
        {
            throw OutOfRange(name);
        }

        return values;
    }

    public int GetInt(string name, int lowest, int limit = int.MaxValue) => GetInRange(name, lowest, limit, 1)[0];

    /// <summary>Returns the numbers of some parts, of which there can be no more than entries.</summary>
    public IEnumerable<int> GetParts(string name) => Enumerable.Range(0, GetInt(name, 1, entries.Count));

    public string[] GetTexts(string name, int? count = null)
    {
        string[] texts = Encoding.UTF8.GetString(Get<byte>(name)).Split('\0')[..^1];
        if (count is not null && texts.Length != count)
        {
            throw OutOfRange(name);
        }

        return texts;
    }

    public PointSet GetPoints(string name, int dimension)
    {
        double[] coordinates = GetFinite<double>(name);
        int count = coordinates.Length / dimension;
        if (count <= 0 || count * dimension != coordinates.Length)
        {
            throw OutOfRange(name);
        }

        return new(count, dimension, (values, axis) => coordinates.AsSpan(axis * count, count).CopyTo(values));
    }

    public InvalidDataException OutOfRange(string name) => Corrupt($"its entry '{name}' is out of range");

    public InvalidDataException Corrupt(string cause) =>
        Error($"the saved model is damaged: {cause}. Restore it from a copy, or fit the data again.");

    public InvalidDataException Error(string message) => InputException.InFile($"{path}: {message}");

    private static byte[] Bytes<T>(T[] values)
        where T : unmanaged
    {
        if (!BitConverter.IsLittleEndian)
        {
            throw new PlatformNotSupportedException("Saved models are little-endian.");
        }

        return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
    }

    [MethodImpl(Jit.Hot)]
    private static uint Crc(uint checksum, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            checksum = BitOperations.Crc32C(checksum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte last in bytes)
        {
            checksum = BitOperations.Crc32C(checksum, last);
        }

        return checksum;
    }
}
