using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>
/// This is the interpolate command for a vector field. On the globe a vector is an east and a north component.
/// </summary>
/// <param name="settings">The flags.</param>
/// <param name="output">Receives the result if there is no --out.</param>
/// <param name="notes">Receives the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class VectorCommand(
    InterpolateSettings settings,
    TextWriter output,
    TextWriter notes,
    TextWriter messages
)
{
    public void Run()
    {
        DataSet? data = settings.Table.Read(messages, Choose, isVector: true);
        VectorInterpolant? loaded = settings.Load is null ? null : Rbf.loadVectors(settings.Load);
        Validate(loaded);
        string[] names = data?.Names ?? NamesOf(loaded!);
        int count = names.Length / 2;
        PointSet stations = loaded?.About.Points ?? (settings.Sphere ? Globe.Lift(data!) : data!).Points;
        Queries? queries = new QueryChoice(settings.Map, settings.Table).Of(
            stations,
            names[..count],
            names[count..],
            data?.Table
        );

        VectorInterpolant fit = loaded ?? Fit(data!);
        if (queries is not null)
        {
            ResultFile.Write(settings.Map, output, queries, Evaluate(fit, queries, names[count..]));
        }

        if (settings.Save is not null)
        {
            fit.Save(settings.Save);
        }

        messages.Warn(queries?.Warnings ?? []);
        messages.Warn(fit.Report.Warnings);
        string components = string.Join(", ", names[count..].Select(Table.Excerpt));
        string space = settings.Sphere ? "the sphere" : string.Join(", ", names[..count].Select(Table.Excerpt));
        notes.WriteLine(
            $"({components}) over {space}: {Spell(fit.Structure)}, {fit.About.Code}, "
                + $"degree {fit.Degree}, smoothing {fit.Smoothing:G4}"
        );
        notes.WriteLine(fit.Report with { Warnings = [] });
    }

    private static string Spell(VectorStructure structure) =>
        structure switch
        {
            VectorStructure.DivergenceFree => "divergence-free",
            VectorStructure.CurlFree => "curl-free",
            _ => "general",
        };

    private static string[] NamesOf(VectorInterpolant fit) =>
        fit switch
        {
            { About.Names.Length: > 0 } => fit.About.Names,
            { IsOnSphere: true } => ["latitude", "longitude", "east", "north"],
            { Dimension: 2 } => ["x", "y", "u", "v"],
            _ => ["x", "y", "z", "u", "v", "w"],
        };

    /// <summary>
    /// By default the first half of the columns are the coordinates, and the second half the components.
    /// </summary>
    private ColumnChoice Choose(Table table, ColumnWishes wishes)
    {
        int[]? axes = wishes.Axes;
        axes ??= settings.Sphere ? Globe.NamedAxes(table) : null;
        int[] rest = [.. ColumnChoice.Candidates(table).Except(axes ?? [])];
        int[] values = wishes.Values ?? (axes is null ? rest[(rest.Length / 2)..] : rest);
        var choice = ColumnChoice.Of(table, wishes with { Axes = axes, Values = values });
        int count = choice.Axes.Length;
        if (choice.Values.Length != count || count < 2 || count > (settings.Sphere ? 2 : 3))
        {
            string wanted = settings.Sphere
                ? "a latitude and a longitude, and an east and a north component"
                : "2 or 3 coordinates, and a component for each";
            throw new InputException(
                $"{table.Path}: it gives {count} coordinate(s) and {choice.Values.Length} value(s). "
                    + $"--vector needs {wanted}. Name them with --coords and --values."
            );
        }

        return choice;
    }

    private void Validate(VectorInterpolant? loaded)
    {
        string? fault = settings switch
        {
            { Fit.Options.AutoEpsilon: true } =>
                "--vector cannot choose epsilon. Give a number, or use --kernel quintic, which has none.",
            { Map.WritesEsriGrid: true } =>
                $"{settings.Map.Out}: an ESRI grid holds one value, and a vector has several. Write CSV instead.",
            { Map.Plot: not null }
            or { Compress: not null }
            or { Validation: not null }
            or { Bounds: not (double.NegativeInfinity, double.PositiveInfinity) } =>
                $"{settings.Load}: it is a vector field, so --plot, --compress, --cv and bounds cannot be used. "
                    + "Leave them out.",
            _ when loaded is not null && loaded.IsOnSphere != settings.Sphere => loaded.IsOnSphere
                ? $"{settings.Load}: it was fitted on the sphere. Add --sphere."
                : $"{settings.Load}: it was not fitted on the sphere. Leave out --sphere.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private VectorInterpolant Fit(DataSet data)
    {
        FitSettings wanted = settings.Fit;
        PointSet points = settings.Sphere ? Globe.Lift(data).Points : data.Points;
        (IKernel kernel, double stretch) = wanted.Kernel.For(points.Dimension);
        if (stretch != 1)
        {
            throw new InputException($"The kernel {wanted.Kernel.Name} has no shape parameter. Leave out --epsilon.");
        }

        var options = new VectorFitOptions
        {
            OnSphere = settings.Sphere,
            AutoSmoothing = wanted.Options.AutoSmoothing,
            Duplicates = wanted.Options.Duplicates,
            Names = data.Names,
            Wording = FitSettings.WordingFor(data),
        };
        double[,] vectors = settings.Sphere ? InSpace(data) : data.Values.ToArray();
        return Working("fitting", data.Source, bar =>
            VectorInterpolant.Fit(
                points,
                vectors,
                kernel,
                settings.Vector!.Value,
                wanted.Smoothing,
                wanted.Degree,
                options with
                {
                    Progress = bar,
                }
            )
        );
    }

    private static double[,] InSpace(DataSet data)
    {
        double[][][] tangents = Globe.Tangents(data.Points, data.Names);
        var vectors = new double[tangents.Length, 3];
        for (int i = 0; i < tangents.Length; i++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                vectors[i, axis] = data.Values[i, 0] * tangents[i][0][axis] + data.Values[i, 1] * tangents[i][1][axis];
            }
        }

        return vectors;
    }

    /// <summary>
    /// Returns a column for each component, then those of a general field's parts, then any gradients.
    /// </summary>
    private List<(string Name, double[] Values)> Evaluate(VectorInterpolant fit, Queries queries, string[] components)
    {
        double[][][]? tangents = settings.Sphere ? Globe.Tangents(queries.Points, queries.Names) : null;
        IEnumerable<(string, double[])> Columns(VectorInterpolant field, Op op, Func<string, string> header)
        {
            double[,] vectors = WithBar("evaluating", bar => field.Evaluate(queries.Places, op, bar));
            double Component(int i, int k) =>
                tangents is null
                    ? vectors[i, k]
                    : Enumerable.Range(0, 3).Sum(axis => vectors[i, axis] * tangents[i][k][axis]);
            double[] Column(int k) => [.. Enumerable.Range(0, queries.Points.Count).Select(i => Component(i, k))];
            return components.Select((name, k) => (header(name), Column(k)));
        }

        List<(string Name, double[] Values)> columns = [.. Columns(fit, Op.Identity, name => name)];
        if (fit.Structure == VectorStructure.General)
        {
            columns.AddRange(Columns(fit.DivergenceFreePart, Op.Identity, name => name + "_divergence_free"));
            columns.AddRange(Columns(fit.CurlFreePart, Op.Identity, name => name + "_curl_free"));
        }

        foreach ((int axis, string along) in queries.Names.Index().Where(_ => settings.Gradient))
        {
            columns.AddRange(
                Columns(fit, Op.Of(CompilerServices.Derivative.Along(axis)), name => $"d({name})/d({along})")
            );
        }

        return columns;
    }
}
