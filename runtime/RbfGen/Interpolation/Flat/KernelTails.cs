using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// This is an analytic kernel as the sum of b_n T_n(2s / Reach - 1), for s = r^2 from 0 to Reach. For a flat kernel the
/// b_n fall by many orders each, and each is right relative to its own size, since they are computed in as many bits as
/// that takes.
/// </summary>
internal sealed class KernelTails
{
    /// <summary>The number of Chebyshev nodes is doubled from the first up to the second.</summary>
    private const int FewestNodes = 48,
        MostNodes = 384;

    /// <summary>
    /// The precision is doubled from the first up to the second. A sum over the nodes may lose the third.
    /// </summary>
    private const int FewestBits = 320,
        MostBits = 10240,
        LostBits = 32;

    /// <summary>Expansions are kept for degrees that are multiples of this.</summary>
    private const int DegreeStep = 8;

    private static readonly ConditionalWeakTable<
        KernelCode,
        ConcurrentDictionary<(int Interval, int Degree), Lazy<KernelTails?>>
    > Cache = [];

    private KernelTails(double reach, BigFloat[] coefficients)
    {
        Reach = reach;
        Exponents = new int[coefficients.Length];
        Scaled = new DoubleDouble[coefficients.Length];
        for (int n = coefficients.Length - 1; n >= 0; n--)
        {
            int own = coefficients[n].Magnitude & ~1;
            Exponents[n] = n + 1 < coefficients.Length ? Math.Max(own, Exponents[n + 1]) : own;
            Scaled[n] = coefficients[n].Scaled(-Exponents[n]).ToDoubleDouble();
        }
    }

    public double Reach { get; }

    /// <summary>Gets the binary exponent, which is even, of the largest coefficient from each n on.</summary>
    public int[] Exponents { get; }

    /// <summary>Gets each coefficient over 2 to that exponent.</summary>
    public DoubleDouble[] Scaled { get; }

    /// <summary>Tells whether a kernel is analytic in s, as far as its form shows.</summary>
    public static bool Admits(KernelCode kernel) =>
        double.IsInfinity(kernel.Smoothness) && kernel.SortedJoints.Length == 0 && !kernel.IsTabulated;

    /// <summary>
    /// Returns the number of the narrowest interval that holds s. Each is sqrt(2) times the one before.
    /// </summary>
    public static int Interval(double s) => (int)Math.Ceiling(2 * Math.Log2(s));

    /// <summary>Returns an s for which <see cref="Interval"/> gives this number.</summary>
    public static double Inside(int interval) => Math.Pow(2, (interval - 0.5) / 2);

    /// <summary>Returns an expansion whose tails up to a degree are accurate, or null if there is none.</summary>
    public static KernelTails? Of(KernelCode kernel, int interval, int degree)
    {
        int covered = Workers.ChunkCount(degree + 1, DegreeStep) * DegreeStep;
        return Cache
            .GetOrCreateValue(kernel)
            .GetOrAdd(
                (interval, covered),
                static (key, kernel) => new(() => Expand(kernel, Math.Pow(2, key.Interval / 2.0), key.Degree)),
                kernel
            )
            .Value;
    }

    /// <summary>
    /// Returns the number of terms after which the rest is this many bits below the tail of a degree.
    /// </summary>
    public int Terms(int degree, int bits)
    {
        int count = degree + 2;
        while (count < Exponents.Length && Exponents[count] > Exponents[degree] - bits)
        {
            count++;
        }

        return count;
    }

    /// <summary>Returns the size of what is left after some terms, as a share of the tail of a degree.</summary>
    public double Remainder(int degree, int terms) =>
        Math.ScaleB(1, Exponents[Math.Min(terms, Exponents.Length - 2)] - Exponents[degree]);

    private static KernelTails? Expand(KernelCode kernel, double reach, int degree)
    {
        int nodes = FewestNodes;
        while (nodes < 2 * degree)
        {
            nodes *= 2;
        }

        for (int bits = FewestBits; bits <= MostBits; )
        {
            BigFloat[] coefficients = BigFloat.With(bits, () => Coefficients(kernel, reach, nodes));
            if (coefficients.Any(coefficient => coefficient.IsNaN))
            {
                return null;
            }

            var tails = BigFloat.With(bits, () => new KernelTails(reach, coefficients));
            int wanted = tails.Exponents[degree] - Real128.Bits;
            if (wanted < tails.Exponents[0] - bits + LostBits)
            {
                bits *= 2;
            }
            else if (tails.Exponents[^2] > wanted && nodes < MostNodes)
            {
                nodes *= 2;
            }
            else
            {
                return tails;
            }
        }

        return null;
    }

    private static BigFloat[] Coefficients(KernelCode kernel, double reach, int nodes)
    {
        BigFloat[] cosines = BigFloat.Cosines(2 * nodes);
        BigFloat[] squares = [.. Enumerable.Range(0, nodes).Select(j => (1 + cosines[2 * j + 1]).Scaled(-1) * reach)];

        // A closed form that cancels near r = 0 gets twice the bits.
        BigFloat[] values = BigFloat.With(kernel.CancelsNearOrigin ? 2 * BigFloat.Bits : BigFloat.Bits, () =>
            Array.ConvertAll(squares, kernel.Closed<BigFloat>().Invoke)
        );
        var coefficients = new BigFloat[nodes];
        for (int n = 0; n < nodes; n++)
        {
            // The nodes are symmetric, so they are taken in pairs.
            for (int j = 0; j < nodes / 2; j++)
            {
                BigFloat pair = n % 2 == 0 ? values[j] + values[^(j + 1)] : values[j] - values[^(j + 1)];
                coefficients[n] += pair * cosines[n * (2 * j + 1) % cosines.Length];
            }

            coefficients[n] *= BigFloat.Ratio(n == 0 ? 1 : 2, nodes);
        }

        return coefficients;
    }
}
