namespace RbfGen.CompilerServices;

/// <summary>
/// These are the functions that follow from those of <see cref="IReal{V}"/> in the same way for every kind of number.
/// </summary>
public static class Real
{
    /// <summary>Returns |x|.</summary>
    public static V Abs<V>(V x)
        where V : struct, IReal<V> => V.IfLess(x, 0, -x, x);

    /// <summary>Returns the smaller of two.</summary>
    public static V Min<V>(V a, V b)
        where V : struct, IReal<V> => V.IfLess(a, b, a, b);

    /// <summary>Returns the larger of two.</summary>
    public static V Max<V>(V a, V b)
        where V : struct, IReal<V> => V.IfLess(a, b, b, a);

    /// <summary>Rounds down a number that does not depend on r.</summary>
    public static V Floor<V>(V x)
        where V : struct, IReal<V> => Math.Floor(x.Uniform);

    /// <summary>Rounds towards zero a number that does not depend on r.</summary>
    public static V Truncate<V>(V x)
        where V : struct, IReal<V> => Math.Truncate(x.Uniform);

    /// <summary>
    /// Returns the s below which a point is inside a radius. It stops just short, so that 1 - r / radius cannot round
    /// to 0 or less.
    /// </summary>
    public static V Edge<V>(V radius)
        where V : struct, IReal<V> => radius * radius * (1 - (V)Math.ScaleB(16, -Math.Min(V.Bits, 1000)));

    /// <summary>
    /// Returns 0, or NaN for a negative x. It stands for a root or logarithm of x that was simplified away.
    /// </summary>
    public static V Defined<V>(V x)
        where V : struct, IReal<V> => V.IfLess(x, 0, double.NaN, 0);

    /// <summary>Returns the tangent.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Tan<V>(V x)
        where V : struct, IReal<V> => V.Sin(x) / V.Cos(x);

    /// <summary>Returns the inverse sine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Asin<V>(V x)
        where V : struct, IReal<V> => 2 * V.Atan(x / (1 + V.Sqrt((1 - x) * (1 + x))));

    /// <summary>Returns the inverse cosine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Acos<V>(V x)
        where V : struct, IReal<V>
    {
        V size = Abs(x);
        V angle = 2 * V.Atan(V.Sqrt((1 - size) / (1 + size)));
        return V.IfLess(x, 0, V.Pi - angle, angle);
    }

    /// <summary>Returns the hyperbolic sine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Sinh<V>(V x)
        where V : struct, IReal<V> => 0.5 * (V.Expm1(x) - V.Expm1(-x));

    /// <summary>Returns the hyperbolic cosine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Cosh<V>(V x)
        where V : struct, IReal<V> => 0.5 * (V.GrowingExp(x) + V.GrowingExp(-x));

    /// <summary>Returns the hyperbolic tangent.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Tanh<V>(V x)
        where V : struct, IReal<V>
    {
        V e = V.Expm1(-2 * Abs(x));
        return WithSign(x, -e / (e + 2));
    }

    /// <summary>Returns 1 / cosh(x), which does not overflow.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Sech<V>(V x)
        where V : struct, IReal<V>
    {
        V e = V.Exp(-Abs(x));
        return (e + e) / V.Fma(e, e, 1);
    }

    /// <summary>Returns the inverse hyperbolic sine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Asinh<V>(V x)
        where V : struct, IReal<V> => WithSign(x, V.Log1p(Abs(x) + x * x / (1 + V.Sqrt(V.Fma(x, x, 1)))));

    /// <summary>Returns the inverse hyperbolic cosine.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Acosh<V>(V x)
        where V : struct, IReal<V> => V.Log1p(x - 1 + V.Sqrt((x - 1) * (x + 1)));

    /// <summary>Returns the inverse hyperbolic tangent.</summary>
    [MethodImpl(Jit.Hot)]
    public static V Atanh<V>(V x)
        where V : struct, IReal<V> => WithSign(x, 0.5 * V.Log1p(2 * Abs(x) / (1 - Abs(x))));

    /// <summary>Returns the Bessel function J of an order that does not depend on r.</summary>
    public static V BesselJ<V>(V order, V x)
        where V : struct, IReal<V> => BesselOrders.Reflected(BesselKind.J, order, x);

    /// <summary>Returns the Bessel function Y of an order that does not depend on r.</summary>
    public static V BesselY<V>(V order, V x)
        where V : struct, IReal<V> => BesselOrders.Reflected(BesselKind.Y, order, x);

    /// <summary>Returns the modified Bessel function I of an order that does not depend on r.</summary>
    public static V BesselI<V>(V order, V x)
        where V : struct, IReal<V> => BesselOrders.Reflected(BesselKind.I, order, x);

    /// <summary>Returns the modified Bessel function K of an order that does not depend on r.</summary>
    public static V BesselK<V>(V order, V x)
        where V : struct, IReal<V> => BesselOrders.Reflected(BesselKind.K, order, x);

    /// <summary>Returns the derivative in its order of the Bessel function whose kind has this number.</summary>
    public static V BesselSlope<V>(V kind, V order, V x)
        where V : struct, IReal<V>
    {
        BesselOrders.Require((BesselKind)kind.Uniform, order.Uniform);
        return V.BesselSlope((BesselKind)kind.Uniform, order, x);
    }

    /// <summary>Returns x^(halves / 2).</summary>
    [MethodImpl(Jit.Hot)]
    internal static V HalfPower<V>(V x, int halves)
        where V : struct, IReal<V>
    {
        V result = halves % 2 == 0 ? 1 : V.Sqrt(x);
        for (int rest = Math.Abs(halves) / 2; rest > 0; rest /= 2)
        {
            result = rest % 2 == 1 ? result * x : result;
            x = rest > 1 ? x * x : x;
        }

        return halves < 0 ? 1 / result : result;
    }

    [MethodImpl(Jit.Inline)]
    private static V WithSign<V>(V x, V size)
        where V : struct, IReal<V> => V.IfLess(x, 0, -size, size);
}
