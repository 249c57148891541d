namespace RbfGen;

/// <summary>This class computes exponentials, logarithms and powers on any lanes.</summary>
internal static class Elementary
{
    public const double Ln2 = 0.6931471805599453,
        Ln2Low = 2.3190468138462996e-17;

    /// <summary>Below these, e^x is flushed to zero, well before products of it would be subnormal and slow.</summary>
    public const double DoubleUnderflow = -690,
        SingleUnderflow = -80;

    /// <summary>This is the third double of log 2.</summary>
    private const double Ln2Lowest = 5.707708438416212e-34;

    public const double Sqrt2 = 1.4142135623730951;

    /// <summary>Above these arguments, the exponential overflows.</summary>
    private const double DoubleOverflow = 709,
        SingleOverflow = 88;

    private const double LargestMultipliedOut = 128;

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
