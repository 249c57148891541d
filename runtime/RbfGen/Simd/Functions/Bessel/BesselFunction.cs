namespace RbfGen;

/// <summary>
/// This is a Bessel function of one real order that is not negative, on any lanes. Below 2 it is summed from its
/// series. Beyond that, the two lowest orders come from Hankel's forms and the others from recurrences, each taken in
/// its stable direction.
/// </summary>
internal sealed class BesselFunction<V>
    where V : unmanaged, ILanes<V>
{
    private const double Split = 2;

    /// <summary>
    /// Inner loops find their functions here, by a hash of the kind and the order. A clash replaces one.
    /// </summary>
    private static readonly BesselFunction<V>?[] Recent = new BesselFunction<V>?[1 << RecentBits];

    private const int RecentBits = 8;

    /// <summary>This is 2^64 over the golden ratio, which spreads the hashes (Knuth).</summary>
    private const ulong Spreader = 0x9E3779B97F4A7C15;

    private readonly BesselKind kind;
    private readonly DoubleDouble order;

    /// <summary>The order is whole + fraction.</summary>
    private readonly int whole;
    private readonly DoubleDouble fraction;
    private readonly V twoToOrder;

    private BesselFunction(BesselKind kind, DoubleDouble order)
    {
        this.kind = kind;
        this.order = order;
        whole = (int)order.Hi - (double.IsInteger(order.Hi) && order.Lo < 0 ? 1 : 0);
        fraction = order - whole;
        twoToOrder = V.Pow(2, V.From(fraction)) * Math.ScaleB(1, whole);
    }

    private static V HalfRootPi => V.From(new(0.886226925452758, -3.8332932499128993e-17));

    private bool IsWhole => fraction.Hi == 0;

    /// <summary>Tells whether K is an exponential times a polynomial in 1 / x.</summary>
    private bool IsHalfWhole => fraction is { Hi: 0.5, Lo: 0 };

    private HankelTables Tables => field ??= HankelTables.Of(fraction);

    private BesselSum<V> Series => field ??= NewSeries();

    [MethodImpl(Jit.Inline)]
    public static BesselFunction<V> Of(BesselKind kind, DoubleDouble order)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(order.Hi) + (ulong)kind;
        ref BesselFunction<V>? known = ref Recent[((bits ^ (bits >> 32)) * Spreader) >> (64 - RecentBits)];
        BesselFunction<V>? found = known;
        if (found is null || found.kind != kind || found.order.Hi != order.Hi || found.order.Lo != order.Lo)
        {
            found = new(kind, order);
            known = found;
        }

        return found;
    }

    [MethodImpl(Jit.Hot)]
    public V At(V x)
    {
        V value = AtPositive(V.Abs(x));
        if (V.Less(x, 0) == 0)
        {
            return value;
        }

        // Only J and I of whole order are real for a negative x, where they have the parity of their order.
        bool isReal = kind is BesselKind.J or BesselKind.I && IsWhole;
        V mirrored = whole % 2 == 0 ? value : -value;
        return V.IfLess(x, 0, isReal ? mirrored : double.NaN, value);
    }

    /// <summary>
    /// Returns x^order K. The two ranges share one logarithm and one exponential, and need no other power.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public V PowerTimesK(V x)
    {
        uint near = V.Less(x, Split);
        BesselSum<V> series = Series;
        V half = 0.5 * x;
        V log = V.Log(half);

        // Both are 2^order times something: a polynomial in q and L, or (x/2)^(order - 1/2) exp(-x) times Hankel's
        // factor.
        V exponential = V.Exp(V.IfLess(x, Split, series.Excess * (log + log), V.Fma(V.From(order) - 0.5, log, -x)));
        V below = near == 0 ? 0 : series.WithoutPower(half * half, log + log, exponential);
        if (near == Simd.All<V>())
        {
            return twoToOrder * below;
        }

        V shifted = x + HankelTables.Shift;
        V reciprocal = 1 / (x * shifted);
        (V lowest, V next) = Chebyshev.Both(Tables.ScaledK, x * reciprocal);
        V beyond = Climb(lowest, next, shifted * reciprocal, 1).At * (HalfRootPi * exponential);
        return twoToOrder * V.IfLess(x, Split, below, beyond);
    }

    /// <summary>Returns the derivative of K in its order.</summary>
    [MethodImpl(Jit.Hot)]
    public V SlopeOfK(V x)
    {
        uint near = V.Less(x, Split);
        V series = near == 0 ? 0 : Series.Slope(x);
        if (near == Simd.All<V>())
        {
            return series;
        }

        V inverse = 1 / x;
        V u = 1 / (x + HankelTables.Shift);
        (V k, V kAbove) = Chebyshev.Both(Tables.ScaledK, u);
        (V slope, V slopeAbove) = Chebyshev.Both(Tables.ScaledKSlope, u);
        for (int step = 1; step <= whole; step++)
        {
            // K(v+1) = 2v / x K(v) + K(v-1), and its derivative in v.
            V factor = 2 * (V.From(fraction) + step) * inverse;
            (slope, slopeAbove) = (slopeAbove, V.Fma(factor, slopeAbove, V.Fma(2 * inverse, kAbove, slope)));
            (k, kAbove) = (kAbove, V.Fma(factor, kAbove, k));
        }

        return V.IfLess(x, Split, series, slope * V.Sqrt(0.5 * V.Pi * inverse) * V.Exp(-x));
    }

    /// <summary>Returns exp(x) K(x), or exp(-x) I(x).</summary>
    [MethodImpl(Jit.Hot)]
    public V ScaledModified(V x)
    {
        V shifted = x + HankelTables.Shift;
        V inverse = 1 / x;
        V root = V.Sqrt(0.5 * V.Pi * inverse);
        (V lowest, V next) = IsHalfWhole ? (1, 1 + inverse) : Chebyshev.Both(Tables.ScaledK, 1 / shifted);
        (V k, V above) = Climb(root * lowest, root * next, inverse, 1);
        if (kind == BesselKind.K)
        {
            return k;
        }

        // The Wronskian I(v) K(v+1) + I(v+1) K(v) = 1 / x, with the ratio of the two I from a continued fraction.
        int depth = V.Bits / 4 + (int)Math.Sqrt(V.Bits * UpperBound(x));
        return inverse / V.Fma(Ratio(inverse, 1, depth), k, above);
    }

    /// <summary>Bounds all lanes of x in a few steps. Past 710, I overflows unless it is taken alone.</summary>
    [MethodImpl(Jit.Inline)]
    private static double UpperBound(V x)
    {
        const double Small = 16,
            Medium = 128,
            Overflow = 710,
            Largest = 1e12;
        if (V.Less(Medium, x) != 0)
        {
            return Math.Clamp(x.Uniform, Overflow, Largest);
        }

        return V.Less(Small, x) != 0 ? Medium : Small;
    }

    private BesselSum<V> NewSeries()
    {
        // At the split, term k is at most about 1 / (k!)^2 of the first. For a high order the same holds of the terms
        // before its pole, and those after it are smaller still.
        int terms = V.Bits switch
        {
            <= Significand.SingleBits => 9,
            <= Significand.DoubleBits => 15,
            _ => 23,
        };
        return BigFloat.With(2 * Real128.Bits, () =>
            new BesselSum<V>(BesselSeries.Of(kind, BigFloat.From(order), terms), x => V.From(x.ToDoubleDouble()), terms)
        );
    }

    [MethodImpl(Jit.Inline)]
    private V AtPositive(V x)
    {
        if (kind == BesselKind.K && IsHalfWhole)
        {
            return ScaledModified(x) * V.Exp(-x);
        }

        uint near = V.Less(x, Split);
        V series = near == 0 ? 0 : Series.Value(x);
        if (near == Simd.All<V>())
        {
            return series;
        }

        V beyond = V.IfLess(x, Split, Split, x);
        V far = kind is BesselKind.K or BesselKind.I
            ? ScaledModified(beyond) * V.GrowingExp(kind == BesselKind.K ? -beyond : beyond)
            : Oscillating(beyond);
        return V.IfLess(x, Split, series, far);
    }

    [MethodImpl(Jit.Hot)]
    private V Oscillating(V x)
    {
        // J + iY = sqrt(2 / (pi x)) (P + iQ) exp(i (x - phase)). The next order lags by a quarter turn more.
        (V phaseSin, V phaseCos) = Phase;
        V inverse = 1 / x;
        V root = V.Sqrt(2 * inverse / V.Pi);
        V xSin = root * V.Sin(x);
        V xCos = root * V.Cos(x);
        V sin = xSin * phaseCos - xCos * phaseSin;
        V cos = xCos * phaseCos + xSin * phaseSin;

        V u = 1 / (x + HankelTables.Shift);
        (V p0, V p1) = Chebyshev.Both(Tables.P, u);
        (V q0, V q1) = Chebyshev.Both(Tables.Q, u);
        (V y, V above) = Climb(p0 * sin + q0 * cos, q1 * sin - p1 * cos, inverse, -1);
        if (kind == BesselKind.Y)
        {
            return y;
        }

        V upward = Climb(p0 * cos - q0 * sin, p1 * sin + q1 * cos, inverse, -1).At;
        if (V.Less(x, order.Hi) == 0)
        {
            return upward;
        }

        // Below its order J decays, so it comes from the Wronskian J(v+1) Y(v) - J(v) Y(v+1) = 2 / (pi x).
        V ratio = Ratio(inverse, -1, V.Bits / 3 + whole / 2 + 1);
        return V.IfLess(x, order.Hi, 2 * inverse / (V.Pi * (ratio * y - above)), upward);
    }

    /// <summary>Gets the sine and cosine of (fraction / 2 + 1/4) pi.</summary>
    private Tuple<V, V> Phase => field ??= new(V.Sin(PhaseAngle), V.Cos(PhaseAngle));

    private V PhaseAngle => V.Pi * V.Fma(V.From(fraction), 0.5, 0.25);

    /// <summary>
    /// Climbs from the two lowest orders to this one and the next, by C(v+1) = 2v / x C(v) + sign C(v-1).
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private (V At, V Above) Climb(V at, V above, V inverse, double sign)
    {
        V twice = inverse + inverse;
        for (int step = 1; step <= whole; step++)
        {
            (at, above) = (above, V.Fma((V.From(fraction) + step) * twice, above, sign * at));
        }

        return (at, above);
    }

    /// <summary>Returns I(v+1) / I(v) or J(v+1) / J(v), by the recurrence run downwards.</summary>
    [MethodImpl(Jit.Hot)]
    private V Ratio(V inverse, double sign, int depth)
    {
        V ratio = 0;
        for (int k = depth; k > 0; k--)
        {
            ratio = 1 / V.Fma(2 * (V.From(order) + k), inverse, sign * ratio);
        }

        return ratio;
    }
}
