using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>Each particle has one unknown, its value or its flux. The condition there gives the other.</summary>
internal sealed class BoundaryMethod(int degree, int patches, ParticleOptions choices) : Method
{
    internal override Capabilities Capabilities =>
        new(Features.Flat)
        {
            Orders = [2],
            Dimensions = [2, 3],
            Equations = "Poisson's equation, and Helmholtz equations with no source, with constant coefficients",
        };

    public override string ToString() =>
        $"boundary particles of degree {degree}{(choices.Galerkin ? " by Galerkin" : "")}";

    internal override string? Objection(PosedProblem problem)
    {
        if (KnownEquation.Of(problem) is not { } equation)
        {
            return KnownEquation.Unknown;
        }

        if (equation.Kind != Equation.Poisson && Vectors.Largest(problem.SourceAtNodes()) > 0)
        {
            return "cannot take this source";
        }

        return Outline.Objection(problem, outline =>
            Array.Find(outline.Vertices, vertex => vertex.Angle > Math.Tau - 1e-6) is { } slit
                ? $"cannot take the slit at {outline.Panels[slit.Before].End.ToString(2)}, whose faces give the "
                    + "same integral equation"
                : null
        );
    }

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        if (Vectors.Largest(problem.SourceAtNodes()) > 0)
        {
            return Lattice(harmonic: this).Solve(problem, options);
        }

        KnownEquation equation = KnownEquation.Of(problem)!;
        var outline = Outline.Of(problem, "The method of boundary particles");
        var layers = new Layers(
            [.. outline.Panels.Select((_, panel) => Element(outline, panel))],
            equation,
            radiates: true
        );
        (double Value, double Flux, double Data)[] conditions =
        [
            .. layers.Elements.SelectMany(
                (element, e) =>
                    EdgeCondition.Tabulate(outline.Parts[e]!.Conditions[0], element.Panel.Points(element.Particles))
            ),
        ];
        (Target[] targets, SparseRows? test) = choices.Galerkin ? Tested(layers) : ([.. layers.Particles], null);
        int n = layers.Count;
        Complex[] Densities(Func<int, Complex> unknown, double data) =>
            [
                .. conditions.Select((each, j) => each.Flux == 0 ? data * each.Data / each.Value : unknown(j)),
                .. conditions.Select(
                    (each, j) => each.Flux == 0 ? unknown(j) : (data * each.Data - each.Value * unknown(j)) / each.Flux
                ),
            ];
        Complex[] given = Densities(_ => 0, 1);
        Complex[] slopes = Densities(_ => 1, 0);
        Complex[] Row(int i) =>
            BoundarySystem.Equation(layers, targets[i], side: 1).Row is var row
                ?
                [
                    .. Enumerable.Range(0, n).Select(j => row[j] * slopes[j] + row[n + j] * slopes[n + j]),
                    -Layers.Dot(row, given),
                ]
                : [];
        (Complex[] x, SolveReport report) = BoundarySystem.Solve(
            targets.Length,
            n,
            layers.IsComplex,
            Row,
            test,
            ToString(),
            new(options.Progress, options.Cancellation)
        );
        return Solution.Of(
            problem,
            new LayerField(
                new(layers.Elements, equation, radiates: false),
                [.. Densities(j => x[j], 1).Select(z => z.Real)]
            ),
            report
        );
    }

    private static (Target[], SparseRows?) Tested(Layers layers)
    {
        (Target Target, (int[], double[]) Test)[] points =
        [
            .. layers.Elements.SelectMany(
                (element, e) =>
                    element.TestRule.SelectMany(rule =>
                        rule.Y.U.SelectMany(
                            (y, j) =>
                                rule.X.U.Select(
                                    (x, i) =>
                                    {
                                        var u = new Vec(x, y, 0);
                                        (LineTable along, LineTable across) = rule;
                                        double weight =
                                            along.Weights[i] * across.Weights[j] * element.Panel.Area(u).Length;
                                        return (
                                            new Target(element.Panel.Place(u), element, u),
                                            (
                                                across
                                                    .Fluxes[j]
                                                    .SelectMany(
                                                        (_, b) =>
                                                            along
                                                                .Fluxes[i]
                                                                .Select(
                                                                    (_, a) =>
                                                                        layers.Offsets[e]
                                                                        + (across.First + b) * element.Basis.Count
                                                                        + along.First
                                                                        + a
                                                                )
                                                    )
                                                    .ToArray(),
                                                across
                                                    .Fluxes[j]
                                                    .SelectMany(outer =>
                                                        along.Fluxes[i].Select(inner => weight * inner * outer)
                                                    )
                                                    .ToArray()
                                            )
                                        );
                                    }
                                )
                        )
                    )
            ),
        ];
        return (
            [.. points.Select(point => point.Target)],
            SparseRows.FromRows(layers.Count, [.. points.Select(point => point.Test)])
        );
    }

    private Element Element(Outline outline, int panel)
    {
        Vertex? start = Array.Find(outline.Vertices, vertex => vertex.After == panel);
        Vertex? end = outline.Vertices.ElementAtOrDefault(panel);
        double Root(Vertex? vertex) => choices.SingularPatches ? vertex?.Root ?? 1 : 1;
        static double Exponent(Vertex? vertex) => vertex is { Root: > 1 } ? vertex.Exponent : RbfGen.Element.Smooth;
        return new(
            outline.Panels[panel],
            new(degree, patches, choices.Uniform ? 0 : choices.Overlap, Root(start), Root(end)),
            (Exponent(start), Exponent(end))
        );
    }
}
