using System.Numerics;

namespace RbfGen;

/// <summary>This is one float or double: the scalar path, and the element type of arrays.</summary>
internal readonly unsafe struct Lanes1<T> : ILanes<Lanes1<T>>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T v;

    [MethodImpl(Jit.Inline)]
    private Lanes1(T value) => v = value;

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => 1;
    }
    public static int Bits
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == sizeof(double) ? Significand.DoubleBits : Significand.SingleBits;
    }
    public double Uniform
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(T) == 8 ? Unsafe.BitCast<T, double>(v) : Unsafe.BitCast<T, float>(v);
    }
    public DoubleDouble First => Uniform;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes1<T>(double value) =>
        new(sizeof(T) == 8 ? Unsafe.BitCast<double, T>(value) : Unsafe.BitCast<float, T>((float)value));

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> operator +(Lanes1<T> a, Lanes1<T> b) => new(a.v + b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> operator -(Lanes1<T> a, Lanes1<T> b) => new(a.v - b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> operator *(Lanes1<T> a, Lanes1<T> b) => new(a.v * b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> operator /(Lanes1<T> a, Lanes1<T> b) => new(a.v / b.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> operator -(Lanes1<T> x) => new(-x.v);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> Fma(Lanes1<T> a, Lanes1<T> b, Lanes1<T> c) => new(T.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> Fnma(Lanes1<T> a, Lanes1<T> b, Lanes1<T> c) => new(T.MultiplyAddEstimate(-a.v, b.v, c.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> IfLess(Lanes1<T> a, Lanes1<T> b, Lanes1<T> whenLess, Lanes1<T> otherwise) =>
        a.v < b.v ? whenLess : otherwise;

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> ExactFma(Lanes1<T> a, Lanes1<T> b, Lanes1<T> c) => new(T.FusedMultiplyAdd(a.v, b.v, c.v));

    public static Lanes1<T> From(DoubleDouble value) => value.Hi;

    public static Lanes1<T> Load(void* source) => *(Lanes1<T>*)source;

    public static Lanes1<T> Broadcast(void* source) => *(Lanes1<T>*)source;

    public static void Store(void* destination, Lanes1<T> value) => *(Lanes1<T>*)destination = value;

    public static Lanes1<T> Abs(Lanes1<T> x) => new(T.Abs(x.v));

    public static uint Less(Lanes1<T> a, Lanes1<T> b) => a.v < b.v ? 1u : 0;

    public static Lanes1<T> Round(Lanes1<T> x) => Math.Round(x.Uniform);

    public static Lanes1<T> Pow2(Lanes1<T> k) => Math.ScaleB(1, (int)k.Uniform);

    public static Lanes1<T> Exponent(Lanes1<T> x) => Math.ILogB(x.Uniform);

    public static Lanes1<T> Sqrt(Lanes1<T> x) => new(T.Sqrt(x.v));

    public static Lanes1<T> InverseSqrt(Lanes1<T> x) => new(T.One / T.Sqrt(x.v));

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> Sqrt(Lanes1<T> x, bool sparesDivider) => Sqrt(x);

    [MethodImpl(Jit.Inline)]
    public static Lanes1<T> InverseSqrt(Lanes1<T> x, bool sparesDivider) => InverseSqrt(x);

    public static Lanes1<T> Exp(Lanes1<T> x) => new(T.Exp(x.v));

    public static Lanes1<T> Log(Lanes1<T> x) => new(T.Log(x.v));
}
