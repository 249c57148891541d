namespace RbfGen;

/// <summary>Constants for reading and writing the exponent field of a float or a double.</summary>
internal static unsafe class Ieee<T>
    where T : unmanaged
{
    /// <summary>
    /// The power of two whose last place is 1: adding a small whole number puts it in the lowest bits.
    /// </summary>
    public static double Unit
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == 8 ? 4503599627370496 : 8388608;
    }

    public static double BiasedUnit
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == 8 ? 4503599627370496 + 1023 : 8388608 + 127;
    }
}
