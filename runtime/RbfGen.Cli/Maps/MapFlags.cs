using System.CommandLine;
using System.Globalization;

namespace RbfGen.Cli;

/// <summary>This says where a command evaluates, and what it writes. The members are named after its flags.</summary>
internal sealed record MapSettings
{
    public string? At { get; init; }

    public int[]? Grid { get; init; }

    public double? Cell { get; init; }

    public double[]? Extent { get; init; }

    public string? Like { get; init; }

    public string? Mask { get; init; }

    public int? Epsg { get; init; }

    public string? Out { get; init; }

    public string? Plot { get; init; }

    public string? Contours { get; init; }

    public double[]? Levels { get; init; }

    public bool Sphere { get; init; }

    public bool HasGrid => Grid is not null || Cell is not null || Like is not null;

    public bool Evaluates => At is not null || HasGrid;

    public bool WritesEsriGrid => ResultFile.Ending(Out) == ".asc";

    public bool WritesRaster => WritesEsriGrid || GeoTiff.IsNamed(Out);

    /// <summary>Tells whether the result is a table on standard output, which the report must keep out of.</summary>
    public bool Prints => Evaluates && Out is null && Contours is null;

    /// <summary>
    /// Gets a unit of the fit's coordinates in the units of the flags, which on the globe are kilometres.
    /// </summary>
    public double Unit => Sphere ? Globe.Radius : 1;

    /// <summary>Refuses flags that do not go together, and files that cannot be written.</summary>
    /// <param name="inputs">The command's other input files.</param>
    /// <param name="outputs">Its other output files.</param>
    public void Validate(string?[] inputs, string?[] outputs)
    {
        OutputFiles.RequirePlaces([At, Like, Mask, .. inputs], [Out, Plot, Contours, .. outputs]);
        OutputFiles.RequirePictureEnding(Plot);
        ResultFile.RequireKnownEnding(Out);
        string? fault = this switch
        {
            { Extent: not null, Grid: null, Cell: null } =>
                "--extent needs a size for its cells. Give --cell or --grid.",
            { Mask: not null, Evaluates: false } => "There is nothing to mask. Give --at QUERIES, --grid or --cell.",
            { Contours: not null, HasGrid: false } => "--contours needs a grid. Give --grid, --cell or --like.",
            { Levels: not null, Contours: null } => "--levels are those of --contours. Give that a file.",
            { Epsg: not null, Contours: null } when !GeoTiff.IsNamed(Out) =>
                "Only GeoTIFF and contours have a place for --crs. Give --out a .tif file, or leave it out.",
            { Mask: not null } when ResultFile.Ending(Out) == ".vtk" =>
                $"{Out}: VTK has no mark for an empty cell. Write .tif, .asc or .csv, or leave out --mask.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}

/// <summary>These are the flags that place and write a map.</summary>
internal sealed class MapFlags : Flags
{
    private readonly Option<string?> at,
        like,
        mask,
        outPath,
        contours;
    private readonly Option<int[]?> grid;
    private readonly Option<double?> cell;
    private readonly Option<double[]?> extent,
        levels;
    private readonly Option<int?> crs;

    public MapFlags(Command command)
        : base(command)
    {
        at = Text(
            "--at",
            "QUERIES",
            "A table of the points to evaluate at, or a mesh or a grid. "
                + "A table's other columns are copied to a table of results."
        );
        grid = Typed(
            "--grid",
            "500x500",
            "Evaluate on a grid with these counts, over the data.",
            "a count for each axis, as in 500x500",
            ParseCounts
        );
        cell = Number("--cell", "SIZE", "Evaluate on a grid with this cell size.", "a positive size", size => size > 0);
        extent = NumberList(
            "--extent",
            "XMIN,YMIN,XMAX,YMAX",
            "The outer edges of the grid's cells. With --sphere: west, south, east and north.",
            "the least coordinates and then the greatest, as in 0,0,800,600",
            _ => true
        );
        like = Text("--like", "RASTER", "Evaluate on the cells of this .tif or .asc file, in its system.");
        mask = Text(
            "--mask",
            "hull|DISTANCE|FILE",
            "No data is written outside the data's convex hull, this far from it (km with --sphere), "
                + "outside the polygons of a .geojson file, or where a raster has none."
        );
        outPath = Text(
            "--out",
            "FILE",
            "The result: .csv, .tsv, .tif (GeoTIFF), .asc (ESRI grid) or .vtk. "
                + "Without it, CSV goes to standard output."
        );
        crs = Typed(
            "--crs",
            "EPSG:N",
            "The system that the coordinates are in, to label the result. Nothing is reprojected.",
            "an EPSG code, as in EPSG:32633",
            ParseEpsg
        );
        contours = Text("--contours", "FILE", "The level lines of the grid, as GeoJSON.");
        levels = NumberList(
            "--levels",
            "A,B",
            "Their levels. By default, about ten round numbers.",
            "numbers, as in 100,200,500",
            _ => true
        );
        Plot = Text("--plot", "FILE", "A picture of the fit: .png or .svg.");
        Sphere = Switch(
            "--sphere",
            "The coordinates are a latitude and a longitude in degrees, in that order unless their names say "
                + "otherwise. Grids are global, unless --extent or --like says otherwise."
        );
    }

    public Option<string?> Plot { get; }

    public Option<bool> Sphere { get; }

    public MapSettings Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, at, grid, cell, extent, like);
        RefuseTogether(parsed, like, grid, cell, extent);
        RefuseTogether(parsed, grid, cell);
        return new()
        {
            At = parsed.GetValue(at),
            Grid = ListOf(parsed, grid),
            Cell = parsed.GetValue(cell),
            Extent = ListOf(parsed, extent),
            Like = parsed.GetValue(like),
            Mask = parsed.GetValue(mask),
            Epsg = parsed.GetValue(crs),
            Out = parsed.GetValue(outPath),
            Plot = parsed.GetValue(Plot),
            Contours = parsed.GetValue(contours),
            Levels = ListOf(parsed, levels),
            Sphere = parsed.GetValue(Sphere),
        };
    }

    private static int[]? ParseCounts(string text) =>
        ParseNumbers(text, count => IsWhole(count, 1), 'x', 'X', ',')?.Select(count => (int)count).ToArray();

    /// <summary>EPSG's codes run from 1024 to 32766.</summary>
    private static int? ParseEpsg(string text)
    {
        string digits = text.Replace("EPSG:", "", StringComparison.OrdinalIgnoreCase);
        bool isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int code);
        return isNumber && code is >= 1024 and <= 32766 ? code : null;
    }
}
