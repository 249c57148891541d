namespace RbfGen;

/// <summary>This part deals with saving and loading. docs/formats.md lists the entries.</summary>
public sealed partial class VectorInterpolant
{
    private const string Kind = "vector interpolant";

    /// <summary>
    /// Writes the model, whole or not at all. The file holds the kernel's name, formula and parameters, and no code.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public void Save(string path)
    {
        var file = new ModelFile(path);
        file.RequireVersion(2);
        file.PutTexts("kind", Kind);
        file.PutKernel("", About.Code);
        file.Put("dimension", Dimension);
        file.Put("sphere", IsOnSphere ? 1 : 0);
        file.Put("structure", (int)Structure);
        file.Put("degree", Degree);
        file.PutPoints("points", About.Points);
        file.PutTexts("names", About.Names);
        file.PutTexts("solver", Report.Solver);
        file.PutTexts("warnings", Report.Warnings);
        file.Put("skipped", Report.SkippedRows);
        file.Put("figures", Smoothing, Report.Residual, Report.ConditionEstimate);
        file.Put("potentials", parts.Length);
        foreach ((int i, (_, Model model)) in parts.Index())
        {
            file.PutGroups($"potential{i}.", ((IExpansion)model).Groups);
            model.Write(file, $"potential{i}.");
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
    public static VectorInterpolant Load(string path, IKernel? kernel = null) => Load(path, Storage.Offering(kernel));

    internal static VectorInterpolant Load(string path, Func<KernelDeclaration, IKernel?> supply) =>
        Storage.Read(path, Kind, file => Read(file, supply));

    internal static bool IsSavedIn(string path) => ModelFile.Read(path).GetTexts("kind", 1)[0] == Kind;

    private static VectorInterpolant Read(ModelFile file, Func<KernelDeclaration, IKernel?> supply)
    {
        Description about = ReadDescription(file, supply);
        int dimension = about.Points.Dimension;
        var structure = (VectorStructure)file.GetInt("structure", 0, (int)VectorStructure.General + 1);
        Potential[] potentials = Potential.Of(structure, dimension, about.OnSphere);

        // The other part of a field of one kind is zero, and has no potential.
        int count = file.GetInt("potentials", 0);
        if (count != 0 && count != potentials.Length)
        {
            throw file.OutOfRange("potentials");
        }

        Model ReadModel(int i)
        {
            Functionals[] groups = file.GetGroups($"potential{i}.", dimension);
            return Expansions.Read(
                file,
                $"potential{i}.",
                about.Code,
                groups,
                about.Degree < 0 ? -1 : about.Degree + 1,
                1
            );
        }

        return new(about, structure, potentials.Zip(Enumerable.Range(0, count).Select(ReadModel)));
    }

    private static Description ReadDescription(ModelFile file, Func<KernelDeclaration, IKernel?> supply)
    {
        IKernel kernel = file.GetKernel("", supply);
        int dimension = file.GetInt("dimension", 2, 4);
        bool onSphere = file.GetInt("sphere", 0, dimension == 3 ? 2 : 1) == 1;
        PointSet points = file.GetPoints("points", dimension);
        string[] names = file.GetTexts("names");
        if (names.Length != 0 && names.Length != 2 * (onSphere ? 2 : dimension))
        {
            throw file.OutOfRange("names");
        }

        double[] figures = file.Get<double>("figures", 3);
        var report = new FitReport(FitMethod.Dense, file.GetTexts("solver", 1)[0], figures[1], figures[2])
        {
            PointCount = points.Count,
            SkippedRows = file.GetInt("skipped", 0),
            Warnings = file.GetTexts("warnings"),
        };
        int degree = file.GetInt("degree", -1, PolynomialBasis.MostTerms);
        return new(kernel, KernelCode.Of(kernel), points, onSphere, degree, figures[0], report, names);
    }
}
