namespace RbfGen;

/// <summary>
/// This is a ladder with an <see cref="OriginPatch{V}"/> and a <see cref="Rescue"/>. A vector that needs neither pays
/// two comparisons.
/// </summary>
internal struct PatchedLadder<V, TLadder>(TLadder ladder, OriginPatch<V> patch, bool rescues) : ILadder<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
{
    private readonly V valueReach = patch.Reaches[0],
        secondReach = patch.Reaches[2];

    [MethodImpl(Jit.Inline)]
    public V Value(V s) => Value(s, sparesDivider: false);

    [MethodImpl(Jit.Inline)]
    public void Rungs(V s, out V g0, out V g1, out V g2) => Rungs(s, sparesDivider: false, out g0, out g1, out g2);

    [MethodImpl(Jit.Inline)]
    public V Value(V s, bool sparesDivider)
    {
        V value = ladder.Value(s, sparesDivider);
        return V.Less(s, valueReach) == 0 && Rescue.IsFinite(value) ? value : MendValue(patch, rescues, s, value);
    }

    [MethodImpl(Jit.Inline)]
    public void Rungs(V s, bool sparesDivider, out V g0, out V g1, out V g2)
    {
        ladder.Rungs(s, sparesDivider, out g0, out g1, out g2);
        if (V.Less(s, secondReach) != 0 || !Rescue.IsFinite(g0 + g1 + g2))
        {
            (g0, g1, g2) = MendRungs(patch, rescues, s, g0, g1, g2);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Climb(V s, Span<V> g)
    {
        ladder.Climb(s, g);
        Mend(patch, rescues, s, g);
    }

    [MethodImpl(Jit.Hot)]
    private static V MendValue(OriginPatch<V> patch, bool rescues, V s, V value)
    {
        Mend(patch, rescues, s, new Span<V>(ref value));
        return value;
    }

    [MethodImpl(Jit.Hot)]
    private static (V Value, V First, V Second) MendRungs(OriginPatch<V> patch, bool rescues, V s, V g0, V g1, V g2)
    {
        Span<V> g = [g0, g1, g2];
        Mend(patch, rescues, s, g);
        return (g[0], g[1], g[2]);
    }

    [MethodImpl(Jit.Inline)]
    private static void Mend(OriginPatch<V> patch, bool rescues, V s, Span<V> g)
    {
        bool isNearOrigin = V.Less(s, patch.Reaches[g.Length - 1]) != 0;
        V total = 0;
        for (int k = 0; k < g.Length; k++)
        {
            if (isNearOrigin)
            {
                g[k] = patch.Mend(k, s, g[k]);
            }

            total += g[k];
        }

        if (rescues && !Rescue.IsFinite(total))
        {
            patch.Rescue.Mend(s, g);
        }
    }
}
