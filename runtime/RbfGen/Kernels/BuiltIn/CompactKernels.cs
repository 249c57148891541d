namespace RbfGen;

/// <summary>
/// These are Wendland's functions of x = Epsilon r, zero from x = 1 on. In 2-D and 3-D they are (1 - x)^2, (1 - x)^4
/// (4x + 1), (1 - x)^6 (35x^2 + 18x + 3) and (1 - x)^8 (32x^3 + 25x^2 + 8x + 1).
/// </summary>
/// <param name="Epsilon">The reciprocal of the support radius.</param>
/// <param name="Continuity">0, 2, 4 or 6: the number of continuous derivatives.</param>
/// <param name="Dimension">The highest dimension in which it is to be positive definite.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Wendland(double Epsilon, int Continuity = 2, int Dimension = 3)
{
    double Phi(double r) =>
        Dimension switch
        {
            < 1 => throw new InputException("The dimension must be at least 1."),
            < 2 => Function(Epsilon * r, 1),
            < 4 => Function(Epsilon * r, 2),
            _ => Function(Epsilon * r, Dimension / 2 + 1),
        };

    /// <summary>Returns the k-fold integral of (1 - x)^l, where l is <paramref name="lowest"/> + k.</summary>
    private double Function(double x, int lowest) =>
        Continuity switch
        {
            0 => Bump(x, lowest),
            2 => Bump(x, lowest + 2) * ((lowest + 2) * x + 1),
            4 => Bump(x, lowest + 4) * (((lowest + 3) * (lowest + 5) * x + 3 * (lowest + 4)) * x + 3),
            6 => Bump(x, lowest + 6)
                * (
                    (
                        (
                            (lowest + 4) * (lowest + 6) * (lowest + 8) / 15.0 * x
                            + (2 * (lowest + 6) * (lowest + 6) - 3) / 5.0
                        ) * x
                        + lowest
                        + 6
                    ) * x
                    + 1
                ),
            _ => throw new InputException("The continuity must be 0, 2, 4 or 6."),
        };

    private static double Bump(double x, int power) => x < 1 ? Math.Pow(1 - x, power) : 0;
}

/// <summary>
/// These are Wu's functions of x = Epsilon r, zero from x = 1 on. The one with 4 continuous derivatives is (1 - x)^6 (6
/// + 36x + 82x^2 + 72x^3 + 30x^4 + 5x^5).
/// </summary>
/// <param name="Epsilon">The reciprocal of the support radius.</param>
/// <param name="Continuity">0, 2, 4 or 6. The kernel is positive definite up to dimension 7 - Continuity.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Wu(double Epsilon, int Continuity = 4)
{
    double Phi(double r)
    {
        double x = Epsilon * r,
            t = Math.Max(1 - x, 0);
        return Continuity switch
        {
            0 => Math.Pow(t, 4) * (16 + x * (29 + x * (20 + 5 * x))),
            2 => Math.Pow(t, 5) * (8 + x * (40 + x * (48 + x * (25 + 5 * x)))),
            4 => Math.Pow(t, 6) * (6 + x * (36 + x * (82 + x * (72 + x * (30 + 5 * x))))),
            6 => Math.Pow(t, 7) * (5 + x * (35 + x * (101 + x * (147 + x * (101 + x * (35 + 5 * x)))))),
            _ => throw new InputException("The continuity must be 0, 2, 4 or 6."),
        };
    }
}
