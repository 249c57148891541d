namespace RbfGen;

/// <summary>This holds what can be asked of a kernel alone.</summary>
public static class KernelProperties
{
    private const int HighestDegree = 5000;

    /// <summary>
    /// Returns phi(r), with its limit at r = 0. In another kernel's formula, it stands for this kernel's formula.
    /// </summary>
    /// <exception cref="ArgumentException">The kernel has no finite value there.</exception>
    public static double Value(this IKernel kernel, double r)
    {
        KernelCode code = KernelCode.Of(kernel);
        if (r > Distances.Largest && double.IsFinite(r))
        {
            throw new InputException(
                FormattableString.Invariant($"r is {r}. Give a distance up to {Distances.Largest}."),
                nameof(r)
            );
        }

        bool underflows = r is > 0 and < Distances.Smallest && (!code.CancelsNearOrigin || code.Smoothness < 1);
        double value = r switch
        {
            0 when code.Smoothness <= 0 => double.NaN,
            _ when underflows => code.Closed<Wide>()((Wide)r * r).Uniform,
            _ => code.Function<Real64>()(r * r).Uniform,
        };
        if (!(double.IsFinite(value) && r >= 0))
        {
            throw new InputException(
                FormattableString.Invariant($"The kernel {code} has no finite value at r = {r}."),
                nameof(r)
            );
        }

        return value;
    }

    /// <summary>Returns Phi as text, in r and the parameters' names.</summary>
    public static string Formula(this IKernel kernel) => KernelCode.Of(kernel).Declaration.Formula;

    /// <summary>Returns the radius past which the kernel is zero, or infinity.</summary>
    public static double SupportRadius(this IKernel kernel) => KernelCode.Of(kernel).SupportRadius;

    /// <summary>Derivatives of lower order than this exist at r = 0: 3 for r^3, and infinity for a Gaussian.</summary>
    public static double Smoothness(this IKernel kernel) => KernelCode.Of(kernel).Smoothness;

    /// <summary>
    /// Returns the c with phi(sqrt(2 - 2t)) = sum of c[l] P_l(t). Each is accurate relative to its own size.
    /// </summary>
    public static double[] LegendreCoefficients(this IKernel kernel, int maxDegree) =>
        kernel.GegenbauerCoefficients(maxDegree, dimension: 3);

    /// <summary>
    /// Returns the c with phi(sqrt(2 - 2t)) = sum of c[l] C_l(t) / C_l(1), for the Gegenbauer polynomials of the unit
    /// sphere in <paramref name="dimension"/> dimensions: 2 is the circle, where they are cos(l angle), and 3 the
    /// ordinary sphere.
    /// </summary>
    public static double[] GegenbauerCoefficients(this IKernel kernel, int maxDegree, int dimension)
    {
        Require.AtLeast(maxDegree, 0);
        Require.AtMost(maxDegree, HighestDegree);
        Require.AtLeast(dimension, 2);
        if (kernel is LegendreKernel declared && dimension == 3)
        {
            return [.. Enumerable.Range(0, maxDegree + 1).Select(declared.Coefficients.ElementAtOrDefault)];
        }

        return new SphereExpansion(KernelCode.Of(kernel), maxDegree, dimension).Coefficients();
    }
}
