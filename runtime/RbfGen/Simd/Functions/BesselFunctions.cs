namespace RbfGen;

/// <summary>
/// These are Bessel functions of whole and half-whole order on any lanes. Below 2 they are summed from their series.
/// Beyond it, the two lowest orders come from Hankel's forms and the others from recurrences, each taken in its stable
/// direction.
/// </summary>
internal static class BesselFunctions
{
    private const double Split = 2;

    /// <summary>For orders 0 and 1, in 1 / (x + 4): sqrt(2x / pi) e^x K, and Hankel's P and Q.</summary>
    private static readonly Lazy<Chebyshev[]> ScaledK = new(() => [Table(0, BesselKind.K), Table(1, BesselKind.K)]);
    private static readonly Lazy<Chebyshev[]> Hankel = new(() =>
        [Table(0, BesselKind.J), Table(0, BesselKind.Y), Table(1, BesselKind.J), Table(1, BesselKind.Y)]
    );

    [MethodImpl(Jit.Hot)]
    public static V Of<V>(BesselKind kind, double order, V x)
        where V : unmanaged, ILanes<V>
    {
        V value = OfPositive(kind, order, V.Abs(x));
        if (V.Less(x, 0) == 0)
        {
            return value;
        }

        // Only J and I of whole order are real for a negative x, where they have the parity of their order.
        bool isReal = kind is BesselKind.J or BesselKind.I && double.IsInteger(order);
        V mirrored = double.IsEvenInteger(order) ? value : -value;
        return V.IfLess(x, 0, isReal ? mirrored : double.NaN, value);
    }

    [MethodImpl(Jit.Hot)]
    private static V OfPositive<V>(BesselKind kind, double order, V x)
        where V : unmanaged, ILanes<V>
    {
        bool elementary = kind is BesselKind.K or BesselKind.Y && !double.IsInteger(order);
        uint near = elementary ? 0 : V.Less(x, Split);

        // At the split, term k is about 1 / (k!)^2.
        int terms = V.Bits switch
        {
            <= Significand.SingleBits => 8,
            <= Significand.DoubleBits => 13,
            _ => 20,
        };
        V series = near == 0 ? 0 : BesselSeries.Sum(kind, order, x, terms);
        if (near == Simd.All<V>())
        {
            return series;
        }

        V beyond = elementary ? x : V.IfLess(x, Split, Split, x);
        V far = kind is BesselKind.K or BesselKind.I
            ? ScaledModified(kind, order, beyond) * V.GrowingExp(kind == BesselKind.K ? -beyond : beyond)
            : Oscillating(kind, order, beyond);
        return elementary ? far : V.IfLess(x, Split, series, far);
    }

    /// <summary>Returns exp(x) K(x), or exp(-x) I(x).</summary>
    [MethodImpl(Jit.Hot)]
    public static V ScaledModified<V>(BesselKind kind, double order, V x)
        where V : unmanaged, ILanes<V>
    {
        V inverse = 1 / x;
        V root = V.Sqrt(0.5 * V.Pi * inverse);
        V u = 1 / (x + 4);
        (V k, V above) = double.IsInteger(order)
            ? Climb(root * ScaledK.Value[0].At(u), root * ScaledK.Value[1].At(u), order, inverse, 1)
            : Climb(root, V.Fma(root, inverse, root), order, inverse, 1);
        if (kind == BesselKind.K)
        {
            return k;
        }

        // The Wronskian I(v) K(v+1) + I(v+1) K(v) = 1 / x, with the ratio of the two I from a continued fraction.
        int depth = V.Bits / 4 + (int)Math.Sqrt(V.Bits * UpperBound(x));
        return inverse / V.Fma(Ratio(order, inverse, 1, depth), k, above);
    }

    /// <summary>Bounds all lanes of x in a few steps. Past 710, I overflows unless it is taken alone.</summary>
    [MethodImpl(Jit.Inline)]
    private static double UpperBound<V>(V x)
        where V : unmanaged, ILanes<V>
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

