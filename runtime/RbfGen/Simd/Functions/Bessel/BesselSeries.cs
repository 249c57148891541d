using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// This is the ascending series of a Bessel function of any real order (DLMF 10.2.2, 10.2.3, 10.25.2 and 10.27.4), as
/// (x/2)^Power (Plain(q) + Logarithmic(q) L). Here q = (x/2)^2, L = (q^m - 1) / m, and m is what the order's size
/// exceeds the nearest whole number by. The two series of Y and K cancel as m tends to 0, where L is log q. In this
/// form they have cancelled beforehand, in the coefficients.
/// </summary>
internal sealed class BesselSeries
{
    private const int CacheSize = 256;
    private const int GuardBits = 64;

    /// <summary>Series are kept at multiples of this many bits, and of this many terms, so that few are made.</summary>
    private const int BitStep = 128,
        TermStep = 32;

    private static readonly ConcurrentDictionary<object, BesselSeries> Cache = new();

    private readonly BesselKind kind;
    private readonly BigFloat order;
    private readonly int terms,
        bits;

    /// <summary>The sign of the order, and the whole number nearest to its size.</summary>
    private readonly int sign,
        whole;

    private readonly Lazy<(Polynomials Below, Polynomials Above)> neighbours;

    private BesselSeries(BesselKind kind, BigFloat order, int terms, int bits)
    {
        this.kind = kind;
        this.order = order;
        this.bits = bits;
        sign = order.Sign < 0 ? -1 : 1;
        whole = (int)Math.Round(Math.Abs(order.Uniform));
        this.terms = terms + whole;
        neighbours = new(() => Precisely(() => (At(order - Step), At(order + Step))));

        // A whole order is a pole of each part, so there the sum is taken as a limit.
        bool isPole = Excess.Sign == 0 && (!IsFirstKind || sign < 0);
        Values = isPole
            ? Precisely(() => Combined((below, above) => (below + above).Scaled(-1)))
            : BigFloat.With(bits + GuardBits - (Excess.Sign == 0 ? 0 : Excess.Magnitude), () => At(order));
    }

    public Polynomials Values { get; }

    /// <summary>Gets the derivatives of the coefficients in the order.</summary>
    public Polynomials Slopes => field ??= Precisely(() => Combined((below, above) => (above - below) / (2 * Step)));

    public BigFloat Power => PowerSlope * order;

    public int PowerSlope => IsFirstKind ? 1 : -sign;

    /// <summary>Gets m.</summary>
    public BigFloat Excess => sign * order - whole;

    public int ExcessSlope => sign;

    private bool IsFirstKind => kind is BesselKind.J or BesselKind.I;

    /// <summary>Gets the step of central differences in the order. Its square is below the rounding.</summary>
    private BigFloat Step => ((BigFloat)1).Scaled(-bits / 2);

    /// <summary>Returns a series with at least this many terms, in the present precision.</summary>
    public static BesselSeries Of(BesselKind kind, BigFloat order, int terms)
    {
        int bits = Workers.ChunkCount(BigFloat.Bits, BitStep) * BitStep;
        int count = Workers.ChunkCount(terms, TermStep) * TermStep;
        if (Cache.Count >= CacheSize)
        {
            Cache.Clear();
        }

        return Cache.GetOrAdd((kind, order.Key, count, bits), _ => new(kind, order, count, bits));
    }

    /// <summary>
    /// Returns the number of terms that gives <paramref name="bits"/> bits, absolutely, up to <paramref name="x"/>.
    /// </summary>
    public static int Terms(double x, int bits)
    {
        int k = 1;
        for (double log = 0; log > -bits - 4 || k < x; k++)
        {
            log += 2 * Math.Log2(x / (2 * k));
        }

        return k;
    }

    /// <summary>
    /// The poles and the differences each cancel half the bits.
    /// </summary>
    private T Precisely<T>(Func<T> work) => BigFloat.With(2 * bits + GuardBits, work);

    private Polynomials Combined(Func<BigFloat, BigFloat, BigFloat> combine)
    {
        (Polynomials below, Polynomials above) = neighbours.Value;
        return new([.. below.Plain.Zip(above.Plain, combine)], [.. below.Logarithmic.Zip(above.Logarithmic, combine)]);
    }

    private Polynomials At(BigFloat nu)
    {
        if (IsFirstKind)
        {
            return new(FirstKind(nu, 1), []);
        }

        // K(nu) = pi / 2 (I(-nu) - I(nu)) / sin(pi nu), and Y(nu) = (cos(pi nu) J(nu) - J(-nu)) / sin(pi nu).
        BigFloat angle = BigFloat.Pi * nu;
        BigFloat ofOpposite = (kind == BesselKind.K ? BigFloat.Pi.Scaled(-1) : -1) / BigFloat.Sin(angle);
        BigFloat ofSame = -ofOpposite * (kind == BesselKind.K ? 1 : BigFloat.Cos(angle));
        BigFloat size = sign * nu;
        BigFloat[] plain = FirstKind(-size, sign > 0 ? ofOpposite : ofSame);
        BigFloat[] rising = FirstKind(size, sign > 0 ? ofSame : ofOpposite);

        // The rising series is q^size = q^whole (1 + m L) times higher.
        var logarithmic = new BigFloat[terms];
        for (int k = whole; k < terms; k++)
        {
            plain[k] += rising[k - whole];
            logarithmic[k] = rising[k - whole] * (size - whole);
        }

        return new(plain, logarithmic);
    }

    /// <summary>Returns factor / (k! Gamma(nu + k + 1)), with alternating signs for J and Y.</summary>
    private BigFloat[] FirstKind(BigFloat nu, BigFloat factor)
    {
        int alternation = kind is BesselKind.J or BesselKind.Y ? -1 : 1;
        var coefficients = new BigFloat[terms];
        coefficients[0] = factor / BigFloat.Gamma(nu + 1);
        for (int k = 1; k < terms; k++)
        {
            coefficients[k] = coefficients[k - 1] / (alternation * k * (nu + k));
        }

        return coefficients;
    }

    /// <summary>These are the coefficients of Plain and Logarithmic, from q^0.</summary>
    internal sealed record Polynomials(BigFloat[] Plain, BigFloat[] Logarithmic);
}
