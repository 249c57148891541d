namespace RbfGen;

/// <summary>
/// This class refines the processor's estimate y of 1 / sqrt(x) by multiplications alone, in double precision. With
/// e = 1 - x y^2, the true value is y (1 - e)^(-1/2). The divider is the bottleneck of most algebraic kernels, so a loop
/// gains by taking some of its roots in this way.
/// </summary>
internal static unsafe class Roots
{
    /// <summary>Only the estimate for 0, or for a number that is not finite or out of range, errs by this much.</summary>
    private const double LargestError = 1e-3;

    [MethodImpl(Jit.Inline)]
    public static V Sqrt<V>(V x, V estimate)
        where V : unmanaged, ILanes<V>
    {
        V rough = x * estimate;
        V e = V.Fnma(rough, estimate, 1);
        V root = V.Fma(rough * e, Correction(e), rough);
        return IsSound(e) ? root : V.IfLess(V.Abs(e), LargestError, root, V.Sqrt(x));
    }

    [MethodImpl(Jit.Inline)]
    public static V InverseSqrt<V>(V x, V estimate)
        where V : unmanaged, ILanes<V>
    {
        V e = V.Fnma(x * estimate, estimate, 1);
        V root = V.Fma(estimate * e, Correction(e), estimate);

        // The estimate of AVX-512 holds for every positive number.
        return IsWidest<V>() || IsSound(e) ? root : V.IfLess(V.Abs(e), LargestError, root, 1 / V.Sqrt(x));
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsWidest<V>()
        where V : unmanaged => sizeof(V) == sizeof(Lanes512<double>);

    [MethodImpl(Jit.Inline)]
    private static bool IsSound<V>(V e)
        where V : unmanaged, ILanes<V> => V.Less(V.Abs(e), LargestError) == Simd.All<V>();

    /// <summary>
    /// Returns ((1 - e)^(-1/2) - 1) / e. The estimate of AVX-512 has 14 right bits, and Taylor's series needs three
    /// terms. That of AVX has 11, and it needs four.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static V Correction<V>(V e)
        where V : unmanaged, ILanes<V>
    {
        V third = IsWidest<V>() ? 0.3125 : V.Fma(e, 0.2734375, 0.3125);
        return V.Fma(e, V.Fma(e, third, 0.375), 0.5);
    }
}