    [MethodImpl(Jit.Hot)]
    private static V Oscillating<V>(BesselKind kind, double order, V x)
        where V : unmanaged, ILanes<V>
    {
        V inverse = 1 / x;
        V root = V.Sqrt(inverse / V.Pi);
        V sin = V.Sin(x);
        V cos = V.Cos(x);
        V j0;
        V j1;
        V y0;
        V y1;
        if (double.IsInteger(order))
        {
            Chebyshev[] table = Hankel.Value;
            V u = 1 / (x + 4);
            V sum = root * (sin + cos);
            V difference = root * (sin - cos);
            V p0 = table[0].At(u);
            V q0 = table[1].At(u);
            V p1 = table[2].At(u);
            V q1 = table[3].At(u);
            j0 = p0 * sum - q0 * difference;
            y0 = p0 * difference + q0 * sum;
            j1 = p1 * difference + q1 * sum;
            y1 = q1 * difference - p1 * sum;
        }
        else
        {
            root *= V.Sqrt(2);
            j0 = root * sin;
            y0 = -root * cos;
            j1 = V.Fma(j0, inverse, y0);
            y1 = y0 * inverse - j0;
        }

        (V y, V above) = Climb(y0, y1, order, inverse, -1);
        V upward = kind == BesselKind.Y ? y : Climb(j0, j1, order, inverse, -1).At;

        // Below its order J decays, so it comes from the Wronskian J(v+1) Y(v) - J(v) Y(v+1) = 2 / (pi x).
        if (kind == BesselKind.Y || V.Less(x, order) == 0)
        {
            return upward;
        }

        return V.IfLess(
            x,
            order,
            2 * inverse / (V.Pi * (Ratio(order, inverse, -1, V.Bits / 3 + (int)(order / 2)) * y - above)),
            upward
        );
    }

    /// <summary>
    /// Climbs from the two lowest orders to this one and the next, by C(v+1) = 2v / x C(v) + sign C(v-1).
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static (V At, V Above) Climb<V>(V at, V above, double order, V inverse, double sign)
        where V : unmanaged, ILanes<V>
    {
        for (double v = order % 1 + 1; v <= order; v++)
        {
            (at, above) = (above, V.Fma(2 * v * inverse, above, sign * at));
        }

        return (at, above);
    }

    /// <summary>Returns I(v+1) / I(v) or J(v+1) / J(v), by the recurrence run downwards.</summary>
    [MethodImpl(Jit.Hot)]
    private static V Ratio<V>(double order, V inverse, double sign, int depth)
        where V : unmanaged, ILanes<V>
    {
        V ratio = 0;
        for (int k = depth; k > 0; k--)
        {
            ratio = 1 / V.Fma(2 * (order + k), inverse, sign * ratio);
        }

        return ratio;
    }

    /// <summary>
    /// Returns the mean of (1 + w^2 / 2z)^(v - 1/2) under the weight w^(2v) exp(-w^2) (DLMF 10.32.8), by the
    /// trapezoidal rule. For z = x it is the scaled K; for z = -ix its real and imaginary parts are P (kind J) and Q
    /// (kind Y).
    /// </summary>
    private static Chebyshev Table(int order, BesselKind kind)
    {
        // With this step, the rule reaches the w at which its weight is below the rounding of double-double.
        const double Step = 1.0 / 16;
        const int Nodes = 150;

        // The variable is u = 1 / (x + 4), so this covers x from the split on. P and Q need more terms than K.
        const double LargestU = 0.167;
        int terms = kind == BesselKind.K ? 64 : 80;

        (Real128 Square, Real128 Weight) Node(int i)
        {
            Real128 square = i * i * Step * Step;
            double trapezoid = i == 0 ? 0.5 : 1;
            return (square, Real128.Exp(-square) * (order == 1 ? square : trapezoid));
        }

        (Real128 Square, Real128 Weight)[] rule = [.. Enumerable.Range(0, Nodes).Select(Node)];
        Real128 Mean(Real128 u)
        {
            Real128 sum = 0;
            Real128 total = 0;
            Real128 scale = 0.5 / (1 / u - 4);
            foreach ((Real128 square, Real128 weight) in rule)
            {
                Real128 t = square * scale;
                Real128 modulus = kind == BesselKind.K ? 1 + t : Real128.Sqrt(1 + t * t);
                Real128 real = Real128.Sqrt(kind == BesselKind.K ? modulus : 0.5 * (modulus + 1));

                // Order 1 has a part of the square root, and order 0 that part of its reciprocal.
                Real128 ofRoot = kind == BesselKind.Y ? 0.5 * t / real : real;
                Real128 ofConjugate = kind == BesselKind.Y ? -ofRoot : ofRoot;
                sum += weight * (order == 1 ? ofRoot : ofConjugate / modulus);
                total += weight;
            }

            return sum / total;
        }

        return Chebyshev.Fit(0, LargestU, terms, Mean);
    }
}
