using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>This is a field by its value and flux on the boundary.</summary>
internal sealed class LayerField(Layers layers, double[] densities) : PointwiseField
{
    public const string Kind = "layers";
    private readonly Complex[] complex = Array.ConvertAll(densities, density => (Complex)density);

    public static LayerField Read(ModelFile file, string prefix, int dimension)
    {
        var layers = Layers.Read(file, prefix, dimension, radiates: false);
        return new(layers, file.GetFinite<double>(prefix + "densities", 2 * layers.Count));
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        layers.Write(file, prefix);
        file.Put(prefix + "densities", densities);
    }

    protected override double At(Point point, Derivative derivative) =>
        layers.Inside(Vec.Of(point), derivative, complex)?.Real ?? throw InverseMap.Outside(point);
}

/// <summary>This is a field whose every value takes its own integration.</summary>
internal abstract class PointwiseField : Model
{
    public sealed override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        var values = new double[targets.Count];
        monitor.For(
            targets.Count,
            () => 0,
            (i, _) =>
                values[i] = targets.Op.Terms.Sum(term =>
                    targets.Coefficient(term, i) is var factor and not 0
                        ? factor * At(targets.Points[i], term.Derivative)
                        : 0
                )
        );
        return values;
    }

    protected abstract double At(Point point, Derivative derivative);
}
