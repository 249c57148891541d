namespace RbfGen.Cli;

/// <summary>This class finds where a command evaluates: on a grid, at the points of a file, or nowhere.</summary>
/// <param name="map">The flags of the result.</param>
/// <param name="reading">Those of the data.</param>
internal sealed class QueryChoice(MapSettings map, TableSettings reading)
{
    /// <summary>The sizes of a cell on the globe, in degrees, that make sense.</summary>
    private const double SmallestCell = 1e-4,
        LargestCell = 90;

    /// <summary>A cell's size divides a length if the remainder is below this, as 0.1 divides 180.</summary>
    private const double Rounding = 1e-9;

    /// <param name="stations">The data's points, as the fit takes them.</param>
    /// <param name="axes">The names of its coordinates, as its file has them.</param>
    /// <param name="values">The names of its values.</param>
    /// <param name="table">Its file, if it has one.</param>
    public Queries? Of(PointSet stations, string[] axes, string[] values, Table? table)
    {
        RequireFormat(axes.Length, values.Length);
        Queries? queries = map.At is null ? OnGrid(stations, axes) : InFile(map.At, axes, values, table);
        if (queries is null || map.Mask is null)
        {
            return queries;
        }

        Queries masked = queries.Only(Mask.Keeps(map, queries.Places, stations));
        return masked.Places.Count > 0
            ? masked
            : throw new InputException(
                $"--mask {map.Mask} leaves no place to evaluate. Check that it is in the data's coordinates."
            );
    }

    private void RequireFormat(int dimension, int values)
    {
        if (
            (map.WritesEsriGrid && (dimension != 2 || values != 1))
            || (ResultFile.Ending(map.Out) == ".vtk" && dimension > 3)
        )
        {
            throw new InputException(
                $"{map.Out}: an ESRI grid holds one value in 2 dimensions, and VTK up to 3 dimensions. "
                    + "Write CSV instead."
            );
        }

        if (dimension != 2 && (map.WritesRaster || (map.Like ?? map.Contours) is not null))
        {
            throw new InputException(
                $"{map.Like ?? map.Contours ?? map.Out}: a map has 2 coordinates, and the data has {dimension}. "
                    + "Name two with --coords."
            );
        }

        if (map is { WritesRaster: true, HasGrid: false })
        {
            throw new InputException($"{map.Out}: a raster needs a grid. Use --grid, --cell or --like.");
        }
    }

    private Queries InFile(string path, string[] axes, string[] values, Table? table)
    {
        var read = Queries.Read(path, reading.DecimalMark, [.. axes, .. values], axes.Length, table, reading.Coords);
        return map.Sphere ? read with { Places = Globe.Lift(read.Points, read.Names, path, read.Table) } : read;
    }

    private Queries? OnGrid(PointSet stations, string[] axes)
    {
        if (!map.HasGrid)
        {
            return null;
        }

        (Raster Raster, GeoKeys? System)? like = map.Like is null ? null : TableFile.ReadRaster(map.Like);
        Grid? grid = like?.Raster.Grid ?? (map.Extent is { } edges ? Within(edges, axes.Length) : null);
        Queries queries;
        if (map.Sphere)
        {
            queries = grid is null ? Tiles() : Globe.On(grid);
        }
        else
        {
            grid ??= Over(stations);
            queries = new(grid.Points, axes, grid);
        }

        ResultFile.RequireCells(map, queries.Grid!);
        int? epsg = map.Epsg ?? (map.Sphere && like?.System is null ? Globe.Wgs84 : null);
        return queries with { System = epsg is { } code ? GeoKeys.Of(code, queries.Grid!) : like?.System };
    }

    /// <summary>
    /// Returns the middles of cells that fill a box. Those of a given size may reach past its upper edges.
    /// </summary>
    private Grid Within(double[] edges, int dimension)
    {
        double[] lower = edges[..(edges.Length / 2)];
        double[] sides = [.. edges[lower.Length..].Zip(lower, (high, low) => high - low)];
        if (map.Sphere && sides is [< 0, _])
        {
            // It crosses the date line.
            sides[0] += 360;
        }

        if (edges.Length != 2 * dimension || !sides.All(side => side > 0))
        {
            throw new InputException(
                $"--extent is '{string.Join(',', edges)}'. Give the least of each of the {dimension} coordinate(s), "
                    + "and then the greatest, as in XMIN,YMIN,XMAX,YMAX."
            );
        }

        int[] counts = map.Cell is { } size
            ? Array.ConvertAll(sides, side => (int)Math.Clamp(Math.Ceiling(side / size - Rounding), 1, int.MaxValue))
            : Counts(dimension);
        double[] Middles(Func<int, double> cells) =>
            [.. lower.Select((low, axis) => low + cells(axis) * (map.Cell ?? sides[axis] / counts[axis]))];
        return new(Middles(_ => 0.5), Middles(axis => counts[axis] - 0.5), counts);
    }

    private Grid Over(PointSet points)
    {
        if (map.Cell is { } size)
        {
            return Grid.WithCellSize(points, size);
        }

        // An ESRI grid has square cells, so its counts cover a little more than the data along one axis.
        int[] counts = Counts(points.Dimension);
        double widestStep = counts.Select((count, axis) => points.Extent(axis) / Math.Max(1, count - 1)).Max();
        return map.WritesEsriGrid ? Grid.Square(points, widestStep, counts) : Grid.Over(points, counts);
    }

    private int[] Counts(int dimension)
    {
        int[] counts = map.Grid is [var only] ? [.. Enumerable.Repeat(only, dimension)] : map.Grid!;
        if (counts.Length != dimension)
        {
            throw new InputException(
                $"--grid is '{string.Join('x', counts)}'. Give {dimension} count(s), one for each coordinate."
            );
        }

        return counts;
    }

    /// <summary>A grid tiles the globe. With one count, it has half as many rows as columns.</summary>
    private Queries Tiles()
    {
        int[] counts = map.Grid ?? [];
        if (map.Cell is { } size)
        {
            if (size is < SmallestCell or > LargestCell || Math.Abs(Math.IEEERemainder(180, size)) >= Rounding)
            {
                throw new InputException($"--cell is '{size}'. Give a size in degrees that divides 180.");
            }

            counts = [(int)Math.Round(360 / size)];
        }

        int across = counts[0];
        int down = counts.Length > 1 ? counts[1] : Math.Max(2, across / 2);
        if (counts.Length > 2 || Math.Min(across, down) < 2 || (map.WritesEsriGrid && across != 2 * down))
        {
            throw new InputException(
                "Give the counts of longitudes and latitudes, as in --grid 360x180. "
                    + "An ESRI grid needs twice as many longitudes."
            );
        }

        return Globe.Tiles(across, down);
    }
}
