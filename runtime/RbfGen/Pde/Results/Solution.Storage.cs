namespace RbfGen;

/// <summary>This part deals with saving and loading. docs/formats.md lists the entries.</summary>
public sealed partial class Solution
{
    /// <summary>
    /// Writes the fields, the nodes with their weights, and the report, whole or not at all. The file holds no code.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public void Save(string path)
    {
        var file = new ModelFile(path);
        file.PutTexts("kind", "solution");
        file.PutTexts("fields", fields);
        file.Put("offsets", offsets);
        file.Put("time", Time);
        file.PutTexts("solver", Report.Method, Report.Solver);
        file.PutTexts("warnings", Report.Warnings);
        file.Put("counts", Report.Unknowns, Report.TimeSteps, Report.Factorisations, Report.Iterations);
        file.Put(
            "figures",
            Report.ConditionEstimate,
            Report.Residual,
            Report.ResidualBetweenNodes,
            Report.SpectralRadius ?? double.NaN
        );
        if ((Report.ErrorBound ?? Report.ErrorEstimate) is { } error)
        {
            file.Put(Report.ErrorBound is null ? "error.estimate" : "error.bound", error);
        }

        file.Put<double>("steps", [.. Report.NewtonSteps]);
        if (Report.EnergyError is { } energy)
        {
            file.Put("error.energy", energy);
        }

        if (Assessment is not null)
        {
            NodeSet.WriteNames(file, "inflows", BoundaryRule.Labelled(Assessment.Inflows.Select(part => part.Names)));
            file.Put<double>("inflows", [.. Assessment.Inflows.SelectMany(part => part.Inflow)]);
            file.Put("axisymmetric", IsAxisymmetric ? 1 : 0);
        }

        Nodes.Write(file, "");
        foreach ((int index, var model) in models.Index())
        {
            model.Write(file, $"field{index}.");
        }

        file.Write();
    }

    /// <summary>
    /// Reads a saved solution. Its kernel is found by its formula, among the kernels that the loaded assemblies
    /// declare.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="kernel">
    /// Its kernel, with any parameters, where it cannot be found so: a private type, or one from a script.
    /// </param>
    /// <exception cref="InvalidDataException">
    /// The file is damaged or newer than this library, or its kernel is not at hand.
    /// </exception>
    public static Solution Load(string path, IKernel? kernel = null) =>
        Storage.Read(path, "solution", file => Read(file, kernel));

    private static Solution Read(ModelFile file, IKernel? kernel)
    {
        var nodes = NodeSet.ReadSaved(file, "");
        string[] fields = file.GetTexts("fields");
        if (fields.Length == 0)
        {
            throw file.OutOfRange("fields");
        }

        SolveReport report = ReadReport(file);
        bool hasPressure = file.Has($"field{fields.Length}.kind");
        Model Field(int number) => new SavedField(file, $"field{number}.", nodes, Storage.Offering(kernel)).Read();
        Model[] models = [.. Enumerable.Range(0, fields.Length + (hasPressure ? 1 : 0)).Select(Field)];
        double[] offsets = file.GetFinite<double>("offsets", fields.Length);
        double time = file.GetFinite<double>("time", 1)[0];
        return new(nodes, fields, models, offsets, time, _ => report)
        {
            Assessment = file.Has("inflows") ? ReadAssessment(file, fields.Length) : null,
            IsAxisymmetric = file.Has("axisymmetric") && file.GetInt("axisymmetric", 0, 2) == 1,
        };
    }

    private static Assessment ReadAssessment(ModelFile file, int fields)
    {
        double[][] inflows = [.. file.GetFinite<double>("inflows").Chunk(fields)];
        if (Array.Exists(inflows, inflow => inflow.Length != fields))
        {
            throw file.OutOfRange("inflows");
        }

        (int[] labels, string[][] names) = NodeSet.ReadNames(file, "inflows", inflows.Length);
        return new([.. labels.Zip(inflows, (label, inflow) => (names[label], inflow))], null);
    }

    private static SolveReport ReadReport(ModelFile file)
    {
        double? Optional(string name) => file.Has(name) ? file.Get<double>(name, 1)[0] : null;
        string[] words = file.GetTexts("solver", 2);
        int[] counts = file.Get<int>("counts", 4);
        double[] figures = file.Get<double>("figures", 4);
        return new(words[0], words[1], counts[0], figures[0])
        {
            TimeSteps = counts[1],
            Factorisations = counts[2],
            Iterations = counts[3],
            Residual = figures[1],
            ResidualBetweenNodes = figures[2],
            SpectralRadius = double.IsNaN(figures[3]) ? null : figures[3],
            ErrorBound = Optional("error.bound"),
            ErrorEstimate = Optional("error.estimate"),
            EnergyError = Optional("error.energy"),
            NewtonSteps = file.Get<double>("steps"),
            Warnings = file.GetTexts("warnings"),
        };
    }
}
