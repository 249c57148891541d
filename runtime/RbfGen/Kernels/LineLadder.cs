namespace RbfGen;

/// <summary>
/// These are the derivatives of a kernel on a line: rung n is d^n phi / dr^n, divided by r where n is odd. On a line, a
/// high enough derivative of |x|^p is exactly 0 although each of its P_k g_k has a pole, so the sum itself needs a
/// series near r = 0.
/// </summary>
internal struct LineLadder<V, TLadder>(TLadder ladder) : ILadder<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
{
    public static PatchedLadder<V, LineLadder<V, TLadder>> Of(KernelCode kernel, TLadder ladder) =>
        kernel.Patch<V, LineLadder<V, TLadder>>(
            new(ladder),
            kernel
                .Series.Iterate(series => series.Derivative())
                .Select((series, n) => series * Series.Monomial(-(n % 2), 1))
        );

    public V Value(V s) => ladder.Value(s);

    public void Rungs(V s, out V g0, out V g1, out V g2)
    {
        ladder.Rungs(s, out g0, out g1, out g2);
        g2 = V.Fma(s, g2, g1);
    }

    /// <summary>d^n phi / dr^n is the sum over k of n! / ((2k - n)! (n - k)! 2^(n - k)) r^(2k - n) g_k.</summary>
    [MethodImpl(Jit.Hot)]
    public void Climb(V s, Span<V> g)
    {
        ladder.Climb(s, g);
        for (int n = g.Length - 1; n > 1; n--)
        {
            double weight = 1;
            for (int k = n - 1; 2 * k >= n; k--)
            {
                weight = weight * (2 * k - n + 2) * (2 * k - n + 1) / (2 * (n - k));
                g[n] = V.Fma(g[n], s, weight * g[k]);
            }
        }
    }
}

internal static class LineLadder
{
    /// <summary>Tells whether an operator must take the rungs of a <see cref="LineLadder{V, TLadder}"/>.</summary>
    public static bool IsNeeded(KernelCode kernel, Op op, int dimension) =>
        dimension == 1 && op.Order > Math.Max(1, kernel.Smoothness) && !op.IsOnSphere && kernel.Series.Exists;
}
