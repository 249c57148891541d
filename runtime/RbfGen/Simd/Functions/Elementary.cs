namespace RbfGen;

/// <summary>This class computes exponentials, logarithms and powers on any lanes.</summary>
internal static class Elementary
{
    public const double Ln2 = 0.6931471805599453,
        Ln2Low = 2.3190468138462996e-17;

    /// <summary>Below these, e^x is flushed to zero, well before products of it would be subnormal and slow.</summary>
    public const double DoubleUnderflow = -690,
        SingleUnderflow = -80;

    /// <summary>
    /// The leading 12 bits of log 2, so that a whole multiple of it is exact without a fused multiply-add.
    /// </summary>
    private const double Ln2Head = 2839 / 4096.0;

    /// <summary>This is the third double of log 2.</summary>
    private const double Ln2Lowest = 5.707708438416212e-34;

    private const double Sqrt2 = 1.4142135623730951;

    /// <summary>Above these arguments, the exponential overflows.</summary>
    private const double DoubleOverflow = 709,
        SingleOverflow = 88;

    private const double LargestMultipliedOut = 128;

    /// <summary>
    /// Returns e^x = 2^k e^t with |t| at most log(2) / 2, in float or double. The polynomials are Chebyshev fits.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static V Exp<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V k = V.Round(x * (1 / Ln2));
        V t = V.Fma(k, Ln2Head - Ln2 - Ln2Low, V.Fma(k, -Ln2Head, x));

        // p = (e^t - 1 - t) / t^2
        V t2 = t * t;
        V p;
        if (V.Bits > Significand.SingleBits)
        {
            p = V.Fma(
                t2,
                V.Fma(t, 2.5100472505694996e-08, 2.7620201591031547e-07),
                V.Fma(t, 2.7557268276905696e-06, 2.4801521057868204e-05)
            );
            p = V.Fma(
                t2,
                V.Fma(t2, p, V.Fma(t, 0.00019841269863171557, 0.0013888888917367081)),
                V.Fma(t, 0.008333333333330039, 0.041666666666623824)
            );
            p = V.Fma(t2, p, V.Fma(t, 0.16666666666666669, 0.5000000000000001));
        }
        else
        {
            p = V.Fma(t2, V.Fma(t2, 0.0013926251, V.Fma(t, 0.008363233, 0.041666554)), V.Fma(t, 0.16666577, 0.5));
        }

        return Scaled(x, V.Fma(t2, p, t) + 1, k);
    }

    /// <summary>x = 2^k m with m near 1, and log m = 2 atanh((m - 1) / (m + 1)), in float or double.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Log<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V k = V.Exponent(x * Sqrt2);
        V m = x * V.Pow2(-k);
        V z = (m - 1) / (m + 1);

        // p = (2 atanh z - 2 z) / z^3
        V w = z * z;
        V p;
        if (V.Bits > Significand.SingleBits)
        {
            V w2 = w * w;
            p = V.Fma(
                w2,
                V.Fma(w2, 0.14617807153417325, V.Fma(w, 0.15331611722055008, 0.1818289243253687)),
                V.Fma(w, 0.22222211089379496, 0.28571428626253836)
            );
            p = V.Fma(w2, p, V.Fma(w, 0.3999999999989889, 0.666666666666667));
        }
        else
        {
            p = V.Fma(w, V.Fma(w, V.Fma(w, 0.2222222, 0.2857143), 0.4), 0.6666667);
        }

        return V.IfLess(0, x, V.Fma(k, Ln2, V.Fma(z * w, p, z + z)), double.NaN);
    }

    [MethodImpl(Jit.Inline)]
    public static V GrowingExp<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        bool flushes = V.Count > 1 || V.Bits > Significand.DoubleBits;
        double limit = V.Bits > Significand.SingleBits ? -DoubleUnderflow : -SingleUnderflow;
        return flushes ? V.IfLess(limit, x, double.PositiveInfinity, V.Exp(x)) : V.Exp(x);
    }

    [MethodImpl(Jit.Hot)]
    public static V ExpBySeries<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V k = V.Round(x * (1 / Ln2));
        V t = V.Fma(k, -Ln2Lowest, V.Fma(k, -Ln2Low, V.Fma(k, -Ln2, x)));
        return Scaled(x, V.Fma(t, Taylor<V>.Sum(Taylor<V>.Expm1, t), 1), k);
    }

    [MethodImpl(Jit.Hot)]
    public static V LogBySeries<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V k = V.Exponent(x * Sqrt2);
        V m = x * V.Pow2(-k);
        return V.IfLess(0, x, V.Fma(k, V.From(new(Ln2, Ln2Low)), TwiceAtanh((m - 1) / (m + 1))), double.NaN);
    }

    [MethodImpl(Jit.Hot)]
    public static V Expm1<V>(V x)
        where V : unmanaged, ILanes<V> =>
        V.IfLess(V.Abs(x), 0.35, x * Taylor<V>.Sum(Taylor<V>.Expm1, x), GrowingExp(x) - 1);

    [MethodImpl(Jit.Hot)]
    public static V Log1p<V>(V x)
        where V : unmanaged, ILanes<V> => V.IfLess(V.Abs(x), 0.33, TwiceAtanh(x / (x + 2)), V.Log(x + 1));

    /// <summary>
    /// Whole and half-whole exponents are multiplied out, which is exact for a negative or zero x too.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static V Pow<V>(V x, V exponent)
        where V : unmanaged, ILanes<V>
    {
        DoubleDouble y = exponent.First;
        if (y.Lo == 0 && double.IsInteger(2 * y.Hi) && Math.Abs(y.Hi) <= LargestMultipliedOut)
        {
            return Real.HalfPower(x, (int)(2 * y.Hi));
        }

        V size = V.Exp(exponent * V.Log(V.Abs(x)));
        V signed = double.IsEvenInteger(y.Hi) ? size : -size;
        V ofNegative = double.IsInteger(y.Hi) ? signed : double.NaN;
        return V.IfLess(0, x, size, V.IfLess(x, 0, ofNegative, y.Hi > 0 ? x : double.PositiveInfinity));
    }

    [MethodImpl(Jit.Inline)]
    private static V Scaled<V>(V x, V mantissa, V k)
        where V : unmanaged, ILanes<V> =>
        V.IfLess(
            x,
            V.Bits > Significand.SingleBits ? DoubleUnderflow : SingleUnderflow,
            0,
            V.IfLess(
                V.Bits > Significand.SingleBits ? DoubleOverflow : SingleOverflow,
                x,
                double.PositiveInfinity,
                mantissa * V.Pow2(k)
            )
        );

    [MethodImpl(Jit.Inline)]
    private static V TwiceAtanh<V>(V z)
        where V : unmanaged, ILanes<V> => (z + z) * Taylor<V>.Sum(Taylor<V>.Atanh, z * z);
}
