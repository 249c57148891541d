namespace RbfGen;

/// <summary>
/// This is any operator, in any dimension, from a list of the monomials of its P_k. It also takes a scale for each
/// centre.
/// </summary>
internal unsafe struct ListedOperator<V, TLadder> : IPairFunction<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
{
    private readonly PairMonomials list;
    private readonly int axes,
        order;
    private readonly bool scaled,
        onLine;
    private TLadder ladder;

    /// <param name="ladder">The kernel.</param>
    /// <param name="op">The operator.</param>
    /// <param name="layout">The points.</param>
    /// <param name="onLine">Whether the rungs are those of a <see cref="LineLadder{V, TLadder}"/>.</param>
    public ListedOperator(TLadder ladder, Op op, PairLayout layout, bool onLine)
    {
        this.ladder = ladder;
        axes = layout.Axes;
        order = op.Order;
        scaled = layout.Scaled;
        this.onLine = onLine;
        list = PairMonomials.Of(op, layout.Dimension, onLine);
    }

    public readonly int Slots => list.Monomials.Length;

    public readonly void Prepare(V* slots, ReadOnlySpan<V> coefficients) => list.Prepare(slots, coefficients);

    [MethodImpl(Jit.Inline)]
    public readonly V Square<TCentre>(V* record, TCentre centre)
        where TCentre : struct, ICentre<V> =>
        axes == TwoAxes.Axes
            ? Offsets.Square<V, TwoAxes, TCentre>(record, centre, axes)
            : Offsets.Square<V, ManyAxes, TCentre>(record, centre, axes);

    [MethodImpl(Jit.Hot)]
    public V At<TCentre>(V* record, TCentre centre, V s, bool sparesDivider)
        where TCentre : struct, ICentre<V>
    {
        V sum = 0;
        V stretch = scaled ? centre[axes] * centre[axes] : 1;
        V power = stretch;

        // The rungs of phi(c r) are c^2k g_k(c r). On a line the power is k, rounded up to an even one.
        Unsafe.SkipInit(out RungBuffer<V> g);
        ladder.Climb(s * stretch, g[..(order + 1)]);
        for (int k = 1; k <= order && scaled; k++)
        {
            g[k] *= power;
            power = onLine && k % 2 == 1 ? power : power * stretch;
        }

        PairMonomial[] monomials = list.Monomials;
        for (int m = 0; m < monomials.Length; m++)
        {
            (int rung, int squarePower, string factors) = monomials[m];
            V term = record[axes + m];
            foreach (char axis in factors)
            {
                term *= record[axis] - centre[axis];
            }

            for (; squarePower > 0; squarePower--)
            {
                term *= s;
            }

            sum = V.Fma(term, g[rung], sum);
        }

        return sum;
    }
}
