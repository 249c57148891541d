using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>These are waves in the whole plane, by boundary particles.</summary>
public static class Scattering
{
    /// <summary>The residual is measured at this share of each panel, which is no particle of any degree.</summary>
    private const double ProbeShare = 0.37;

    /// <summary>A residual above this share of the incident wave earns a warning.</summary>
    private const double ResidualLimit = 1e-3;

    /// <summary>
    /// Returns the total field of the wave exp(i k (x cos a + y sin a)) among dielectric bodies, as the fields real and
    /// imaginary. It solves Lap u + (n k)^2 u = 0, where n is 1 outside. The value and the normal derivative are
    /// continuous, and what is scattered goes outwards.
    /// </summary>
    /// <param name="window">Nodes for pictures and files. The result holds everywhere.</param>
    /// <param name="waveNumber">k.</param>
    /// <param name="bodies">Plane domains that are apart, each with its refractive index.</param>
    /// <param name="degrees">The direction a.</param>
    /// <param name="degree">Of the particles.</param>
    /// <param name="patches">Their number on each edge, or each quarter of a circle.</param>
    /// <param name="options">Progress and cancellation.</param>
    public static Solution OfPlaneWave(
        NodeSet window,
        double waveNumber,
        IEnumerable<(Domain Body, double Index)> bodies,
        double degrees = 0,
        int degree = 10,
        int patches = 1,
        SolveOptions? options = null
    )
    {
        (Domain Body, double Index)[] given = [.. bodies];
        double overlap = ParticleOptions.Checked(null, degree, patches).Overlap;
        static bool IsPositive(double number) => number > 0 && double.IsFinite(number);
        bool areBodiesSound =
            given.Length > 0
            && given.All(body => body.Body is { Dimension: 2, Curved: null } && IsPositive(body.Index));
        if (window.Dimension != 2 || !double.IsFinite(degrees) || !IsPositive(waveNumber) || !areBodiesSound)
        {
            throw new InputException(
                "Give plane nodes, a positive wave number, a finite angle, and at least one plane body with "
                    + "a positive index."
            );
        }

        Element Smooth(Panel panel) => new(panel, new(degree, patches, overlap), (Element.Smooth, Element.Smooth));
        Layers Interior((Domain Body, double Index) body)
        {
            Element[] elements = Array.ConvertAll(new Outline(body.Body, (_, _) => null).Panels, Smooth);
            return new(elements, KnownEquation.SecondOrder(2, 1, Math.Pow(body.Index * waveNumber, 2)), radiates: true);
        }

        var direction = new Vec(double.CosPi(degrees / 180), double.SinPi(degrees / 180), 0);
        var wave = new Wave(direction * waveNumber, Array.ConvertAll(given, Interior));
        (int Body, Target Target)[] particles =
        [
            .. wave.Bodies.SelectMany((body, b) => body.Particles.Select(target => (b, target))),
        ];
        foreach ((int own, Target target) in particles)
        {
            Vec x = target.Place.Whole;
            int other = Enumerable
                .Range(0, given.Length)
                .FirstOrDefault(b => b != own && given[b].Body.Contains(new(x.X, x.Y)), -1);
            if (other >= 0)
            {
                throw new InputException(
                    $"Bodies {other} and {own} meet at {x.ToString(2)}. Move them apart, or join them in one domain.",
                    nameof(bodies)
                );
            }
        }

        // Each particle has an equation for the field outside, and one for the field inside its body.
        int n = particles.Length;
        Complex[] Row(int i) =>
            i < n
                ? OuterRow(wave, particles[i].Target)
                : InnerRow(wave, particles[i - n].Body, particles[i - n].Target);
        var monitor = new ProgressMonitor(options?.Progress, options?.Cancellation ?? default);
        string name = $"scattering by particles of degree {degree}";
        (Complex[] densities, SolveReport report) = BoundarySystem.Solve(
            2 * n,
            2 * n,
            isComplex: true,
            Row,
            null,
            name,
            monitor
        );
        Model[] parts = [new ScatteredField(wave, densities, 0), new ScatteredField(wave, densities, 1)];
        return new(window, ["real", "imaginary"], parts, [0, 0], 0, _ => Inspected(report, wave, densities));
    }

    private static Complex[] OuterRow(Wave wave, Target target)
    {
        (Complex[] row, Vec? across) = BoundarySystem.Equation(wave.Outside, target, side: -1);
        Complex incident = wave.Incident(target.Place.Whole, Derivative.None);
        if (across is { } x)
        {
            incident += Complex.ImaginaryOne * wave.Incident(x, Derivative.None);
        }

        return [.. row, incident];
    }

