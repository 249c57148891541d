namespace RbfGen;

/// <summary>Sine, cosine and inverse tangent on any lanes.</summary>
internal static class Trigonometry
{
    private const double HalfPi = Math.PI / 2, HalfPiLow = 6.123233995736766e-17;
    private const float Head = (float)HalfPi, Middle = (float)(HalfPi - Head);

    /// <summary>sin(x + quarterTurns pi / 2), with pi / 2 taken off in three parts.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Sin<V>(V x, int quarterTurns)
        where V : unmanaged, ILanes<V>
    {
        V k = V.Round(x * (1 / HalfPi));
        V t = V.Bits > 24
            ? V.ExactFma(k, 1.4973849048591698e-33, V.ExactFma(k, -HalfPiLow, V.ExactFma(k, -HalfPi, x)))
            : V.ExactFma(k, (double)Middle - (HalfPi - Head), V.ExactFma(k, -Middle, V.ExactFma(k, -Head, x)));
        V sine = t * Taylor<V>.Sum(Taylor<V>.Sin, t * t), cosine = Taylor<V>.Sum(Taylor<V>.Cos, t * t);

        // The quadrant, from -1 to 2.
        k += quarterTurns;
        V quadrant = V.Fma(V.Round(V.Fma(k, 0.25, -0.125)), -4, k);
        return V.IfLess(quadrant, 0.5, V.IfLess(quadrant, -0.5, -cosine, sine), V.IfLess(quadrant, 1.5, cosine, -sine));
    }

    /// <summary>Two halvings of the angle, tan(a / 2) = t / (1 + sqrt(1 + t^2)), bring |t| below 0.2.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Atan<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V size = V.Abs(x), t = V.IfLess(1, size, 1 / size, size);
        t /= 1 + V.Sqrt(V.Fma(t, t, 1));
        t /= 1 + V.Sqrt(V.Fma(t, t, 1));
        V angle = 4 * t * Taylor<V>.Sum(Taylor<V>.Atanh, -t * t);
        angle = V.IfLess(1, size, V.Pi * 0.5 - angle, angle);
        return V.IfLess(x, 0, -angle, angle);
    }
}
