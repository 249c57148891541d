namespace RbfGen;

/// <summary>
/// This says under which sign and polynomial a kernel is definite. Sign * phi is expected to be positive definite on
/// the weights that annihilate polynomials up to Degree.
/// </summary>
/// <param name="Sign">1 or -1.</param>
/// <param name="Degree">-1 where no polynomial is needed.</param>
internal readonly record struct Definiteness(int Sign, int Degree)
{
    /// <summary>
    /// Growth is measured from 2 to the first power of diameters, over the second number of doublings.
    /// </summary>
    private const int FarDoublings = 32,
        MeasuredDoublings = 8;

    /// <summary>A measured exponent may exceed the true one by this.</summary>
    private const double GrowthError = 1e-3;

    /// <summary>A kernel that grows exponentially has no order, and gets this one.</summary>
    private const int HighestOrder = 12;

    /// <summary>
    /// Finds a kernel's definiteness. It is read from the growth at infinity: r^b is conditionally definite of order m
    /// = ceil(b / 2) with the sign (-1)^m (Micchelli, 1986), and a logarithm beside an even power raises m by one. The
    /// factorisation has the last word.
    /// </summary>
    public static Definiteness Of(KernelCode kernel, double diameter)
    {
        Func<Real64, Real64> phi = kernel.Function<Real64>();
        double At(double r) => phi(r * r).Uniform;
        if (ReferenceEquals(kernel.Declaration, LegendreKernel.Declaration))
        {
            return new(At(0) < 0 ? -1 : 1, -1);
        }

        // The largest of a few samples, so that an oscillation does not pass for growth.
        const double SampleStep = 11;
        double Envelope(double r) => Enumerable.Range(0, 8).Select(i => At(r * (1 + i / SampleStep))).MaxBy(Math.Abs);
        double unit = diameter > 0 ? diameter : 1;
        double far = Math.ScaleB(unit, kernel.IsTabulated ? 1 : FarDoublings);
        double span = kernel.IsTabulated ? 1 : MeasuredDoublings;
        while (!double.IsFinite(Envelope(far * Math.Pow(2, span))) && far > unit)
        {
            far = Math.ScaleB(far, -MeasuredDoublings);
        }

        double farthest = Envelope(far * Math.Pow(2, span));
        double growth = Math.Log2(Math.Abs(farthest / Envelope(far))) / span;
        int order = growth > GrowthError ? (int)Math.Min(Math.Ceiling((growth - GrowthError) / 2), HighestOrder) : 0;
        if (order > 1)
        {
            return new((order % 2 == 0) == (farthest > 0) ? 1 : -1, order - 1);
        }

        // Otherwise the kernel falls away from r = 0 under the right sign. One that levels off, as a variogram does,
        // needs a constant.
        double atZero = At(0);
        double change = new[] { far, unit }.Select(r => atZero - At(r)).FirstOrDefault(drop => Math.Abs(drop) > 0);
        int sign = change < 0 ? -1 : 1;
        return new(sign, order == 1 || sign * atZero <= 0 ? 0 : -1);
    }
}
