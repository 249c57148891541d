namespace RbfGen;

/// <summary>These are sine, cosine and inverse tangent on any lanes.</summary>
internal static class Trigonometry
{
    private const double HalfPi = Math.PI / 2,
        HalfPiLow = 6.123233995736766e-17;
    private const float Head = (float)HalfPi,
        Middle = (float)(HalfPi - Head);

    /// <summary>This is the third double of pi / 2.</summary>
    private const double HalfPiLowest = -1.4973849048591698e-33;

    /// <summary>
    /// Past these sizes a count of quarter turns is itself rounded, so whole turns are taken off until it is exact.
    /// </summary>
    private const double LargestDoubleAngle = 1e14,
        LargestSingleAngle = 1e6;

    /// <summary>Returns sin(x + quarterTurns pi / 2), with pi / 2 taken off in three parts.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Sin<V>(V x, int quarterTurns)
        where V : unmanaged, ILanes<V>
    {
        while (V.Less(V.Bits > Significand.SingleBits ? LargestDoubleAngle : LargestSingleAngle, V.Abs(x)) != 0)
        {
            x = LessQuarterTurns(x, 4 * V.Round(x * (0.25 / HalfPi)));
        }

        V k = V.Round(x * (1 / HalfPi));
        V t = LessQuarterTurns(x, k);
        V sine = t * Taylor<V>.Sum(Taylor<V>.Sin, t * t);
        V cosine = Taylor<V>.Sum(Taylor<V>.Cos, t * t);

        // The quadrant, from -1 to 2.
        k += quarterTurns;
        V quadrant = V.Fma(V.Round(V.Fma(k, 0.25, -0.125)), -4, k);
        return V.IfLess(quadrant, 0.5, V.IfLess(quadrant, -0.5, -cosine, sine), V.IfLess(quadrant, 1.5, cosine, -sine));
    }

    /// <summary>
    /// Returns the inverse tangent. It takes two halvings of the angle, tan(a / 2) = t / (1 + sqrt(1 + t^2)), bring |t|
    /// below 0.2.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static V Atan<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V size = V.Abs(x);
        V t = V.IfLess(1, size, 1 / size, size);
        t /= 1 + V.Sqrt(V.Fma(t, t, 1));
        t /= 1 + V.Sqrt(V.Fma(t, t, 1));
        V angle = 4 * t * Taylor<V>.Sum(Taylor<V>.Atanh, -t * t);
        angle = V.IfLess(1, size, V.Pi * 0.5 - angle, angle);
        return V.IfLess(x, 0, -angle, angle);
    }

    [MethodImpl(Jit.Inline)]
    private static V LessQuarterTurns<V>(V x, V count)
        where V : unmanaged, ILanes<V>
    {
        if (V.Bits > Significand.SingleBits)
        {
            return V.ExactFma(count, -HalfPiLowest, V.ExactFma(count, -HalfPiLow, V.ExactFma(count, -HalfPi, x)));
        }

        return V.ExactFma(
            count,
            (double)Middle - (HalfPi - Head),
            V.ExactFma(count, -Middle, V.ExactFma(count, -Head, x))
        );
    }
}