    private static Complex[] InnerRow(Wave wave, int body, Target target)
    {
        var row = new Complex[2 * wave.Outside.Count + 1];
        Complex[] own = wave.Bodies[body].Row(target, Derivative.None, own: -0.5);
        foreach ((int place, Complex entry) in wave.Places(body).Zip(own))
        {
            row[place] = entry;
        }

        return row;
    }

    private static SolveReport Inspected(SolveReport report, Wave wave, Complex[] densities)
    {
        var probe = new Vec(ProbeShare, 0, 0);
        double residual = wave
            .Outside.Elements.Select(element => OuterRow(wave, new(element.Panel.Place(probe), element, probe)))
            .Max(row => (Layers.Dot(row, densities) - row[^1]).Magnitude);
        report = report with { ResidualBetweenNodes = residual };
        if (residual > ResidualLimit)
        {
            return report.Warn([
                FormattableString.Invariant(
                    $"Between the particles the field is off by {residual:0.0%} of the incident wave. Use more patches."
                ),
            ]);
        }

        return report;
    }
}

/// <summary>
/// This is a plane wave among bodies. The densities of all are the values of each in turn, and then the fluxes.
/// </summary>
internal sealed record Wave(Vec Direction, Layers[] Bodies)
{
    public Layers Outside { get; } =
        new(
            [.. Bodies.SelectMany(body => body.Elements)],
            KnownEquation.SecondOrder(2, 1, Vec.Dot(Direction, Direction)),
            radiates: true
        );

    public Complex Incident(Vec x, Derivative derivative) =>
        derivative
            .Orders.SelectMany((order, axis) => Enumerable.Repeat(new Complex(0, Direction[axis]), order))
            .Aggregate(
                Math.Pow(-Vec.Dot(Direction, Direction), derivative.Laplacians)
                    * Complex.FromPolarCoordinates(1, Vec.Dot(Direction, x)),
                Complex.Multiply
            );

    /// <summary>Returns where a body's own densities stand among those of all.</summary>
    public IEnumerable<int> Places(int body)
    {
        int first = Bodies[..body].Sum(earlier => earlier.Count);
        int count = Bodies[body].Count;
        return Enumerable.Range(first, count).Concat(Enumerable.Range(Outside.Count + first, count));
    }
}

/// <summary>This is the real part (0) or the imaginary part (1) of the total field.</summary>
internal sealed class ScatteredField(Wave wave, Complex[] densities, int part) : PointwiseField
{
    public const string Kind = "scattered";

    public static ScatteredField Read(ModelFile file, string prefix, int dimension)
    {
        if (dimension != 2)
        {
            throw file.OutOfRange(prefix + "kind");
        }

        Vec direction = Vec.Of(file.GetFinite<double>(prefix + "wave", 2));
        Layers[] bodies =
        [
            .. file.GetParts(prefix + "bodies")
                .Select(b => Layers.Read(file, $"{prefix}body{b}.", dimension, radiates: true)),
        ];
        var wave = new Wave(direction, bodies);
        double[] pairs = file.GetFinite<double>(prefix + "densities", 4L * wave.Outside.Count);
        Complex[] densities = [.. pairs.Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
        return new(wave, densities, file.GetInt(prefix + "part", 0, 2));
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.Put(prefix + "wave", wave.Direction.X, wave.Direction.Y);
        file.Put(prefix + "bodies", wave.Bodies.Length);
        foreach ((int index, var body) in wave.Bodies.Index())
        {
            body.Write(file, $"{prefix}body{index}.");
        }

        file.Put<double>(prefix + "densities", [.. densities.SelectMany(z => new[] { z.Real, z.Imaginary })]);
        file.Put(prefix + "part", part);
    }

    protected override double At(Point point, Derivative derivative)
    {
        Vec x = Vec.Of(point);
        Element nearest = wave.Outside.Nearest(new(x))[0].Element;
        int b = Array.FindIndex(wave.Bodies, body => body.Elements.Contains(nearest));
        Complex value = wave.Bodies[b].Inside(x, derivative, [.. wave.Places(b).Select(j => densities[j])])
            ?? wave.Incident(x, derivative) - Layers.Dot(wave.Outside.Row(new(new(x)), derivative), densities);
        return part == 0 ? value.Real : value.Imaginary;
    }
}
