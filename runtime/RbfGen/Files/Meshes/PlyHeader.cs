using System.Globalization;

namespace RbfGen;

/// <summary>These are the forms of a PLY file.</summary>
public enum PlyFormat
{
    /// <summary>Binary, with the lowest byte of each number first.</summary>
    LittleEndian,

    /// <summary>Binary, with the highest byte first.</summary>
    BigEndian,

    /// <summary>Text.</summary>
    Ascii,
}

/// <summary>This is a number in each row of a PLY element, or with a format for its length, a list of them.</summary>
internal sealed record PlyProperty(string Name, NumberFormat Format, NumberFormat? Length = null);

/// <summary>This is a table in a PLY file.</summary>
internal sealed record PlyElement(string Name, int Count, List<PlyProperty> Properties);

/// <summary>This is the head of a PLY file.</summary>
internal sealed record PlyHeader(PlyFormat Format, List<PlyElement> Elements)
{
    /// <summary>A head may declare this many elements, and this many properties in each.</summary>
    public const int MostDeclared = 1000;

    /// <summary>The header's word for each <see cref="PlyFormat"/>.</summary>
    public static readonly string[] FormatNames = ["binary_little_endian", "binary_big_endian", "ascii"];

    /// <summary>Reads it, and leaves the scanner at the end of its last word.</summary>
    public static PlyHeader Read(WordScanner scanner)
    {
        if (!scanner.NextStatement() || !scanner.Text.Equals("ply", StringComparison.OrdinalIgnoreCase))
        {
            throw scanner.Error("a PLY file begins with 'ply'. It is empty, or of another format");
        }

        PlyFormat? format = null;
        List<PlyElement> elements = [];
        for (scanner.SkipLine(); scanner.NextStatement(); scanner.SkipLine())
        {
            string keyword = scanner.Text;
            if (keyword is "comment" or "obj_info")
            {
                continue;
            }

            switch (keyword, scanner.Rest())
            {
                case ("end_header", _) when format is not null:
                    return new(format.Value, elements);
                case ("format", [var name, ..]) when FormatNames.Contains(name):
                    format = (PlyFormat)Array.IndexOf(FormatNames, name);
                    break;
                case ("element", [var name, var rows])
                    when int.TryParse(rows, NumberStyles.None, CultureInfo.InvariantCulture, out int count):
                    elements.Add(new(name, count, []));
                    break;
                case ("property", var words) when elements.Count > 0 && PropertyOf(words, format) is { } property:
                    elements[^1].Properties.Add(property);
                    break;
                default:
                    throw scanner.Error(
                        $"the statement '{Table.Excerpt(keyword)}' is damaged, or out of place in a PLY header"
                    );
            }

            if (elements.Count > MostDeclared || elements.LastOrDefault()?.Properties.Count > MostDeclared)
            {
                throw scanner.Error($"it passes the limit of {MostDeclared} elements, or properties of one");
            }
        }

        throw scanner.Error("it ends without 'end_header', so it is cut short");
    }

    private static PlyProperty? PropertyOf(List<string> words, PlyFormat? format)
    {
        NumberFormat? Named(string name) => NumberFormat.Named(name, format == PlyFormat.BigEndian);
        return words switch
        {
            [var type, var name] when Named(type) is { } number => new(name, number),
            ["list", var length, var type, var name] when (Named(length), Named(type)) is ({ } count, { } number) =>
                new(name, number, count),
            _ => null,
        };
    }
}
