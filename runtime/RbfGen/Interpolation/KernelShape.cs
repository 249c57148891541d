using System.Globalization;

namespace RbfGen;

/// <summary>
/// This says how a kernel's first parameter sets its width, found from its values, so that it may be an epsilon or a
/// length.
/// </summary>
internal sealed record KernelShape(IKernel Kernel, double UnitWidth, double Exponent)
{
    /// <summary>
    /// A parameter sets the width if that follows a power of it with at least the first exponent, steady to within the
    /// second.
    /// </summary>
    private const double LeastExponent = 0.2,
        ExponentDrift = 0.3;

    /// <summary>A width is sought between these, and then found to six digits by this many halvings.</summary>
    private const double Narrowest = 1e-30,
        Widest = 1e30;

    private const int Halvings = 20;

    /// <summary>Finds a kernel's shape. It returns null for a kernel that has no such parameter.</summary>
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
            double drift = Math.Abs(Math.Log2(widths[2] / widths[1]) - exponent);
            return Math.Abs(exponent) > LeastExponent && drift < ExponentDrift
                ? new(kernel, widths[0], exponent)
                : null;
        }
        catch (InputException)
        {
            // The parameter is an order or a dimension, which refuses some of these values.
            return null;
        }
    }

    /// <summary>Returns the first r at which phi has changed by half of phi(0); NaN where phi(0) is 0.</summary>
    public static double Width(KernelCode kernel)
    {
        Func<Real64, Real64> phi = kernel.Function<Real64>();
        double atZero = phi(0).Uniform;
        double low = Narrowest;
        double high = low;
        bool Changed(double r) => Math.Abs(phi(r * r).Uniform - atZero) > 0.5 * Math.Abs(atZero);
        while (atZero != 0 && !Changed(high) && high < Widest)
        {
            low = high;
            high = 2 * high;
        }

        for (int i = 0; i < Halvings; i++)
        {
            double middle = 0.5 * (low + high);
            (low, high) = Changed(middle) ? (low, middle) : (middle, high);
        }

        return atZero == 0 || high >= Widest ? double.NaN : high;
    }

    /// <summary>Returns the parameter, to three digits, that gives this width.</summary>
    public double ParameterFor(double width) =>
        double.Parse(
            Math.Pow(width / UnitWidth, 1 / Exponent).ToString("G3", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );

    public IKernel WithWidth(double width) =>
        Kernel.WithParameters([ParameterFor(width), .. KernelCode.Of(Kernel).Values[1..]]);
}
