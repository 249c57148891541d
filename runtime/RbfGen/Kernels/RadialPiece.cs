using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class solves Lap F + lambda F = source on one interval of r, as the system F' = flux / r^(d-1), flux' = r^(d-1)
/// (source - lambda F). It holds three solutions at Chebyshev nodes, with the interval's end last: one for the source,
/// and one for each starting value.
/// </summary>
internal sealed class RadialPiece
{
    public const int Nodes = 40;

    /// <summary>Picard's iteration stops below the rounding of double-double.</summary>
    private const double Rounding = 1e-33;

    /// <summary>Row i integrates from the left end to node i; the last row, to the right end.</summary>
    private static readonly Lazy<Real128[][]> Integration = new(IntegrationMatrix);

    private readonly Real128[] radii,
        areas;
    private readonly (Real128[] Value, Real128[] Flux) forced,
        fromValue,
        fromFlux;

    public RadialPiece(double from, double to, Real128[] source, int dimension, Real128 lambda)
    {
        From = from;
        To = to;
        radii = Chebyshev.Nodes(from, to, Nodes);
        areas = Array.ConvertAll(radii, r => Real.HalfPower(r, 2 * (dimension - 1)));
        Real128 halfWidth = ((Real128)to - from) * 0.5;
        Real128[] inverseAreas = Array.ConvertAll(areas, area => halfWidth / area);
        Real128[] scaledAreas = Array.ConvertAll(areas, area => halfWidth * area);

        // Picard's iteration: pass n leaves an error of (k w)^2n / (2n)! on a piece of width w.
        double phase = Math.Sqrt(Math.Abs(lambda.Uniform)) * (to - from);
        (Real128[], Real128[]) March(Real128 value, Real128 flux, Real128[] forcing)
        {
            Real128[] values = [.. Enumerable.Repeat(value, Nodes + 1)];
            Real128[] fluxes = [];
            double error = 1;
            for (double pass = 1; error > Rounding; pass++)
            {
                fluxes = Integrate(flux, j => scaledAreas[j] * (forcing[j] - lambda * values[j]));
                values = Integrate(value, j => inverseAreas[j] * fluxes[j]);
                error *= phase * phase / (2 * pass * Math.Max(1, 2 * pass - 3));
            }

            return (values, fluxes);
        }

        forced = March(0, 0, source);
        fromValue = March(1, 0, new Real128[Nodes]);
        fromFlux = March(0, 1, new Real128[Nodes]);
    }

    public double From { get; }

    public double To { get; }

    /// <summary>Returns the relation flux = Slope F + Offset at the start, from that at the end.</summary>
    public (Real128 Slope, Real128 Offset) PullBack((Real128 Slope, Real128 Offset) end)
    {
        Real128 Excess((Real128[] Value, Real128[] Flux) solution) =>
            end.Slope * solution.Value[Nodes] - solution.Flux[Nodes];
        return (-Excess(fromValue) / Excess(fromFlux), -(Excess(forced) + end.Offset) / Excess(fromFlux));
    }

    /// <summary>Returns the tables of F and F' / r for a state at the start, and the state at the end.</summary>
    public (Chebyshev[] Rungs, Real128 Value, Real128 Flux) Solve(Real128 value, Real128 flux)
    {
        Real128[] values =
        [
            .. forced.Value.Select((part, j) => part + value * fromValue.Value[j] + flux * fromFlux.Value[j]),
        ];
        Real128[] fluxes =
        [
            .. forced.Flux.Select((part, j) => part + value * fromValue.Flux[j] + flux * fromFlux.Flux[j]),
        ];
        return (
            [
                new(From, To, values.AsSpan(0, Nodes)),
                new(From, To, [.. radii.Select((r, j) => fluxes[j] / (areas[j] * r))]),
            ],
            values[Nodes],
            fluxes[Nodes]
        );
    }

