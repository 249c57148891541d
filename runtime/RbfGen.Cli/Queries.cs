namespace RbfGen.Cli;

/// <summary>This says where to evaluate.</summary>
/// <param name="Points">The points.</param>
/// <param name="Names">Of their coordinates.</param>
/// <param name="Grid">The grid that they form, if they do.</param>
/// <param name="Known">True values of the first column to compare with, if the file has them.</param>
internal sealed record Queries(PointSet Points, string[] Names, Grid? Grid = null, double[]? Known = null)
{
    /// <summary>Gets the points that get a value, as the fit takes them.</summary>
    public PointSet Places { get; init; } = Points;

    /// <summary>Gets the row of each of those among the points, if some are masked.</summary>
    public int[]? Kept { get; private init; }

    /// <summary>Gets the coordinate system of the grid, if it is known.</summary>
    public GeoKeys? System { get; init; }

    /// <summary>Reads a column of the file, with a number or NaN for each point.</summary>
    public Func<int, double[]>? Column { get; private init; }

    /// <summary>Gets the file that they came from.</summary>
    public Table? Table { get; private init; }

    /// <summary>Gets the file's other columns, as they stand in it.</summary>
    public (string Name, string[] Cells)[] Carried { get; private init; } = [];

    /// <summary>Gets what was noticed in the file.</summary>
    public string[] Warnings { get; private init; } = [];

    /// <param name="path">The file.</param>
    /// <param name="decimalMark">The value of --decimal.</param>
    /// <param name="names">The names of the data's coordinates, and then of its values.</param>
    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="data">The data's file, unless the fit was loaded.</param>
    /// <param name="coords">The value of --coords.</param>
    public static Queries Read(
        string path,
        char? decimalMark,
        string[] names,
        int dimension,
        Table? data,
        string? coords
    )
    {
        RawTable raw = TableFile.Read(path, decimalMark, keepsFields: true);
        int[] axes = AxisPairing.Of(raw, names[..dimension], data?.Names ?? names, coords);
        Table table = raw.Using(axes);
        string NameOf(int column, string standIn) =>
            table.Names.ElementAtOrDefault(column) is { Length: > 0 } name ? name : standIn;
        string[] axisNames = [.. axes.Select((column, axis) => NameOf(column, names[axis]))];
        if (
            data?.Names.Count > 0
            && axisNames
                .Intersect(names[dimension..], StringComparer.OrdinalIgnoreCase)
                .Except(names[..dimension])
                .FirstOrDefault()
                is { } value
        )
        {
            throw InputException.InFile(
                $"{path}: its column '{RbfGen.Table.Excerpt(value)}' would be a coordinate, but in the data "
                    + "that is the value. Name the data's columns with --coords and --values."
            );
        }

        IEnumerable<int> others = Enumerable.Range(0, table.ColumnCount).Except(axes);
        return new(table.Points(axes), axisNames, Known: KnownValues(raw, axes, names[dimension]))
        {
            Table = table,
            Column = column => raw.Using([.. axes, column]).Column(column),
            Carried =
            [
                .. others.Select(column =>
                    (NameOf(column, $"column{column + 1}"), table.Columns[column].Fields ?? table.Texts(column))
                ),
            ],
            Warnings =
            [
                .. raw.Warnings(axes),
                .. Pairing(path, axisNames, names[..dimension], hasNames: data?.Names.Count != 0),
            ],
        };
    }

    /// <summary>Returns the same queries, with only some of the places left to get a value.</summary>
    public Queries Only(bool[] keeps)
    {
        int[] places = [.. Enumerable.Range(0, keeps.Length).Where(place => keeps[place])];
        return this with
        {
            Places = Places.Subset(places),
            Kept = Array.ConvertAll(places, place => Kept?[place] ?? place),
        };
    }

    /// <summary>Returns the entries of the places, given one for each point.</summary>
    public T[] AtPlaces<T>(T[] all) => Kept is null ? all : Array.ConvertAll(Kept, row => all[row]);

    /// <summary>Returns a value for each point, given those of the places. A masked one has NaN.</summary>
    public double[] AtPoints(double[] values)
    {
        if (Kept is null)
        {
            return values;
        }

        double[] all = [.. Enumerable.Repeat(double.NaN, Points.Count)];
        foreach ((int place, int row) in Kept.Index())
        {
            all[row] = values[place];
        }

        return all;
    }

    /// <summary>Returns the numbers of a column that has the value's name, if it holds nothing else.</summary>
    private static double[]? KnownValues(RawTable raw, int[] axes, string name)
    {
        if (
            raw.Cells.Matches(name) is not [var column]
            || axes.Contains(column)
            || raw.Cells.Columns[column].Texts.Count > 0
        )
        {
            return null;
        }

        return raw.Using([.. axes, column]).Column(column);
    }

    /// <summary>Says how names that differ were paired.</summary>
    private static string[] Pairing(string path, string[] own, string[] data, bool hasNames)
    {
        if (own.SequenceEqual(data, StringComparer.OrdinalIgnoreCase))
        {
            return [];
        }

        IEnumerable<string> pairs = own.Select(
            (name, axis) =>
                $"{RbfGen.Table.Excerpt(name)} as "
                + $"{(hasNames ? RbfGen.Table.Excerpt(data[axis]) : $"coordinate {axis + 1}")}"
        );
        return [$"{path}: its names are not the data's, so it took {string.Join(", ", pairs)}."];
    }
}
