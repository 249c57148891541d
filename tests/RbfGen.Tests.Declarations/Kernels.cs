namespace RbfGen.Tests.Declarations;

[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Cauchy(double Epsilon)
{
    double Phi(double r) => 1 / (1 + Math.Pow(Epsilon * r, 2));
}

[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Sinc(double K)
{
    double Phi(double r) => r == 0 ? 1 : Math.Sin(K * r) / (K * r);
}

[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Sech(double Epsilon)
{
    double Phi(double r) => 1 / Math.Cosh(Epsilon * r);
}

[RadialKernel(MaxOrder = 8)]
public readonly partial record struct TanhOverR
{
    double Phi(double r) => Math.Tanh(r) / r;
}

[RadialKernel]
public readonly partial record struct PoweredExponential(double Epsilon, double Beta)
{
    double Phi(double r) => Math.Exp(-Math.Pow(Epsilon * r, Beta));
}

[RadialKernel]
public readonly partial record struct Power(double Beta)
{
    double Phi(double r) => Math.Pow(r, Beta);
}

[RadialKernel]
public readonly partial record struct ShiftedLog(double C)
{
    double Phi(double r)
    {
        double q = r * r + C * C;
        return q * Math.Log(Math.Sqrt(q));
    }
}

[RadialKernel]
public readonly partial record struct LogRatio
{
    double Phi(double r) => Special.Log1p(r * r) / (r * r);
}

[RadialKernel]
public readonly partial record struct ExpRatio
{
    double Phi(double r) => -Special.Expm1(-r * r) / (r * r) + (1 - Math.Cos(r)) / (r * r);
}

[RadialKernel]
public readonly partial record struct InverseFunctions
{
    double Phi(double r) =>
        Math.Atan(2 * r) / r
        + Math.Asinh(r) / r
        + Math.Acosh(2 + r * r)
        + Math.Asin(r / (1 + r * r)) / r
        + Math.Acos(1 / (2 + r * r))
        + Math.Atanh(1 / (3 + r * r));
}

[RadialKernel]
public readonly partial record struct MixedFunctions
{
    double Phi(double r) =>
        Math.Tan(1 / (1 + r * r))
        + Math.Sinh(r) / (r * Math.Cosh(2 * r))
        + Math.Cbrt(1 + r * r)
        + Math.Log10(2 + r * r)
        + Math.Pow(2, -r * r);
}

[RadialKernel]
public readonly partial record struct ErfOverR(double Epsilon)
{
    double Phi(double r) => Special.Erf(Epsilon * r) / r + Special.Erfc(r * r);
}

[RadialKernel]
public readonly partial record struct ExponentialIntegral
{
    double Phi(double r) => Special.E1(r * r) + 2 * Math.Log(r) + Special.E1(1 + r * r);
}

[RadialKernel]
public readonly partial record struct Oscillatory(double K, double Nu)
{
    double Phi(double r) => Special.BesselJ(Nu, K * r) / Math.Pow(K * r, Nu);
}

[RadialKernel]
public readonly partial record struct ShiftedBessels
{
    double Phi(double r)
    {
        double q = Math.Sqrt(1 + 4 * r * r);
        return Special.BesselY(1, q)
            + Special.BesselY(0.5, q)
            + Special.BesselK(0, q)
            + Special.BesselI(2, r) / (100 * r * r)
            + Special.BesselI(1.5, q) / 1000;
    }
}

[RadialKernel]
public readonly partial record struct Bump(double Radius)
{
    double Phi(double r)
    {
        if (r >= Radius)
        {
            return 0;
        }

        return Math.Exp(-1 / (1 - Square(r / Radius)));
    }

    private static double Square(double x) => x * x;
}

[RadialKernel]
public readonly partial record struct Askey(double Epsilon, double Nu)
{
    double Phi(double r) => Math.Pow(Math.Max(0, 1 - Epsilon * r), Nu) * (1 + Nu * Epsilon * r);
}

[RadialKernel]
public readonly partial record struct CubicBSpline
{
    private const double Sixth = 1.0 / 6;

    double Phi(double r) =>
        r < 1 ? Sixth * (4 - 6 * r * r + 3 * r * r * r)
        : r < 2 ? Sixth * Math.Pow(Math.Abs(r - 2), 3)
        : 0;
}

/// <summary>A sum, a product and a scaling of kernels from another assembly and from this one.</summary>
[RadialKernel]
public readonly partial record struct Hybrid(double Epsilon, double Share)
{
    double Phi(double r) =>
        new Gaussian(Epsilon).Value(r) * new Cauchy(1).Value(2 * r)
        + Share * new Cubic().Value(r)
        + new Wendland(0.5, Continuity: 4).Value(r);
}

[RadialKernel]
public readonly partial record struct SphereLog
{
    double Phi(double r) => 1 - 2 * Math.Log(1 + r / 2);
}

[RadialKernel]
public readonly partial record struct Nugget
{
    double Phi(double r) => r == 0 ? 2 : Math.Exp(-r);
}

[RadialKernel]
public readonly partial record struct Ricker(double Epsilon)
{
    double Phi(double r) => (1 - 2 * Math.Pow(Epsilon * r, 2)) * Math.Exp(-Math.Pow(Epsilon * r, 2));
}

[RadialKernel]
public readonly partial record struct Quartic
{
    double Phi(double r) => Math.Pow(r * r - 1.5, 2) - 1.25;
}

[RadialKernel(MaxOrder = 2)]
public readonly partial record struct BesselMix(double K, double Order)
{
    double Phi(double r) =>
        (Special.BesselJ(Order, K * r) + Special.BesselI(Order, K * r / 9)) / Math.Pow(K * r, Order)
        + Special.BesselY(Order, 1 + r * r);
}
