namespace RbfGen;

/// <summary>This is the exponential covariance exp(-Epsilon r).</summary>
/// <param name="Epsilon">The reciprocal of the length scale. The practical range is 3 / Epsilon.</param>
[RadialKernel]
public readonly partial record struct Exponential(double Epsilon)
{
    double Phi(double r) => Math.Exp(-Epsilon * r);
}

/// <summary>
/// This is the spherical covariance 1 - 3x/2 + x^3/2 with x = Epsilon r, zero from x = 1 on. It is positive definite up
/// to three dimensions.
/// </summary>
/// <param name="Epsilon">The reciprocal of the range.</param>
[RadialKernel]
public readonly partial record struct Spherical(double Epsilon)
{
    double Phi(double r)
    {
        double x = Epsilon * r;
        return x < 1 ? (1 - x) * (1 - x) * (1 + x / 2) : 0;
    }
}

/// <summary>
/// This is the cubic covariance 1 - 7x^2 + 35x^3/4 - 7x^5/2 + 3x^7/4 with x = Epsilon r, zero from x = 1 on. It is
/// positive definite up to three dimensions. <see cref="Cubic"/> is the spline r^3.
/// </summary>
/// <param name="Epsilon">The reciprocal of the range.</param>
[RadialKernel]
public readonly partial record struct CubicCovariance(double Epsilon)
{
    double Phi(double r)
    {
        double x = Epsilon * r;
        return x < 1 ? Math.Pow(1 - x, 4) * (1 + x * (4 + x * (3 + 0.75 * x))) : 0;
    }
}

/// <summary>This is the rational quadratic covariance (1 + x^2 / (2 Alpha))^-Alpha with x = Epsilon r.</summary>
/// <param name="Epsilon">The reciprocal of the length scale.</param>
/// <param name="Alpha">A positive exponent. As it grows, the kernel tends to exp(-x^2 / 2).</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct RationalQuadratic(double Epsilon, double Alpha = 1)
{
    double Phi(double r) =>
        Alpha > 0
            ? Math.Pow(1 + Math.Pow(Epsilon * r, 2) / (2 * Alpha), -Alpha)
            : throw new InputException("Alpha must be positive.");
}
