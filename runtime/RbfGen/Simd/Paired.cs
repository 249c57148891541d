namespace RbfGen;

/// <summary>
/// These are double-double lanes: each number is the unevaluated sum Hi + Lo. The algorithms are those of Joldes,
/// Muller and Popescu, "Tight and rigorous error bounds for basic building blocks of double-word arithmetic", 2017.
/// </summary>
internal readonly unsafe struct Paired<V> : ILanes<Paired<V>>
    where V : unmanaged, ILanes<V>
{
    public readonly V Hi,
        Lo;

    [MethodImpl(Jit.Inline)]
    public Paired(V hi, V lo)
    {
        Hi = hi;
        Lo = lo;
    }

    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => V.Count;
    }
    public static int Bits
    {
        [MethodImpl(Jit.Inline)]
        get => 104;
    }
    public double Uniform => Hi.Uniform;
    public DoubleDouble First => new(Hi.Uniform, Lo.Uniform);

    [MethodImpl(Jit.Inline)]
    public static implicit operator Paired<V>(double value) => new(value, 0);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> operator +(Paired<V> a, Paired<V> b) => Add(a, b);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> operator -(Paired<V> a, Paired<V> b) => Add(a, new(-b.Hi, -b.Lo));

    [MethodImpl(Jit.Hot)]
    public static Paired<V> operator *(Paired<V> a, Paired<V> b) => Multiply(a, b);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> operator /(Paired<V> a, Paired<V> b)
    {
        V first = a.Hi / b.Hi;
        Paired<V> rest = Fnma(new(first, 0), b, a);
        V second = rest.Hi / b.Hi;
        return Ordered(first, second) + new Paired<V>(Fnma(new(second, 0), b, rest).Hi / b.Hi, 0);
    }

    [MethodImpl(Jit.Inline)]
    public static Paired<V> operator -(Paired<V> x) => new(-x.Hi, -x.Lo);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> Fma(Paired<V> a, Paired<V> b, Paired<V> c) => Add(Multiply(a, b), c);

    public static Paired<V> ExactFma(Paired<V> a, Paired<V> b, Paired<V> c) => Fma(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static Paired<V> Fnma(Paired<V> a, Paired<V> b, Paired<V> c) => Fma(-a, b, c);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> IfLess(Paired<V> a, Paired<V> b, Paired<V> whenLess, Paired<V> otherwise)
    {
        V high = a.Hi - b.Hi,
            low = b.Lo - a.Lo;
        return new(V.IfLess(high, low, whenLess.Hi, otherwise.Hi), V.IfLess(high, low, whenLess.Lo, otherwise.Lo));
    }

    public static uint Less(Paired<V> a, Paired<V> b) => V.Less(a.Hi - b.Hi, b.Lo - a.Lo);

    public static Paired<V> From(DoubleDouble value) => new(value.Hi, value.Lo);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> Load(void* source)
    {
        Paired<V> value = default;
        for (int lane = 0; lane < Count; lane++)
        {
            ((double*)&value)[lane] = ((double*)source)[2 * lane];
            ((double*)&value)[Count + lane] = ((double*)source)[2 * lane + 1];
        }

        return value;
    }

    [MethodImpl(Jit.Inline)]
    public static Paired<V> Broadcast(void* source) => new(V.Broadcast(source), V.Broadcast((double*)source + 1));

    [MethodImpl(Jit.Hot)]
    public static void Store(void* destination, Paired<V> value)
    {
        for (int lane = 0; lane < Count; lane++)
        {
            ((double*)destination)[2 * lane] = ((double*)&value)[lane];
            ((double*)destination)[2 * lane + 1] = ((double*)&value)[Count + lane];
        }
    }

    public static Paired<V> Abs(Paired<V> x) => IfLess(x, 0, -x, x);

    public static Paired<V> Round(Paired<V> x) => new(V.Round(x.Hi), 0);

    public static Paired<V> Pow2(Paired<V> k) => new(V.Pow2(k.Hi), 0);

    public static Paired<V> Exponent(Paired<V> x) => new(V.Exponent(x.Hi), 0);

    [MethodImpl(Jit.Hot)]
    public static Paired<V> Sqrt(Paired<V> x)
    {
        // One Newton step from the root of Hi; the tiny term keeps 0 / 0 away.
        const double Tiny = 1e-300;
        V root = V.Sqrt(x.Hi);
        return Ordered(root, (V.ExactFma(-root, root, x.Hi) + x.Lo) / (root + root + Tiny));
    }

    public static Paired<V> InverseSqrt(Paired<V> x) => 1 / Sqrt(x);

    public static Paired<V> Exp(Paired<V> x) => Elementary.ExpBySeries(x);

    public static Paired<V> Log(Paired<V> x) => Elementary.LogBySeries(x);

    /// <summary>Returns the exact sum of a and a smaller b.</summary>
    [MethodImpl(Jit.Inline)]
    private static Paired<V> Ordered(V a, V b)
    {
        V sum = a + b;
        return new(sum, b - (sum - a));
    }

    [MethodImpl(Jit.Inline)]
    private static Paired<V> Exact(V a, V b)
    {
        V sum = a + b,
            share = sum - a;
        return new(sum, a - (sum - share) + (b - share));
    }

    [MethodImpl(Jit.Inline)]
    private static Paired<V> Add(Paired<V> a, Paired<V> b)
    {
        Paired<V> high = Exact(a.Hi, b.Hi);
        Paired<V> low = Exact(a.Lo, b.Lo);
        Paired<V> sum = Ordered(high.Hi, high.Lo + low.Hi);
        return Ordered(sum.Hi, sum.Lo + low.Lo);
    }

    [MethodImpl(Jit.Inline)]
    private static Paired<V> Multiply(Paired<V> a, Paired<V> b)
    {
        V product = a.Hi * b.Hi;
        return Ordered(product, V.ExactFma(a.Hi, b.Hi, -product) + V.Fma(a.Lo, b.Hi, V.Fma(a.Hi, b.Lo, a.Lo * b.Lo)));
    }
}
