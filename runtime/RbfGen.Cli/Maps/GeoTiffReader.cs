using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;

namespace RbfGen.Cli;

/// <summary>This class reads the first band of a GeoTIFF, in strips or in tiles.</summary>
internal sealed class GeoTiffReader(string path, Tiff tiff)
{
    private const string PlainCopy = "Make a plain copy with: gdal_translate -b 1 -ot Float64 IN.tif OUT.tif";
    private const int MostCells = TableReader.MostCells / 3;

    private readonly int width = tiff.GetField(TiffTag.IMAGEWIDTH)[0].ToInt();
    private readonly int height = tiff.GetField(TiffTag.IMAGELENGTH)[0].ToInt();

    public static (Raster Raster, GeoKeys? System, int Bands) Read(string path)
    {
        using FileStream file = AtomicFile.OpenRead(path);
        return ForeignFile.Reading(path, "a GeoTIFF", () =>
        {
            // The mode's c keeps the strips as they are in the file.
            using Tiff tiff = GeoTiff.Open(file, "rc")
                ?? throw InputException.InFile(
                    $"{path}: it is no TIFF file of a kind that is read, or it is damaged. {PlainCopy}"
                );
            return new GeoTiffReader(path, tiff).Read();
        });
    }

    private (Raster Raster, GeoKeys? System, int Bands) Read()
    {
        short[]? directory = Numbers<short>(GeoTiff.KeyDirectory);
        GeoKeys? system = directory is null
            ? null
            : new(directory, Numbers<double>(GeoTiff.KeyDoubles), Text(GeoTiff.KeyText));
        (double x, double y, double across, double down) = Placement();
        double shift = system is { PlacesMiddles: true } ? 0 : 0.5;
        double[] cells = InUnits(Cells());

        // The rows of most files run from north to south.
        double firstRow = y + shift * down;
        double south = down < 0 ? firstRow + (height - 1) * down : firstRow;
        cells = down < 0 ? cells : [.. cells.Chunk(width).Reverse().SelectMany(row => row)];
        int bands = Setting(TiffTag.SAMPLESPERPIXEL);
        RequireNoMask();
        return (new(width, (x + shift * across, south), (across, Math.Abs(down)), cells), system, bands);
    }

    /// <summary>Empty cells may be marked by an alpha band or a further image, and would be read as numbers.</summary>
    private void RequireNoMask()
    {
        bool hasMask =
            tiff.GetField(TiffTag.EXTRASAMPLES) is [_, var kinds] && kinds.ToShortArray().Any(kind => kind != 0);
        while (!hasMask && tiff.ReadDirectory())
        {
            hasMask = ((FileType)Setting(TiffTag.SUBFILETYPE)).HasFlag(FileType.MASK);
        }

        if (hasMask)
        {
            throw InputException.InFile(
                $"{path}: its empty cells are marked by a mask. Give them a value with: "
                    + "gdalwarp -ot Float64 -dstnodata -9999 IN.tif OUT.tif"
            );
        }
    }

    /// <summary>Returns the place of the first cell, and the change in x along a row and in y down a column.</summary>
    private (double X, double Y, double Across, double Down) Placement()
    {
        (double X, double Y, double Across, double Down) place = (
            Numbers<double>(GeoTiff.Transformation),
            Numbers<double>(GeoTiff.CellSize),
            Numbers<double>(GeoTiff.TiePoint)
        ) switch
        {
            ([var across, 0, _, var x, 0, var down, _, var y, ..], _, _) => (x, y, across, down),
            (null, [var across, var up, ..], [var column, var row, _, var x, var y, _]) => (
                x - column * across,
                y + row * up,
                across,
                -up
            ),
            _ => default,
        };
        if (
            !(
                place.Across > 0
                && place.Down != 0
                && double.IsFinite(place.X + place.Y + width * place.Across + height * place.Down)
            )
        )
        {
            throw InputException.InFile(
                $"{path}: it does not say where its cells are, or they are turned. "
                    + "Make an upright GeoTIFF of it with gdalwarp."
            );
        }

        return place;
    }

