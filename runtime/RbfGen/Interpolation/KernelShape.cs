using System.Globalization;

namespace RbfGen;

/// <summary>
/// How a kernel's first parameter sets its width, found from its values, so that it may be an epsilon or a length.
/// </summary>
internal sealed record KernelShape(IKernel Kernel, double UnitWidth, double Exponent)
{
    /// <summary>Null for a kernel that has no such parameter.</summary>
    public static KernelShape? Of(IKernel kernel)
    {
        double[] parameters = KernelCode.Of(kernel).Values;
        if (parameters.Length == 0 || kernel is LegendreKernel)
        {
            return null;
        }

        try
        {
            double[] widths =
            [
                .. new[] { 1, 2.0, 4 }.Select(value =>
                    Width(KernelCode.Of(kernel.WithParameters([value, .. parameters[1..]])))
                ),
            ];
            double exponent = Math.Log2(widths[1] / widths[0]);
            return Math.Abs(exponent) > 0.2 && Math.Abs(Math.Log2(widths[2] / widths[1]) - exponent) < 0.3
                ? new(kernel, widths[0], exponent)
                : null;
        }
        catch (InputException)
        {
            // The parameter is an order or a dimension, which refuses some of these values.
            return null;
        }
    }

    /// <summary>The first r at which phi has changed by half of phi(0); NaN where phi(0) is 0.</summary>
    public static double Width(KernelCode kernel)
    {
        Func<Real64, Real64> phi = kernel.Function<Real64>();
        double atZero = phi(0).Uniform;
        double low = 1e-30;
        double high = low;
        bool Changed(double r) => Math.Abs(phi(r * r).Uniform - atZero) > 0.5 * Math.Abs(atZero);
        while (atZero != 0 && !Changed(high) && high < 1e30)
        {
            low = high;
            high = 2 * high;
        }

        for (int i = 0; i < 20; i++)
        {
            (low, high) = Changed(0.5 * (low + high)) ? (low, 0.5 * (low + high)) : (0.5 * (low + high), high);
        }

        return atZero == 0 || high >= 1e30 ? double.NaN : high;
    }

    /// <summary>The parameter, to three digits, that gives this width.</summary>
    public double ParameterFor(double width) =>
        double.Parse(
            Math.Pow(width / UnitWidth, 1 / Exponent).ToString("G3", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );

    public IKernel WithWidth(double width) =>
        Kernel.WithParameters([ParameterFor(width), .. KernelCode.Of(Kernel).Values[1..]]);
}
