using System.CommandLine;
using MathNet.Numerics.LinearAlgebra;
using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>Reads, fits, evaluates and writes. Everything is checked and computed before the first file is touched.</summary>
/// <param name="flags">The command's arguments.</param>
/// <param name="parsed">Their values.</param>
/// <param name="output">Receives the result if there is no --out, and otherwise the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class InterpolateCommand(InterpolateFlags flags, ParseResult parsed, TextWriter output, TextWriter messages)
{
    private readonly string? dataPath = parsed.GetValue(flags.Data), outPath = parsed.GetValue(flags.Out), loadPath = parsed.GetValue(flags.Load);
    private readonly char? decimalMark = flags.DecimalMark(parsed);

    private bool Evaluates => parsed.Has(flags.At) || parsed.Has(flags.Grid) || parsed.Has(flags.Cell);

    private bool IsSample => dataPath is null && loadPath is null;

    private bool OnSphere => parsed.Has(flags.Sphere);

    private string Format => ResultFile.Ending(outPath);

    private TextWriter Notes => Evaluates && outPath is null ? messages : output;

    public void Run()
    {
        string? plotPath = parsed.GetValue(flags.Plot) ?? (IsSample && !Evaluates ? "sample.png" : null), savePath = parsed.GetValue(flags.Save);
        Validate(plotPath, savePath);
        DataSet? data = IsSample ? DataSet.Sample(400, start: 1) : dataPath is null ? null : flags.Read(parsed, dataPath, messages, OnSphere ? Globe.Choose : ColumnChoice.Of);
        (DataSet? given, data) = (data, OnSphere && data is not null ? Globe.Lift(data) : data);
        Interpolant? loaded = loadPath is null ? null : Rbf.load(loadPath);
        string[] names = data?.Names ?? (loaded!.Names.Count > 0 ? [.. loaded.Names] : DataSet.DefaultNames(loaded.Dimension, loaded.ValueCount));
        Queries? queries = OnSphere ? OnGlobe(given, loaded, names[^1]) : Where(data?.Points ?? loaded!.Points, names, data?.Table);
        if (parsed.Has(flags.Rank))
        {
            Rank(data!);
            if (queries is null && savePath is null && !parsed.Has(flags.Plot) && !parsed.Has(flags.CrossValidate))
            {
                return;
            }
        }

        double? tolerance = parsed.Number(flags.Compress, "a positive error, in the units of the values", value => value > 0);

        // Compression reads only the data, so the cheapest fit serves for it.
        Interpolant fit = loaded ?? flags.Fit(parsed, data!, options => tolerance is not null && options is { Method: FitMethod.Automatic, AutoEpsilon: false }
            ? options with { Method = FitMethod.Neighbors }
            : options with { KeepFactors = parsed.Has(flags.CrossValidate) });
        if (tolerance is not null)
        {
            int before = fit.Report.PointCount;
            messages.Warn(fit.Groups.SelectMany(group => group.Fit.Plan.Warnings).Distinct());
            fit = WithBar("compressing", bar => fit.Compress(tolerance.Value, bar));
            Notes.WriteLine($"compressed: {fit.Report.PointCount} of {before} points are within {tolerance} of every value");
        }

        List<(string Name, double[] Values)> fields = queries is null ? [] : Evaluate(fit, queries, names);
        Matrix<double>? errors = parsed.Has(flags.CrossValidate) ? WithBar("cross-validating", bar => fit.CrossValidate(bar)) : null;
        byte[]? picture = plotPath is null ? null : Plot.render(plotPath, WithBar("drawing", bar => OnSphere ? Globe.Map(fit, names[3], bar) : FitPicture.Of(fit, names, data, bar)));
        if (queries is not null && (Evaluates || outPath is not null))
        {
            ResultFile.Write(outPath, output, queries, fields);
        }

        if (savePath is not null)
        {
            fit.Save(savePath);
        }

        Summarise(fit, names, errors, queries, fields);
        if (plotPath is not null)
        {
            AtomicFile.Write(plotPath, stream => stream.Write(picture));
            Notes.WriteLine($"picture: {plotPath}");
        }
    }

    private void Validate(string? plotPath, string? savePath)
    {
        parsed.RefuseTogether(flags.At, flags.Grid, flags.Cell);
        parsed.RefuseTogether(flags.Grid, flags.Cell);
        parsed.RefuseTogether(flags.Sphere, flags.Gradient, flags.Scale, flags.Rotate);
        parsed.RefuseTogether(flags.Compress, flags.CrossValidate);
        parsed.RefuseTogether(flags.Load, flags.OfTheFit);
        Flags.RequirePlaces([dataPath, loadPath, parsed.GetValue(flags.At)], [outPath, plotPath, savePath]);
        _ = plotPath is not null && Plot.isSvg(plotPath);
        ResultFile.RequireKnownEnding(outPath);
        string? fault = dataPath is not null && loadPath is not null ? "DATA and --load cannot be used together. Leave one out."
            : IsSample && (parsed.Has(flags.At) || OnSphere) ? "There is nothing to fit. Give a DATA file, or --load."
            : !IsSample && !Evaluates && (outPath is not null || parsed.Has(flags.Gradient)) ? "There is nowhere to evaluate. Give --at QUERIES, --grid or --cell."
            : Format == ".asc" && (parsed.Has(flags.At) || !Evaluates || parsed.Has(flags.Gradient)) ? $"{outPath}: an ESRI grid holds one value on a grid. Use --grid or --cell, without --gradient."
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    /// <summary>A grid tiles the globe. With one count, it has half as many rows as columns.</summary>
    private Queries? OnGlobe(DataSet? given, Interpolant? loaded, string value)
    {
        _ = loaded is null or { Dimension: 3, Centres.IsOnUnitSphere: true } ? 0 : throw new InputException($"{loadPath}: it was not fitted on the sphere. Leave out --sphere.");
        double[]? counts = parsed.Number(flags.Cell, "a size in degrees that divides 180", size => size is >= 1e-4 and <= 90 && Math.Abs(Math.IEEERemainder(180, size)) < 1e-9) is { } cell ? [Math.Round(360 / cell)]
            : parsed.Numbers(flags.Grid, "the counts of longitudes and latitudes, as in 360x180", count => FlagValues.IsWhole(count, 2), 'x', 'X', ',');
        if (counts is not null)
        {
            return counts is [_] or [_, _] && (Format != ".asc" || (counts is [var even] ? even % 2 == 0 : counts[0] == 2 * counts[1]))
                ? Globe.Tiles((int)counts[0], (int)(counts is [_, var down] ? down : Math.Max(2, counts[0] / 2)))
                : throw new InputException("Give the counts of longitudes and latitudes, as in --grid 360x180. An ESRI grid needs twice as many longitudes.");
        }

        return parsed.GetValue(flags.At) is { } path && Queries.Read(path, decimalMark, given?.Names ?? ["latitude", "longitude", value], 2, given?.Table, parsed.GetValue(flags.Coords)) is var read
            ? read with { Places = Globe.Lift(read.Points, read.Names, path, read.Table) }
            : null;
    }

    private Queries? Where(PointSet points, string[] names, Table? table)
    {
        int dimension = points.Dimension;
        int[]? counts = parsed.Numbers(flags.Grid, "a count for each axis, as in 500x500", value => FlagValues.IsWhole(value, 1), 'x', 'X', ',')?.Select(count => (int)count).ToArray();
        counts = counts is null || counts.Length == dimension ? counts
            : counts.Length == 1 ? [.. Enumerable.Repeat(counts[0], dimension)]
            : throw FlagValues.Wrong(flags.Grid, parsed.GetValue(flags.Grid)!, $"{dimension} count(s), one for each coordinate");
        if ((Format == ".asc" && (dimension != 2 || names.Length != 3)) || (Format == ".vtk" && dimension > 3))
        {
            throw new InputException($"{outPath}: an ESRI grid holds one value in 2 dimensions, and VTK up to 3 dimensions. Write CSV instead.");
        }

        // An ESRI grid has square cells, so its counts cover a little more than the data along one axis.
        Grid? grid = parsed.Number(flags.Cell, "a positive size", value => value > 0) is { } cell ? Grid.WithCellSize(points, cell)
            : counts is null ? null
            : Format == ".asc" ? Grid.Square(points, counts.Select((count, axis) => points.Extent(axis) / Math.Max(1, count - 1)).Max(), counts)
            : Grid.Over(points, counts);
        DataSet? withheld = IsSample ? DataSet.Sample(2000, start: 100_001) : null;
        return grid is not null ? new(grid.Points, names[..dimension], grid)
            : parsed.GetValue(flags.At) is { } path ? Queries.Read(path, decimalMark, names, dimension, table, parsed.GetValue(flags.Coords))
            : withheld is null ? null
            : new(withheld.Points, names[..dimension], Known: [.. withheld.Values.Column(0)]);
    }

    private void Rank(DataSet data)
    {
        (double smoothing, int? neighbors, FitOptions options) = (flags.SmoothingOf(parsed), parsed.Whole(flags.Neighbors, 1), flags.Options(parsed, data, 1));
        Notes.WriteLine("leave-one-out rms error, best first:");
        foreach (RankedKernel ranked in Naming(data.Source, () => WithBar("ranking", bar =>
            KernelRanking.Rank(data.Points, [.. data.Values.Column(0)], KernelChoice.SciPys, smoothing, neighbors, options with { Progress = bar, Names = [] }))))
        {
            Notes.WriteLine($"{(double.IsFinite(ranked.Error) ? $"{ranked.Error:G4}" : "unstable"),12}  {KernelChoice.Spell(ranked.Kernel)}{(ranked.Smoothing > 0 ? $" --smoothing {ranked.Smoothing:G3}" : "")}");
        }
    }

    private List<(string Name, double[] Values)> Evaluate(Interpolant fit, Queries queries, string[] names)
    {
        (Matrix<double> values, Matrix<double>? gradient) = WithBar<(Matrix<double>, Matrix<double>?)>(
            "evaluating", bar => parsed.Has(flags.Gradient) ? fit.EvaluateWithGradient(queries.Places, progress: bar) : (fit.EvaluateAll(queries.Places, progress: bar), null));
        string[] columns = names[fit.Dimension..];
        return [.. columns.Concat(gradient is null ? [] : columns.SelectMany(column => queries.Names.Select(axis => $"d({column})/d({axis})")))
            .Zip(values.EnumerateColumns().Concat(gradient?.EnumerateColumns() ?? []), (name, column) => (name, column.ToArray()))];
    }

    /// <summary>A warning if a column's values leave the range of its data by more than that range.</summary>
    private static string? FarOutside(Interpolant fit, int column, string name, double[] values)
    {
        ColumnGroup group = fit.Groups.First(group => group.Columns.Contains(column));
        FitProblem problem = group.Fit.Plan.Problem;
        int place = Array.IndexOf(group.Columns, column);
        if (values.Length == 0 || problem.Derivatives.Length > 0)
        {
            return null;
        }

        var data = new ArraySegment<double>(problem.Values, place * problem.Rows, problem.Rows);
        double low = data.Min();
        double high = data.Max();
        double range = problem.Range(place);
        int count = values.Count(value => value < low - range || value > high + range);
        return count == 0 ? null : $"{count} of the results are far outside the data's range: {Table.Excerpt(name)} runs from {values.Min():G4} to {values.Max():G4}, "
            + $"and its data from {low:G4} to {high:G4}. Evaluate nearer the data, or use --smoothing auto or --kernel linear.";
    }

    private void Summarise(Interpolant fit, string[] names, Matrix<double>? errors, Queries? queries, List<(string Name, double[] Values)> fields)
    {
        static string Sizes(IEnumerable<double> all) => all.Where(double.IsFinite).ToArray() is { Length: > 0 } known
            ? $"rms {Math.Sqrt(known.Average(error => error * error)):G4}, largest {known.Max(Math.Abs):G4}"
            : "unknown";
        static string List(string[] all) => string.Join(", ", all.Take(8).Select(Table.Excerpt)) + (all.Length > 8 ? ", ..." : "");
        messages.Warn(queries?.Warnings ?? []);
        messages.Warn(fit.Report.Warnings);
        messages.Warn(fields.Take(fit.ValueCount).Select((field, column) => FarOutside(fit, column, field.Name, field.Values)));
        messages.Warn(errors is null ? null : NearNeighbours.FlatteredCrossValidation(fit.Plan.Problem));
        string space = OnSphere ? "the sphere" : List(names[..fit.Dimension]);
        foreach (ColumnGroup group in fit.Groups)
        {
            FitPlan plan = group.Fit.Plan;
            string subject = IsSample ? "sample (Franke's function)" : $"{List([.. group.Columns.Select(column => names[fit.Dimension + column])])} over {space}";
            Notes.WriteLine($"{subject}: {plan.Problem.Kernel}, degree {fit.Degree}, smoothing {plan.Smoothing:G4}");
        }

        Notes.WriteLine(fit.Report with { Warnings = [] });
        for (int column = 0; column < errors?.ColumnCount; column++)
        {
            Notes.WriteLine($"leave-one-out error of {Table.Excerpt(names[fit.Dimension + column])}: {Sizes(errors.Column(column))}");
        }

        if (queries?.Known is { Length: > 0 } truth)
        {
            Notes.WriteLine($"error at {truth.Length} {(IsSample ? "withheld" : "query")} points: {Sizes(truth.Zip(fields[0].Values, (expected, actual) => expected - actual))}");
        }
    }
}
