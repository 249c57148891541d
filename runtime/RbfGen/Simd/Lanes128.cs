using System.Runtime.Intrinsics;

namespace RbfGen;

/// <summary>These are 128 bits of floats or doubles.</summary>
internal readonly unsafe struct Lanes128<T> : IBitLanes<Lanes128<T>>
    where T : unmanaged
{
    private readonly Vector128<T> v;

    [MethodImpl(Jit.Inline)]
    private Lanes128(Vector128<T> value) => v = value;

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => Vector128<T>.Count;
    }
    public static int Bits
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == sizeof(double) ? Significand.DoubleBits : Significand.SingleBits;
    }
    public double Uniform => sizeof(T) == 8 ? v.AsDouble()[0] : v.AsSingle()[0];
    public DoubleDouble First => Uniform;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes128<T>(double value) =>
        new(sizeof(T) == 8 ? Vector128.Create(value).As<double, T>() : Vector128.Create((float)value).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => new(a.v + b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => new(a.v - b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => new(a.v * b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => new(a.v / b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator -(Lanes128<T> x) => new(-x.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> From(DoubleDouble value) => value.Hi;

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Load(void* source) => new(Vector128.Load((T*)source));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Broadcast(void* source) => new(Vector128.Create(*(T*)source));

    [MethodImpl(Jit.Inline)]
    public static void Store(void* destination, Lanes128<T> value) => value.v.Store((T*)destination);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Abs(Lanes128<T> x) => new(Vector128.Abs(x.v));

    [MethodImpl(Jit.Inline)]
    public static uint Less(Lanes128<T> a, Lanes128<T> b) =>
        (uint)Vector128.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> IfLess(Lanes128<T> a, Lanes128<T> b, Lanes128<T> whenLess, Lanes128<T> otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), whenLess.v, otherwise.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Fma(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector128.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector128.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Fnma(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector128.MultiplyAddEstimate(-a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector128.MultiplyAddEstimate(-a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> ExactFma(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector128.FusedMultiplyAdd(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector128.FusedMultiplyAdd(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Round(Lanes128<T> x) =>
        new(
            sizeof(T) == 8
                ? Vector128.Round(x.v.AsDouble()).As<double, T>()
                : Vector128.Round(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Pow2(Lanes128<T> k) => ShiftToExponent(k + Ieee<T>.BiasedUnit);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> ShiftToExponent(Lanes128<T> x) =>
        new(sizeof(T) == 8 ? x.v << (Significand.DoubleBits - 1) : x.v << (Significand.SingleBits - 1));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Exponent(Lanes128<T> x)
    {
        Vector128<T> field =
            sizeof(T) == 8 ? x.v >>> (Significand.DoubleBits - 1) : x.v >>> (Significand.SingleBits - 1);
        return new Lanes128<T>(field | ((Lanes128<T>)Ieee<T>.Unit).v) - Ieee<T>.BiasedUnit;
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> PowerOfTwoBelow(Lanes128<T> x) => new(x.v & ((Lanes128<T>)double.PositiveInfinity).v);

    /// <summary>Where one operand is NaN, x86 returns the second, and Arm returns NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Clamp(Lanes128<T> x, Lanes128<T> low, Lanes128<T> high) =>
        new(Vector128.MinNative(high.v, Vector128.MaxNative(low.v, x.v)));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Sqrt(Lanes128<T> x) => new(Vector128.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> InverseSqrt(Lanes128<T> x) => new(Vector128<T>.One / Vector128.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Sqrt(Lanes128<T> x, bool sparesDivider) => Sqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> InverseSqrt(Lanes128<T> x, bool sparesDivider) => InverseSqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Exp(Lanes128<T> x) => NarrowMath.Exp(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Log(Lanes128<T> x) => NarrowMath.Log(x);
}
