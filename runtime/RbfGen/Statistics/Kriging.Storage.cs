using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This part deals with saving and loading. docs/formats.md lists the entries.</summary>
public sealed partial class Kriging
{
    private const string Kind = "kriging";

    /// <summary>Writes the model with its data, whole or not at all. The file holds no code.</summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public void Save(string path)
    {
        var file = new ModelFile(path);
        file.RequireVersion(2);
        file.PutTexts("kind", Kind);
        file.Put("dimension", Dimension);
        file.PutPoints("points", Points);
        file.Put("values", Data.Values[0]);
        file.Put("variances", Data.Variances);
        file.Put<double>("drift", [.. Data.Drift.SelectMany(column => column)]);
        if (Data.Derivatives.Length > 0)
        {
            file.PutGroups("derivatives.", Data.Derivatives);
        }

        file.Put("terms", Model.Terms.Length);
        foreach ((int i, CovarianceTerm term) in Model.Terms.Index())
        {
            file.PutKernel($"term{i}.", term.Correlation.Code);
            file.Put($"term{i}.sill", term.Sill);
            file.Put($"term{i}.map", term.Map.ToRowMajorArray());
        }

        file.Put("nugget", Nugget);
        file.Put("degree", Degree);
        Transform.Write(file);
        scale.Bounds.Write(file);
        file.Put("counts", origin.RowCount, origin.Neighbors ?? 0);
        file.Put("rows", origin.Rows);
        file.Put("censored", origin.Censored);
        file.Put("likelihood", LogLikelihood);
        file.PutTexts("names", Names);
        file.PutTexts("warnings", Warnings);
        file.Write();
    }

    /// <summary>
    /// Reads a saved model. Its kernels are found by their formulas, among those that the loaded assemblies declare.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="kernels">
    /// Its kernels, with any parameters, where they cannot be found so: private types, or those of a script.
    /// </param>
    /// <exception cref="InvalidDataException">
    /// The file is damaged or newer than this library, or a kernel is not at hand.
    /// </exception>
    public static Kriging Load(string path, params IKernel[] kernels) =>
        Load(path, saved =>
            kernels.Select(kernel => Storage.Offering(kernel)(saved)).FirstOrDefault(found => found is not null)
        );

    internal static Kriging Load(string path, Func<KernelDeclaration, IKernel?> supply) =>
        Storage.Read(path, Kind, file =>
        {
            Observations data = ReadData(file);
            return new Kriging(
                ReadModel(file, data.Points.Dimension, supply),
                data,
                new(ValueTransform.Read(file), ValueBounds.Read(file)),
                ReadOrigin(file, data)
            );
        });

    private static Observations ReadData(ModelFile file)
    {
        int dimension = file.GetInt("dimension", 1);
        PointSet points = file.GetPoints("points", dimension);
        Functionals[] derivatives = file.Has("derivatives.groups") ? file.GetGroups("derivatives.", dimension) : [];
        double[] drift = file.GetFinite<double>("drift");
        double[] variances = file.GetFinite<double>("variances", points.Count);
        if (drift.Length % points.Count != 0 || variances.Any(variance => variance < 0))
        {
            throw file.OutOfRange("drift or variances");
        }

        double[] values = file.GetFinite<double>("values", points.Count + derivatives.Sum(group => (long)group.Count));
        return new(points, [values], variances, [.. drift.Chunk(points.Count)]) { Derivatives = derivatives };
    }

    private static CovarianceModel ReadModel(ModelFile file, int dimension, Func<KernelDeclaration, IKernel?> supply)
    {
        double Variance(string name) =>
            file.GetFinite<double>(name, 1)[0] is var variance and >= 0 ? variance : throw file.OutOfRange(name);
        CovarianceTerm Term(int i)
        {
            var map = Matrix<double>.Build.DenseOfRowMajor(
                dimension,
                dimension,
                file.GetFinite<double>($"term{i}.map", (long)dimension * dimension)
            );
            return new(Correlation.Of(file.GetKernel($"term{i}.", supply)), Variance($"term{i}.sill"), map);
        }

        return new(
            [.. file.GetParts("terms").Select(Term)],
            Variance("nugget"),
            file.GetInt("degree", 0, PolynomialBasis.MostTerms)
        );
    }

    private static Origin ReadOrigin(ModelFile file, Observations data)
    {
        int[] counts = file.GetInRange("counts", 0, Array.MaxLength, 2);
        int[] censored = file.GetInRange("censored", 0, data.Count);
        string[] names = file.GetTexts("names");
        if (
            censored.Length >= data.Count
            || (names.Length != 0 && names.Length != data.Points.Dimension + 1 + data.Drift.Length)
        )
        {
            throw file.OutOfRange("censored or names");
        }

        int[] rows = file.GetInRange("rows", 0, counts[0], data.Count);
        return new(
            counts[0],
            rows,
            censored,
            counts[1] == 0 ? null : counts[1],
            file.Get<double>("likelihood", 1)[0],
            names,
            file.GetTexts("warnings")
        );
    }
}
