using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace RbfGen;

/// <summary>This is a .vtu file. It is written again with every array inline and unpacked.</summary>
internal sealed class VtuMesh : MeshContent
{
    /// <summary>VTK's elements nest about eight deep, so a file past this depth is none of its.</summary>
    private const int MostDepth = 50;

    private readonly XDocument document;
    private readonly VtuArrays arrays;

    /// <summary>The array of each piece's points, and its vertices.</summary>
    private readonly List<(XElement Array, Range Vertices)> pieces = [];

    public VtuMesh(string path)
    {
        (byte[] xml, ReadOnlyMemory<byte> appended) = Parted(SurfaceFile.Bytes(path));
        document = Parse(path, xml);
        XElement root = document.Root!;
        arrays = new(path, root, appended);
        foreach (XElement piece in root.Elements("UnstructuredGrid").Elements("Piece"))
        {
            ReadPiece(piece);
        }

        foreach (XElement array in root.Descendants().Where(VtuArrays.IsBinary).ToArray())
        {
            arrays.Inline(array, arrays.Bytes(array));
        }

        root.Elements("AppendedData").Remove();
        root.SetAttributeValue("compressor", null);
    }

    public override void Write(Stream stream, Vec[] moved)
    {
        lock (document)
        {
            foreach ((XElement array, Range vertices) in pieces)
            {
                arrays.Inline(array, moved.AsSpan(vertices));
            }

            using var writer = XmlWriter.Create(
                stream,
                new() { Encoding = new UTF8Encoding(false), NewLineChars = "\n" }
            );
            document.Save(writer);
        }
    }

    /// <summary>Appended data is no XML. It runs from an underscore to the end of its element.</summary>
    private static (byte[] Xml, ReadOnlyMemory<byte> Appended) Parted(byte[] bytes)
    {
        int element = bytes.AsSpan().IndexOf("<AppendedData"u8);
        int mark = element < 0 ? -1 : Array.IndexOf(bytes, (byte)'_', element);
        int end = bytes.AsSpan().LastIndexOf("</AppendedData"u8);
        return mark < 0 || end < mark
            ? (bytes, default)
            : ([.. bytes[..mark], .. bytes[end..]], bytes.AsMemory((mark + 1)..end));
    }

    private static XDocument Parse(string path, byte[] xml)
    {
        try
        {
            using (var trial = XmlReader.Create(new MemoryStream(xml)))
            {
                while (trial.Read())
                {
                    if (trial.Depth > MostDepth)
                    {
                        throw new XmlException($"It nests past the limit of {MostDepth}.");
                    }
                }
            }

            using var reader = XmlReader.Create(new MemoryStream(xml));
            return XDocument.Load(reader, LoadOptions.PreserveWhitespace);
        }
        catch (XmlException failure)
        {
            throw InputException.InFile($"{path}: its XML is damaged or cut short. {failure.Message} Export it again.");
        }
    }

    /// <summary>
    /// Returns a cell by VTK's number for its type. Those of a higher order list their corners first.
    /// </summary>
    private static MeshCell CellOf(double type, int[] nodes)
    {
        int[] Picked(params int[] places) =>
            nodes.Length > places.Max() ? Array.ConvertAll(places, place => nodes[place]) : [];
        (MeshCellKind shape, int[] corners) = type switch
        {
            7 => (MeshCellKind.Polygon, nodes),
            5 or 22 or 34 or 69 => (MeshCellKind.Polygon, Picked(0, 1, 2)),
            9 or 23 or 28 or 70 => (MeshCellKind.Polygon, Picked(0, 1, 2, 3)),
            8 => (MeshCellKind.Polygon, Picked(0, 1, 3, 2)),
            10 or 24 or 71 => (MeshCellKind.Tetrahedron, Picked(0, 1, 2, 3)),
            14 or 27 => (MeshCellKind.Pyramid, Picked(0, 1, 2, 3, 4)),
            13 or 26 or 32 or 73 => (MeshCellKind.Wedge, Picked(0, 1, 2, 3, 4, 5)),
            12 or 25 or 29 or 72 => (MeshCellKind.Hexahedron, Picked(0, 1, 2, 3, 4, 5, 6, 7)),
            11 => (MeshCellKind.Hexahedron, Picked(0, 1, 3, 2, 4, 5, 7, 6)),
            _ => (MeshCellKind.Other, []),
        };
        return new(corners.Length == 0 ? MeshCellKind.Other : shape, corners);
    }

    private void ReadPiece(XElement piece)
    {
        XElement? points = piece.Element("Points")?.Element("DataArray");
        double[] coordinates = arrays.Numbers(points);
        int first = Vertices.Count;
        int count = coordinates.Length / 3;
        if (coordinates.Length % 3 != 0 || ((string?)piece.Attribute("NumberOfPoints"))?.Trim() != $"{count}")
        {
            throw arrays.Damaged("a piece does not have three coordinates for each of the points that it counts");
        }

        Vertices.AddRange(coordinates.Chunk(3).Select(point => Vec.Of(point)));
        pieces.Add((points!, first..Vertices.Count));
        if (piece.Element("Cells") is not { HasElements: true } cells)
        {
            return;
        }

        double[] Named(string name) =>
            arrays.Numbers(
                cells.Elements("DataArray").FirstOrDefault(array => (string?)array.Attribute("Name") == name)
            );
        double[] nodes = Named("connectivity");
        double[] ends = Named("offsets");
        double[] types = Named("types");
        bool AreIndices(double[] values, int limit) =>
            values.All(value => double.IsInteger(value) && value >= 0 && value < limit);
        if (
            ends.Length != types.Length
            || !AreIndices(nodes, count)
            || !AreIndices(ends, nodes.Length + 1)
            || !ends.SequenceEqual(ends.Order())
        )
        {
            throw arrays.Damaged("its cells name points or places that are not there");
        }

        for (int cell = 0; cell < ends.Length; cell++)
        {
            int start = cell == 0 ? 0 : (int)ends[cell - 1];
            Cells.Add(CellOf(types[cell], Array.ConvertAll(nodes[start..(int)ends[cell]], node => first + (int)node)));
        }
    }
}
