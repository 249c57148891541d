namespace RbfGen.Cli;

/// <summary>
/// This class finds where the interpolate command evaluates: on a grid, at the points of a file, or nowhere.
/// </summary>
internal static class QueryChoice
{
    /// <summary>
    /// The sample is judged on so many points of its sequence, from far beyond those that were fitted.
    /// </summary>
    private const int WithheldCount = 2000,
        FirstWithheld = 100_001;

    /// <summary>The sizes of a cell on the globe, in degrees, that make sense.</summary>
    private const double SmallestCell = 1e-4,
        LargestCell = 90;

    /// <summary>A cell's size divides 180 degrees if the remainder is below this, as for 0.1.</summary>
    private const double Rounding = 1e-9;

    /// <param name="settings">The flags.</param>
    /// <param name="points">The data's points.</param>
    /// <param name="names">The names of its coordinates and values.</param>
    /// <param name="table">Its file, if it has one.</param>
    public static Queries? InSpace(InterpolateSettings settings, PointSet points, string[] names, Table? table)
    {
        int dimension = points.Dimension;
        bool isTooMuchForEsri = settings.WritesEsriGrid && (dimension != 2 || names.Length != 3);
        if (isTooMuchForEsri || (ResultFile.Ending(settings.Out) == ".vtk" && dimension > 3))
        {
            throw new InputException(
                $"{settings.Out}: an ESRI grid holds one value in 2 dimensions, and VTK up to 3 dimensions. "
                    + "Write CSV instead."
            );
        }

        if (GridOver(points, settings) is { } grid)
        {
            return new(grid.Points, names[..dimension], grid);
        }

        if (settings.At is not null)
        {
            return Queries.Read(
                settings.At,
                settings.Table.DecimalMark,
                names,
                dimension,
                table,
                settings.Table.Coords
            );
        }

        DataSet? withheld = settings.IsSample ? DataSet.Sample(WithheldCount, FirstWithheld) : null;
        return withheld is null
            ? null
            : new(withheld.Points, names[..dimension], Known: [.. withheld.Values.Column(0)]);
    }

    /// <param name="settings">The flags.</param>
    /// <param name="data">The data in degrees, unless the fit was loaded.</param>
    /// <param name="valueName">The name of a value column.</param>
    public static Queries? OnGlobe(InterpolateSettings settings, DataSet? data, string valueName)
    {
        if (TileCounts(settings) is var (across, down))
        {
            return Globe.Tiles(across, down);
        }

        if (settings.At is null)
        {
            return null;
        }

        var read = Queries.Read(
            settings.At,
            settings.Table.DecimalMark,
            data?.Names ?? ["latitude", "longitude", valueName],
            2,
            data?.Table,
            settings.Table.Coords
        );
        return read with { Places = Globe.Lift(read.Points, read.Names, settings.At, read.Table) };
    }

    private static Grid? GridOver(PointSet points, InterpolateSettings settings)
    {
        if (settings.Cell is { } size)
        {
            return Grid.WithCellSize(points, size);
        }

        if (settings.Grid is not { } given)
        {
            return null;
        }

        int[] counts = given.Length == 1 ? [.. Enumerable.Repeat(given[0], points.Dimension)] : given;
        if (counts.Length != points.Dimension)
        {
            throw new InputException(
                $"--grid is '{string.Join('x', given)}'. Give {points.Dimension} count(s), one for each coordinate."
            );
        }

        // An ESRI grid has square cells, so its counts cover a little more than the data along one axis.
        double widestStep = counts.Select((count, axis) => points.Extent(axis) / Math.Max(1, count - 1)).Max();
        return settings.WritesEsriGrid ? Grid.Square(points, widestStep, counts) : Grid.Over(points, counts);
    }

    /// <summary>A grid tiles the globe. With one count, it has half as many rows as columns.</summary>
    private static (int Across, int Down)? TileCounts(InterpolateSettings settings)
    {
        int[]? counts = settings.Grid;
        if (settings.Cell is { } size)
        {
            if (size is < SmallestCell or > LargestCell || Math.Abs(Math.IEEERemainder(180, size)) >= Rounding)
            {
                throw new InputException($"--cell is '{size}'. Give a size in degrees that divides 180.");
            }

            counts = [(int)Math.Round(360 / size)];
        }

        if (counts is null)
        {
            return null;
        }

        int across = counts[0];
        int down = counts.Length > 1 ? counts[1] : Math.Max(2, across / 2);
        if (counts.Length > 2 || Math.Min(across, down) < 2 || (settings.WritesEsriGrid && across != 2 * down))
        {
            throw new InputException(
                "Give the counts of longitudes and latitudes, as in --grid 360x180. "
                    + "An ESRI grid needs twice as many longitudes."
            );
        }

        return (across, down);
    }
}
