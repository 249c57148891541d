namespace RbfGen;

/// <summary>
/// This class computes again, in <see cref="Wide"/> numbers, the lanes whose rungs are not finite. Closed forms break
/// down where a step overflows, or meets 0 / 0 at the edge of a piece, although the rung has a value.
/// </summary>
internal sealed class Rescue(KernelCode code)
{
    /// <summary>Two ways of approaching a point must agree this well for their value to be a limit.</summary>
    private const double Agreement = 1e-14;

    private readonly Lazy<ILadder<Wide>> ladder = new(code.Boxed<Wide>);

    [MethodImpl(Jit.Inline)]
    public static bool IsFinite<V>(V x)
        where V : unmanaged, ILanes<V> => V.Less(x - x, 1) == Simd.All<V>();

    [MethodImpl(Jit.Hot)]
    public unsafe void Mend<V>(V s, Span<V> g)
        where V : unmanaged, ILanes<V>
    {
        // Each row holds one vector as plain numbers: first s, and then the rungs.
        byte* rows = stackalloc byte[(g.Length + 1) * sizeof(V)];
        V.Store(rows, s);
        for (int k = 0; k < g.Length; k++)
        {
            V.Store(rows + (k + 1) * sizeof(V), g[k]);
        }

        int laneBytes = sizeof(V) / V.Count;
        for (int lane = 0; lane < V.Count; lane++)
        {
            Wide[]? mended = null;
            for (int k = 0; k < g.Length; k++)
            {
                byte* place = rows + (k + 1) * sizeof(V) + lane * laneBytes;
                if (!double.IsFinite(V.Broadcast(place).Uniform))
                {
                    mended ??= Rungs(V.Broadcast(rows + lane * laneBytes).First, g.Length);
                    Simd.WriteLane(place, V.From(mended[k].Narrow.First));
                }
            }
        }

        for (int k = 0; k < g.Length; k++)
        {
            g[k] = V.Load(rows + (k + 1) * sizeof(V));
        }
    }

    private Wide[] Rungs(DoubleDouble s, int count)
    {
        var rungs = new Wide[count];
        ladder.Value.Climb(Wide.From(s), rungs);
        foreach (double side in (ReadOnlySpan<double>)[1, -1])
        {
            if (Array.TrueForAll(rungs, rung => double.IsFinite(rung.Uniform)))
            {
                break;
            }

            Wide[] first = Approach(s, count, side);
            Wide[] second = Approach(s, count, 1.5 * side);
            for (int k = 0; k < count; k++)
            {
                double limit = first[k].Uniform;
                bool isLimit = Math.Abs(limit - second[k].Uniform) <= Agreement * Math.Abs(limit);
                if (isLimit && !double.IsFinite(rungs[k].Uniform))
                {
                    rungs[k] = first[k];
                }
            }
        }

        return rungs;
    }

    private Wide[] Approach(DoubleDouble s, int count, double seed)
    {
        var rungs = new Wide[count];
        ILadder<Wide> wide = ladder.Value;
        Wide.Approaching(seed, () => wide.Climb(Wide.From(s), rungs));
        return rungs;
    }
}
