using Complex = System.Numerics.Complex;

namespace RbfGen;

public abstract partial class Method
{
    /// <summary>
    /// A boundary integral equation with reproducing polynomial particles (Davis, 2011). It serves Poisson's equation, and Helmholtz equations
    /// with no source, in any plane domain without slits and in boxes in 3-D. The nodes only carry the names and the output.
    /// </summary>
    /// <param name="degree">The degree that is reproduced.</param>
    /// <param name="patches">Their number along each edge. A curve counts as an edge for each right angle that it turns by.</param>
    /// <param name="options">The other choices.</param>
    public static Method BoundaryParticles(int degree = 8, int patches = 2, ParticleOptions? options = null) => new BoundaryMethod(degree, patches, ParticleOptions.Checked(options, degree, patches));
}

/// <summary>Each particle has one unknown, its value or its flux. The condition there gives the other.</summary>
internal sealed class BoundaryMethod(int degree, int patches, ParticleOptions choices) : DirectMethod
{
    public override string ToString() => $"boundary particles of degree {degree}{(choices.Galerkin ? " by Galerkin" : "")}";

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        KnownEquation equation = KnownEquation.Of(problem) is { Kind: not Equation.Biharmonic } known ? known : throw Unsuited();
        RequireLevel(problem);
        if (Vectors.Largest(problem.Equations[0].Tabulate(problem.Nodes.Points.At(new(0)))) > 0)
        {
            return equation.Kind == Equation.Poisson ? Lattice(harmonic: this).Solve(problem, options) : throw Unsuited();
        }

        var outline = Outline.Of(problem, "The method of boundary particles");
        if (Array.Find(outline.Vertices, vertex => vertex.Angle > Math.Tau - 1e-6) is { } slit)
        {
            throw new InputException($"The domain has a slit at {outline.Panels[slit.Before].End.ToString(2)}, whose faces give the same integral equation. Use Method.Splines, or solve one half of it.");
        }

        var layers = new Layers([.. outline.Panels.Select((_, panel) => Element(outline, panel))], equation, radiates: true);
        (double Value, double Flux, double Data)[] conditions = [.. layers.Elements.SelectMany((element, e) => EdgeCondition.Tabulate(outline.Parts[e]!.Conditions[0], element.Panel.Points(element.Particles)))];
        (Target[] targets, SparseRows? test) = choices.Galerkin ? Tested(layers) : ([.. layers.Particles], null);
        int n = layers.Count;
        Complex[] Densities(Func<int, Complex> unknown, double data) => [
            .. conditions.Select((each, j) => each.Flux == 0 ? data * each.Data / each.Value : unknown(j)),
            .. conditions.Select((each, j) => each.Flux == 0 ? unknown(j) : (data * each.Data - each.Value * unknown(j)) / each.Flux)];
        (Complex[] given, Complex[] slopes) = (Densities(_ => 0, 1), Densities(_ => 1, 0));
        Complex[] Row(int i) => BoundarySystem.Equation(layers, targets[i], side: 1).Row is var row
            ? [.. Enumerable.Range(0, n).Select(j => row[j] * slopes[j] + row[n + j] * slopes[n + j]), -Layers.Dot(row, given)]
            : [];
        (Complex[] x, SolveReport report) = BoundarySystem.Solve(targets.Length, n, layers.IsComplex, Row, test, ToString(), new(options.Progress, options.Cancellation));
        return Result(problem, new LayerField(new(layers.Elements, equation, radiates: false), [.. Densities(j => x[j], 1).Select(z => z.Real)]), report);
    }

    protected override InputException Unsuited() =>
        new("The method of boundary particles solves one steady, linear equation with constant coefficients in 2-D or 3-D: Poisson's, or a Helmholtz equation with no source. Use Method.RbfFd or Splines.");

    private static (Target[], SparseRows?) Tested(Layers layers)
    {
        (Target Target, (int[], double[]) Test)[] points = [.. layers.Elements.SelectMany((element, e) => element.TestRule.SelectMany(rule => rule.Y.U.SelectMany((y, j) => rule.X.U.Select((x, i) =>
        {
            (var u, (LineTable along, LineTable across)) = (new Vec(x, y, 0), rule);
            double weight = along.Weights[i] * across.Weights[j] * element.Panel.Area(u).Length;
            return (new Target(element.Panel.Place(u), element, u), (
                across.Fluxes[j].SelectMany((_, b) => along.Fluxes[i].Select((_, a) => layers.Offsets[e] + (across.First + b) * element.Basis.Count + along.First + a)).ToArray(),
                across.Fluxes[j].SelectMany(outer => along.Fluxes[i].Select(inner => weight * inner * outer)).ToArray()));
        }))))];
        return ([.. points.Select(point => point.Target)], SparseRows.FromRows(layers.Count, [.. points.Select(point => point.Test)]));
    }

    private Element Element(Outline outline, int panel)
    {
        (Vertex? start, Vertex? end) = (Array.Find(outline.Vertices, vertex => vertex.After == panel), outline.Vertices.ElementAtOrDefault(panel));
        double Root(Vertex? vertex) => choices.SingularPatches ? vertex?.Root ?? 1 : 1;
        static double Exponent(Vertex? vertex) => vertex is { Root: > 1 } ? vertex.Exponent : RbfGen.Element.Smooth;
        return new(outline.Panels[panel], new(degree, patches, choices.Uniform ? 0 : choices.Overlap, Root(start), Root(end)), (Exponent(start), Exponent(end)));
    }
}

/// <summary>A field by its value and flux on the boundary.</summary>
internal sealed class LayerField(Layers layers, double[] densities) : PointwiseField
{
    public const string Kind = "layers";
    private readonly Complex[] complex = Array.ConvertAll(densities, density => (Complex)density);

    public static LayerField Read(ModelFile file, string prefix, int dimension) =>
        Layers.Read(file, prefix, dimension, radiates: false) is var layers ? new(layers, file.GetFinite<double>(prefix + "densities", 2 * layers.Count)) : null!;

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        layers.Write(file, prefix);
        file.Put(prefix + "densities", densities);
    }

    protected override double At(Point point, Derivative derivative) => layers.Inside(Vec.Of(point.ToArray()), derivative, complex)?.Real ?? throw InverseMap.Outside(point);
}

/// <summary>A field whose every value takes its own integration.</summary>
internal abstract class PointwiseField : Model
{
    public sealed override double[] Evaluate(Functionals targets, Watch watch)
    {
        var values = new double[targets.Count];
        watch.For(targets.Count, () => 0, (i, _) => values[i] = targets.Op.Terms.Sum(term => targets.Coefficient(term, i) is var factor and not 0 ? factor * At(targets.Points[i], term.Derivative) : 0));
        return values;
    }

    protected abstract double At(Point point, Derivative derivative);
}
