using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RbfGen;

/// <summary>These are 256 bits of floats or doubles.</summary>
internal readonly unsafe struct Lanes256<T> : IBitLanes<Lanes256<T>>
    where T : unmanaged
{
    private readonly Vector256<T> v;

    [MethodImpl(Jit.Inline)]
    private Lanes256(Vector256<T> value) => v = value;

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => Vector256<T>.Count;
    }
    public static int Bits
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == sizeof(double) ? Significand.DoubleBits : Significand.SingleBits;
    }
    public double Uniform => sizeof(T) == 8 ? v.AsDouble()[0] : v.AsSingle()[0];
    public DoubleDouble First => Uniform;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes256<T>(double value) =>
        new(sizeof(T) == 8 ? Vector256.Create(value).As<double, T>() : Vector256.Create((float)value).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => new(a.v + b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => new(a.v - b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => new(a.v * b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => new(a.v / b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator -(Lanes256<T> x) => new(-x.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> From(DoubleDouble value) => value.Hi;

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Load(void* source) => new(Vector256.Load((T*)source));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Broadcast(void* source) => new(Vector256.Create(*(T*)source));

    [MethodImpl(Jit.Inline)]
    public static void Store(void* destination, Lanes256<T> value) => value.v.Store((T*)destination);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Abs(Lanes256<T> x) => new(Vector256.Abs(x.v));

    [MethodImpl(Jit.Inline)]
    public static uint Less(Lanes256<T> a, Lanes256<T> b) =>
        (uint)Vector256.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> IfLess(Lanes256<T> a, Lanes256<T> b, Lanes256<T> whenLess, Lanes256<T> otherwise) =>
        new(
            Avx.BlendVariable(otherwise.v.AsSingle(), whenLess.v.AsSingle(), Vector256.LessThan(a.v, b.v).AsSingle())
                .As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Fma(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector256.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector256.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Fnma(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector256.MultiplyAddEstimate(-a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector256.MultiplyAddEstimate(-a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> ExactFma(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector256.FusedMultiplyAdd(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector256.FusedMultiplyAdd(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Round(Lanes256<T> x) =>
        new(
            sizeof(T) == 8
                ? Vector256.Round(x.v.AsDouble()).As<double, T>()
                : Vector256.Round(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Pow2(Lanes256<T> k) => ShiftToExponent(k + Ieee<T>.BiasedUnit);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> ShiftToExponent(Lanes256<T> x) =>
        new(sizeof(T) == 8 ? x.v << (Significand.DoubleBits - 1) : x.v << (Significand.SingleBits - 1));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Exponent(Lanes256<T> x)
    {
        Vector256<T> field =
            sizeof(T) == 8 ? x.v >>> (Significand.DoubleBits - 1) : x.v >>> (Significand.SingleBits - 1);
        return new Lanes256<T>(field | ((Lanes256<T>)Ieee<T>.Unit).v) - Ieee<T>.BiasedUnit;
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> PowerOfTwoBelow(Lanes256<T> x) => new(x.v & ((Lanes256<T>)double.PositiveInfinity).v);

    /// <summary>Where one operand is NaN, x86 returns the second, and Arm returns NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Clamp(Lanes256<T> x, Lanes256<T> low, Lanes256<T> high) =>
        new(Vector256.MinNative(high.v, Vector256.MaxNative(low.v, x.v)));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Sqrt(Lanes256<T> x) => new(Vector256.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> InverseSqrt(Lanes256<T> x) => new(Vector256<T>.One / Vector256.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Sqrt(Lanes256<T> x, bool sparesDivider) =>
        sparesDivider && sizeof(T) == 8 ? Roots.Sqrt(x, RootEstimate(x)) : Sqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> InverseSqrt(Lanes256<T> x, bool sparesDivider) =>
        sparesDivider && sizeof(T) == 8 ? Roots.InverseSqrt(x, RootEstimate(x)) : InverseSqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Exp(Lanes256<T> x) => NarrowMath.Exp(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Log(Lanes256<T> x) => NarrowMath.Log(x);

    /// <summary>Only x86 has vectors of this width, and it estimates 1 / sqrt(x) only for floats.</summary>
    [MethodImpl(Jit.Inline)]
    private static Lanes256<T> RootEstimate(Lanes256<T> x)
    {
        Vector128<float> narrow = Avx.ConvertToVector128Single(x.v.AsDouble());
        return new(Avx.ConvertToVector256Double(Sse.ReciprocalSqrt(narrow)).As<double, T>());
    }
}
