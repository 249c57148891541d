namespace RbfGen.Cli;

/// <summary>This is a coordinate system as GeoTIFF states it (OGC 19-008r4).</summary>
/// <param name="Directory">
/// A header of four numbers, and then for each key its name, the tag of its value, a count and the value.
/// </param>
/// <param name="Doubles">The numbers that keys point to.</param>
/// <param name="Text">The text that keys point to.</param>
internal sealed record GeoKeys(short[] Directory, double[]? Doubles = null, string? Text = null)
{
    private const short ModelKey = 1024,
        RasterKey = 1025,
        GeographicKey = 2048,
        ProjectedKey = 3072;
    private const short Projected = 1,
        Geographic = 2,
        PixelIsArea = 1,
        PixelIsPoint = 2,
        UserDefined = 32767;
    private const int KeySize = 4;

    /// <summary>Gets the system's EPSG code, if it has one.</summary>
    public int? Epsg =>
        Value(Value(ModelKey) == Geographic ? GeographicKey : ProjectedKey) is > 0 and < UserDefined and var code
            ? code
            : null;

    /// <summary>Tells whether the file places the middles of its cells, and not their corners.</summary>
    public bool PlacesMiddles => Value(RasterKey) == PixelIsPoint;

    /// <summary>
    /// Returns the keys of an EPSG code. They must tell degrees from a projection, and the code alone does not. Those
    /// of degrees lie from 4000 to 19999, so it is one of them if it is in that range and the grid lies on the globe.
    /// </summary>
    public static GeoKeys Of(int epsg, Grid grid)
    {
        bool isOnGlobe = grid.Lower[0] >= -360 && grid.Upper[0] <= 540 && grid.Lower[1] >= -90 && grid.Upper[1] <= 90;
        if (epsg == Globe.Wgs84 && !isOnGlobe)
        {
            throw new InputException(
                $"EPSG:{epsg} has a longitude and then a latitude in degrees, and this grid has not. "
                    + "Give the system that the coordinates are in, or use --sphere."
            );
        }

        bool isGeographic = isOnGlobe && epsg is >= 4000 and < 20000;
        short[] header = [1, 1, 0, 3];
        short[] model = [ModelKey, 0, 1, isGeographic ? Geographic : Projected];
        short[] cells = [RasterKey, 0, 1, PixelIsArea];
        short[] system = [isGeographic ? GeographicKey : ProjectedKey, 0, 1, (short)epsg];
        return new([.. header, .. model, .. cells, .. system]);
    }

    /// <summary>Returns the same system, for a file that places the corners of its cells.</summary>
    public GeoKeys ForCorners() =>
        this with
        {
            Directory =
            [
                .. Directory
                    .Chunk(KeySize)
                    .SelectMany(key => key[0] == RasterKey ? [RasterKey, 0, 1, PixelIsArea] : key),
            ],
        };

    private int Value(short name) =>
        Directory.Chunk(KeySize).Skip(1).FirstOrDefault(key => key is [_, 0, 1, _] && key[0] == name)?[3] ?? 0;
}