    [MethodImpl(Jit.Hot)]
    private static Real128[] Integrate(Real128 start, Func<int, Real128> integrand)
    {
        Real128[] samples = [.. Enumerable.Range(0, Nodes).Select(integrand)];
        Real128[] integrals = new Real128[Nodes + 1];
        for (int i = 0; i <= Nodes; i++)
        {
            Real128 sum = start;
            Real128[] row = Integration.Value[i];
            for (int j = 0; j < Nodes; j++)
            {
                sum = Real128.Fma(row[j], samples[j], sum);
            }

            integrals[i] = sum;
        }

        return integrals;
    }

    private static Real128[][] IntegrationMatrix()
    {
        Real128[] cosines = Chebyshev.CosineTable(Nodes);
        Real128 T(int k, int angle) => cosines[k * angle % (4 * Nodes)];

        // An antiderivative of T_k, at the point whose angle is given in units of pi / (2 Nodes).
        Real128 Primitive(int k, int angle) =>
            k == 0 ? T(1, angle) : T(k + 1, angle) / (2 * k + 2) - (k == 1 ? 0 : T(k - 1, angle) / (2 * k - 2));
        return
        [
            .. Enumerable
                .Range(0, Nodes + 1)
                .Select(i =>
                {
                    Real128[] moments =
                    [
                        .. Enumerable
                            .Range(0, Nodes)
                            .Select(k =>
                                (Primitive(k, i == Nodes ? 0 : 2 * i + 1) - Primitive(k, 2 * Nodes))
                                * (k == 0 ? 1 : 2)
                                / Nodes
                            ),
                    ];
                    return Enumerable
                        .Range(0, Nodes)
                        .Select(j => moments.Select((moment, k) => moment * T(k, 2 * j + 1)).Aggregate((a, b) => a + b))
                        .ToArray();
                }),
        ];
    }
}

/// <summary>
/// This class cuts the half-line into pieces on which the source and the solution are smooth enough for 32 digits.
/// </summary>
internal sealed class RadialPieces(KernelCode source, int dimension, Real128 lambda, double start)
{
    private const int MaxPieces = 10_000;
    private const double NarrowestShare = 1e-9;

    /// <summary>
    /// A source is resolved once its last coefficients are below the first share of it, or below the second and no
    /// longer falling.
    /// </summary>
    private const double Resolved = 2e-30,
        Noisy = 1e-24;

    private readonly Func<Real128, Real128> phi = source.Function<Real128>();
    private readonly double[] joints = source.SortedJoints;
    private double width = start,
        scale;
    private int count;

    public double Position { get; private set; } = start;

    public RadialPiece Next()
    {
        if (++count > MaxPieces)
        {
            throw new InputException(
                Invariant($"The particular solution {source} needs more than {MaxPieces} table pieces to pass ")
                    + Invariant($"r = {Position:g3}. Lower the wave number, or scale the coordinates down.")
            );
        }

        double from = Position;
        double joint = joints.FirstOrDefault(radius => radius > from, double.PositiveInfinity);
        double before = double.PositiveInfinity;
        width = Math.Min(2 * width, Math.Min(0.5 * from, 2 / Math.Sqrt(Math.Abs(lambda.Uniform))));
        for (; ; width /= 2)
        {
            double to = Math.Min(from + width, joint);
            Real128[] values = Array.ConvertAll(Chebyshev.Nodes(from, to, RadialPiece.Nodes), r => phi(r * r));
            if (Numbers.FirstNotFinite<Real128>(values) >= 0)
            {
                throw new InputException(
                    Invariant($"The source of the particular solution {source} is not finite near r = ")
                        + Invariant($"{from:g3}. Use a kernel that is defined for every r.")
                );
            }

            // A tail that halving no longer shrinks is the source's own rounding.
            double size = Math.Max(scale, values.Max(value => Math.Abs(value.Uniform)));
            double tail = new Chebyshev(from, to, values).Tail;
            if (tail <= Resolved * size || (tail < Noisy * size && tail > before / 4) || width < NarrowestShare * from)
            {
                Position = to;
                scale = size;
                return new(from, to, values, dimension, lambda);
            }

            before = tail;
        }
    }
}
