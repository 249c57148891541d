namespace RbfGen;

/// <summary>
/// These are the functions, beyond those of <see cref="Math"/>, that a kernel's formula may call. They can be called
/// anywhere else too.
/// </summary>
public static class Special
{
    /// <summary>Returns e^x - 1, accurate near 0.</summary>
    public static double Expm1(double x) => Elementary.Expm1<Real64>(x).Uniform;

    /// <summary>Returns log(1 + x), accurate near 0.</summary>
    public static double Log1p(double x) => Elementary.Log1p<Real64>(x).Uniform;

    /// <summary>Returns 1 / cosh(x).</summary>
    public static double Sech(double x) => Real.Sech<Real64>(x).Uniform;

    /// <summary>Returns the error function.</summary>
    public static double Erf(double x) => ErrorFunction.Erf<Real64>(x).Uniform;

    /// <summary>Returns 1 - erf(x), accurate for large x.</summary>
    public static double Erfc(double x) => ErrorFunction.Erfc<Real64>(x).Uniform;

    /// <summary>Returns the exponential integral, for x &gt; 0.</summary>
    public static double E1(double x) => ExponentialIntegral.E1<Real64>(x).Uniform;

    /// <summary>Returns E1(x) + log x + Euler's constant, which is regular at 0.</summary>
    public static double Ein(double x) => ExponentialIntegral.Ein<Real64>(x).Uniform;

    /// <summary>Returns the gamma function. In a kernel it takes parameters, not r.</summary>
    public static double Gamma(double x) => BigFloat.Evaluate(BigFloat.Gamma, x).Hi;

    /// <summary>Returns the derivative of log Gamma. In a kernel it takes parameters, not r.</summary>
    public static double Digamma(double x) => BigFloat.Evaluate(BigFloat.Digamma, x).Hi;

    /// <summary>Returns the Bessel function J of any real order, for x of at least 0.</summary>
    public static double BesselJ(double order, double x) =>
        BesselOrders.Reflected<Real64>(BesselKind.J, order, x).Uniform;

    /// <summary>Returns the Bessel function Y of any real order, for x &gt; 0.</summary>
    public static double BesselY(double order, double x) =>
        BesselOrders.Reflected<Real64>(BesselKind.Y, order, x).Uniform;

    /// <summary>Returns the modified Bessel function I of any real order, for x of at least 0.</summary>
    public static double BesselI(double order, double x) =>
        BesselOrders.Reflected<Real64>(BesselKind.I, order, x).Uniform;

    /// <summary>Returns the modified Bessel function K of any real order, for x &gt; 0.</summary>
    public static double BesselK(double order, double x) =>
        BesselOrders.Reflected<Real64>(BesselKind.K, order, x).Uniform;
}
