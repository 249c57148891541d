using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// These are the slowly varying factors of the Bessel functions of the orders v and v + 1, where v is in [0, 1), from
/// x = 2 on. Each is the mean of (1 + t / 2z)^(v - 1/2) under the weight t^(v - 1/2) exp(-t) (DLMF 10.32.8). For z = x
/// that is sqrt(2x / pi) exp(x) K. For z = -ix it is Hankel's P + iQ. Each array holds the two orders.
/// </summary>
internal sealed class HankelTables
{
    /// <summary>The variable is u = 1 / (x + Shift), so the second number covers x from 2 on.</summary>
    public const double Shift = 4;
    private const double LargestU = 0.167;

    /// <summary>These numbers of terms give the digits of double-double.</summary>
    private const int ModifiedTerms = 64,
        OscillatingTerms = 80;

    /// <summary>
    /// The trapezoidal rule runs in w, with t = exp(w - exp(-w)). With this step and range, its error and its missing
    /// weight are below the rounding of double-double.
    /// </summary>
    private const double Step = 1.0 / 16;
    private const int FirstNode = -84,
        LastNode = 74;

    private const int CacheSize = 64;
    private static readonly ConcurrentDictionary<DoubleDouble, HankelTables> Cache = new();

    private readonly Real128 exponent;
    private readonly Real128[] logs,
        nodes;
    private readonly Real128[][] weights;
    private readonly Lazy<Chebyshev[][]> modified,
        oscillating;

    private HankelTables(DoubleDouble order)
    {
        exponent = order.Real - 0.5;
        Real128[] places = [.. Enumerable.Range(FirstNode, LastNode - FirstNode + 1).Select(i => (Real128)(i * Step))];
        logs = Array.ConvertAll(places, w => w - Real128.Exp(-w));
        nodes = Array.ConvertAll(logs, Real128.Exp);
        Real128[] lower =
        [
            .. places.Select((w, i) => Real128.Exp((exponent + 1) * logs[i] - nodes[i]) * (1 + Real128.Exp(-w))),
        ];
        weights = [Normalised(lower), Normalised([.. lower.Zip(nodes, (weight, t) => weight * t)])];
        modified = new(() => Tabulate(ModifiedTerms, Modified));
        oscillating = new(() => Tabulate(OscillatingTerms, Oscillating));
    }

    public Chebyshev[] ScaledK => modified.Value[0];

    /// <summary>Gets the derivatives of <see cref="ScaledK"/> in the order.</summary>
    public Chebyshev[] ScaledKSlope => modified.Value[1];

    public Chebyshev[] P => oscillating.Value[0];

    public Chebyshev[] Q => oscillating.Value[1];

    public static HankelTables Of(DoubleDouble order)
    {
        if (Cache.Count >= CacheSize)
        {
            Cache.Clear();
        }

        return Cache.GetOrAdd(order, static order => new(order));
    }

    private static Real128[] Normalised(Real128[] shares)
    {
        Real128 total = shares.Aggregate((a, b) => a + b);
        return Array.ConvertAll(shares, share => share / total);
    }

    /// <summary>Tabulates two functions for both orders. They are given by their values at 1 / 2x.</summary>
    private static Chebyshev[][] Tabulate(int terms, Func<Real128, Real128[,]> functions)
    {
        Real128[][,] samples = Array.ConvertAll(Chebyshev.Nodes(0, LargestU, terms), u =>
            functions(0.5 / (1 / u - Shift))
        );
        Chebyshev Table(int function, int order) =>
            new(0, LargestU, Array.ConvertAll(samples, sample => sample[function, order]));
        return
        [
            [Table(0, 0), Table(0, 1)],
            [Table(1, 0), Table(1, 1)],
        ];
    }

    /// <summary>Returns the means for z = x, and their derivatives in the order, which moves the weight too.</summary>
    private Real128[,] Modified(Real128 scale)
    {
        var means = new Real128[2, 2];
        var meanLogs = new Real128[2];
        for (int i = 0; i < nodes.Length; i++)
        {
            Real128 factor = 1 + nodes[i] * scale;
            Real128 log = Real128.Log(factor);
            Real128 power = Real128.Exp(exponent * log);
            for (int order = 0; order < 2; order++)
            {
                Real128 share = weights[order][i] * power;
                means[0, order] += share;
                means[1, order] += share * (log + logs[i]);
                meanLogs[order] += weights[order][i] * logs[i];
                power *= factor;
            }
        }

        means[1, 0] -= means[0, 0] * meanLogs[0];
        means[1, 1] -= means[0, 1] * meanLogs[1];
        return means;
    }

    /// <summary>Returns the real and the imaginary parts of the means for z = -ix.</summary>
    private Real128[,] Oscillating(Real128 scale)
    {
        var means = new Real128[2, 2];
        for (int i = 0; i < nodes.Length; i++)
        {
            // (1 + iy)^exponent, in polar form
            Real128 y = nodes[i] * scale;
            Real128 modulus = Real128.Exp(0.5 * exponent * Real128.Log(1 + y * y));
            Real128 angle = exponent * Trigonometry.Atan(y);
            Real128 real = modulus * Trigonometry.Sin(angle, quarterTurns: 1);
            Real128 imaginary = modulus * Trigonometry.Sin(angle, quarterTurns: 0);
            means[0, 0] += weights[0][i] * real;
            means[1, 0] += weights[0][i] * imaginary;
            means[0, 1] += weights[1][i] * (real - y * imaginary);
            means[1, 1] += weights[1][i] * (imaginary + y * real);
        }

        return means;
    }
}
