namespace RbfGen.Cli;

/// <summary>
/// This class solves heat conduction in a solid, writes the temperature, and prints the heat balance.
/// </summary>
internal static class HeatCommand
{
    /// <summary>--accuracy refines up to this many nodes, which take about 4 GB.</summary>
    private const int Budget = 300_000;

    /// <summary>On few nodes the error of a heat flow may be this many times its estimate.</summary>
    private const double Margin = 2.5;

    /// <summary>A run in time takes this many steps by default. Their error is then about 1e-4 of the range.</summary>
    private const int UsualSteps = 100;

    public static void Run(HeatJob job, TextWriter output, TextWriter messages)
    {
        job.Part.RequireFiles(SeriesFiles(job));
        var model = new HeatModel(job.Part.Solid.Read(), job.Part.Settings, job.Manufactured, messages);
        Method method = job.Part.Method(messages);
        NodeSet nodes = job.Part.Solid.Fill(model.Part.Domain, Part.Filling);
        Solution[] states = Commands.WithBar("solving", bar =>
            Solved(job, model, nodes, method, new() { Progress = bar })
        );
        Solution u = states[^1];
        double[] temperature = u.AtNodes();
        job.Part.Write(
            () => Write(job, model, states),
            () => FieldPlot.titledViews(u.Nodes, temperature, "temperature")
        );
        messages.Warn(u.Report.Warnings.Select(PartJob.InFlags));
        Summarise(job, model, u, temperature, output);
    }

    /// <summary>Returns the steady solution, or the states in time.</summary>
    private static Solution[] Solved(HeatJob job, HeatModel model, NodeSet nodes, Method method, SolveOptions options)
    {
        if (job.Time is { } time)
        {
            Stepper stepper = Stepper.Bdf2(time.Step ?? time.End / UsualSteps);
            return [.. model.InTime(nodes).Evolve(method, time.End, stepper, time.Outputs ?? 1, options)];
        }

        if (job.Part.Accuracy is { } accuracy)
        {
            var goal = new RefinementGoal(u => Margin * RelativeError(u), accuracy, IsLargest: false);
            return [new WeakRefinement(model.Steady, method, goal, Budget, options).From(nodes, Part.Filling)];
        }

        return [model.Steady(nodes).Solve(method, options)];
    }

    /// <summary>Returns the larger of the heat flows' error, and the temperature's rms error over its range.</summary>
    private static double RelativeError(Solution u)
    {
        ErrorEstimate estimate = u.Assessment!.Error!;
        double[] temperature = u.AtNodes();
        double ofTemperature =
            estimate.Energy > 0 ? Vectors.Rms(estimate.LargestNear) / (temperature.Max() - temperature.Min()) : 0;
        return Math.Max(estimate.Energy * estimate.Energy, ofTemperature);
    }

    /// <summary>
    /// With --outputs, each state has a numbered file, and a .vtu series has a .pvd file that lists them.
    /// </summary>
    private static string[] SeriesFiles(HeatJob job)
    {
        if (job.Time?.Outputs is not { } outputs)
        {
            return [];
        }

        string ending = Path.GetExtension(job.Part.Out);
        string stem = job.Part.Out[..^ending.Length];
        IEnumerable<string> states = Enumerable.Range(0, outputs + 1).Select(i => $"{stem}-{i:0000}{ending}");
        return ResultFile.Ending(job.Part.Out) == ".vtu" ? [.. states, stem + ".pvd"] : [.. states];
    }

    private static void Write(HeatJob job, HeatModel model, Solution[] states)
    {
        void Save(string path, Solution u)
        {
            // A node of the boundary is of the material just behind it.
            PointSet points = u.Nodes.Points.WithNormals(u.Nodes.Normals);
            (string, double[]) Flux(int axis) => ($"flux {"xyz"[axis]}", u.Evaluate(points, model.Flux(axis)));
            u.Nodes.Save(path, withCells: true, [("temperature", u.AtNodes()), Flux(0), Flux(1), Flux(2)]);
        }

        string[] files = SeriesFiles(job);
        foreach ((string path, Solution state) in files.Zip(states))
        {
            Save(path, state);
        }

        if (files.Length > states.Length)
        {
            VtkXml.WriteSeries(files[^1], [.. states.Zip(files, (state, path) => (state.Time, path))]);
        }

        Save(job.Part.Out, states[^1]);
    }

    private static void Summarise(HeatJob job, HeatModel model, Solution u, double[] temperature, TextWriter output)
    {
        output.WriteLine(
            $"{u.Nodes.Count} nodes at spacing {u.Nodes.Spacings.Max():G4}; {u.Report.Solver}; temperature from "
                + $"{temperature.Min():G6} to {temperature.Max():G6}; wrote {job.Part.Out}"
        );
        if (model.Known is { } known)
        {
            output.WriteLine(
                $"largest error {u.LargestError(known) / (temperature.Max() - temperature.Min()):0.00e+0} of the range"
            );
            return;
        }

        HeatBalance.Write(u, model, isSteady: job.Time is null, output);
        output.WriteLine(
            $"estimated error: about {Math.Pow(u.Report.EnergyError!.Value, 2):0.00%} in the heat flows, and "
                + $"{u.Report.ErrorEstimate:G2} in the temperature"
        );
    }
}
