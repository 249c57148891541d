namespace RbfGen;

/// <summary>These are vectors of floats or doubles whose exponents are reached by operations on their bits.</summary>
internal interface IBitLanes<V> : ILanes<V>
    where V : unmanaged, IBitLanes<V>
{
    /// <summary>This repeats the base's conversion, since C# does not look there for one.</summary>
    static abstract implicit operator V(double value);

    /// <summary>Returns x within two bounds. NaN stays NaN.</summary>
    static abstract V Clamp(V x, V low, V high);

    /// <summary>Returns the number whose exponent field is the lowest bits of x.</summary>
    static abstract V ShiftToExponent(V x);

    /// <summary>Returns x with its sign and its fraction cleared: the power of two at or below |x|.</summary>
    static abstract V PowerOfTwoBelow(V x);
}

/// <summary>
/// This class computes exp and log on vectors of 128 and 256 bits. Their time is the number of their operations, so
/// the edge cases are folded into those. The polynomials are Chebyshev fits.
/// </summary>
internal static class NarrowMath
{
    /// <summary>
    /// 2^k is built 2^Lift too small, so that it becomes exactly 0 just below <see cref="Elementary.DoubleUnderflow"/>
    /// or <see cref="Elementary.SingleUnderflow"/>. The polynomial makes up for that.
    /// </summary>
    private const int DoubleLift = 26,
        SingleLift = 11;

    /// <summary>Returns e^x = 2^k e^t with |t| at most log(2) / 2.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Exp<V>(V x)
        where V : unmanaged, IBitLanes<V> => V.Bits > Significand.SingleBits ? DoubleExp(x) : SingleExp(x);

    /// <summary>Returns log x = k log 2 + 2 atanh z, for z = (x - 2^k) / (x + 2^k) and the nearest power of two.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Log<V>(V x)
        where V : unmanaged, IBitLanes<V>
    {
        V power = V.PowerOfTwoBelow(x * Elementary.Sqrt2);
        V z = (x - power) / (x + power);
        V whole = V.IfLess(0, x, V.Exponent(power) * Elementary.Ln2, double.NaN);

        // p = (2 atanh z - 2 z) / z^3
        V w = z * z;
        V p;
        if (V.Bits > Significand.SingleBits)
        {
            V w2 = w * w;
            p = V.Fma(w2, 0.14617807153417325, V.Fma(w, 0.15331611722055008, 0.1818289243253687));
            p = V.Fma(w2, p, V.Fma(w, 0.22222211089379496, 0.28571428626253836));
            p = V.Fma(w2, p, V.Fma(w, 0.3999999999989889, 0.666666666666667));
        }
        else
        {
            p = V.Fma(w, V.Fma(w, V.Fma(w, 0.2222222, 0.2857143), 0.4), 0.6666667);
        }

        return V.Fma(z, V.Fma(w, p, 2), whole);
    }

    /// <summary>The rounding of log 2 moves t by less than a third of the last place of x.</summary>
    [MethodImpl(Jit.Inline)]
    private static V DoubleExp<V>(V x)
        where V : unmanaged, IBitLanes<V>
    {
        const double Bias = Ieee<double>.DoubleBias - DoubleLift;
        const double Shift = Ieee<double>.DoubleUnit + Bias;
        x = V.Clamp(x, -Bias * Elementary.Ln2, (Ieee<double>.DoubleBias + 2) * Elementary.Ln2);
        V shifted = V.Fma(x, 1 / Elementary.Ln2, Shift);
        V t = V.Fma(shifted - Shift, -Elementary.Ln2, x);

        // p = (e^t - 1 - t) / t^2
        V t2 = t * t;
        V p = V.Fma(t, 2.5100472505694996e-08, 2.7620201591031547e-07);
        p = V.Fma(t2, p, V.Fma(t, 2.7557268276905696e-06, 2.4801521057868204e-05));
        p = V.Fma(t2, p, V.Fma(t, 0.00019841269863171557, 0.0013888888917367081));
        p = V.Fma(t2, p, V.Fma(t, 0.008333333333330039, 0.041666666666623824));
        p = V.Fma(t2, p, V.Fma(t, 0.16666666666666669, 0.5000000000000001));
        return V.Fma(V.Fma(t2, p, t), 1 << DoubleLift, 1 << DoubleLift) * V.ShiftToExponent(shifted);
    }

    [MethodImpl(Jit.Inline)]
    private static V SingleExp<V>(V x)
        where V : unmanaged, IBitLanes<V>
    {
        const double Bias = Ieee<float>.SingleBias - SingleLift;
        const double Shift = Ieee<float>.SingleUnit + Bias;
        x = V.Clamp(x, -Bias * Elementary.Ln2, (Ieee<float>.SingleBias + 2) * Elementary.Ln2);
        V shifted = V.Fma(x, 1 / Elementary.Ln2, Shift);
        V t = V.Fma(shifted - Shift, -Elementary.Ln2, x);
        V t2 = t * t;
        V p = V.Fma(t2, V.Fma(t2, 0.0013926251, V.Fma(t, 0.008363233, 0.041666554)), V.Fma(t, 0.16666577, 0.5));
        return V.Fma(V.Fma(t2, p, t), 1 << SingleLift, 1 << SingleLift) * V.ShiftToExponent(shifted);
    }
}
