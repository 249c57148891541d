namespace RbfGen;

/// <summary>
/// This class computes E1 and Ein on any lanes: a Taylor series below 2, and beyond it a table of x exp(x) E1(x) in 1 /
/// (x + 4).
/// </summary>
internal static class ExponentialIntegral
{
    private static readonly Lazy<Chebyshev> Scaled = new(() => Chebyshev.Fit(0, 0.167, 80, u => ScaledTail(1 / u - 4)));

    [MethodImpl(Jit.Hot)]
    public static V E1<V>(V x)
        where V : unmanaged, ILanes<V> => V.IfLess(x, 2, Near(x) - V.Log(x) - V.EulerGamma, Tail(x));

    [MethodImpl(Jit.Hot)]
    public static V Ein<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V far = V.Less(V.Abs(x), 2) == Simd.All<V>() ? 0 : Tail(x) + V.Log(x) + V.EulerGamma;
        return V.IfLess(V.Abs(x), 2, Near(x), far);
    }

    /// <summary>Returns exp(x) E1(x), for x of at least 2.</summary>
    public static Real128 ScaledE1(Real128 x) => Scaled.Value.At(1 / (x + 4)) / x;

    [MethodImpl(Jit.Inline)]
    private static V Near<V>(V x)
        where V : unmanaged, ILanes<V> => x * Taylor<V>.Sum(Taylor<V>.Ein, x);

    [MethodImpl(Jit.Hot)]
    private static V Tail<V>(V x)
        where V : unmanaged, ILanes<V> => Scaled.Value.At(1 / (x + 4)) * V.Exp(-x) / x;

    /// <summary>Sums the even part of the continued fraction DLMF 6.9.1, deep enough for 32 digits.</summary>
    private static Real128 ScaledTail(Real128 x)
    {
        int depth = 30 + (int)(450 / x.Uniform);
        Real128 denominator = x + (2 * depth + 1);
        for (int k = depth; k > 0; k--)
        {
            denominator = x + (2 * k - 1) - k * k / denominator;
        }

        return x / denominator;
    }
}
