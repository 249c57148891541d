using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>This part holds functions by their power series, with as many guard bits as cancellation takes.</summary>
internal readonly partial struct BigFloat
{
    /// <summary>Past this, e^-x is far below the smallest double.</summary>
    private const double Negligible = 1500;

    /// <summary>These guard bits cover the rounding of a few steps, and of an iteration.</summary>
    private const int FewGuardBits = 16,
        IterationGuardBits = 24;

    /// <summary>
    /// An alternating series at x cancels x / log 2 bits, which is under this many for each unit of x.
    /// </summary>
    private const double CancelledBits = 1.5;

    /// <summary>Beyond 2 to this power, a double no longer counts an angle's turns.</summary>
    private const int LargestAngleBits = 50;

    /// <summary>Constants are kept at multiples of this many bits, so that few are computed.</summary>
    private const int ConstantBitStep = 256,
        GammaBitStep = 128;

    private static readonly ConcurrentDictionary<int, BigFloat> Pis = new(),
        Gammas = new();

    private static readonly ConcurrentDictionary<object, BigFloat> GammaValues = new();

    /// <summary>This is Machin's formula.</summary>
    public static BigFloat Pi =>
        Pis.GetOrAdd(Coarse(Bits), bits => With(bits, () => 16 * Atan(Ratio(1, 5)) - 4 * Atan(Ratio(1, 239))));

    /// <summary>Gets Ein(n) - log n, for an n at which E1 is negligible.</summary>
    public static BigFloat EulerGamma =>
        Gammas.GetOrAdd(Coarse(Bits), bits => With(bits, () => EinSeries(bits * 3 / 4) - Log(bits * 3 / 4)));

    public static BigFloat Sqrt(BigFloat x) =>
        x is { Sign: 0, IsNaN: false }
            ? x
            : Exactly(Guarded(8, () => x * InverseSqrt(x)), root => (root * root - x).Sign == 0);

    public static BigFloat InverseSqrt(BigFloat x)
    {
        if (x.Sign <= 0)
        {
            return NaN;
        }

        int half = x.Magnitude / 2;
        BigFloat y = ((BigFloat)(1 / Math.Sqrt(x.Scaled(-2 * half).Uniform))).Scaled(-half);
        for (int bits = 48; bits < Bits; bits *= 2)
        {
            y += (y * (1 - x * y * y)).Scaled(-1);
        }

        return y;
    }

    public static BigFloat Pow(BigFloat x, BigFloat exponent)
    {
        const double LargestMultipliedOut = 1e4;
        double y = exponent.Uniform;
        bool isHalfWhole = double.IsInteger(2 * y) && (exponent - y).Sign == 0;
        if (isHalfWhole && Math.Abs(y) < LargestMultipliedOut)
        {
            return Real.HalfPower(x, (int)(2 * y));
        }

        return x is { Sign: 0, IsNaN: false } && y > 0 ? x : Guarded(FewGuardBits, () => Exp(exponent * Log(x)));
    }

    public static BigFloat Exp(BigFloat x)
    {
        if (x.IsNaN || x.Magnitude > 24)
        {
            return x.Sign < 0 ? 0 : NaN;
        }

        int halvings = Math.Max(0, x.Magnitude + (int)Math.Sqrt(Bits) / 2);
        return Guarded(halvings + 8, () =>
        {
            BigFloat t = x.Scaled(-halvings);
            BigFloat result = Sum(1, k => t / k);
            for (int i = 0; i < halvings; i++)
            {
                result *= result;
            }

            return result;
        });
    }

    public static BigFloat Expm1(BigFloat x) => x.Magnitude < 0 ? Sum(x, k => x / (k + 1)) : Exp(x) - 1;

    /// <summary>Returns the logarithm, by Halley's iteration on e^y = x.</summary>
    public static BigFloat Log(BigFloat x)
    {
        // The logarithm of a double is right to at least this many bits, and each step trebles them.
        const int FirstBits = 30;
        BigFloat Correction(BigFloat y)
        {
            BigFloat e = Exp(y);
            return 2 * (x - e) / (x + e);
        }

        BigFloat Iterated()
        {
            BigFloat y = (x - 1).Sign == 0 ? 0 : x.Log2 * Elementary.Ln2;
            for (int bits = FirstBits; bits < Bits; bits *= 3)
            {
                y += With(Math.Min(Bits, 3 * bits + IterationGuardBits), () => Correction(y));
            }

            return y;
        }

        return x.Sign <= 0 ? NaN : Guarded(IterationGuardBits, Iterated);
    }

    public static BigFloat Log1p(BigFloat x) => x.Magnitude < -8 ? Sum(x, k => -x * k / (k + 1)) : Log(1 + x);

    public static BigFloat Sin(BigFloat x) => Periodic(x, t => Sum(t, k => -t * t / (2 * k * (2 * k + 1.0))));

    public static BigFloat Cos(BigFloat x) => Periodic(x, t => Sum(1, k => -t * t / (2 * k * (2 * k - 1.0))));

    /// <summary>Returns cos(i pi / n) for i below 2n.</summary>
    public static BigFloat[] Cosines(int n)
    {
        var cosines = new BigFloat[2 * n];
        cosines[0] = 1;
        cosines[1] = Cos(Pi / n);
        for (int i = 2; i < cosines.Length; i++)
        {
            cosines[i] = (cosines[1] * cosines[i - 1]).Scaled(1) - cosines[i - 2];
        }

        return cosines;
    }

    public static BigFloat Atan(BigFloat x) =>
        x.Magnitude > -2 ? 2 * Atan(x / (1 + Sqrt(1 + x * x))) : Sum(x, k => -x * x * (2 * k - 1) / (2 * k + 1));

    public static BigFloat Erf(BigFloat x)
    {
        if (x.Uniform * x.Uniform > Math.Max(Bits, Negligible))
        {
            return x.Sign;
        }

        return Guarded(16, () => 2 * InverseSqrt(Pi) * Exp(-x * x) * Sum(x, k => 2 * x * x / (2 * k + 1)));
    }

    public static BigFloat Erfc(BigFloat x) =>
        x.IsNaN ? x : Guarded((int)(1.5 * Math.Min(x.Uniform * x.Uniform, Negligible)) + 8, () => 1 - Erf(x));

    public static BigFloat Ein(BigFloat x) => x.Uniform > Bits ? Log(x) + EulerGamma : EinSeries(x);

    public static BigFloat E1(BigFloat x)
    {
        if (x.Sign <= 0)
        {
            return NaN;
        }

        return x.Uniform > Negligible
            ? 0
            : Guarded((int)(CancelledBits * Math.Abs(x.Uniform)) + FewGuardBits, () =>
                EinSeries(x) - Log(x) - EulerGamma
            );
    }

    public static BigFloat Bessel(BesselKind kind, double order, BigFloat x) => BesselOfOrder(kind, order, x);

    public static BigFloat BesselOfOrder(BesselKind kind, BigFloat order, BigFloat x) =>
        BySeries(kind, order, x, sum => sum.Value(x));

    public static BigFloat BesselSlope(BesselKind kind, BigFloat order, BigFloat x) =>
        BySeries(kind, order, x, sum => sum.Slope(x));

    /// <summary>Returns Gamma' / Gamma, by a central difference whose step has half the bits.</summary>
    public static BigFloat Digamma(BigFloat x)
    {
        BigFloat step = ((BigFloat)1).Scaled(Math.Min(0, x.Magnitude) - Bits / 2 - FewGuardBits);
        return Guarded(Bits, () => (Gamma(x + step) - Gamma(x - step)) / (2 * step * Gamma(x)));
    }

    /// <summary>Steps from the fractional part, which the orders of a Bessel function's derivatives share.</summary>
    public static BigFloat Gamma(BigFloat x)
    {
        if (!(Math.Abs(x.Uniform) < Negligible))
        {
            return NaN;
        }

        return Guarded(IterationGuardBits, () =>
        {
            int whole = (int)Math.Round(x.Uniform);
            BigFloat fraction = x - whole;
            BigFloat value = GammaNearOne(fraction);
            for (int k = 1; k < whole; k++)
            {
                value *= fraction + k;
            }

            for (int k = 0; k >= whole; k--)
            {
                value /= fraction + k;
            }

            return value;
        });
    }

    /// <summary>
    /// Returns Gamma(1 + fraction), as the lower incomplete function at a limit past which the rest is negligible.
    /// </summary>
    private static BigFloat GammaNearOne(BigFloat fraction)
    {
        const int CacheSize = 256;
        if (GammaValues.Count >= CacheSize)
        {
            GammaValues.Clear();
        }

        int bits = Workers.ChunkCount(Bits, GammaBitStep) * GammaBitStep;
        BigFloat Compute()
        {
            BigFloat x = 1 + fraction;
            BigFloat limit = bits * 3 / 4;
            return Exp(x * Log(limit) - limit) * Sum(1 / x, k => limit / (x + k));
        }

        return fraction.Sign == 0
            ? 1
            : GammaValues.GetOrAdd((fraction.Key, bits), _ => With(bits + FewGuardBits, Compute));
    }

    /// <summary>The series of K cancels 2x / log 2 bits.</summary>
    private static BigFloat BySeries(
        BesselKind kind,
        BigFloat order,
        BigFloat x,
        Func<BesselSum<BigFloat>, BigFloat> sum
    )
    {
        double size = Math.Abs(x.Uniform);
        if (!(size < Negligible))
        {
            return kind == BesselKind.K && x.Sign > 0 ? 0 : NaN;
        }

        return Guarded((int)(2 * CancelledBits * size) + FewGuardBits, () =>
        {
            int terms = BesselSeries.Terms(size, Bits);
            int withPole = terms + (int)Math.Abs(order.Uniform) + 1;
            return sum(new(BesselSeries.Of(kind, order, terms), coefficient => coefficient, withPole));
        });
    }

    private static BigFloat EinSeries(BigFloat x) =>
        !(x.Uniform > -Negligible)
            ? NaN
            : Guarded((int)(CancelledBits * Math.Abs(x.Uniform)) + FewGuardBits, () =>
                Sum(x, k => -x * k / ((k + 1.0) * (k + 1)))
            );

    /// <summary>A result at the level of the argument's own rounding, as for sin(pi), is zero.</summary>
    private static BigFloat Periodic(BigFloat x, Func<BigFloat, BigFloat> series)
    {
        BigFloat value =
            x.Magnitude > LargestAngleBits
                ? NaN
                : Guarded(Math.Max(0, x.Magnitude) + 8, () => series(x - Pi * (2 * Math.Round(x.Uniform / Math.Tau))));
        return value.Magnitude < x.Magnitude - Bits + FewGuardBits && !value.IsNaN ? 0 : value;
    }

    /// <summary>
    /// Returns the sum of the terms that start at <paramref name="first"/> and have the given ratios.
    /// </summary>
    private static BigFloat Sum(BigFloat first, Func<int, BigFloat> ratio)
    {
        BigFloat sum = first,
            term = first;
        for (int k = 1; term.Sign != 0 && term.Magnitude > sum.Magnitude - Bits; k++)
        {
            term *= ratio(k);
            sum += term;
        }

        return sum;
    }

    /// <summary>Returns the nearest double instead, where that is the exact answer: sqrt(4) must be 2.</summary>
    private static BigFloat Exactly(BigFloat value, Func<BigFloat, bool> isExact) =>
        !value.IsNaN && isExact(value.Uniform) ? value.Uniform : value;

    private static BigFloat Guarded(int extraBits, Func<BigFloat> work) => With(Bits + extraBits, work).Scaled(0);

    private static int Coarse(int bits) => (bits / ConstantBitStep + 2) * ConstantBitStep;
}
