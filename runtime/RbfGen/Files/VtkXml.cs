using System.Globalization;
using System.Runtime.InteropServices;
using System.Xml;

namespace RbfGen;

/// <summary>This class writes VTK's XML formats, which ParaView opens.</summary>
public static class VtkXml
{
    /// <summary>Writes a .vtu file of fields at points of up to three dimensions.</summary>
    /// <param name="path">The file.</param>
    /// <param name="points">The points.</param>
    /// <param name="fields">A value for each point or, for a vector, the components of one point after another.</param>
    public static void WritePoints(
        string path,
        PointSet points,
        IReadOnlyList<(string Name, double[] Values)> fields
    ) => WriteCells(path, points, [.. Enumerable.Range(0, points.Count).Select(point => new[] { point })], fields);

    /// <summary>Does the same with cells, each of which is one point, a segment, a triangle or a tetrahedron.</summary>
    internal static void WriteCells(
        string path,
        PointSet points,
        int[][] cells,
        IReadOnlyList<(string Name, double[] Values)> fields
    )
    {
        // These are VTK's numbers for the simplices with one to four corners.
        byte[] types = [1, 3, 5, 10];
        int corners = cells.FirstOrDefault()?.Length ?? 1;
        int count = points.Count;
        if (
            points.Dimension > 3
            || fields.Any(field =>
                count == 0 ? field.Values.Length > 0 : field.Values.Length == 0 || field.Values.Length % count != 0
            )
        )
        {
            throw new InputException(
                "VTK holds up to 3 dimensions, and each field needs the same number of values for each of "
                    + $"the {count} points.",
                nameof(fields)
            );
        }

        Write(path, "UnstructuredGrid", xml =>
        {
            Element(xml, "Piece", [("NumberOfPoints", count), ("NumberOfCells", cells.Length)], () =>
            {
                Element(xml, "PointData", [], () =>
                    fields
                        .ToList()
                        .ForEach(field =>
                            Array(
                                xml,
                                field.Name,
                                "Float64",
                                field.Values,
                                count == 0 ? 1 : field.Values.Length / count
                            )
                        )
                );
                Element(xml, "Points", [], () => Array(xml, "Points", "Float64", AsVectors(points), 3));
                Element(xml, "Cells", [], () =>
                {
                    Array<int>(xml, "connectivity", "Int32", [.. cells.SelectMany(cell => cell)], 1);
                    Array<int>(xml, "offsets", "Int32", [.. cells.Select((_, i) => (i + 1) * corners)], 1);
                    Array<byte>(xml, "types", "UInt8", [.. Enumerable.Repeat(types[corners - 1], cells.Length)], 1);
                });
            });
        });
    }

    /// <summary>Writes a .pvd file that lists the .vtu file of each time. The files are named relative to it.</summary>
    public static void WriteSeries(string path, IReadOnlyList<(double Time, string File)> steps) =>
        Write(path, "Collection", xml =>
        {
            foreach ((double time, string file) in steps)
            {
                Element(xml, "DataSet", [("timestep", time), ("file", Relative(path, file))], () => { });
            }
        });

    /// <summary>Writes a .pvtu file that joins .vtu files with the same fields.</summary>
    internal static void WritePieces(string path, string[] pieces, (string Name, int Components)[] fields) =>
        Write(path, "PUnstructuredGrid", xml =>
        {
            void Declare((string Name, int Components) field) =>
                Element(
                    xml,
                    "PDataArray",
                    [("type", "Float64"), ("Name", field.Name), ("NumberOfComponents", field.Components)],
                    () => { }
                );
            Element(xml, "PPointData", [], () => fields.ToList().ForEach(Declare));
            Element(xml, "PPoints", [], () => Declare(("Points", 3)));
            foreach (var piece in pieces)
            {
                Element(xml, "Piece", [("Source", Relative(path, piece))], () => { });
            }
        });

    /// <summary>Returns three components for each point in turn.</summary>
    internal static double[] AsVectors(PointSet points) =>
        [.. Enumerable.Range(0, 3 * points.Count).Select(i => i % 3 < points.Dimension ? points[i / 3][i % 3] : 0)];

    private static string Relative(string path, string file) =>
        Path.GetRelativePath(Path.GetDirectoryName(Path.GetFullPath(path))!, file).Replace('\\', '/');

    private static void Write(string path, string type, Action<XmlWriter> content) =>
        AtomicFile.WriteText(path, writer =>
        {
            using var xml = XmlWriter.Create(writer, new() { Indent = true, NewLineChars = "\n" });
            Element(
                xml,
                "VTKFile",
                [("type", type), ("version", "1.0"), ("byte_order", "LittleEndian"), ("header_type", "UInt64")],
                () => Element(xml, type, [], () => content(xml))
            );
        });

    private static void Element(XmlWriter xml, string name, (string Name, object Value)[] attributes, Action content)
    {
        xml.WriteStartElement(name);
        foreach ((string attribute, object value) in attributes)
        {
            // XML has no way to hold control characters.
            xml.WriteAttributeString(
                attribute,
                string.Concat(
                    Convert
                        .ToString(value, CultureInfo.InvariantCulture)!
                        .Select(letter => char.IsControl(letter) ? ' ' : letter)
                )
            );
        }

        content();
        xml.WriteEndElement();
    }

    private static void Array<T>(XmlWriter xml, string name, string type, T[] values, int components)
        where T : unmanaged =>
        Element(
            xml,
            "DataArray",
            [("type", type), ("Name", name), ("NumberOfComponents", components), ("format", "binary")],
            () =>
            {
                byte[] bytes = MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
                xml.WriteBase64(BitConverter.GetBytes(bytes.LongLength), 0, 8);
                xml.WriteBase64(bytes, 0, bytes.Length);
            }
        );
}
