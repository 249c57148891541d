using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>Waves in the whole plane, by boundary particles.</summary>
public static class Scattering
{
    /// <summary>
    /// The total field of the wave exp(i k (x cos a + y sin a)) among dielectric bodies, as the fields real and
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
        if (
            window.Dimension != 2
            || given.Length == 0
            || !double.IsFinite(degrees)
            || given.Any(each => each.Body is not { Dimension: 2, Curved: null })
            || !given.Select(each => each.Index).Append(waveNumber).All(number => number > 0 && double.IsFinite(number))
        )
        {
            throw new InputException(
                "Give plane nodes, a positive wave number, a finite angle, and at least one plane body with "
                    + "a positive index."
            );
        }

        var wave = new Wave(
            new Vec(double.CosPi(degrees / 180), double.SinPi(degrees / 180), 0) * waveNumber,
            [
                .. given.Select(each => new Layers(
                    [
                        .. new Outline(each.Body, (_, _) => null).Panels.Select(panel => new Element(
                            panel,
                            new(degree, patches, overlap),
                            (Element.Smooth, Element.Smooth)
                        )),
                    ],
                    KnownEquation.SecondOrder(2, 1, Math.Pow(each.Index * waveNumber, 2)),
                    radiates: true
                )),
            ]
        );
        (int Body, Target Target)[] particles =
        [
            .. wave.Bodies.SelectMany((body, b) => body.Particles.Select(target => (b, target))),
        ];
        foreach ((int b, Vec x) in particles.Select(each => (each.Body, each.Target.Place.Whole)))
        {
            if (
                given
                    .Index()
                    .FirstOrDefault(other => other.Index != b && other.Item.Body.Contains(new(x.X, x.Y)), (-1, default))
                    .Index
                is var other
                    and >= 0
            )
            {
                throw new InputException(
                    $"Bodies {other} and {b} meet at {x.ToString(2)}. Move them apart, or join them in one domain.",
                    nameof(bodies)
                );
            }
        }

        Complex[] Outer(Target target) =>
            BoundarySystem.Equation(wave.Outside, target, side: -1) is var (row, across)
                ?
                [
                    .. row,
                    wave.Incident(target.Place.Whole, Derivative.None)
                        + (across is { } x ? Complex.ImaginaryOne * wave.Incident(x, Derivative.None) : 0),
                ]
                : [];
        Complex[] Inner(int b, Target target)
        {
            var row = new Complex[2 * particles.Length + 1];
            wave.Places(b)
                .Zip(wave.Bodies[b].Row(target, Derivative.None, own: -0.5))
                .ToList()
                .ForEach(each => row[each.First] = each.Second);
            return row;
        }

        int n = particles.Length;
        (Complex[] densities, SolveReport report) = BoundarySystem.Solve(
            2 * n,
            2 * n,
            isComplex: true,
            i => i < n ? Outer(particles[i].Target) : Inner(particles[i - n].Body, particles[i - n].Target),
            null,
            $"scattering by particles of degree {degree}",
            new(options?.Progress, options?.Cancellation ?? default)
        );
        return new(
            window,
            ["real", "imaginary"],
            [new ScatteredField(wave, densities, 0), new ScatteredField(wave, densities, 1)],
            [0, 0],
            0,
            _ =>
            {
                double residual = wave
                    .Outside.Elements.Select(element =>
                        Outer(new(element.Panel.Place(new(0.37, 0, 0)), element, new(0.37, 0, 0)))
                    )
                    .Max(row => (Layers.Dot(row, densities) - row[^1]).Magnitude);
                return (report with { ResidualBetweenNodes = residual }).Warn(
                    residual > 1e-3
                        ?
                        [
                            FormattableString.Invariant(
                                $"Between the particles the field is off by {residual:0.0%} of the incident wave. Use more patches."
                            ),
                        ]
                        : []
                );
            }
        );
    }
}

/// <summary>
/// A plane wave among bodies. The densities of all are the values of each in turn, and then the fluxes.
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

    /// <summary>Where a body's own densities stand among those of all.</summary>
    public IEnumerable<int> Places(int body) =>
        Bodies[..body].Sum(each => each.Count) is var first
            ? Enumerable
                .Range(first, Bodies[body].Count)
                .Concat(Enumerable.Range(Outside.Count + first, Bodies[body].Count))
            : [];
}

/// <summary>The real part (0) or the imaginary part (1) of the total field.</summary>
internal sealed class ScatteredField(Wave wave, Complex[] densities, int part) : PointwiseField
{
    public const string Kind = "scattered";

    public static ScatteredField Read(ModelFile file, string prefix, int dimension)
    {
        var wave = new Wave(
            Vec.Of(
                dimension == 2 ? file.GetFinite<double>(prefix + "wave", 2) : throw file.OutOfRange(prefix + "kind")
            ),
            [
                .. file.GetParts(prefix + "bodies")
                    .Select(b => Layers.Read(file, $"{prefix}body{b}.", dimension, radiates: true)),
            ]
        );
        return new(
            wave,
            [
                .. file.GetFinite<double>(prefix + "densities", 4L * wave.Outside.Count)
                    .Chunk(2)
                    .Select(pair => new Complex(pair[0], pair[1])),
            ],
            file.GetInt(prefix + "part", 0, 2)
        );
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.Put(prefix + "wave", wave.Direction.X, wave.Direction.Y);
        file.Put(prefix + "bodies", wave.Bodies.Length);
        wave.Bodies.Index().ToList().ForEach(body => body.Item.Write(file, $"{prefix}body{body.Index}."));
        file.Put<double>(prefix + "densities", [.. densities.SelectMany(z => new[] { z.Real, z.Imaginary })]);
        file.Put(prefix + "part", part);
    }

    protected override double At(Point point, Derivative derivative)
    {
        Vec x = Vec.Of(point.ToArray());
        Element nearest = wave.Outside.Nearest(new(x))[0].Element;
        int b = Array.FindIndex(wave.Bodies, body => body.Elements.Contains(nearest));
        Complex value = wave.Bodies[b].Inside(x, derivative, [.. wave.Places(b).Select(j => densities[j])])
            ?? wave.Incident(x, derivative) - Layers.Dot(wave.Outside.Row(new(new(x)), derivative), densities);
        return part == 0 ? value.Real : value.Imaginary;
    }
}
