namespace RbfGen;

/// <summary>
/// This class finds how far a kernel's series is valid. A series may converge where it is no longer the kernel: that of
/// exp(-1 / r^2) is 0, and that of sqrt((1 - r)^2) is 1 - r. This compares it with the closed form in high precision.
/// </summary>
internal static class SeriesCheck
{
    /// <summary>The two must agree at this many radii running, each a third of the last.</summary>
    private const int Run = 3;

    private const double Tolerance = 1e-13;

    /// <summary>Returns the radius within which the series is the kernel.</summary>
    public static double Validity(KernelCode code)
    {
        double firstJoint = 0.999 * code.SortedJoints.FirstOrDefault(double.PositiveInfinity);
        if (code.IsTabulated)
        {
            return firstJoint;
        }

        double start = Math.Min(PowerSum<Real64>.Reach(code.Series), firstJoint);
        start = double.IsFinite(start) ? start : 1;
        Func<BigFloat, BigFloat> closed = code.Closed<BigFloat>();
        int agreements = 0;
        int probes = 0;
        for (double r = start; r > Distances.Smallest; r /= 3)
        {
            probes++;
            agreements = Agrees(code.Series, closed, r) ? agreements + 1 : 0;
            if (agreements == Run)
            {
                // After a mismatch, the innermost of the run leaves a margin for the derivatives, which differ sooner.
                return probes == Run ? firstJoint : r;
            }
        }

        return Distances.Smallest;
    }

    private static bool Agrees(Series series, Func<BigFloat, BigFloat> closed, double r)
    {
        var sum = new PowerSum<Real64>(series, r);
        double exact = closed(r * r).Uniform;

        // High precision has no value for some huge arguments, which says nothing against the series.
        return !(Math.Abs(sum.At(r * r).Uniform - exact) > Tolerance * sum.At(r * r, absolute: true).Uniform);
    }
}
