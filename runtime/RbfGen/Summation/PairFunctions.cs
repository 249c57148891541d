namespace RbfGen;

/// <summary>This is a vector of centres: one centre in every lane, or a different one in each.</summary>
internal interface ICentre<V>
    where V : unmanaged, ILanes<V>
{
    V this[int axis] { get; }
}

internal readonly unsafe struct OneCentre<V, T>(T* coordinates) : ICentre<V>
    where V : unmanaged, ILanes<V>
    where T : unmanaged
{
    public V this[int axis]
    {
        [MethodImpl(Jit.Inline)]
        get => V.Broadcast(coordinates + axis);
    }
}

internal readonly unsafe struct ManyCentres<V, T>(T* first, nint axisStep) : ICentre<V>
    where V : unmanaged, ILanes<V>
    where T : unmanaged
{
    public V this[int axis]
    {
        [MethodImpl(Jit.Inline)]
        get => V.Load(first + axis * axisStep);
    }
}

/// <summary>
/// This is the dimension as a type, so that the usual ones compile to straight code. A line is a plane with y = 0.
/// </summary>
internal interface IDimension
{
    /// <summary>Gets 2, 3, or 4 for any more.</summary>
    static abstract int Axes { get; }
}

internal readonly struct TwoAxes : IDimension
{
    public static int Axes
    {
        [MethodImpl(Jit.Inline)]
        get => 2;
    }
}

internal readonly struct ThreeAxes : IDimension
{
    public static int Axes
    {
        [MethodImpl(Jit.Inline)]
        get => 3;
    }
}

internal readonly struct ManyAxes : IDimension
{
    public static int Axes
    {
        [MethodImpl(Jit.Inline)]
        get => 4;
    }
}

/// <summary>
/// This is an operator applied to a kernel. A target's record holds its coordinates, and then the slots that the
/// operator fills.
/// </summary>
internal unsafe interface IPairFunction<V>
    where V : unmanaged, ILanes<V>
{
    int Slots { get; }

    void Prepare(V* slots, ReadOnlySpan<V> coefficients);

    /// <summary>
    /// Returns s = |target - centre|^2. A loop finds it a step early: the kernel's long chain of operations then starts at
    /// once, and does not wait in the processor's queue.
    /// </summary>
    V Square<TCentre>(V* record, TCentre centre)
        where TCentre : struct, ICentre<V>;

    V At<TCentre>(V* record, TCentre centre, V s, bool sparesDivider)
        where TCentre : struct, ICentre<V>;
}

internal static unsafe class Offsets
{
    /// <summary>Returns the first three components of target - centre.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Of<V, TDimension, TCentre>(V* target, TCentre centre, out V x, out V y, out V z)
        where V : unmanaged, ILanes<V>
        where TDimension : IDimension
        where TCentre : struct, ICentre<V>
    {
        x = target[0] - centre[0];
        y = target[1] - centre[1];
        z = typeof(TDimension) == typeof(TwoAxes) ? default : target[2] - centre[2];
    }

    /// <summary>Returns s = |target - centre|^2.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Square<V, TDimension, TCentre>(V* target, TCentre centre, int axes)
        where V : unmanaged, ILanes<V>
        where TDimension : IDimension
        where TCentre : struct, ICentre<V>
    {
        Of<V, TDimension, TCentre>(target, centre, out V x, out V y, out V z);
        V s = V.Fma(y, y, x * x);
        if (typeof(TDimension) != typeof(TwoAxes))
        {
            s = V.Fma(z, z, s);
        }

        if (typeof(TDimension) == typeof(ManyAxes))
        {
            for (int axis = 3; axis < axes; axis++)
            {
                V offset = target[axis] - centre[axis];
                s = V.Fma(offset, offset, s);
            }
        }

        return s;
    }
}

/// <summary>This is the kernel itself.</summary>
internal unsafe struct KernelValue<V, TLadder, TDimension>(TLadder ladder, int axes) : IPairFunction<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
    where TDimension : IDimension
{
    public readonly int Slots => 0;

    public readonly void Prepare(V* slots, ReadOnlySpan<V> coefficients) { }

    [MethodImpl(Jit.Inline)]
    public readonly V Square<TCentre>(V* record, TCentre centre)
        where TCentre : struct, ICentre<V> => Offsets.Square<V, TDimension, TCentre>(record, centre, axes);

    [MethodImpl(Jit.Inline)]
    public V At<TCentre>(V* record, TCentre centre, V s, bool sparesDivider)
        where TCentre : struct, ICentre<V> => ladder.Value(s, sparesDivider);
}

/// <summary>This is a generated operator and a generated kernel, inlined into one another.</summary>
internal unsafe struct FusedOperator<V, TLadder, TDimension, TCombination>(TLadder ladder, int axes, int dimension)
    : IPairFunction<V>
    where V : unmanaged, ILanes<V>
    where TLadder : struct, ILadder<V>
    where TDimension : IDimension
    where TCombination : struct, ICombination<TCombination, V>
{
    private ChosenRoots rungs = new(ladder);

    public readonly int Slots => Workers.ChunkCount(Unsafe.SizeOf<TCombination>(), sizeof(V));

    public readonly void Prepare(V* slots, ReadOnlySpan<V> coefficients) =>
        Unsafe.AsRef<TCombination>(slots) = TCombination.Create(coefficients, dimension);

    [MethodImpl(Jit.Inline)]
    public readonly V Square<TCentre>(V* record, TCentre centre)
        where TCentre : struct, ICentre<V> => Offsets.Square<V, TDimension, TCentre>(record, centre, axes);

    [MethodImpl(Jit.Inline)]
    public V At<TCentre>(V* record, TCentre centre, V s, bool sparesDivider)
        where TCentre : struct, ICentre<V>
    {
        Offsets.Of<V, TDimension, TCentre>(record, centre, out V x, out V y, out V z);
        V* slots = record + (typeof(TDimension) == typeof(ManyAxes) ? axes : TDimension.Axes);
        rungs.SparesDivider = sparesDivider;
        return Unsafe.AsRef<TCombination>(slots).Apply(ref rungs, x, y, z, s);
    }

    /// <summary>This carries the loop's choice of roots past the operator's code.</summary>
    private struct ChosenRoots(TLadder ladder) : ILadder<V>
    {
        public bool SparesDivider;

        [MethodImpl(Jit.Inline)]
        public V Value(V s) => ladder.Value(s, SparesDivider);

        [MethodImpl(Jit.Inline)]
        public void Rungs(V s, out V g0, out V g1, out V g2) => ladder.Rungs(s, SparesDivider, out g0, out g1, out g2);

        public void Climb(V s, Span<V> g) => ladder.Climb(s, g);
    }
}
