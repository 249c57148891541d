namespace RbfGen;

/// <summary>This part deals with saving and loading. docs/formats.md lists the entries.</summary>
public sealed partial class Interpolant
{
    /// <summary>
    /// Writes the model, whole or not at all. The file holds the kernel's name, formula and parameters, and no code.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public void Save(string path)
    {
        var file = new ModelFile(path);
        file.PutTexts("kind", "interpolant");
        Bounds.Write(file);
        if (groups.Length == 1)
        {
            groups[0].Fit.Write(file);
        }
        else
        {
            file.RequireVersion(2);
            file.PutTexts("names", Names);
            file.Put("fits", groups.Length);
            foreach ((int i, ColumnGroup group) in groups.Index())
            {
                ModelFile section = file.Section($"fit{i}.");
                section.Put("places", group.Columns);
                group.Fit.Write(section);
            }
        }

        file.Write();
    }

    /// <summary>
    /// Reads a saved model. Its kernel is found by its formula, among the kernels that the loaded assemblies declare.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="kernel">
    /// The model's kernel, with any parameters, where it cannot be found so: a private type, or one from a script.
    /// </param>
    /// <exception cref="InvalidDataException">
    /// The file is damaged or newer than this library, or its kernel is not at hand.
    /// </exception>
    public static Interpolant Load(string path, IKernel? kernel = null) => Load(path, Storage.Offering(kernel));

    /// <summary>
    /// Reads a saved model, asking <paramref name="supply"/> for a kernel that no loaded assembly declares.
    /// </summary>
    internal static Interpolant Load(string path, Func<KernelDeclaration, IKernel?> supply, CustomFit? custom = null) =>
        Storage.Read(path, "interpolant", file =>
            (file.Has("fits") ? ReadGroups(file, supply, custom) : Of(SharedFit.Read(file, supply, custom))).Within(
                ValueBounds.Read(file)
            )
        );

    private static Interpolant ReadGroups(ModelFile file, Func<KernelDeclaration, IKernel?> supply, CustomFit? custom)
    {
        List<ColumnGroup> groups = [];
        foreach (int i in file.GetParts("fits"))
        {
            ModelFile section = file.Section($"fit{i}.");
            var fit = SharedFit.Read(section, supply, custom);
            groups.Add(new(section.Get<int>("places", fit.Plan.Problem.Columns), fit));
        }

        FitPlan first = groups[0].Fit.Plan;
        int dimension = first.Problem.Points.Dimension;
        int[] places = [.. groups.SelectMany(group => group.Columns).Order()];
        string[] names = file.GetTexts("names");
        bool Agrees(FitPlan plan) =>
            plan.Problem.Points.Dimension == dimension && plan.Rows.Targets.Length == first.Rows.Targets.Length;
        if (
            groups.Count < 2
            || !places.SequenceEqual(Enumerable.Range(0, places.Length))
            || !groups.All(group => Agrees(group.Fit.Plan))
        )
        {
            throw file.OutOfRange("fits");
        }

        if (names.Length != 0 && names.Length != dimension + places.Length)
        {
            throw file.OutOfRange("names");
        }

        return new([.. groups], names);
    }
}
