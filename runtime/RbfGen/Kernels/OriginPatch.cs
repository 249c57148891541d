namespace RbfGen;

/// <summary>
/// This class replaces a kernel's closed forms by its series where they cancel. The radius is measured for each rung,
/// in each precision, by comparing the two on the way down to r = 0.
/// </summary>
internal sealed class OriginPatch<V>
    where V : unmanaged, ILanes<V>
{
    private const int Probes = 200,
        Run = 4;

    /// <summary>
    /// Not a root of 2: the probes would repeat a few mantissas, whose rounding errors may all happen to cancel.
    /// </summary>
    private const double ProbeRatio = 1.19;

    private readonly (PowerSum<V>? Sum, V Limit, V Below)[] rungs;

    /// <param name="code">The kernel.</param>
    /// <param name="closed">The closed forms.</param>
    /// <param name="expansions">The series of each rung, or null where the closed forms do not cancel.</param>
    public OriginPatch(KernelCode code, ILadder<V> closed, IEnumerable<Series>? expansions)
    {
        rungs = new (PowerSum<V>?, V, V)[code.Declaration.MaxOrder + 1];
        Reaches = new V[rungs.Length];
        Rescue = code.Rescue;
        if (expansions is null)
        {
            return;
        }

        if (!code.Series.Exists)
        {
            // Only the value at r = 0 itself is known.
            rungs[0] = (new(0, 1), code.ClosedAtZero, SmallestSquare);
            Array.Fill(Reaches, SmallestSquare);
            return;
        }

        foreach ((int k, Series series) in expansions.Take(rungs.Length).Index())
        {
            double reach = Math.Min(PowerSum<V>.Reach(series), code.SeriesValidity);
            reach = double.IsFinite(reach) ? reach : 1;
            double radius = Crossover(closed, k, new PowerSum<V>(series, reach), reach);

            // A singular rung is multiplied by a polynomial that is 0 at r = 0, wherever the derivative exists.
            bool singular = series.Terms is [{ Power.Hi: < 0 } or { Power.Hi: 0, Logs: > 0 }, ..];
            rungs[k] = (
                new(series, radius),
                singular ? 0 : V.From(series.ConstantTerm.ToDoubleDouble()),
                Math.Max(radius * radius, SmallestSquare)
            );
            Reaches[k] = k == 0 ? rungs[k].Below : Real.Max(Reaches[k - 1], rungs[k].Below);
        }
    }

    public Rescue Rescue { get; }

    /// <summary>The comparison stops a little above the smallest normal number.</summary>
    private static double SmallestSquare => V.Bits > Significand.SingleBits ? 1e-300 : 1e-37;

    /// <summary>Gets the s below which some rung up to k is patched.</summary>
    public V[] Reaches { get; }

    [MethodImpl(Jit.Hot)]
    public V Mend(int k, V s, V closed)
    {
        (PowerSum<V>? sum, V limit, V below) = rungs[k];
        if (sum is null)
        {
            return closed;
        }

        V near = (V.Less(s, below) & V.Less(0, s)) == 0 ? limit : V.IfLess(0, s, sum.At(s), limit);
        return V.IfLess(s, below, near, closed);
    }

    private static double Crossover(ILadder<V> closed, int k, PowerSum<V> sum, double reach)
    {
        var g = new V[k + 1];
        double r = reach;

        // Cancellation only worsens towards 0. So a mismatch before the two have agreed a few times running is the
        // series' own, as where that of sqrt((1 - r)^2) outlives the formula.
        int agreements = 0;
        for (int probe = 0; probe < Probes; probe++, r /= ProbeRatio)
        {
            V radius = r,
                s = radius * radius;
            closed.Climb(s, g);
            bool agrees =
                Math.Abs((g[k] - sum.At(s)).Uniform) <= Math.ScaleB(sum.At(s, absolute: true).Uniform, 5 - V.Bits);
            if (!agrees && agreements >= Run)
            {
                return r * ProbeRatio * ProbeRatio;
            }

            agreements = agrees ? agreements + 1 : 0;
        }

        return agreements >= Run ? r : reach;
    }
}
