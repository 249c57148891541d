using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// This method solves a boundary integral equation on particles. Each particle has one unknown, its value or its flux.
/// The condition there gives the other.
/// </summary>
internal sealed class BoundaryMethod(int degree, int patches, ParticleOptions choices) : Method
{
    /// <summary>A corner whose angle is this near to a full turn is the tip of a slit.</summary>
    private const double SlitTolerance = 1e-6;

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

        return Outline.Objection(problem, SlitObjection);
    }

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        if (Vectors.Largest(problem.SourceAtNodes()) > 0)
        {
            return Lattice(harmonic: this).Solve(problem, options);
        }

        KnownEquation equation = KnownEquation.Of(problem)!;
        var outline = Outline.Of(problem, "The method of boundary particles");
        Element[] elements = [.. outline.Panels.Select((_, panel) => Element(outline, panel))];
        var layers = new Layers(elements, equation, radiates: true);
        (double Value, double Flux, double Data)[] conditions =
        [
            .. elements.SelectMany(
                (element, e) =>
                    EdgeCondition.Tabulate(outline.Parts[e]!.Conditions[0], element.Panel.Points(element.Particles))
            ),
        ];
        (Target[] targets, SparseRows? test) = choices.Galerkin ? Tested(layers) : ([.. layers.Particles], null);
        int n = layers.Count;

        // The densities are affine in the unknowns: given + slopes * unknown.
        Complex[] given = Densities(conditions, _ => 0, dataShare: 1);
        Complex[] slopes = Densities(conditions, _ => 1, dataShare: 0);
        Complex[] Row(int i)
        {
            Complex[] row = BoundarySystem.Equation(layers, targets[i], side: 1).Row;
            IEnumerable<Complex> entries = Enumerable
                .Range(0, n)
                .Select(j => row[j] * slopes[j] + row[n + j] * slopes[n + j]);
            return [.. entries, -Layers.Dot(row, given)];
        }

        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        (Complex[] x, SolveReport report) = BoundarySystem.Solve(
            targets.Length,
            n,
            layers.IsComplex,
            Row,
            test,
            ToString(),
            monitor
        );
        double[] densities = [.. Densities(conditions, j => x[j], dataShare: 1).Select(z => z.Real)];
        return Solution.Of(problem, new LayerField(new(elements, equation, radiates: false), densities), report);
    }

    private static string? SlitObjection(Outline outline)
    {
        if (Array.Find(outline.Vertices, vertex => vertex.Angle > Math.Tau - SlitTolerance) is not { } slit)
        {
            return null;
        }

        return $"cannot take the slit at {outline.Panels[slit.Before].End.ToString(2)}, whose faces give the same "
            + "integral equation";
    }

    /// <summary>
    /// Returns u at every particle and then du/dn. One of the two is the unknown, and the condition gives the other.
    /// </summary>
    private static Complex[] Densities(
        (double Value, double Flux, double Data)[] conditions,
        Func<int, Complex> unknown,
        double dataShare
    )
    {
        int n = conditions.Length;
        var densities = new Complex[2 * n];
        for (int j = 0; j < n; j++)
        {
            (double value, double flux, double data) = conditions[j];
            densities[j] = flux == 0 ? dataShare * data / value : unknown(j);
            densities[n + j] = flux == 0 ? unknown(j) : (dataShare * data - value * unknown(j)) / flux;
        }

        return densities;
    }

    /// <summary>Returns the quadrature points of Galerkin's method, and the weighted test functions at each.</summary>
    private static (Target[], SparseRows?) Tested(Layers layers)
    {
        List<Target> targets = [];
        List<(int[] Functions, double[] Values)> tests = [];
        foreach ((int e, Element element) in layers.Elements.Index())
        {
            foreach ((LineTable along, LineTable across) in element.TestRule)
            {
                int Function(int a, int b) =>
                    layers.Offsets[e] + (across.First + b) * element.Basis.Count + along.First + a;
                for (int j = 0; j < across.U.Length; j++)
                {
                    for (int i = 0; i < along.U.Length; i++)
                    {
                        var u = new Vec(along.U[i], across.U[j], 0);
                        double weight = along.Weights[i] * across.Weights[j] * element.Panel.Area(u).Length;
                        double[] inX = along.Fluxes[i];
                        double[] inY = across.Fluxes[j];
                        int[] functions = [.. inY.SelectMany((_, b) => inX.Select((_, a) => Function(a, b)))];
                        double[] values = [.. inY.SelectMany(y => inX.Select(x => weight * x * y))];
                        targets.Add(new(element.Panel.Place(u), element, u));
                        tests.Add((functions, values));
                    }
                }
            }
        }

        return ([.. targets], SparseRows.FromRows(layers.Count, [.. tests]));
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