    private double[] Cells()
    {
        bool isTiled = tiff.IsTiled();
        int across = isTiled ? Setting(TiffTag.TILEWIDTH) : width;
        int down = isTiled ? Setting(TiffTag.TILELENGTH) : (int)Math.Min((uint)Setting(TiffTag.ROWSPERSTRIP), height);
        int stride =
            (PlanarConfig)Setting(TiffTag.PLANARCONFIG) == PlanarConfig.CONTIG ? Setting(TiffTag.SAMPLESPERPIXEL) : 1;
        if (
            Math.Min(across, down) < 1
            || (double)width * height > MostCells
            || (double)across * down * stride > MostCells
        )
        {
            throw InputException.InFile($"{path}: it has no cells, or more than the limit of {MostCells}. Split it.");
        }

        Func<byte[], int, double> sample = Decoder();
        var cells = new double[width * height];
        var block = new byte[isTiled ? tiff.TileSize() : tiff.StripSize()];
        for (int top = 0; top < height; top += down)
        {
            for (int left = 0; left < width; left += across)
            {
                int read = isTiled
                    ? tiff.ReadTile(block, 0, left, top, 0, 0)
                    : tiff.ReadEncodedStrip(top / down, block, 0, -1);
                if (read < 0)
                {
                    throw InputException.InFile(
                        $"{path}: its cells are damaged, or packed in a way that is not read. {PlainCopy}"
                    );
                }

                for (int row = 0; row < Math.Min(down, height - top); row++)
                {
                    for (int column = 0; column < Math.Min(across, width - left); column++)
                    {
                        cells[(top + row) * width + left + column] = sample(block, (row * across + column) * stride);
                    }
                }
            }
        }

        return cells;
    }

    private Func<byte[], int, double> Decoder() =>
        ((SampleFormat)Setting(TiffTag.SAMPLEFORMAT), Setting(TiffTag.BITSPERSAMPLE)) switch
        {
            (SampleFormat.IEEEFP, 64) => (bytes, i) => BitConverter.ToDouble(bytes, 8 * i),
            (SampleFormat.IEEEFP, 32) => (bytes, i) => BitConverter.ToSingle(bytes, 4 * i),
            (SampleFormat.INT, 32) => (bytes, i) => BitConverter.ToInt32(bytes, 4 * i),
            (SampleFormat.INT, 16) => (bytes, i) => BitConverter.ToInt16(bytes, 2 * i),
            (SampleFormat.INT, 8) => (bytes, i) => (sbyte)bytes[i],
            (SampleFormat.UINT, 32) => (bytes, i) => BitConverter.ToUInt32(bytes, 4 * i),
            (SampleFormat.UINT, 16) => (bytes, i) => BitConverter.ToUInt16(bytes, 2 * i),
            (SampleFormat.UINT, 8) => (bytes, i) => bytes[i],
            _ => throw InputException.InFile($"{path}: its cells have a type that is not read. {PlainCopy}"),
        };

    /// <summary>Empties the cells that have no data, and applies any scale and offset.</summary>
    private double[] InUnits(double[] cells)
    {
        // A mark such as -inf does not parse, and needs no finding.
        bool hasMark = double.TryParse(Text(GeoTiff.NoData), CultureInfo.InvariantCulture, out double mark);
        bool isSingle =
            (SampleFormat)Setting(TiffTag.SAMPLEFORMAT) == SampleFormat.IEEEFP && Setting(TiffTag.BITSPERSAMPLE) == 32;
        double noData = isSingle ? (float)mark : mark;
        XElement[] items = Text(GeoTiff.Metadata) is { } xml ? [.. XElement.Parse(xml).Elements()] : [];
        double? Item(string role) =>
            (double?)
                Array.Find(items, item =>
                    (string?)item.Attribute("role") == role && (int?)item.Attribute("sample") == 0
                );
        double scale = Item("scale") ?? 1;
        double offset = Item("offset") ?? 0;
        return Array.ConvertAll(cells, cell =>
            !double.IsFinite(cell) || (hasMark && cell == noData) ? double.NaN : scale * cell + offset
        );
    }

    private int Setting(TiffTag tag) => tiff.GetFieldDefaulted(tag)[0].ToInt();

    private T[]? Numbers<T>(TiffTag tag)
        where T : struct =>
        tiff.GetField(tag) is [.., var field] ? MemoryMarshal.Cast<byte, T>(field.GetBytes()).ToArray() : null;

    private string? Text(TiffTag tag) =>
        Numbers<byte>(tag) is { } bytes ? Encoding.Latin1.GetString(bytes).TrimEnd('\0') : null;
}
