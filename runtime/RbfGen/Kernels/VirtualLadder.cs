namespace RbfGen;

/// <summary>This is any ladder, at the cost of a virtual call for each vector.</summary>
internal readonly struct VirtualLadder<V>(ILadder<V> ladder) : ILadder<V>
    where V : struct, IReal<V>
{
    public V Value(V s) => ladder.Value(s);

    public void Rungs(V s, out V g0, out V g1, out V g2) => ladder.Rungs(s, out g0, out g1, out g2);

    public V Value(V s, bool sparesDivider) => ladder.Value(s);

    public void Rungs(V s, bool sparesDivider, out V g0, out V g1, out V g2) => ladder.Rungs(s, out g0, out g1, out g2);

    public void Climb(V s, Span<V> g) => ladder.Climb(s, g);
}
