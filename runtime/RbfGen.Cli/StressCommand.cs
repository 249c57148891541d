namespace RbfGen.Cli;

/// <summary>This class finds the stresses and the natural modes of a solid, and writes them.</summary>
internal static class StressCommand
{
    /// <summary>--accuracy refines up to this many nodes, which take about 6 GB.</summary>
    private const int Budget = 60_000;

    /// <summary>
    /// Modes take many solves, so by default they get about as many nodes as can be factored quickly.
    /// </summary>
    private const int NodesForModes = 3000;

    private static readonly (int Row, int Column)[] Components = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];

    public static void Run(StressJob job, TextWriter output, TextWriter messages)
    {
        PartJob part = job.Part;
        part.RequireFiles();
        Method method = part.Method(messages);
        Solution Heated(HeatModel heat) => heat.Steady(part.Solid.Fill(heat.Part.Domain, Part.Filling)).Solve(method);

        bool isSample = part is { Solid.Path: null, Settings: [] };
        var model = new StressModel(part.Solid.Read(), isSample ? Sample(messages) : part.Settings, Heated, messages);
        if (!model.IsLoaded && job.Modes is null)
        {
            throw new InputException(
                "The part has no load. Give --traction, --pressure, --gravity or --heat, or ask for --modes."
            );
        }

        NodeSet Filled(SolidSettings solid) => solid.Fill(model.Part.Domain, Part.Filling);
        SolidSettings forModes = part.Solid.IsCountRough ? part.Solid with { Count = NodesForModes } : part.Solid;
        Solution? u = model.IsLoaded ? Deformed(part, model, Filled(part.Solid), method) : null;
        Spectrum? modes = job.Modes is { } count ? Modes(part, model, Filled(forModes), method, count) : null;

        Solution shown = u ?? modes![0].Shape;
        var deformation = u is null ? null : new Deformation(u, model);
        (string Name, double[] Values)[] columns = [.. Columns(deformation, model), .. Columns(modes, shown.Nodes)];
        Figure Picture() =>
            deformation is null
                ? FieldPlot.titledViews(shown.Nodes, Deformation.Lengths(shown), "the first mode")
                : FieldPlot.titledViews(shown.Nodes, deformation.VonMises, "von Mises stress");
        part.Write(() => Save(part.Out, shown.Nodes, columns), Picture);

        messages.Warn(shown.Report.Warnings.Select(PartJob.InFlags));
        output.WriteLine(
            $"{shown.Nodes.Count} nodes at spacing {shown.Nodes.Spacings.Max():G4}; "
                + $"{Solver(shown.Report)}; wrote {part.Out}"
        );
        deformation?.Summarise(output);
        foreach ((int i, Mode mode) in modes?.Index() ?? [])
        {
            double frequency = Frequency(mode, model);
            string note =
                frequency == 0 ? "a rigid motion" : $"estimated error about {Deformation.Error(mode.Shape) / 2:0.0%}";
            output.WriteLine($"mode {i + 1}: {frequency:G5} Hz; {note}");
        }
    }

    private static Setting[] Sample(TextWriter messages)
    {
        (string Keyword, string Text)[] given =
        [
            ("young", "210e9"),
            ("poisson", "0.3"),
            ("density", "7850"),
            ("fixed", "xmin"),
            ("traction", "xmax: 0 0 -1e6"),
        ];
        messages.WriteLine(
            "The sample has " + string.Join(' ', given.Select(flag => $"--{flag.Keyword} '{flag.Text}'"))
        );
        return Array.ConvertAll(given, flag =>
            Setting.Parse(StressFlags.Forms, flag.Keyword, flag.Text, "the default")
        );
    }

    private static Solution Deformed(PartJob part, StressModel model, NodeSet nodes, Method method) =>
        Commands.WithBar("solving", bar =>
        {
            var options = new SolveOptions { Progress = bar };
            if (part.Accuracy is not { } accuracy)
            {
                return model.Static(nodes).Solve(method, options);
            }

            var goal = new RefinementGoal(Deformation.Error, accuracy, IsLargest: false);
            return new WeakRefinement(model.Static, method, goal, Budget, options).From(nodes, Part.Filling);
        });

    /// <summary>With --accuracy, the nodes are refined for the highest mode, which has the largest error.</summary>
    private static Spectrum Modes(PartJob part, StressModel model, NodeSet nodes, Method method, int count)
    {
        Spectrum modes = null!;
        Solution Highest(NodeSet on, Solution? _)
        {
            modes = Commands.WithBar("finding modes", bar =>
                model.Vibrating(on).Modes(method, count, options: new() { Progress = bar })
            );
            return modes[^1].Shape;
        }

        if (part.Accuracy is { } accuracy)
        {
            var goal = new RefinementGoal(
                shape => Frequency(modes[^1], model) == 0 ? 0 : Deformation.Error(shape) / 2,
                accuracy,
                IsLargest: false
            );
            new WeakRefinement(Highest, goal, Budget, new()).From(nodes, Part.Filling);
        }
        else
        {
            Highest(nodes, null);
        }

        return modes;
    }

    private static string Solver(SolveReport report) =>
        report.Solver + (report.Iterations > 0 ? $", {report.Iterations} iterations" : "");

    /// <summary>A rigid motion has only rounding for an eigenvalue.</summary>
    private static double Frequency(Mode mode, StressModel model)
    {
        const double Rounding = 1e-9;
        double usual =
            model.Part.Last("young")!.Value / (model.Part.Last("density")!.Value * Math.Pow(model.Part.Domain.Size, 2));
        return mode.Eigenvalue > Rounding * usual ? Math.Sqrt(mode.Eigenvalue) / Math.Tau : 0;
    }

    private static IEnumerable<(string, double[])> Columns(Deformation? deformation, StressModel model) =>
        deformation is null
            ? []
            :
            [
                .. deformation.Solution.Fields.Select(field => (field, deformation.AtNodes(Op.Field(field)))),
                .. Components.Select(of =>
                    ($"s{"xyz"[of.Row]}{"xyz"[of.Column]}", deformation.AtNodes(model.Solid.Stress(of.Row, of.Column)))
                ),
                ("von Mises", deformation.VonMises),
            ];

    private static IEnumerable<(string, double[])> Columns(Spectrum? modes, NodeSet nodes) =>
        modes?.SelectMany(
            (mode, i) =>
                mode.Shape.Fields.Select(field => ($"mode {i + 1} {field}", mode.Shape[field].Evaluate(nodes.Points)))
        )
        ?? [];

    private static void Save(string path, NodeSet nodes, (string Name, double[] Values)[] columns)
    {
        if (ResultFile.Ending(path) == ".vtu")
        {
            nodes.Save(path, withCells: true, columns);
            return;
        }

        Export.Csv(
            path,
            [.. "xyz".Select((name, axis) => ($"{name}", nodes.Points.Coordinates(axis).ToArray())), .. columns]
        );
    }
}
