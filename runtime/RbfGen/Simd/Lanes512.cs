using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RbfGen;

/// <summary>These are 512 bits of floats or doubles.</summary>
internal readonly unsafe struct Lanes512<T> : ILanes<Lanes512<T>>
    where T : unmanaged
{
    private readonly Vector512<T> v;

    [MethodImpl(Jit.Inline)]
    private Lanes512(Vector512<T> value) => v = value;

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => Vector512<T>.Count;
    }
    public static int Bits
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == sizeof(double) ? Significand.DoubleBits : Significand.SingleBits;
    }
    public double Uniform => sizeof(T) == 8 ? v.AsDouble()[0] : v.AsSingle()[0];
    public DoubleDouble First => Uniform;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes512<T>(double value) =>
        new(sizeof(T) == 8 ? Vector512.Create(value).As<double, T>() : Vector512.Create((float)value).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a.v + b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a.v - b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a.v * b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => new(a.v / b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> x) => new(-x.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> From(DoubleDouble value) => value.Hi;

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Load(void* source) => new(Vector512.Load((T*)source));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Broadcast(void* source) => new(Vector512.Create(*(T*)source));

    [MethodImpl(Jit.Inline)]
    public static void Store(void* destination, Lanes512<T> value) => value.v.Store((T*)destination);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Abs(Lanes512<T> x) => new(Vector512.Abs(x.v));

    [MethodImpl(Jit.Inline)]
    public static uint Less(Lanes512<T> a, Lanes512<T> b) =>
        (uint)Vector512.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> IfLess(Lanes512<T> a, Lanes512<T> b, Lanes512<T> whenLess, Lanes512<T> otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), whenLess.v, otherwise.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Fma(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector512.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector512.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Fnma(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector512.MultiplyAddEstimate(-a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector512.MultiplyAddEstimate(-a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> ExactFma(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(
            sizeof(T) == 8
                ? Vector512.FusedMultiplyAdd(a.v.AsDouble(), b.v.AsDouble(), c.v.AsDouble()).As<double, T>()
                : Vector512.FusedMultiplyAdd(a.v.AsSingle(), b.v.AsSingle(), c.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Round(Lanes512<T> x) =>
        new(
            sizeof(T) == 8
                ? Vector512.Round(x.v.AsDouble()).As<double, T>()
                : Vector512.Round(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Pow2(Lanes512<T> k) => new((k + Ieee<T>.BiasedUnit).v << (Bits - 1));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Exponent(Lanes512<T> x) =>
        new Lanes512<T>((x.v >>> (Bits - 1)) | ((Lanes512<T>)Ieee<T>.Unit).v) - Ieee<T>.BiasedUnit;

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Sqrt(Lanes512<T> x) =>
        new(
            sizeof(T) == 8
                ? Vector512.Sqrt(x.v.AsDouble()).As<double, T>()
                : Avx512Math.Sqrt(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Sqrt(Lanes512<T> x, bool sparesDivider) =>
        sparesDivider && sizeof(T) == 8 ? Roots.Sqrt(x, RootEstimate(x)) : Sqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> InverseSqrt(Lanes512<T> x) =>
        sizeof(T) == 8
            ? Roots.InverseSqrt(x, RootEstimate(x))
            : new(Avx512Math.InverseSqrt(x.v.AsSingle()).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> InverseSqrt(Lanes512<T> x, bool sparesDivider) => InverseSqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Exp(Lanes512<T> x) =>
        new(
            sizeof(T) == 8
                ? Avx512Math.Exp(x.v.AsDouble()).As<double, T>()
                : Avx512Math.Exp(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Log(Lanes512<T> x) =>
        new(
            sizeof(T) == 8
                ? Avx512Math.Log(x.v.AsDouble()).As<double, T>()
                : Avx512Math.Log(x.v.AsSingle()).As<float, T>()
        );

    [MethodImpl(Jit.Inline)]
    private static Lanes512<T> RootEstimate(Lanes512<T> x) =>
        new(Avx512F.ReciprocalSqrt14(x.v.AsDouble()).As<double, T>());
}
