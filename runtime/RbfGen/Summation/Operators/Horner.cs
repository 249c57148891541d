namespace RbfGen;

/// <summary>These are the values of one vector of pairs: the offset, its square, and the kernel's rungs.</summary>
internal unsafe struct PairValues<V>
    where V : unmanaged, ILanes<V>
{
    public V X,
        Y,
        Z,
        S,
        G0,
        G1,
        G2;

    /// <summary>All the rungs, where an operator's order is above 2.</summary>
    public V* Rungs;
}

/// <summary>
/// These types spell a polynomial in the values of a pair, in Horner's form. The JIT compiles a type that is nested
/// from them into straight code, which is what the generator writes for a declared operator.
/// </summary>
internal static unsafe class Horner
{
    public interface IFactor
    {
        static abstract V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V>;
    }

    public interface IPolynomial
    {
        /// <summary>Gets the number of its coefficients, which stand in a row.</summary>
        static abstract int Slots { get; }

        static abstract V At<V>(V* slots, in PairValues<V> pair)
            where V : unmanaged, ILanes<V>;
    }

    /// <summary>This is a whole number as a type.</summary>
    public interface ICount
    {
        static abstract int Value { get; }
    }

    public readonly struct X : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.X;
    }

    public readonly struct Y : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.Y;
    }

    public readonly struct Z : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.Z;
    }

    public readonly struct S : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.S;
    }

    public readonly struct G0 : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.G0;
    }

    public readonly struct G1 : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.G1;
    }

    public readonly struct G2 : IFactor
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.G2;
    }

    public readonly struct HigherRung<TIndex> : IFactor
        where TIndex : struct, ICount
    {
        [MethodImpl(Jit.Inline)]
        public static V Of<V>(in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => pair.Rungs[TIndex.Value];
    }

    public readonly struct Three : ICount
    {
        public static int Value
        {
            [MethodImpl(Jit.Inline)]
            get => 3;
        }
    }

    public readonly struct Next<TCount> : ICount
        where TCount : struct, ICount
    {
        public static int Value
        {
            [MethodImpl(Jit.Inline)]
            get => TCount.Value + 1;
        }
    }

    public readonly struct Coefficient : IPolynomial
    {
        public static int Slots
        {
            [MethodImpl(Jit.Inline)]
            get => 1;
        }

        [MethodImpl(Jit.Inline)]
        public static V At<V>(V* slots, in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => *slots;
    }

    /// <summary>This is factor * inner.</summary>
    public readonly struct Product<TFactor, TInner> : IPolynomial
        where TFactor : struct, IFactor
        where TInner : struct, IPolynomial
    {
        public static int Slots
        {
            [MethodImpl(Jit.Inline)]
            get => TInner.Slots;
        }

        [MethodImpl(Jit.Inline)]
        public static V At<V>(V* slots, in PairValues<V> pair)
            where V : unmanaged, ILanes<V> => TFactor.Of(pair) * TInner.At(slots, pair);
    }

    /// <summary>This is factor * inner + rest.</summary>
    public readonly struct Sum<TFactor, TInner, TRest> : IPolynomial
        where TFactor : struct, IFactor
        where TInner : struct, IPolynomial
        where TRest : struct, IPolynomial
    {
        public static int Slots
        {
            [MethodImpl(Jit.Inline)]
            get => TInner.Slots + TRest.Slots;
        }

        [MethodImpl(Jit.Inline)]
        public static V At<V>(V* slots, in PairValues<V> pair)
            where V : unmanaged, ILanes<V> =>
            V.Fma(TFactor.Of(pair), TInner.At(slots, pair), TRest.At(slots + TInner.Slots, pair));
    }
}
