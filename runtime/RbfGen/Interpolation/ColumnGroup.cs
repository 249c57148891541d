namespace RbfGen;

/// <summary>These are some of an interpolant's value columns, in rising order, with the fit that they share.</summary>
internal sealed record ColumnGroup(int[] Columns, SharedFit Fit)
{
    /// <summary>Sorts columns into sets that miss the same rows.</summary>
    public static int[][] Partition(double[] values, int columns, bool eachAlone)
    {
        int rows = values.Length / columns;
        string MissingRows(int column) =>
            string.Join(' ', Enumerable.Range(0, rows).Where(row => double.IsNaN(values[column * rows + row])));
        IEnumerable<int> all = Enumerable.Range(0, columns);
        if (eachAlone || columns == 1)
        {
            return [.. all.Chunk(1)];
        }

        return [.. all.GroupBy(MissingRows).Select(set => set.ToArray())];
    }

    /// <summary>Returns some columns of an array that holds one column after another.</summary>
    public static double[] Take(int[] columns, double[] values, int rows) =>
        [.. columns.SelectMany(column => new ArraySegment<double>(values, column * rows, rows))];

    /// <summary>Returns the options with only the names and the derivative data of some columns.</summary>
    public static FitOptions OptionsFor(int[] columns, FitOptions options, int dimension) =>
        options with
        {
            Names =
                options.Names.Count == 0
                    ? []
                    :
                    [
                        .. options.Names.Take(dimension),
                        .. columns.Select(column => options.Names[dimension + column]),
                    ],
            Derivatives =
            [
                .. options.Derivatives.Select(data =>
                    data with
                    {
                        Values = Take(columns, data.Values, data.Points.Count),
                    }
                ),
            ],
        };

    /// <param name="columns">The columns.</param>
    /// <param name="names">The names of the coordinates and then of those columns, or none.</param>
    public static string Describe(int[] columns, IReadOnlyList<string> names)
    {
        IEnumerable<string> labels =
            names.Count == 0
                ? columns.Select(column => $"{column}")
                : names.TakeLast(columns.Length).Select(name => $"'{Table.Excerpt(name)}'");
        return $"the value column{(columns.Length > 1 ? "s" : "")} {string.Join(", ", labels)}";
    }

    /// <summary>
    /// Returns the worst of each figure, and every warning. One that only some groups have names its columns.
    /// </summary>
    public static FitReport CombinedReport(ColumnGroup[] groups)
    {
        if (groups.Length == 1)
        {
            return groups[0].Fit.Report;
        }

        FitReport[] reports = Array.ConvertAll(groups, group => group.Fit.Report);
        string Labelled(ColumnGroup group, string warning) =>
            reports.All(report => report.Warnings.Contains(warning))
                ? warning
                : $"For {Describe(group.Columns, group.Fit.Plan.Names)}: {warning}";
        int rows = groups[0].Fit.Plan.Rows.Targets.Length;
        return reports[0] with
        {
            Residual = reports.Max(report => report.Residual),
            ConditionEstimate = reports.Max(report => report.ConditionEstimate),
            Iterations = reports.Max(report => report.Iterations),
            PointCount = DistinctPoints(groups).Count,
            SkippedRows = Enumerable
                .Range(0, rows)
                .Count(row => groups.Any(group => group.Fit.Plan.Rows.Targets[row] < 0)),
            Warnings =
            [
                .. groups
                    .SelectMany(group => group.Fit.Report.Warnings.Select(warning => Labelled(group, warning)))
                    .Distinct(),
            ],
        };
    }

    /// <summary>Returns the points at which any column has a value, in the kernel's coordinates.</summary>
    public static PointSet DistinctPoints(ColumnGroup[] groups)
    {
        if (groups.Length == 1)
        {
            return groups[0].Fit.Plan.Problem.Points;
        }

        var all = PointSet.Join(groups.Select(group => group.Fit.Plan.Problem.Points));
        return all.Subset(new KdTree(all).Clusters(0).Distinct());
    }
}
