namespace RbfGen;

/// <summary>These are constants for reading and writing the exponent field of a float or a double.</summary>
internal static unsafe class Ieee<T>
    where T : unmanaged
{
    public const double DoubleUnit = 1L << (Significand.DoubleBits - 1),
        SingleUnit = 1 << (Significand.SingleBits - 1),
        DoubleBias = 1023,
        SingleBias = 127;

    /// <summary>
    /// Gets the power of two whose last place is 1: adding a small whole number puts it in the lowest bits.
    /// </summary>
    public static double Unit
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == 8 ? DoubleUnit : SingleUnit;
    }

    public static double BiasedUnit
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == 8 ? DoubleUnit + DoubleBias : SingleUnit + SingleBias;
    }
}
