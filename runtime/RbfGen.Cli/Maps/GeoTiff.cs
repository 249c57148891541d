using System.Globalization;
using System.Runtime.InteropServices;
using System.Xml;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;

namespace RbfGen.Cli;

/// <summary>This class names GeoTIFF's tags, and writes such a file.</summary>
internal static class GeoTiff
{
    public const TiffTag CellSize = (TiffTag)33550,
        TiePoint = (TiffTag)33922,
        Transformation = (TiffTag)34264,
        KeyDirectory = (TiffTag)34735,
        KeyDoubles = (TiffTag)34736,
        KeyText = (TiffTag)34737;

    /// <summary>These two are GDAL's, and other programs read them too.</summary>
    public const TiffTag Metadata = (TiffTag)42112,
        NoData = (TiffTag)42113;

    /// <summary>The file is put together in one array, which holds this many bytes.</summary>
    private const double MostBytes = 2e9;

    // The library prints to the console unless it is given a handler.
    static GeoTiff() => Tiff.SetErrorHandler(new Silence());

    public static bool IsNamed(string? path) => ResultFile.Ending(path) is ".tif" or ".tiff";

    public static Tiff? Open(Stream stream, string mode) => Tiff.ClientOpen("raster", mode, stream, new TiffStream());

    /// <summary>Writes each field as a band of doubles that has its name. NaN is written as no data.</summary>
    public static void Write(
        string path,
        Grid grid,
        IReadOnlyList<(string Name, double[] Values)> bands,
        GeoKeys? system
    )
    {
        RequireRoom(path, grid, bands.Count);
        (int width, int height) = (grid.Counts[0], grid.Counts[1]);
        double noData = Raster.NoDataFor(bands.SelectMany(band => band.Values));
        using var memory = new MemoryStream();
        using (Tiff tiff = Open(memory, "w")!)
        {
            Describe(tiff, width, height, bands.Count);
            Place(tiff, grid, system?.ForCorners());
            SetText(tiff, NoData, noData.ToString(CultureInfo.InvariantCulture));
            SetText(tiff, Metadata, BandNames(bands.Select(band => band.Name)));
            foreach ((int band, (_, double[] values)) in bands.Index())
            {
                for (int row = 0; row < height; row++)
                {
                    double[] cells = values.AsSpan((height - 1 - row) * width, width).ToArray();
                    cells.AsSpan().Replace(double.NaN, noData);
                    if (!tiff.WriteScanline(MemoryMarshal.AsBytes(cells.AsSpan()).ToArray(), row, (short)band))
                    {
                        throw new IOException($"{path}: the raster could not be encoded. Write CSV instead.");
                    }
                }
            }
        }

        AtomicFile.Write(path, stream => stream.Write(memory.ToArray()));
    }

    private static void RequireRoom(string path, Grid grid, int bands)
    {
        if ((double)sizeof(double) * grid.Count * bands > MostBytes || bands > short.MaxValue)
        {
            throw new InputException(
                $"{path}: it would pass the limit of 2 GB or {short.MaxValue} bands. Write it in parts, with --extent."
            );
        }
    }

    private static void Describe(Tiff tiff, int width, int height, int bands)
    {
        tiff.SetField(TiffTag.IMAGEWIDTH, width);
        tiff.SetField(TiffTag.IMAGELENGTH, height);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, bands);
        tiff.SetField(TiffTag.BITSPERSAMPLE, 64);
        tiff.SetField(TiffTag.SAMPLEFORMAT, SampleFormat.IEEEFP);
        tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
        tiff.SetField(TiffTag.PLANARCONFIG, bands > 1 ? PlanarConfig.SEPARATE : PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, BitMiracle.LibTiff.Classic.Compression.ADOBE_DEFLATE);
        tiff.SetField(TiffTag.ROWSPERSTRIP, tiff.DefaultStripSize(0));
        if (bands > 1)
        {
            tiff.SetField(TiffTag.EXTRASAMPLES, bands - 1, new short[bands - 1]);
        }
    }

    private static void Place(Tiff tiff, Grid grid, GeoKeys? system)
    {
        double west = grid.Lower[0] - grid.Step(0) / 2;
        double north = grid.Upper[1] + grid.Step(1) / 2;
        SetNumbers(tiff, CellSize, TiffType.DOUBLE, new[] { grid.Step(0), grid.Step(1), 0 });
        SetNumbers(tiff, TiePoint, TiffType.DOUBLE, new[] { 0, 0, 0, west, north, 0 });
        SetNumbers(tiff, KeyDirectory, TiffType.SHORT, system?.Directory);
        SetNumbers(tiff, KeyDoubles, TiffType.DOUBLE, system?.Doubles);
        SetText(tiff, KeyText, system?.Text);
    }

    private static void SetNumbers(Tiff tiff, TiffTag tag, TiffType type, Array? numbers)
    {
        if (numbers is not null)
        {
            tiff.MergeFieldInfo([new(tag, -1, -1, type, FieldBit.Custom, true, true, $"{tag}")], 1);
            tiff.SetField(tag, numbers.Length, numbers);
        }
    }

    private static void SetText(Tiff tiff, TiffTag tag, string? text)
    {
        if (text is not null)
        {
            tiff.MergeFieldInfo([new(tag, -1, -1, TiffType.ASCII, FieldBit.Custom, true, false, $"{tag}")], 1);
            tiff.SetField(tag, text);
        }
    }

    /// <summary>
    /// The tag holds ASCII, so other letters are written as XML's references. GDAL unescapes an item twice.
    /// </summary>
    private static string BandNames(IEnumerable<string> names)
    {
        static string Escaped(string name) =>
            System.Net.WebUtility.HtmlEncode(string.Concat(name.Where(XmlConvert.IsXmlChar)));
        IEnumerable<XElement> items = names.Select(
            (name, band) =>
                new XElement(
                    "Item",
                    new XAttribute("name", "DESCRIPTION"),
                    new XAttribute("sample", band),
                    new XAttribute("role", "description"),
                    Escaped(name)
                )
        );
        string xml = new XElement("GDALMetadata", items).ToString();
        return string.Concat(xml.Select(letter => char.IsAscii(letter) ? $"{letter}" : $"&#{(int)letter};"));
    }

    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
