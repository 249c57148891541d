namespace RbfGen.Cli;

/// <summary>
/// This class reads the tables of the core package, and those that need a library: workbooks and GeoTIFF.
/// </summary>
internal static class TableFile
{
    public static RawTable Read(string path, char? decimalMark, string? sheet = null, bool keepsFields = false)
    {
        if (Workbook.IsNamed(path))
        {
            return Workbook.Read(path, sheet, decimalMark, keepsFields);
        }

        if (sheet is not null)
        {
            throw new InputException($"{path}: it is no Excel workbook, so it has no sheets. Leave out --sheet.");
        }

        if (!GeoTiff.IsNamed(path))
        {
            return RawTable.Read(path, decimalMark, keepsFields);
        }

        // A row of cells stands for a line.
        (Raster raster, _, int bands) = GeoTiffReader.Read(path);
        int[] lines = [.. Enumerable.Range(0, raster.Values.Length).Select(cell => cell / raster.Columns + 1)];
        return RawTable.Of(raster.ToTable(path, lines)) with
        {
            Remarks = bands > 1 ? [$"{path}: it has {bands} bands, and the first was read."] : [],
        };
    }

    /// <summary>Reads a GeoTIFF with its system, or an ESRI grid.</summary>
    public static (Raster Raster, GeoKeys? System) ReadRaster(string path)
    {
        if (GeoTiff.IsNamed(path))
        {
            (Raster cells, GeoKeys? system, _) = GeoTiffReader.Read(path);
            return (cells, system);
        }

        Raster raster = RawTable.Read(path, null).Raster
            ?? throw InputException.InFile($"{path}: it is no raster. Give a GeoTIFF or an ESRI ASCII grid.");
        return (raster, null);
    }
}
