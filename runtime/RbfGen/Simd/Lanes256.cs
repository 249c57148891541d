using System.Runtime.Intrinsics;

namespace RbfGen;

/// <summary>These are 256 bits of floats or doubles.</summary>
internal readonly unsafe struct Lanes256<T> : ILanes<Lanes256<T>>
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
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), whenLess.v, otherwise.v));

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
    public static Lanes256<T> Pow2(Lanes256<T> k) => new((k + Ieee<T>.BiasedUnit).v << (Bits - 1));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Exponent(Lanes256<T> x) =>
        new Lanes256<T>((x.v >>> (Bits - 1)) | ((Lanes256<T>)Ieee<T>.Unit).v) - Ieee<T>.BiasedUnit;

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Sqrt(Lanes256<T> x) => new(Vector256.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> InverseSqrt(Lanes256<T> x) => new(Vector256<T>.One / Vector256.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Exp(Lanes256<T> x) => Elementary.Exp(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Log(Lanes256<T> x) => Elementary.Log(x);
}
