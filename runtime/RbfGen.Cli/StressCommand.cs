namespace RbfGen.Cli;

/// <summary>This class finds the stresses and the natural modes of a solid, and writes them.</summary>
internal static class StressCommand
{
    /// <summary>By default the nodes are refined to this accuracy, or up to this number.</summary>
    private static readonly double UsualAccuracy = 0.02;
    private static readonly int UsualBudget = int.Parse(Environment.GetEnvironmentVariable("BU") ?? "15000");

    /// <summary>--accuracy refines up to this many nodes, which take about 8 GB.</summary>
    private const int Budget = 100_000;

    /// <summary>A temperature is solved for on about this many nodes.</summary>
    private const int HeatNodes = 10_000;

    private static readonly (int Row, int Column)[] Components = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];

    public static void Run(StressJob job, TextWriter output, TextWriter messages)
    {
        PartJob part = job.Part;
        part.RequireFiles();
        Method method = part.Method(messages);
        Solution Heated(HeatModel heat) =>
            heat.Steady((part.Solid with { Count = Math.Max(part.Solid.Count, HeatNodes) }).Fill(heat.Part.Domain, Part.Filling)).Solve(method);

        bool isSample = part is { Solid.Path: null, Settings: [] };
        var model = new StressModel(part.Solid.Read(), isSample ? Sample(messages) : part.Settings, Heated, messages);
        if (!model.IsLoaded && job.Modes is null)
        {
            throw new InputException("The part has no load. Give --traction, --pressure, --gravity or --heat, or ask for --modes.");
        }

        NodeSet nodes = part.Solid.Fill(model.Part.Domain, Part.Filling);
        Solution? u = model.IsLoaded ? Commands.WithBar("solving", bar => Deformed(part, model, nodes, method, new() { Progress = bar })) : null;
        Spectrum? modes = job.Modes is { } count
            ? Commands.WithBar("finding modes", bar => Modes(part, model, nodes, method, count, new() { Progress = bar }))
            : null;

        Solution shown = u ?? modes![0].Shape;
        var deformation = u is null ? null : new Deformation(u, model);
        (string Name, double[] Values)[] columns = [.. Columns(deformation, model), .. Columns(modes, shown.Nodes)];
        Figure Picture() =>
            deformation is null
                ? PartPicture.Of(shown.Nodes, Deformation.Lengths(shown), "the first mode")
                : PartPicture.Of(shown.Nodes, deformation.VonMises, "von Mises stress");
        part.Write(() => Save(part.Out, shown.Nodes, columns), Picture);

        IEnumerable<string> warnings = shown.Report.Warnings.Where(warning => part.Accuracy is not null || !WeakRefinement.IsShortfall(warning));
        messages.Warn(warnings.Select(PartJob.InFlags));
        output.WriteLine($"{shown.Nodes.Count} nodes at spacing {shown.Nodes.Spacings.Max():G4}; {Solver(shown.Report)}; wrote {part.Out}");
        deformation?.Summarise(output);
        foreach ((int i, Mode mode) in modes?.Index() ?? [])
        {
            double frequency = Frequency(mode, model);
            string note = frequency == 0 ? "a rigid motion" : $"estimated error about {Deformation.Error(mode.Shape) / 2:0.0%}";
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
        messages.WriteLine("The sample has " + string.Join(' ', given.Select(flag => $"--{flag.Keyword} '{flag.Text}'")));
        return Array.ConvertAll(given, flag => Setting.Parse(StressFlags.Forms, flag.Keyword, flag.Text, "the default"));
    }

    private static Solution Deformed(PartJob part, StressModel model, NodeSet nodes, Method method, SolveOptions options)
    {
        bool hasOwnNodes = part.Solid.Spacing is not null || !part.Solid.IsCountRough;
        if (part.Accuracy is null && hasOwnNodes)
        {
            return model.Static(nodes).Solve(method, options);
        }

        var goal = new RefinementGoal(Deformation.Error, part.Accuracy ?? UsualAccuracy, IsLargest: false);
        options = options with { Observer = u => Console.WriteLine($"{u.Nodes.Count} {Deformation.Error(u):P2} {u.IntegrateBoundary("region 2", Op.Field("uz")) / u.Reaction("region 2")[2]:F5} {u.Evaluate(u.Nodes.PointsOn("region 2"), Op.Field("uz")).Average():F5} {u.Report.Iterations} {DateTime.Now - System.Diagnostics.Process.GetCurrentProcess().StartTime}") };
        return new WeakRefinement(model.Static, method, goal, part.Accuracy is null ? UsualBudget : Budget, options).From(nodes, Part.Filling);
    }

    /// <summary>With --accuracy, the nodes are refined for the highest mode, which has the largest error.</summary>
    private static Spectrum Modes(PartJob part, StressModel model, NodeSet nodes, Method method, int count, SolveOptions options)
    {
        Spectrum modes = null!;
        Solution Highest(NodeSet on, Solution? _)
        {
            modes = model.Vibrating(on).Modes(method, count, options: options);
            return modes[^1].Shape;
        }

        if (part.Accuracy is { } accuracy)
        {
            var goal = new RefinementGoal(shape => Frequency(modes[^1], model) == 0 ? 0 : Deformation.Error(shape) / 2, accuracy, IsLargest: false);
            new WeakRefinement(Highest, goal, Budget, options).From(nodes, Part.Filling);
        }
        else
        {
            Highest(nodes, null);
        }

        return modes;
    }

    private static string Solver(SolveReport report) => report.Solver + (report.Iterations > 0 ? $", {report.Iterations} iterations" : "");

    /// <summary>A rigid motion has only rounding for an eigenvalue.</summary>
    private static double Frequency(Mode mode, StressModel model)
    {
        const double Rounding = 1e-9;
        double usual = model.Part.Last("young")!.Value / (model.Part.Last("density")!.Value * Math.Pow(model.Part.Domain.Size, 2));
        return mode.Eigenvalue > Rounding * usual ? Math.Sqrt(mode.Eigenvalue) / Math.Tau : 0;
    }

    private static IEnumerable<(string, double[])> Columns(Deformation? deformation, StressModel model) =>
        deformation is null
            ? []
            :
            [
                .. deformation.Solution.Fields.Select(field => (field, deformation.AtNodes(Op.Field(field)))),
                .. Components.Select(of => ($"s{"xyz"[of.Row]}{"xyz"[of.Column]}", deformation.AtNodes(model.Solid.Stress(of.Row, of.Column)))),
                ("von Mises", deformation.VonMises),
            ];

    private static IEnumerable<(string, double[])> Columns(Spectrum? modes, NodeSet nodes) =>
        modes?.SelectMany((mode, i) => mode.Shape.Fields.Select(field => ($"mode {i + 1} {field}", mode.Shape[field].Evaluate(nodes.Points)))) ?? [];

    private static void Save(string path, NodeSet nodes, (string Name, double[] Values)[] columns)
    {
        if (ResultFile.Ending(path) == ".vtu")
        {
            nodes.Save(path, withCells: true, columns);
            return;
        }

        Export.Csv(path, [.. "xyz".Select((name, axis) => ($"{name}", nodes.Points.Coordinates(axis).ToArray())), .. columns]);
    }
}
