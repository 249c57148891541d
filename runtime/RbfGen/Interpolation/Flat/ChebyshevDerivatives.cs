namespace RbfGen;

/// <summary>This class computes the Chebyshev polynomials with their derivatives.</summary>
internal static class ChebyshevDerivatives
{
    /// <summary>Writes T_0, T_1, ... at u.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Values<V>(V u, Span<V> row)
        where V : unmanaged, ILanes<V>
    {
        // The recurrence stays in registers. It starts from T_(-1) = u.
        V twice = u + u;
        V below = u;
        V at = 1;
        for (int n = 0; n < row.Length; n++)
        {
            row[n] = at;
            (below, at) = (at, V.Fma(twice, at, -below));
        }
    }

    /// <summary>
    /// Writes T_0, T_1, ... at u, in one row for each order of derivative. The rows have at least two entries. The
    /// derivatives are in a variable along which u has the given slope.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void At<V>(V u, V slope, int orders, Span<V> table)
        where V : unmanaged, ILanes<V>
    {
        int length = table.Length / orders;
        V twice = u + u;
        Values(u, table[..length]);

        // The j-th derivative of T_(n+1) = 2u T_n - T_(n-1) has the further term 2j u' T_n^(j-1).
        for (int order = 1; order < orders; order++)
        {
            Span<V> lower = table.Slice((order - 1) * length, length);
            Span<V> row = table.Slice(order * length, length);
            V factor = 2 * order * slope;
            row[0] = 0;
            row[1] = order == 1 ? slope : 0;
            for (int n = 2; n < length; n++)
            {
                row[n] = V.Fma(twice, row[n - 1], V.Fma(factor, lower[n - 1], -row[n - 2]));
            }
        }
    }
}
