namespace RbfGen;

/// <summary>This is an operator that was built at run time and a generated kernel, inlined into one another.</summary>
/// <typeparam name="V">The lanes.</typeparam>
/// <typeparam name="TLadder">The kernel.</typeparam>
/// <typeparam name="TDimension">The dimension.</typeparam>
/// <typeparam name="TPolynomial">The operator's <see cref="HornerForm"/>.</typeparam>
/// <typeparam name="TRungs">How the rungs are found.</typeparam>
internal unsafe struct ComposedOperator<V, TLadder, TDimension, TPolynomial, TRungs>(
    TLadder ladder,
    PairMonomials list,
    int axes,
    int order
) : IPairFunction<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
    where TDimension : IDimension
    where TPolynomial : struct, Horner.IPolynomial
    where TRungs : struct
{
    public readonly int Slots => list.Monomials.Length;

    public readonly void Prepare(V* slots, ReadOnlySpan<V> coefficients) => list.Prepare(slots, coefficients);

    [MethodImpl(Jit.Inline)]
    public readonly V Square<TCentre>(V* record, TCentre centre)
        where TCentre : struct, ICentre<V> => Offsets.Square<V, TDimension, TCentre>(record, centre, axes);

    [MethodImpl(Jit.Inline)]
    public V At<TCentre>(V* record, TCentre centre, V s, bool sparesDivider)
        where TCentre : struct, ICentre<V>
    {
        Offsets.Of<V, TDimension, TCentre>(record, centre, out V x, out V y, out V z);
        V* slots = record + (typeof(TDimension) == typeof(ManyAxes) ? axes : TDimension.Axes);
        Unsafe.SkipInit(out PairValues<V> pair);
        (pair.X, pair.Y, pair.Z, pair.S) = (x, y, z, s);
        if (typeof(TRungs) == typeof(ValueAlone))
        {
            pair.G0 = ladder.Value(s, sparesDivider);
            return TPolynomial.At(slots, pair);
        }

        if (typeof(TRungs) == typeof(ThreeRungs))
        {
            ladder.Rungs(s, sparesDivider, out V g0, out V g1, out V g2);
            (pair.G0, pair.G1, pair.G2) = (g0, g1, g2);
            return TPolynomial.At(slots, pair);
        }

        Unsafe.SkipInit(out RungBuffer<V> g);
        ladder.Climb(s, g[..(order + 1)]);
        (pair.G0, pair.G1, pair.G2) = (g[0], g[1], g[2]);
        pair.Rungs = (V*)&g;
        return TPolynomial.At(slots, pair);
    }
}

/// <summary>This marks an operator of order 0.</summary>
internal readonly struct ValueAlone;

/// <summary>This marks an operator of order 1 or 2.</summary>
internal readonly struct ThreeRungs;

/// <summary>This marks an operator of a higher order.</summary>
internal readonly struct AllRungs;
