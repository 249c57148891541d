namespace RbfGen;

/// <summary>
/// This is s^SquarePower * (the offsets along Axes) * g_Rung. Each character of Axes is an axis number.
/// </summary>
internal readonly record struct PairMonomial(int Rung, int SquarePower, string Axes);

/// <summary>
/// This is an operator on any kernel, as a sum of monomials. A target's record has a slot for each one's factor.
/// </summary>
/// <param name="Monomials">The monomials, in the order of their slots.</param>
/// <param name="Shares">What the coefficient of each of the operator's terms adds to each monomial's factor.</param>
internal sealed record PairMonomials(
    PairMonomial[] Monomials,
    (PairMonomial Monomial, int Term, double Weight)[] Shares
)
{
    private readonly int[] slotOfShare = Array.ConvertAll(Shares, share => Array.IndexOf(Monomials, share.Monomial));

    /// <param name="op">The operator.</param>
    /// <param name="dimension">The dimension of the points.</param>
    /// <param name="onLine">Whether the rungs are those of a <see cref="LineLadder{V, TLadder}"/>.</param>
    public static PairMonomials Of(Op op, int dimension, bool onLine = false)
    {
        List<(PairMonomial Monomial, int Term, double Weight)> shares = [];
        foreach ((int term, Derivative derivative) in op.Terms.Select(term => term.Derivative).Index())
        {
            List<RungMonomial> own = onLine
                ? [new(derivative.Order, 0, new('\0', derivative.Order % 2), 1)]
                : RungPolynomials.Of(derivative, dimension);
            shares.AddRange(own.Select(m => (new PairMonomial(m.Rung, m.SquarePower, m.Axes), term, m.Weight)));
        }

        return new([.. shares.Select(share => share.Monomial).Distinct()], [.. shares]);
    }

    /// <summary>Fills the slots from the coefficients of the operator's terms.</summary>
    [MethodImpl(Jit.Hot)]
    public unsafe void Prepare<V>(V* slots, ReadOnlySpan<V> coefficients)
        where V : unmanaged, ILanes<V>
    {
        new Span<V>(slots, Monomials.Length).Clear();
        for (int i = 0; i < Shares.Length; i++)
        {
            slots[slotOfShare[i]] = V.Fma(coefficients[Shares[i].Term], Shares[i].Weight, slots[slotOfShare[i]]);
        }
    }
}
