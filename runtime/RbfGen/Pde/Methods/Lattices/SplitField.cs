namespace RbfGen;

/// <summary>
/// This is a particular solution on a lattice, plus a harmonic field. The lattice's terms cancel, so they are summed
/// directly.
/// </summary>
internal sealed class SplitField(KernelCode kernel, PointSet centres, double[] weights, Model harmonic) : Model
{
    public const string Kind = "split";

    private readonly Real64[] real = Numbers.FromDoubles<Real64>(weights);

    public override (PointSet Points, double[] Weights)? Rule => harmonic.Rule;

    public static SplitField Read(ModelFile file, string prefix, int dimension, Func<string, Model> part)
    {
        PointSet centres = file.GetPoints(prefix + "centres", dimension);
        KernelCode kernel = KernelCode.Of(file.GetKernel(prefix, _ => null));
        return new(
            kernel,
            centres,
            file.GetFinite<double>(prefix + "weights", centres.Count),
            part(prefix + "harmonic.")
        );
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        Numbers.ToDoubles(
            KernelSums
                .Sum(
                    kernel,
                    targets,
                    new(centres, Op.Identity),
                    real,
                    1,
                    null,
                    new() { Method = SumMethod.Direct },
                    monitor
                )
                .Add(1, Numbers.FromDoubles<Real64>(harmonic.Evaluate(targets, monitor with { Progress = null })))
        );

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, kernel);
        file.PutPoints(prefix + "centres", centres);
        file.Put(prefix + "weights", weights);
        harmonic.Write(file, prefix + "harmonic.");
    }
}
