namespace RbfGen;

/// <summary>
/// These are erf and erfc on any lanes: a Taylor series below 1, and beyond it a table of x exp(x^2) erfc(x) in 1 / (x
/// + 2).
/// </summary>
internal static class ErrorFunction
{
    /// <summary>These are the two doubles of 1 / sqrt(pi).</summary>
    private const double InverseRootPi = 0.5641895835477563,
        InverseRootPiLow = 7.66772980658294e-18;

    private static readonly Lazy<Chebyshev> Scaled = new(() => Chebyshev.Fit(0, 0.34, 56, u => ScaledTail(1 / u - 2)));

    [MethodImpl(Jit.Hot)]
    public static V Erf<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V size = V.Abs(x);
        V far = V.Less(size, 1) == Simd.All<V>() ? 0 : 1 - Tail(size);
        return V.IfLess(size, 1, Near(x), V.IfLess(x, 0, -far, far));
    }

    [MethodImpl(Jit.Hot)]
    public static V Erfc<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V size = V.Abs(x),
            tail = Tail(size);
        return V.IfLess(size, 1, 1 - Near(x), V.IfLess(x, 0, 2 - tail, tail));
    }

    /// <summary>Returns exp(x^2) erfc(x), for x of at least 1.</summary>
    public static Real128 ScaledErfc(Real128 x) => Scaled.Value.At(1 / (x + 2)) / x;

    [MethodImpl(Jit.Inline)]
    private static V Near<V>(V x)
        where V : unmanaged, ILanes<V> =>
        x * V.From(new(2 * InverseRootPi, 2 * InverseRootPiLow)) * Taylor<V>.Sum(Taylor<V>.Erf, x * x);

    [MethodImpl(Jit.Hot)]
    private static V Tail<V>(V x)
        where V : unmanaged, ILanes<V> => Scaled.Value.At(1 / (x + 2)) * V.Exp(-x * x) / x;

    /// <summary>Sums Laplace's continued fraction (DLMF 7.9.1), deep enough for 32 digits.</summary>
    private static Real128 ScaledTail(Real128 x)
    {
        Real128 denominator = x;
        int depth = 40 + (int)(1000 / (x.Uniform * x.Uniform));
        for (int k = depth; k > 0; k--)
        {
            denominator = x + 0.5 * k / denominator;
        }

        return x * new Real128(InverseRootPi, InverseRootPiLow) / denominator;
    }
}
