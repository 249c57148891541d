namespace RbfGen.CompilerServices;

/// <summary>
/// These are the numbers that generated code is written over: SIMD vectors of float, double and double-double,
/// arbitrary-precision numbers, and series about r = 0. Only RbfGen implements it.
/// </summary>
/// <typeparam name="V">The implementing type.</typeparam>
public interface IReal<V>
    where V : struct, IReal<V>
{
    /// <summary>Gets the number of significant bits.</summary>
    static abstract int Bits { get; }

    /// <summary>Gets the ratio of a circle's circumference to its diameter.</summary>
    static abstract V Pi { get; }

    /// <summary>Gets Euler's constant.</summary>
    static abstract V EulerGamma { get; }

    /// <summary>Gets the value, rounded, of a number that does not depend on r.</summary>
    double Uniform { get; }

    /// <summary>Converts a constant.</summary>
    static abstract implicit operator V(double value);

    /// <summary>Returns a + b.</summary>
    static abstract V operator +(V a, V b);

    /// <summary>Returns a - b.</summary>
    static abstract V operator -(V a, V b);

    /// <summary>Returns a b.</summary>
    static abstract V operator *(V a, V b);

    /// <summary>Returns a / b.</summary>
    static abstract V operator /(V a, V b);

    /// <summary>Returns -x.</summary>
    static abstract V operator -(V x);

    /// <summary>Returns the fraction, in the full precision of the type.</summary>
    static abstract V Ratio(double numerator, double denominator);

    /// <summary>Returns a b + c.</summary>
    static abstract V Fma(V a, V b, V c);

    /// <summary>Returns a &lt; b ? whenLess : otherwise. What is not chosen may be NaN.</summary>
    static abstract V IfLess(V a, V b, V whenLess, V otherwise);

    /// <summary>Returns the square root.</summary>
    static abstract V Sqrt(V x);

    /// <summary>Returns 1 / sqrt(x).</summary>
    static abstract V InverseSqrt(V x);

    /// <summary>
    /// Returns the square root, by multiplications if <paramref name="sparesDivider"/> and the processor gains by it.
    /// </summary>
    static virtual V Sqrt(V x, bool sparesDivider) => V.Sqrt(x);

    /// <summary>Returns 1 / sqrt(x), with the same choice.</summary>
    static virtual V InverseSqrt(V x, bool sparesDivider) => V.InverseSqrt(x);

    /// <summary>Returns x to a power that does not depend on r.</summary>
    static abstract V Pow(V x, V exponent);

    /// <summary>Returns e^x.</summary>
    static abstract V Exp(V x);

    /// <summary>
    /// Returns e^x, but infinite wherever e^-x is flushed to 0, so that a product of the two cannot pass for 0.
    /// </summary>
    static virtual V GrowingExp(V x) => V.Exp(x);

    /// <summary>Returns e^x - 1.</summary>
    static abstract V Expm1(V x);

    /// <summary>Returns the natural logarithm.</summary>
    static abstract V Log(V x);

    /// <summary>Returns log(1 + x).</summary>
    static abstract V Log1p(V x);

    /// <summary>Returns the sine.</summary>
    static abstract V Sin(V x);

    /// <summary>Returns the cosine.</summary>
    static abstract V Cos(V x);

    /// <summary>Returns the inverse tangent.</summary>
    static abstract V Atan(V x);

    /// <summary>Returns the error function.</summary>
    static abstract V Erf(V x);

    /// <summary>Returns 1 - erf(x).</summary>
    static abstract V Erfc(V x);

    /// <summary>Returns the exponential integral.</summary>
    static abstract V E1(V x);

    /// <summary>Returns the entire function E1(x) + log x + Euler's constant.</summary>
    static abstract V Ein(V x);

    /// <summary>Returns a Bessel function of an order that is not negative.</summary>
    static abstract V Bessel(BesselKind kind, double order, V x);

    /// <summary>Returns the same, for an order in the full precision of the type. It does not depend on r.</summary>
    static virtual V BesselOfOrder(BesselKind kind, V order, V x) => V.Bessel(kind, order.Uniform, x);

    /// <summary>Returns x^order K(order, x), the heart of Matern's kernel. The order may have either sign.</summary>
    static virtual V PowerBesselK(V order, V x) => V.Pow(x, order) * Real.BesselK(order, x);

    /// <summary>Returns the derivative of a Bessel function in its order, which may have either sign.</summary>
    static virtual V BesselSlope(BesselKind kind, V order, V x) => BesselOrders.Differenced(kind, order, x);

    /// <summary>Returns the integral of log(1 + t) / t from 0 to an x of at least 0. That is -Li2(-x).</summary>
    static virtual V Dilog(V x) => Dilogarithm.Of(x);

    /// <summary>Returns the gamma function of a number that does not depend on r.</summary>
    static abstract V Gamma(V x);

    /// <summary>Returns the derivative of log Gamma, for a number that does not depend on r.</summary>
    static virtual V Digamma(V x)
    {
        DoubleDouble value = BigFloat.Evaluate(BigFloat.Digamma, new(x.Uniform, (x - x.Uniform).Uniform));
        return (V)value.Hi + value.Lo;
    }

    /// <summary>Returns rung 0 or 1 of a tabulated function, at s = r^2.</summary>
    static abstract V Solution(TabulatedFunction table, V s, int rung);
}

/// <summary>These are the four Bessel functions.</summary>
public enum BesselKind
{
    /// <summary>Of the first kind.</summary>
    J,

    /// <summary>Of the second kind.</summary>
    Y,

    /// <summary>Modified, of the first kind.</summary>
    I,

    /// <summary>Modified, of the second kind.</summary>
    K,
}

/// <summary>This is a radial function with no closed form, which can be read in each kind of number.</summary>
public abstract class TabulatedFunction
{
    private protected TabulatedFunction() { }

    internal abstract V OnLanes<V>(V s, int rung)
        where V : unmanaged, ILanes<V>;

    internal abstract Series AsSeries(int rung);
}
