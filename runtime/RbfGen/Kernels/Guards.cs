namespace RbfGen.CompilerServices;

/// <summary>
/// This class chooses between a kernel's code with and without its guards. A kernel that tests r &lt; 1e-12 or the like
/// is generated both with and without that guard.
/// </summary>
public static class Guards
{
    /// <summary>A guard's constant differs from the limit by about its radius, which is at most 1e-8.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>This many guard radii out, the kernel has its usual size.</summary>
    private const double FarOut = 3e7;

    /// <summary>
    /// Returns the smooth code where the guard only keeps 0 / 0 away, since it has the right derivatives at r = 0.
    /// Otherwise the guard is part of the kernel, as in 1 / Math.Max(r, 1e-10).
    /// </summary>
    public static KernelCode Choose(KernelCode smooth, KernelCode guarded)
    {
        double[] radii = [.. guarded.SortedJoints.Except(smooth.SortedJoints)];
        if (radii.Length == 0 || smooth.Smoothness <= 0)
        {
            return guarded;
        }

        Func<Real64, Real64> without = smooth.Function<Real64>();
        Func<Real64, Real64> with = guarded.Function<Real64>();
        return radii.All(radius => AgreeInside(radius, without, with)) ? smooth : guarded;
    }

    private static bool AgreeInside(double radius, Func<Real64, Real64> without, Func<Real64, Real64> with)
    {
        double usualSize = Math.Abs(without(Math.Pow(FarOut * radius, 2)).Uniform);
        foreach (double r in new[] { 0, 0.5 * radius, 0.99 * radius })
        {
            double expected = with(r * r).Uniform;
            double size = Math.Abs(expected) + (double.IsFinite(usualSize) ? usualSize : 0);
            if (!(Math.Abs(without(r * r).Uniform - expected) <= Tolerance * size))
            {
                return false;
            }
        }

        return true;
    }
}
