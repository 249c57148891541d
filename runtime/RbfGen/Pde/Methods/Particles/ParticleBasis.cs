namespace RbfGen;

/// <summary>
/// These are reproducing polynomial particles on [0, 1]. Each function is 1 at its own particle and 0 at the others,
/// and none sits on an end. A patch has the Lagrange polynomials of Chebyshev points in its flat part, times its share
/// of a partition of unity. Uniform particles have, on each span, those of the nearest ones instead.
/// </summary>
internal sealed class ParticleBasis : ILineBasis
{
    public const int HighestDegree = 30,
        MostPatches = 10_000;

    /// <summary>No corner asks for a higher root.</summary>
    private const double HighestRoot = 12;

    /// <summary>A degree that passes a whole number by this is that number, but for rounding.</summary>
    private const double DegreeRounding = 1e-9;

    /// <summary>The step (1 - t)^3 (1 + 3 t + 6 t^2), which has two continuous derivatives.</summary>
    private static readonly double[] Step = [1, 0, 0, -10, 15, -6];

    private readonly double[] settings;

    /// <summary>One for a flat span, and two for a step.</summary>
    private readonly Lagrange[][] spans;

    /// <param name="degree">Of the polynomials.</param>
    /// <param name="patches">Their number; for uniform particles, the number of those.</param>
    /// <param name="overlap">The half-width of a step as a share of a patch, or 0 for uniform particles.</param>
    /// <param name="firstRoot">The first patch has polynomials in t^(1 / root).</param>
    /// <param name="lastRoot">The last has them in (1 - t)^(1 / root).</param>
    public ParticleBasis(int degree, int patches, double overlap, double firstRoot = 1, double lastRoot = 1)
    {
        if (overlap == 0)
        {
            patches = Math.Max(patches, degree + 1);
        }
        else if (Math.Max(firstRoot, lastRoot) > 1)
        {
            // A singular end has a patch to itself.
            patches = Math.Max(patches, 2);
        }

        patches = Math.Max(patches, 1);
        settings = [degree, patches, overlap, firstRoot, lastRoot];
        if (overlap == 0)
        {
            Particles = [.. Enumerable.Range(0, patches).Select(i => Signed((i + 0.5) / patches))];
            Breaks = [0, .. Particles.Select(Panel.Share), 1];
            Lagrange[] NearestTo(int span)
            {
                int first = Math.Clamp(span - (degree + 1) / 2, 0, patches - degree - 1);
                return [new(first, 0, 1, 1, false, Breaks[(first + 1)..(first + degree + 2)])];
            }

            spans = [.. Enumerable.Range(0, patches + 1).Select(NearestTo)];
            return;
        }

        // The spans are flat parts, with a step between each two.
        IEnumerable<double> steps = Enumerable
            .Range(1, patches - 1)
            .SelectMany(cut => new[] { (cut - overlap) / patches, (cut + overlap) / patches });
        Breaks = [0, .. steps, 1];
        Lagrange[] all = Patches(Breaks, degree, firstRoot, lastRoot);
        spans = [.. Enumerable.Range(0, 2 * patches - 1).Select(span => all[(span / 2)..((span + 1) / 2 + 1)])];
        Particles =
        [
            .. all.SelectMany(patch =>
                patch
                    .Nodes.Select(z => patch.Low + patch.Width * Math.Pow(z, patch.Root))
                    .Select(t => patch.IsReversed ? -t : Signed(t))
            ),
        ];
    }

    private static Lagrange[] Patches(double[] breaks, int degree, double firstRoot, double lastRoot)
    {
        var patches = new Lagrange[breaks.Length / 2];
        int first = 0;
        for (int patch = 0; patch < patches.Length; patch++)
        {
            bool isReversed = patch == patches.Length - 1 && lastRoot > 1;
            double forwardRoot = patch == 0 ? firstRoot : 1;
            double root = isReversed ? lastRoot : forwardRoot;

            // A root spreads the powers of t over higher degrees.
            int count = 1 + (int)Math.Ceiling(degree * Math.Max(1, root / 3) - DegreeRounding);
            double[] chebyshev =
            [
                .. Enumerable.Range(0, count).Select(i => Math.Pow(double.SinPi((i + 0.5) / (2 * count)), 2)),
            ];
            double low = breaks[2 * patch];
            patches[patch] = new(first, isReversed ? 0 : low, breaks[2 * patch + 1] - low, root, isReversed, chebyshev);
            first += count;
        }

        return patches;
    }

    /// <summary>Gets the particles as a <see cref="Panel"/>'s parameters, negative in the second half.</summary>
    public double[] Particles { get; }

    public double[] Breaks { get; }

    public int Count => Particles.Length;

    public int Degree =>
        spans.Max(pieces => pieces.Max(piece => piece.Nodes.Length) - 1 + (pieces.Length - 1) * (Step.Length - 1));

