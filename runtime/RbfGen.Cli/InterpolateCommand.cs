using MathNet.Numerics.LinearAlgebra;
using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>
/// This class reads, fits, evaluates and writes. Everything is checked and computed before the first file is touched.
/// </summary>
/// <param name="settings">The flags.</param>
/// <param name="output">Receives the result if there is no --out, and otherwise the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class InterpolateCommand(InterpolateSettings settings, TextWriter output, TextWriter messages)
{
    private const int SampleCount = 400;

    /// <summary>With no arguments at all, the sample is drawn.</summary>
    private string? PicturePath =>
        settings.Plot ?? (settings is { IsSample: true, Evaluates: false } ? "sample.png" : null);

    /// <summary>The report keeps out of a table on standard output.</summary>
    private TextWriter Notes => settings is { Evaluates: true, Out: null } ? messages : output;

    public void Run()
    {
        Validate();
        if (settings.Vector is not null || (settings.Load is not null && VectorInterpolant.IsSavedIn(settings.Load)))
        {
            new VectorCommand(settings, output, Notes, messages).Run();
            return;
        }

        DataSet? given = settings.IsSample
            ? DataSet.Sample(SampleCount, start: 1)
            : settings.Table.Read(messages, settings.Sphere ? Globe.Choose : ColumnChoice.Of);
        DataSet? data = settings.Sphere && given is not null ? Globe.Lift(given) : given;
        Interpolant? loaded = Load();
        string[] names = data?.Names ?? NamesOf(loaded!);
        Queries? queries = settings.Sphere
            ? QueryChoice.OnGlobe(settings, given, names[^1])
            : QueryChoice.InSpace(settings, data?.Points ?? loaded!.Points, names, data?.Table);
        if (settings.Rank)
        {
            Rank(data!);
            if (queries is null && settings is { Save: null, Plot: null, CrossValidate: false })
            {
                return;
            }
        }

        Interpolant fit = Compressed(loaded ?? Fit(data!));
        List<(string Name, double[] Values)> results = queries is null ? [] : Evaluate(fit, queries, names);
        Matrix<double>? leaveOneOut = settings.CrossValidate
            ? WithBar("cross-validating", bar => fit.CrossValidate(bar))
            : null;
        byte[]? picture = PicturePath is null ? null : Plot.render(PicturePath, Draw(fit, names, data));

        if (queries is not null && (settings.Evaluates || settings.Out is not null))
        {
            ResultFile.Write(settings.Out, output, queries, results);
        }

        if (settings.Save is not null)
        {
            fit.Save(settings.Save);
        }

        new FitSummary(fit, names, settings, Notes, messages).Write(queries, results, leaveOneOut);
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
        OutputFiles.RequirePlaces(
            [settings.Table.Path, settings.Load, settings.At],
            [settings.Out, PicturePath, settings.Save]
        );
        OutputFiles.RequirePictureEnding(PicturePath);
        ResultFile.RequireKnownEnding(settings.Out);
        string? fault = settings switch
        {
            { Table.Path: not null, Load: not null } => "DATA and --load cannot be used together. Leave one out.",
            { IsSample: true } and ({ At: not null } or { Sphere: true } or { Vector: not null }) =>
                "There is nothing to fit. Give a DATA file, or --load.",
            { IsSample: false, Evaluates: false } and ({ Out: not null } or { Gradient: true }) =>
                "There is nowhere to evaluate. Give --at QUERIES, --grid or --cell.",
            { WritesEsriGrid: true } and ({ Grid: null, Cell: null } or { Gradient: true }) =>
                $"{settings.Out}: an ESRI grid holds one value on a grid. Use --grid or --cell, without --gradient.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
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
        FitSettings wanted = settings.Fit;

        // Compression reads only the data, so the cheapest fit serves for it.
        if (settings.Compress is not null && wanted is { HasNoMethod: true, Options.AutoEpsilon: false })
        {
            return wanted.By(FitMethod.Neighbors).Fit(data);
        }

        return (wanted with { Options = wanted.Options with { KeepFactors = settings.CrossValidate } }).Fit(data);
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
            return [.. Named(valueNames, WithBar("evaluating", bar => fit.EvaluateAll(queries.Places, progress: bar)))];
        }

        (Matrix<double> values, Matrix<double> gradient) = WithBar("evaluating", bar =>
            fit.EvaluateWithGradient(queries.Places, progress: bar)
        );
        IEnumerable<string> slopeNames = valueNames.SelectMany(value =>
            queries.Names.Select(axis => $"d({value})/d({axis})")
        );
        return [.. Named(valueNames, values), .. Named(slopeNames, gradient)];
    }

    private Figure Draw(Interpolant fit, string[] names, DataSet? data) =>
        WithBar("drawing", bar =>
            settings.Sphere ? Globe.Map(fit, names[fit.Dimension], bar) : FitPicture.Of(fit, names, data, bar)
        );
}
