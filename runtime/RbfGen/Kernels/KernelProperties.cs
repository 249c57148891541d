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
    /// Returns the derivative of phi in one of its parameters, as a kernel with the same parameters. Where the
    /// declaration has a branch for one value of the parameter, this is the derivative of the formula for the values
    /// around it.
    /// </summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="parameter">The name of a parameter that is a double.</param>
    /// <exception cref="ArgumentException">The kernel has no such parameter, or no derivative in it.</exception>
    public static IKernel ParameterDerivative(this IKernel kernel, string parameter)
    {
        KernelCode code = KernelCode.Of(kernel);
        string[] names = code.Declaration.Parameters;

        // A parameter that is called r or pi has an underscore in the formula.
        int index = Array.IndexOf(names, parameter is "r" or "pi" ? parameter + "_" : parameter);
        if (index < 0)
        {
            string choices = names.Length == 0 ? "It has none." : $"Give one of {string.Join(", ", names)}.";
            throw new InputException($"The kernel {code} has no parameter '{parameter}'. {choices}", nameof(parameter));
        }

        var slope = new SlopeKernel(kernel, index);

        // This refuses a derivative that does not exist now, and not at its first use.
        KernelCode.Of(slope);
        return slope;
    }

    /// <summary> /// Returns the c with phi(sqrt(2 - 2t)) = sum of c[l] P_l(t). Each is accurate relative to its own
    /// size.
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

        KernelCode code = KernelCode.Of(kernel);
        return SphereRecurrences.Coefficients(code, maxDegree, dimension)
            ?? new SphereExpansion(code, maxDegree, dimension).Coefficients();
    }
}