    public static double Signed(double t) => t <= 0.5 ? t : -(1 - t);

    public static ParticleBasis Read(ModelFile file, string prefix)
    {
        double[] saved = file.GetFinite<double>(prefix + "particles", 5);
        if (
            saved
            is not [
                >= 1
                and <= HighestDegree,
                >= 1
                and <= MostPatches,
                >= 0
                and < 0.5,
                >= 1
                and <= HighestRoot,
                >= 1
                and <= HighestRoot,
            ]
        )
        {
            throw file.OutOfRange(prefix + "particles");
        }

        return new(
            degree: (int)saved[0],
            patches: (int)saved[1],
            overlap: saved[2],
            firstRoot: saved[3],
            lastRoot: saved[4]
        );
    }

    public void Write(ModelFile file, string prefix) => file.Put(prefix + "particles", settings);

    public double Site(int index) => Panel.Share(Particles[index]);

    public int Continuity(int place) => settings[2] == 0 ? 0 : 2;

    public (int First, int Count) Active(int span) =>
        (spans[span][0].First, spans[span][^1].First + spans[span][^1].Nodes.Length - spans[span][0].First);

    /// <summary>Returns the root of a flat span's patch.</summary>
    public double Root(int span) => spans[span] is [var only] ? only.Root : 1;

    /// <summary>The point may be negative, as a panel's parameter. A patch with a root has no derivatives.</summary>
    [MethodImpl(Jit.Hot)]
    public double[][] Expand(int span, double t, int order)
    {
        var series = new double[order + 1][];
        int offset = 0;
        for (int k = 0; k <= order; k++)
        {
            series[k] = new double[Active(span).Count];
        }

        Span<double> share = stackalloc double[order + 1];
        Span<double> product = stackalloc double[order + 1];
        foreach (Lagrange piece in spans[span])
        {
            Partition(span, Panel.Share(t), rises: offset > 0, share);
            double z = piece.Variable(t);
            for (int j = 0; j < piece.Nodes.Length; j++, offset++)
            {
                share.CopyTo(product);
                for (int i = 0; i < piece.Nodes.Length; i++)
                {
                    MultiplyByLine(i == j ? default : product, z - piece.Nodes[i], 1 / piece.Width);
                }

                for (int k = 0; k <= order; k++)
                {
                    series[k][offset] = product[k] * piece.Scales[j];
                }
            }
        }

        return series;
    }

    /// <summary>
    /// Returns the functions for a flux, from the values of those for u. A patch with the root m gives them the factor
    /// s^(1 / m - 1).
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] Fluxes(int span, double t, double[] values)
    {
        double[] fluxes = values;
        int offset = 0;
        foreach (Lagrange piece in spans[span])
        {
            if (piece.Root > 1)
            {
                fluxes = [.. fluxes];
                double factor = Math.Pow(piece.Variable(t), 1 - piece.Root);
                for (int j = 0; j < piece.Nodes.Length; j++)
                {
                    fluxes[offset + j] *= factor * piece.FluxScales[j];
                }
            }

            offset += piece.Nodes.Length;
        }

        return fluxes;
    }

    [MethodImpl(Jit.Inline)]
    private static void MultiplyByLine(Span<double> series, double value, double slope)
    {
        for (int k = series.Length - 1; k >= 0; k--)
        {
            series[k] = series[k] * value + (k > 0 ? series[k - 1] * slope : 0);
        }
    }

    private void Partition(int span, double t, bool rises, Span<double> series)
    {
        series.Clear();
        double width = Breaks[span + 1] - Breaks[span];
        for (int k = spans[span].Length == 1 ? 0 : Step.Length - 1; k >= 0; k--)
        {
            MultiplyByLine(
                series,
                rises ? (Breaks[span + 1] - t) / width : (t - Breaks[span]) / width,
                (rises ? -1 : 1) / width
            );
            series[0] += Step[k];
        }
    }

    /// <summary>
    /// These are polynomials in ((s - Low) / Width)^(1 / Root), where s is t, or 1 - t if it is reversed.
    /// </summary>
    private sealed record Lagrange(int First, double Low, double Width, double Root, bool IsReversed, double[] Nodes)
    {
        public double[] Scales { get; } =
            Array.ConvertAll(Nodes, own =>
                1 / Nodes.Where(other => other != own).Aggregate(1.0, (product, other) => product * (own - other))
            );

        public double[] FluxScales { get; } = Array.ConvertAll(Nodes, z => Math.Pow(z, Root - 1));

        public double Variable(double t)
        {
            double fromEnd = double.IsNegative(t) ? -t : 1 - t;
            double s = ((IsReversed ? fromEnd : Panel.Share(t)) - Low) / Width;
            return Root == 1 ? s : Math.Pow(s, 1 / Root);
        }
    }
}
