namespace RbfGen;

/// <summary>
/// This is a SIMD vector. The type with one lane is also the element type of arrays. A width supplies arithmetic and a
/// few primitives; every function is written once over those.
/// </summary>
internal unsafe interface ILanes<V> : IReal<V>
    where V : unmanaged, ILanes<V>
{
    static abstract int Count { get; }

    /// <summary>Gets the first lane, in full.</summary>
    DoubleDouble First { get; }

    static V IReal<V>.Pi => V.From(new(Math.PI, 1.2246467991473532e-16));

    static V IReal<V>.EulerGamma => V.From(new(0.5772156649015329, -4.942915152430645e-18));

    /// <summary>This repeats the base's conversion, since C# does not look there for one.</summary>
    static abstract implicit operator V(double value);

    static abstract V From(DoubleDouble value);

    static abstract V Load(void* source);

    static abstract V Broadcast(void* source);

    static abstract void Store(void* destination, V value);

    /// <summary>Returns a b + c with one rounding, even where the hardware cannot do it.</summary>
    static abstract V ExactFma(V a, V b, V c);

    /// <summary>Returns c - a b.</summary>
    static abstract V Fnma(V a, V b, V c);

    static abstract V Abs(V x);

    /// <summary>Returns the nearest whole number.</summary>
    static abstract V Round(V x);

    /// <summary>Returns 2^k for a whole k in the range of normal numbers.</summary>
    static abstract V Pow2(V k);

    /// <summary>Returns floor(log2 x) for a positive normal x.</summary>
    static abstract V Exponent(V x);

    /// <summary>Bit i is set where lane i of a is less than that of b.</summary>
    static abstract uint Less(V a, V b);

    static V IReal<V>.Ratio(double numerator, double denominator) =>
        V.From(V.Bits > Significand.DoubleBits ? (DoubleDouble)numerator / denominator : numerator / denominator);

    static V IReal<V>.Pow(V x, V exponent) => Elementary.Pow(x, exponent);

    static V IReal<V>.GrowingExp(V x) => Elementary.GrowingExp(x);

    static V IReal<V>.Expm1(V x) => Elementary.Expm1(x);

    static V IReal<V>.Log1p(V x) => Elementary.Log1p(x);

    static V IReal<V>.Sin(V x) => Trigonometry.Sin(x, quarterTurns: 0);

    static V IReal<V>.Cos(V x) => Trigonometry.Sin(x, quarterTurns: 1);

    static V IReal<V>.Atan(V x) => Trigonometry.Atan(x);

    static V IReal<V>.Erf(V x) => ErrorFunction.Erf(x);

    static V IReal<V>.Erfc(V x) => ErrorFunction.Erfc(x);

    static V IReal<V>.E1(V x) => ExponentialIntegral.E1(x);

    static V IReal<V>.Ein(V x) => ExponentialIntegral.Ein(x);

    static V IReal<V>.Bessel(BesselKind kind, double order, V x) => BesselFunction<V>.Of(kind, order).At(x);

    static V IReal<V>.BesselOfOrder(BesselKind kind, V order, V x) => BesselFunction<V>.Of(kind, order.First).At(x);

    static V IReal<V>.PowerBesselK(V order, V x) => BesselOrders.PowerK(order, x);

    static V IReal<V>.BesselSlope(BesselKind kind, V order, V x) => BesselOrders.Slope(kind, order, x);

    static V IReal<V>.Gamma(V x) => V.From(BigFloat.Evaluate(BigFloat.Gamma, x.First));

    static V IReal<V>.Solution(TabulatedFunction table, V s, int rung) => table.OnLanes(s, rung);
}

/// <summary>This says how the JIT compiler is to treat a method.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Optimised at the first call, and with an inlining budget of its own.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
