using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is the range of distances over which a kernel's rungs, as functions of r^2, fit in floating point.
/// </summary>
internal static class Distances
{
    /// <summary>Between these, r^2 is a normal double.</summary>
    public const double Smallest = 1e-150,
        Largest = 1e150;

    /// <summary>
    /// Each probe is a quarter of the last, and a term is compared with those of this many probes on each side.
    /// </summary>
    private const int Neighbours = 3;

    /// <summary>These are the binary exponents of the smallest normal numbers.</summary>
    private const int DoubleUnderflow = -1022,
        SingleUnderflow = -126;

    /// <summary>
    /// Powers of r may take this share of the exponents, which leaves the rest for the kernel's own coefficients.
    /// </summary>
    private const double SafeShare = 0.6;

    /// <summary>A lost term matters if it reaches into this leading share of the result's bits.</summary>
    private const double VisibleShare = 0.75;

    /// <summary>
    /// Rung k has the size phi / r^(2k), so it underflows long before the derivative phi / r^k does. This refuses a
    /// derivative that would lose a term in that way at some distance up to <paramref name="farthest"/>.
    /// </summary>
    public static void RequireInRange(KernelCode kernel, int order, double farthest, int bits)
    {
        int underflow = bits > Significand.SingleBits ? DoubleUnderflow : SingleUnderflow;
        double safe = Math.Pow(2, -SafeShare * underflow / Math.Max(2, 2 * order));
        if (farthest <= safe)
        {
            return;
        }

        if (farthest > Largest || LosesTerm(kernel, order, safe, farthest, underflow, bits))
        {
            throw new InputException(
                Invariant($"Points are {farthest:G3} apart, where derivatives of order {order} of the kernel ")
                    + Invariant($"{kernel} are out of the range of floating point. ")
                    + Invariant($"Scale the coordinates so that distances are below {safe:G1}.")
            );
        }
    }

    private static bool LosesTerm(
        KernelCode kernel,
        int order,
        double nearest,
        double farthest,
        int underflow,
        int bits
    )
    {
        ILadder<Wide> ladder = kernel.Boxed<Wide>();
        var rungs = new Wide[order + 1];
        List<double> largest = [],
            lost = [];
        for (double r = farthest; r > nearest / Math.Pow(4, Neighbours); r /= 4)
        {
            ladder.Climb((Wide)r * r, rungs);

            // The derivative's terms are r^(2k - order) g_k, for k from order / 2 up. Sizes are binary logarithms.
            int[] used = [.. Enumerable.Range(0, order + 1).Where(k => 2 * k >= order)];
            double Size(int k) => rungs[k].Log2 + (2 * k - order) * Math.Log2(r);
            largest.Add(used.Max(Size));
            lost.Add(
                used.Where(k => rungs[k].Log2 < underflow).Select(Size).DefaultIfEmpty(double.NegativeInfinity).Max()
            );
        }

        double LargestNear(int probe) => largest.Take(probe + Neighbours + 1).Skip(probe - Neighbours).Max();
        double visible = VisibleShare * Math.Min(bits, Significand.DoubleBits);
        return Enumerable
            .Range(0, lost.Count)
            .Any(probe => lost[probe] > underflow && lost[probe] > LargestNear(probe) - visible);
    }
}
