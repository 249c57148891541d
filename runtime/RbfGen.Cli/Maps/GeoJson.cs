using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.IO.Converters;
using NetTopologySuite.Operation.Linemerge;

namespace RbfGen.Cli;

/// <summary>This class reads polygons, and writes level lines, as GeoJSON.</summary>
internal static class GeoJson
{
    /// <summary>The default levels cut the range into at most this many bands.</summary>
    private const int MostBands = 15;

    /// <summary>A file is read whole, up to this size.</summary>
    private const long MostBytes = 1L << 28;

    private static readonly int[] RoundFactors = [1, 2, 5, 10];

    private static readonly JsonSerializerOptions Options = new()
    {
        Converters = { new GeoJsonConverterFactory() },
        AllowTrailingCommas = true,
    };

    public static bool IsNamed(string path) => ResultFile.Ending(path) is ".geojson" or ".json";

    /// <summary>Returns the polygons of a collection, a feature or a bare geometry.</summary>
    public static Geometry[] Polygons(string path)
    {
        using FileStream file = AtomicFile.OpenRead(path);
        if (file.CanSeek && file.Length > MostBytes)
        {
            throw InputException.InFile(
                $"{path}: it is larger than the limit of {MostBytes} bytes. Simplify its polygons."
            );
        }

        using var reader = new StreamReader(file);
        Geometry[] polygons = ForeignFile.Reading<Geometry[]>(path, "GeoJSON", () =>
        {
            JsonNode root = JsonNode.Parse(
                reader.ReadToEnd(),
                null,
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            )!;
            IEnumerable<Geometry?> geometries = (string?)root["type"] switch
            {
                "FeatureCollection" => root.Deserialize<FeatureCollection>(Options)!
                    .Select(feature => feature.Geometry),
                "Feature" => [root.Deserialize<IFeature>(Options)!.Geometry],
                _ => [root.Deserialize<Geometry>(Options)!],
            };
            return [.. geometries.OfType<Geometry>().SelectMany(PolygonExtracter.GetPolygons)];
        });
        return polygons.Length > 0
            ? polygons
            : throw InputException.InFile(
                $"{path}: it has no polygon. Give the outline as one, and not as lines or points."
            );
    }

    /// <summary>Writes a feature for each unbroken line, with its level.</summary>
    public static void WriteContours(string path, Grid grid, double[] values, double[]? levels, int? epsg)
    {
        FeatureCollection features =
        [
            .. from level in levels ?? RoundLevels(values)
            from line in Lines(grid, values, level)
            select new NetTopologySuite.Features.Feature(line, new AttributesTable { { "level", level } }),
        ];
        JsonObject root = JsonSerializer.SerializeToNode(features, Options)!.AsObject();
        if (epsg is not (null or Globe.Wgs84))
        {
            // RFC 7946 knows only WGS 84. GDAL and QGIS take any other from this member of the format of 2008.
            var name = new JsonObject { ["name"] = $"urn:ogc:def:crs:EPSG::{epsg}" };
            root.Insert(1, "crs", new JsonObject { ["type"] = "name", ["properties"] = name });
        }

        AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, root));
    }

    private static IList<Geometry> Lines(Grid grid, double[] values, double level)
    {
        var merger = new LineMerger();
        foreach (ScottPlot.CoordinateLine segment in Plot.levelLine(grid, values, level))
        {
            merger.Add(
                new LineString([new Coordinate(segment.X1, segment.Y1), new Coordinate(segment.X2, segment.Y2)])
            );
        }

        return merger.GetMergedLineStrings();
    }

    /// <summary>
    /// Returns the multiples of a step within the range of the values. The step is 1, 2 or 5 times a power of ten.
    /// </summary>
    private static double[] RoundLevels(double[] values)
    {
        double low = values.Where(double.IsFinite).Min();
        double high = values.Where(double.IsFinite).Max();
        if (high == low)
        {
            return [];
        }

        double least = (high - low) / MostBands;
        double power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = power * RoundFactors.First(factor => factor * power >= least);

        // Twelve digits take out the rounding of a product such as 3 * 0.1.
        IEnumerable<double> multiples = Enumerable.Range(1, MostBands).Select(k => (Math.Floor(low / step) + k) * step);
        return
        [
            .. multiples.Where(level => level < high).Select(level => double.Parse($"{level:G12}", provider: null)),
        ];
    }
}
