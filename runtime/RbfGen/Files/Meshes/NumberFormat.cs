using System.Buffers.Binary;

namespace RbfGen;

/// <summary>These are the kinds of number in a binary file.</summary>
internal enum NumberKind : byte
{
    Signed,
    Unsigned,
    Real,
}

/// <summary>This says how a binary file holds a number.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Size">Its bytes: 1, 2, 4 or 8.</param>
/// <param name="IsBigEndian">Whether the highest comes first.</param>
internal readonly record struct NumberFormat(NumberKind Kind, byte Size, bool IsBigEndian = false)
{
    /// <summary>Returns the format with a name such as int16, UInt8 or Float32, or null if there is none.</summary>
    public static NumberFormat? Named(string? name, bool isBigEndian) =>
        name?.ToLowerInvariant() switch
        {
            "int8" or "char" => new(NumberKind.Signed, 1, isBigEndian),
            "int16" or "short" => new(NumberKind.Signed, 2, isBigEndian),
            "int32" or "int" => new(NumberKind.Signed, 4, isBigEndian),
            "int64" => new(NumberKind.Signed, 8, isBigEndian),
            "uint8" or "uchar" => new(NumberKind.Unsigned, 1, isBigEndian),
            "uint16" or "ushort" => new(NumberKind.Unsigned, 2, isBigEndian),
            "uint32" or "uint" => new(NumberKind.Unsigned, 4, isBigEndian),
            "uint64" => new(NumberKind.Unsigned, 8, isBigEndian),
            "float32" or "float" => new(NumberKind.Real, 4, isBigEndian),
            "float64" or "double" => new(NumberKind.Real, 8, isBigEndian),
            _ => null,
        };

    [MethodImpl(Jit.Hot)]
    public double Read(ReadOnlySpan<byte> bytes)
    {
        ulong bits = 0;
        for (int k = 0; k < Size; k++)
        {
            bits = bits << 8 | bytes[IsBigEndian ? k : Size - 1 - k];
        }

        int unused = 64 - 8 * Size;
        return (Kind, Size) switch
        {
            (NumberKind.Unsigned, _) => bits,
            (NumberKind.Signed, _) => (long)(bits << unused) >> unused,
            (_, sizeof(float)) => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => BitConverter.UInt64BitsToDouble(bits),
        };
    }

    public void Write(Stream stream, double value)
    {
        ulong bits = (Kind, Size) switch
        {
            (NumberKind.Real, sizeof(float)) => BitConverter.SingleToUInt32Bits((float)value),
            (NumberKind.Real, _) => BitConverter.DoubleToUInt64Bits(value),
            _ => (ulong)(long)value,
        };
        Span<byte> bytes = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, bits);
        if (IsBigEndian)
        {
            bytes[..Size].Reverse();
        }

        stream.Write(bytes[..Size]);
    }
}
