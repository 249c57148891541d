namespace RbfGen;

/// <summary>
/// Sign * phi is expected to be positive definite on the weights that annihilate polynomials up to Degree.
/// </summary>
/// <param name="Sign">1 or -1.</param>
/// <param name="Degree">-1 where no polynomial is needed.</param>
internal readonly record struct Definiteness(int Sign, int Degree)
{
    /// <summary>
    /// Read from the growth at infinity: r^b is conditionally definite of order m = ceil(b / 2) with the sign (-1)^m
    /// (Micchelli, 1986), and a logarithm beside an even power raises m by one. The factorisation has the last word.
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
        double Envelope(double r) => Enumerable.Range(0, 8).Select(i => At(r * (1 + i / 11.0))).MaxBy(Math.Abs);
        double unit = diameter > 0 ? diameter : 1;
        double far = Math.ScaleB(unit, kernel.IsTabulated ? 1 : 32);
        double span = kernel.IsTabulated ? 1 : 8;
        while (!double.IsFinite(Envelope(far * Math.Pow(2, span))) && far > unit)
        {
            far /= 256;
        }

        double farthest = Envelope(far * Math.Pow(2, span));
        double growth = Math.Log2(Math.Abs(farthest / Envelope(far))) / span;
        int order = growth > 1e-3 ? (int)Math.Min(Math.Ceiling(growth / 2 - 5e-4), 12) : 0;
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
