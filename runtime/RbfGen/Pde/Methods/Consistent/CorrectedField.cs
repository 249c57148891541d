namespace RbfGen;

/// <summary>This is a sum of corrected kernels.</summary>
internal sealed class CorrectedField(CorrectedKernels shapes, double[] weights) : Model
{
    public const string Kind = "consistent";
    private const int Band = 20_000;

    public static CorrectedField Read(ModelFile file, string prefix, KernelCode kernel, int dimension)
    {
        PointSet centres = file.GetPoints(prefix + "centres", dimension);
        int degree = file.GetInt(prefix + "degree", 0, PolynomialBasis.MostTerms);
        return new(new(kernel, centres, degree), file.GetFinite<double>(prefix + "weights", centres.Count));
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        [
            .. Enumerable
                .Range(0, Workers.ChunkCount(targets.Count, Band))
                .SelectMany(band =>
                    shapes
                        .Matrix(
                            targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band)),
                            monitor.Cancellation
                        )
                        .Times(weights)
                ),
        ];

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, shapes.Kernel);
        file.Put(prefix + "degree", shapes.Degree);
        file.PutPoints(prefix + "centres", shapes.Centres);
        file.Put(prefix + "weights", weights);
    }
}
