using MathNet.Numerics.LinearAlgebra;
using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>
/// This class reads, fits, evaluates and writes. Everything is checked and computed before the first file is touched.
/// </summary>
/// <param name="settings">The flags.</param>
/// <param name="device">The device that they name.</param>
/// <param name="output">Receives the result if there is no --out, and otherwise the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class InterpolateCommand(
    InterpolateSettings settings,
    DeviceUse device,
    TextWriter output,
    TextWriter messages
)
{
    private const int SampleCount = 400;

    /// <summary>
    /// The sample is judged on so many points of its sequence, from far beyond those that were fitted.
    /// </summary>
    private const int WithheldCount = 2000,
        FirstWithheld = 100_001;

    /// <summary>With no arguments at all, the sample is drawn.</summary>
    private string? PicturePath =>
        settings.Map.Plot ?? (settings is { IsSample: true, Map.Evaluates: false } ? "sample.png" : null);

    /// <summary>The report keeps out of a table on standard output.</summary>
    private TextWriter Notes => settings.Map.Prints ? messages : output;

    public void Run()
    {
        Validate();
        if (settings.Vector is not null || (settings.Load is not null && VectorInterpolant.IsSavedIn(settings.Load)))
        {
            new VectorCommand(settings, output, Notes, messages).Run();
            device.Report(Notes, messages);
            return;
        }

        DataSet? given = settings.IsSample
            ? DataSet.Sample(SampleCount, start: 1)
            : settings.Table.Read(messages, settings.Sphere ? Globe.Choose : ColumnChoice.Of);
        DataSet? data = settings.Sphere && given is not null ? Globe.Lift(given) : given;
        Interpolant? loaded = Load();
        string[] names = data?.Names ?? NamesOf(loaded!);
        PointSet stations = data?.Points ?? loaded!.Points;
        string[] axes = settings.Sphere ? given?.Names[..2] ?? Globe.UsualNames : names[..stations.Dimension];
        Queries? queries = new QueryChoice(settings.Map, settings.Table).Of(
            stations,
            axes,
            names[stations.Dimension..],
            data?.Table
        ) ?? Withheld();
        if (settings.Rank)
        {
            Rank(data!);
            if (queries is null && settings is { Save: null, Map.Plot: null, Validation: null })
            {
                return;
            }
        }

        Interpolant fit = Bounded(Compressed(loaded ?? Fit(data!)));
        List<(string Name, double[] Values)> results = queries is null ? [] : Evaluate(fit, queries, names);
        Matrix<double>? errors = settings.Validation is { } validation ? CrossValidate(fit, data, validation) : null;
        byte[]? picture = PicturePath is null ? null : Plot.render(PicturePath, Draw(fit, names, data, queries));

        if (queries is not null)
        {
            ResultFile.Write(settings.Map, output, queries, results);
        }

        if (settings.Save is not null)
        {
            fit.Save(settings.Save);
        }

        new FitSummary(fit, names, settings, Notes, messages).Write(queries, results, errors);
        device.Report(Notes, messages);
        if (PicturePath is not null)
        {
            AtomicFile.Write(PicturePath, stream => stream.Write(picture));
            Notes.WriteLine($"picture: {PicturePath}");
        }
    }

    private static string[] NamesOf(Interpolant fit) =>
        fit.Names.Count > 0 ? [.. fit.Names] : DataSet.DefaultNames(fit.Dimension, fit.ValueCount);

    private void Validate()
    {
        settings.Map.Validate([settings.Table.Path, settings.Load], [settings.Save]);
        string? fault = settings switch
        {
            { Table.Path: not null, Load: not null } => "DATA and --load cannot be used together. Leave one out.",
            { IsSample: true } and ({ Map.At: not null } or { Sphere: true } or { Vector: not null }) =>
                "There is nothing to fit. Give a DATA file, or --load.",
            { IsSample: false, Map.Evaluates: false } and ({ Map.Out: not null } or { Gradient: true }) =>
                "There is nowhere to evaluate. Give --at QUERIES, --grid or --cell.",
            { Map.WritesEsriGrid: true } and ({ Map.HasGrid: false } or { Gradient: true }) =>
                $"{settings.Map.Out}: an ESRI grid holds one value on a grid. Use --grid or --cell, "
                    + "without --gradient.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private Queries? Withheld()
    {
        DataSet? withheld = settings.IsSample ? DataSet.Sample(WithheldCount, FirstWithheld) : null;
        return withheld is null
            ? null
            : new(withheld.Points, withheld.Names[..2], Known: [.. withheld.Values.Column(0)]);
    }

    private Interpolant? Load()
    {
        Interpolant? loaded = settings.Load is null ? null : Rbf.load(settings.Load);
        if (settings.Sphere && loaded is not (null or { Dimension: 3, Centres.IsOnUnitSphere: true }))
        {
            throw new InputException($"{settings.Load}: it was not fitted on the sphere. Leave out --sphere.");
        }

        return loaded;
    }

    private Interpolant Fit(DataSet data)
    {
        FitSettings wanted = settings.Fit.On(device.Device);

        // Compression reads only the data, so the cheapest fit serves for it.
        if (settings.Compress is not null && wanted is { HasNoMethod: true, Options.AutoEpsilon: false })
        {
            return wanted.By(FitMethod.Neighbors).Fit(data);
        }

        return (
            wanted with
            {
                Options = wanted.Options with { KeepFactors = settings.Validation is { LeavesOneOut: true } },
            }
        ).Fit(data);
    }

    private Interpolant Compressed(Interpolant fit)
    {
        if (settings.Compress is not { } tolerance)
        {
            return fit;
        }

        messages.Warn(fit.Groups.SelectMany(group => group.Fit.Plan.Warnings).Distinct());
        Interpolant small = WithBar("compressing", bar => fit.Compress(tolerance, bar));
        Notes.WriteLine(
            $"compressed: {small.Report.PointCount} of {fit.Report.PointCount} points are within {tolerance} "
                + "of every value"
        );
        return small;
    }

    private Interpolant Bounded(Interpolant fit) =>
        settings.Bounds == ValueBounds.None ? fit : fit.Bounded(settings.Bounds.Minimum, settings.Bounds.Maximum);

    /// <summary>
    /// Returns each value less what the rows outside its fold give. Each fold makes its automatic choices anew.
    /// </summary>
    private Matrix<double> CrossValidate(Interpolant fit, DataSet? data, ValidationSettings validation)
    {
        if (validation.FoldsOf(data, settings.Map.Unit) is not { } folds)
        {
            return WithBar("cross-validating", bar => fit.CrossValidate(bar));
        }

        Matrix<double> errors = data!.Values.Clone();
        foreach ((int[] inside, _) in Folds.Splits(folds))
        {
            Matrix<double> predicted = Bounded(Fit(data.Without(inside))).EvaluateAll(data.Points.Subset(inside));
            foreach ((int place, int row) in inside.Index())
            {
                errors.SetRow(row, errors.Row(row) - predicted.Row(place));
            }
        }

        return errors;
    }

    private void Rank(DataSet data)
    {
        Notes.WriteLine("leave-one-out rms error, best first:");
        foreach (RankedKernel ranked in settings.Fit.Rank(data))
        {
            string error = double.IsFinite(ranked.Error) ? $"{ranked.Error:G4}" : "unstable";
            string smoothing = ranked.Smoothing > 0 ? $" --smoothing {ranked.Smoothing:G3}" : "";
            Notes.WriteLine($"{error, 12}  {KernelChoice.Spell(ranked.Kernel)}{smoothing}");
        }
    }

    /// <summary>Returns a column for each value, and then one for each component of any gradients.</summary>
    private List<(string Name, double[] Values)> Evaluate(Interpolant fit, Queries queries, string[] names)
    {
        static IEnumerable<(string, double[])> Named(IEnumerable<string> headers, Matrix<double> columns)
        {
            // ToColumnArrays fails on a matrix with no rows.
            double[] entries = columns.ToColumnMajorArray();
            int rows = columns.RowCount;
            return headers.Select((header, j) => (header, entries[(j * rows)..((j + 1) * rows)]));
        }

        string[] valueNames = names[fit.Dimension..];
        if (!settings.Gradient)
        {
            return
            [
                .. Named(
                    valueNames,
                    WithBar("evaluating", bar => fit.EvaluateAll(queries.Places, null, device.Sums, bar))
                ),
            ];
        }

        (Matrix<double> values, Matrix<double> gradient) = WithBar("evaluating", bar =>
            fit.EvaluateWithGradient(queries.Places, device.Sums, bar)
        );
        IEnumerable<string> slopeNames = valueNames.SelectMany(value =>
            queries.Names.Select(axis => $"d({value})/d({axis})")
        );
        return [.. Named(valueNames, values), .. Named(slopeNames, gradient)];
    }

    private Figure Draw(Interpolant fit, string[] names, DataSet? data, Queries? queries)
    {
        var picture = FitPicture.Of(fit.Points, names[..fit.Dimension], settings.Sphere, queries);
        double[] values =
        [
            .. WithBar("drawing", bar => fit.EvaluateAll(picture.View.Places, null, device.Sums, bar)).Column(0),
        ];
        string name = names[fit.Dimension];
        return picture.IsCurve ? picture.Curves(data, (name, values)) : picture.Map(name, values);
    }
}
