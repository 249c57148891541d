namespace RbfGen.Cli;

/// <summary>This class writes the fit's values at the queries, in the format that the ending of --out names.</summary>
internal static class ResultFile
{
    /// <summary>Endings that promise a format which is not written. Any ending that promises none gets CSV.</summary>
    private static readonly string[] OtherFormats = """
        .vtu .vti .vtp .vts .vtr .vtm .pvd .pvtu .xdmf .xmf .obj .ply .stl .off .msh .mesh .inp .gltf .glb .3mf .dxf .dwg .step .stp .las .laz .pcd .e57
        .nc .nc4 .cdf .netcdf .h5 .hdf .hdf5 .zarr .grib .grib2 .grb .gtiff .geotiff .grd .gxf .zmap .img .bil .flt .adf .sdat .dem .hgt .nii .nrrd
        .shp .dbf .gpkg .kml .kmz .gml .gpx .geojson .json .jsonl .yaml .yml .xml .html .htm .xls .xlsx .xlsm .ods .doc .docx .pdf
        .png .svg .jpg .jpeg .gif .bmp .webp .eps .mat .npy .npz .pkl .rds .rdata .parquet .feather .arrow .sqlite .db .mtx .rbf .gz .zip .bz2 .xz .zst .7z .tar
        """.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public static string Ending(string? path) => Path.GetExtension(path ?? "").ToLowerInvariant();

    public static void RequireKnownEnding(string? path)
    {
        if (OtherFormats.Contains(Ending(path)))
        {
            throw new InputException(
                $"{path}: --out writes .csv, .tsv, .asc, .vtk or .tif. Use one of these endings; for a picture, "
                    + "use --plot."
            );
        }
    }

    /// <summary>Refuses a grid whose cells the raster's format cannot state.</summary>
    public static void RequireCells(MapSettings map, Grid grid)
    {
        if (map.WritesRaster && !(grid.Step(0) > 0 && grid.Step(1) > 0))
        {
            throw new InputException($"{map.Out}: a raster has at least two cells each way. Give a smaller cell size.");
        }
    }

    /// <summary>
    /// An ESRI grid holds one field, so each further one has a file with its name added, as in zinc_stderr.asc.
    /// </summary>
    public static string Beside(string path, string field) =>
        $"{Path.ChangeExtension(path, null)}_{field}{Path.GetExtension(path)}";

    /// <summary>Writes the fields, which have a value for each place, and any contours of the first.</summary>
    public static void Write(
        MapSettings map,
        TextWriter output,
        Queries queries,
        List<(string Name, double[] Values)> fields
    )
    {
        fields = fields.ConvertAll(field => (field.Name, queries.AtPoints(field.Values)));
        if (map.Out is not null || map.Prints)
        {
            Write(map.Out, output, queries, fields);
        }

        if (map.Contours is not null)
        {
            GeoJson.WriteContours(map.Contours, queries.Grid!, fields[0].Values, map.Levels, queries.System?.Epsg);
        }
    }

    /// <summary>Without a path, CSV goes to <paramref name="output"/>.</summary>
    private static void Write(
        string? path,
        TextWriter output,
        Queries queries,
        List<(string Name, double[] Values)> fields
    )
    {
        switch (path, Ending(path), queries.Grid)
        {
            case (null, _, _):
                WriteTable(output, queries, fields, ',');
                break;
            case (_, ".asc", { } grid):
                foreach ((int k, (string name, double[] values)) in fields.Index())
                {
                    Export.AsciiGrid(k == 0 ? path : Beside(path, name), grid, values);
                }

                break;
            case (_, _, { } grid) when GeoTiff.IsNamed(path):
                GeoTiff.Write(path, grid, fields, queries.System);
                break;
            case (_, ".vtk", { } grid):
                Export.Vtk(path, grid, fields);
                break;
            case (_, ".vtk", null):
                Export.Vtk(path, queries.Points, fields);
                break;
            case (_, var ending, _):
                AtomicFile.WriteText(path, writer =>
                    WriteTable(writer, queries, fields, ending == ".tsv" ? '\t' : ',')
                );
                break;
        }
    }

    private static void WriteTable(
        TextWriter writer,
        Queries queries,
        List<(string Name, double[] Values)> fields,
        char separator
    )
    {
        List<(string Name, double[] Values)> numbers =
        [
            .. queries.Names.Select((name, axis) => (name, queries.Points.Coordinates(axis).ToArray())),
            .. fields,
        ];

        // A reader that finds columns by name must not take a carried one for a result.
        var taken = new HashSet<string>(numbers.Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
        List<(string Name, Func<int, string> Text)> carried = [];
        foreach ((string name, string[] cells) in queries.Carried)
        {
            string free = name;
            while (!taken.Add(free))
            {
                free += "_given";
            }

            carried.Add((free, row => cells[row]));
        }

        Export.Csv(writer, numbers, carried, separator);
    }
}
