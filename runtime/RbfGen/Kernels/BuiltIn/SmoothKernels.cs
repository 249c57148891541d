namespace RbfGen;

/// <summary>This kernel is exp(-(Epsilon r)^2).</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Gaussian(double Epsilon)
{
    double Phi(double r) => Math.Exp(-Math.Pow(Epsilon * r, 2));
}

/// <summary>This kernel is sqrt(1 + (Epsilon r)^2).</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Multiquadric(double Epsilon)
{
    double Phi(double r) => Math.Sqrt(1 + Math.Pow(Epsilon * r, 2));
}

/// <summary>This kernel is 1 / sqrt(1 + (Epsilon r)^2).</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct InverseMultiquadric(double Epsilon)
{
    double Phi(double r) => 1 / Math.Sqrt(1 + Math.Pow(Epsilon * r, 2));
}

/// <summary>This kernel is 1 / (1 + (Epsilon r)^2).</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct InverseQuadratic(double Epsilon)
{
    double Phi(double r) => 1 / (1 + Math.Pow(Epsilon * r, 2));
}

/// <summary>This kernel is (1 + (Epsilon r)^2)^Beta.</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
/// <param name="Beta">The exponent. A whole number from 0 up gives a polynomial, which cannot interpolate.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct GeneralizedMultiquadric(double Epsilon, double Beta)
{
    double Phi(double r) => Math.Pow(1 + Math.Pow(Epsilon * r, 2), Beta);
}

/// <summary>This kernel is 2^(1 - Nu) / Gamma(Nu) x^Nu K_Nu(x) with x = Epsilon r. It is 1 at r = 0.</summary>
/// <param name="Epsilon">The shape parameter: smaller is flatter.</param>
/// <param name="Nu">The smoothness, above 0 and up to 90. Derivatives of order below 2 Nu exist at r = 0.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Matern(double Epsilon, double Nu)
{
    double Phi(double r)
    {
        double x = Epsilon * r;
        return Nu switch
        {
            <= 0 => throw new InputException("Nu must be positive."),
            0.5 => Math.Exp(-x),
            1.5 => (1 + x) * Math.Exp(-x),
            2.5 => (1 + x + x * x / 3) * Math.Exp(-x),
            _ => Math.Pow(2, 1 - Nu) / Special.Gamma(Nu) * Math.Pow(x, Nu) * Special.BesselK(Nu, x),
        };
    }
}
