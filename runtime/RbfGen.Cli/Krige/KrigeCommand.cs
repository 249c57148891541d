using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>
/// This class reads, kriges and writes. Everything is checked and computed before the first file is touched.
/// </summary>
/// <param name="settings">The flags.</param>
/// <param name="device">The device that they name.</param>
/// <param name="output">Receives the result if there is no --out, and otherwise the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class KrigeCommand(KrigeSettings settings, DeviceUse device, TextWriter output, TextWriter messages)
{
    /// <summary>A curve is drawn within these quantiles.</summary>
    private static readonly double[] Band = [0.025, 0.975];

    private MapSettings Map => settings.Map;

    private TextWriter Notes => Map.Prints ? messages : output;

    public void Run()
    {
        Validate();
        DataSet? given = (settings.Table with { Others = FurtherColumns }).Read(
            messages,
            Map.Sphere ? Globe.Choose : ColumnChoice.Of
        );
        DataSet? data = Map.Sphere && given is not null ? Globe.Lift(given) : given;
        Kriging? loaded = Load();
        PointSet stations = data?.Points ?? loaded!.Points;
        string[] names = data is null
            ? NamesOf(loaded!)
            : [.. OneColumn(data).Names, .. DriftOf(data.Table!).Select(term => term.Text)];
        string value = names[stations.Dimension];
        string[] axes = Map.Sphere ? given?.Names[..2] ?? Globe.UsualNames : names[..stations.Dimension];
        DriftTerm[] terms = [.. names.Skip(stations.Dimension + 1).Select(text => new DriftTerm(text))];
        RequireDriftSources(terms, axes.Length);
        (Queries? queries, double[,]? drift) = WithDrift(
            new QueryChoice(Map, settings.Table).Of(stations, axes, [value], data?.Table),
            terms
        );

        Kriging model = loaded ?? Fit(data!, names, terms);
        double[][] results = queries is null ? [] : settings.Results.At(model, queries.Places, drift, device.Device);
        string? validation = Validation(model, data, value);
        byte[]? picture = Map.Plot is null
            ? null
            : Plot.renderPanels(Map.Plot, Draw(model, data, [.. axes, value], queries, results));
        byte[]? variogram = settings.Variogram is null
            ? null
            : VariogramPicture.Render(settings.Variogram, model, axes, Map);

        if (queries is not null)
        {
            ResultFile.Write(Map, output, queries, [.. settings.Results.FurtherNames.Prepend(value).Zip(results)]);
        }

        if (settings.Save is not null)
        {
            model.Save(settings.Save);
        }

        messages.Warn([.. queries?.Warnings ?? [], .. model.Warnings]);
        Report(model, value, axes, terms, validation);
        device.Report(Notes, messages);
        WritePicture(Map.Plot, picture);
        WritePicture(settings.Variogram, variogram);
    }

    private static string[] NamesOf(Kriging model) =>
        model.Names.Count > 0
            ? [.. model.Names]
            :
            [
                .. DataSet.DefaultNames(model.Dimension, 1),
                .. Enumerable.Range(1, model.DriftCount).Select(k => $"drift{k}"),
            ];

    private static DataSet OneColumn(DataSet data) =>
        data.Values.ColumnCount == 1
            ? data
            : throw new InputException("--values names several columns, and kriging takes one. Run it for each.");

    private void Validate()
    {
        IEnumerable<string> furtherGrids = Map.WritesEsriGrid
            ? settings.Results.FurtherNames.Select(name => ResultFile.Beside(Map.Out!, name))
            : [];
        Map.Validate(
            [settings.Table.Path, settings.Load, .. settings.DriftRasters],
            [settings.Save, settings.Variogram, .. furtherGrids]
        );
        OutputFiles.RequirePictureEnding(settings.Variogram);
        string? fault = settings switch
        {
            { Table.Path: null, Load: null } => "There is nothing to fit. Give a DATA file, or --load.",
            { Table.Path: not null, Load: not null } => "DATA and --load cannot be used together. Leave one out.",
            { Map.Evaluates: false } when Map.Out is not null || settings.Results.FurtherNames.Count() > 1 =>
                "There is nowhere to evaluate. Give --at QUERIES, --grid or --cell.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private int[] FurtherColumns(Table table) =>
        [
            .. DriftTerm.Listed(settings.Drift, table).Select(term => term.ColumnIn(table)),
            .. ColumnChoice.Listed(table, settings.Errors) ?? [],
        ];

    private IEnumerable<DriftTerm> DriftOf(Table table) =>
        settings.Drift is null
            ? settings.DriftRasters.Select(path => new DriftTerm(Path.GetFileName(path)))
            : DriftTerm.Listed(settings.Drift, table).Select(term => term.Named(table));

    private void RequireDriftSources(DriftTerm[] terms, int dimension)
    {
        int rasters = settings.DriftRasters.Length;
        if (rasters != terms.Length && (rasters > 0 || Map.HasGrid))
        {
            throw new InputException(
                $"The model has {terms.Length} drift(s), and there are {rasters} raster(s). "
                    + "Give --drift-raster for each, "
                    + "or --at a table that has their columns."
            );
        }

        if (terms.Length > 0 && Map.Plot is not null && (dimension != 2 || !Map.Evaluates))
        {
            throw new InputException(
                "With a drift, --plot draws the results of a map in 2-D. Give its places, or leave --plot out."
            );
        }
    }

    private Kriging? Load()
    {
        Kriging? loaded = settings.Load is null ? null : Rbf.loadKriging(settings.Load);
        if (Map.Sphere && loaded is not (null or { Dimension: 3, Points.IsOnUnitSphere: true }))
        {
            throw new InputException($"{settings.Load}: it was not fitted on the sphere. Leave out --sphere.");
        }

        return loaded;
    }

    /// <summary>Returns the drift at the queries, and masks those where it is not known.</summary>
    private (Queries? Queries, double[,]? Drift) WithDrift(Queries? queries, DriftTerm[] terms)
    {
        if (queries is null || terms.Length == 0 || queries.Places.Count == 0)
        {
            return (queries, terms.Length == 0 ? null : new double[0, terms.Length]);
        }

        double[] Column(DriftTerm term, int k) =>
            settings.DriftRasters.Length > 0
                ? term.In(settings.DriftRasters[k], Map, queries.Places)
                : queries.AtPlaces(term.In(queries.Table!, queries.Column!));
        double[][] columns = [.. terms.Select(Column)];
        bool[] known =
        [
            .. Enumerable
                .Range(0, queries.Places.Count)
                .Select(place => columns.All(column => !double.IsNaN(column[place]))),
        ];
        int unknown = known.Count(isKnown => !isKnown);
        if (unknown == known.Length)
        {
            throw new InputException("No place of the result has a drift. Check that its source covers them.");
        }

        messages.Warn(unknown > 0 ? $"{unknown} place(s) have no drift, and so get no data." : null);
        double[][] kept = Array.ConvertAll(columns, column => column.Where((_, place) => known[place]).ToArray());
        return (queries.Only(known), DriftTerm.Rows(kept));
    }

    private Kriging Fit(DataSet data, string[] names, DriftTerm[] terms)
    {
        Table table = data.Table!;
        double[] Column(DriftTerm term, int k) =>
            settings.Drift is null ? term.In(settings.DriftRasters[k], Map, data.Points) : term.In(table, table.Column);
        KrigingOptions options = settings.Options with
        {
            Covariances = settings.Covariance.Terms(data.Points.Dimension, Map.Unit),
            Drift = DriftTerm.Rows([.. terms.Select(Column)]),
            Errors = settings.Errors is null ? null : table.Column(settings.Errors),
            Limits = data.Limits,
            Names = names,
            Wording = FitSettings.WordingFor(data),
        };
        return Working("fitting", data.Source, bar =>
            Kriging.Fit(data.Points, [.. data.Values.Column(0)], null, options with { Progress = bar })
        );
    }

    /// <summary>With nothing else to do, the command leaves one out.</summary>
    private string? Validation(Kriging model, DataSet? data, string value)
    {
        bool isIdle = !Map.Evaluates && settings.Save is null;
        if (settings.Validation is null && !isIdle)
        {
            return null;
        }

        ValidationSettings wanted = settings.Validation ?? new(null, null, null);
        int[]? folds = wanted.FoldsOf(data, Map.Unit);
        Validation found = WithBar("cross-validating", bar => model.CrossValidate(folds, bar));
        string name = Table.Excerpt(value);
        return model.Transform.IsNone
            ? $"{wanted.Name} error of {name}: {found}"
            : $"{wanted.Name} error of {model.Transform} {name}: {found}; of {name} itself: rms {found.Rms:G4}";
    }

    /// <summary>
    /// Returns the estimate and its error side by side. The names are those of the axes and the value.
    /// </summary>
    private Figure[] Draw(Kriging model, DataSet? data, string[] names, Queries? queries, double[][] results)
    {
        FitPicture picture =
            model.DriftCount > 0
                ? FitPicture.At(model.Points, Map.Sphere, queries!)
                : FitPicture.Of(model.Points, names[..^1], Map.Sphere, queries);
        if (picture.IsCurve)
        {
            double[][] curves = (settings.Results.Plain with { Quantiles = Band, Block = null }).At(
                model,
                picture.View.Places,
                null
            );
            return [picture.Curves(data, (names[^1], curves[0]), ("2.5%", curves[2]), ("97.5%", curves[3]))];
        }

        double[][] maps =
            picture.View.Places == queries?.Places
                ? results
                : settings.Results.Plain.At(model, picture.View.Places, null);
        return [picture.Map(names[^1], maps[0]), picture.Map("standard error", maps[1])];
    }

    private void Report(Kriging model, string value, string[] axes, DriftTerm[] terms, string? validation)
    {
        string space = Map.Sphere ? "the sphere, in km" : string.Join(", ", axes.Select(Table.Excerpt));
        string drift =
            terms.Length == 0 ? "" : ", drift " + string.Join(", ", terms.Select(term => Table.Excerpt(term.Text)));
        Notes.WriteLine(
            $"{Table.Excerpt(value)} over {space}: {model.Points.Count} points, transform {model.Transform}, "
                + $"degree {model.Degree}{drift}"
        );
        foreach (Covariance term in model.Covariances)
        {
            Notes.WriteLine(
                $"covariance: {term with { Ranges = [.. term.Ranges!.Select(range => range * Map.Unit)] }}"
            );
        }

        Notes.WriteLine($"nugget {model.Nugget:G4}, log likelihood {model.LogLikelihood:F2}");
        if (validation is not null)
        {
            Notes.WriteLine(validation);
        }
    }

    private void WritePicture(string? path, byte[]? bytes)
    {
        if (path is not null)
        {
            AtomicFile.Write(path, stream => stream.Write(bytes));
            Notes.WriteLine($"picture: {path}");
        }
    }
}
