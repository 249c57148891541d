namespace RbfGen;

/// <summary>
/// This is a weighted sum over one tile of pairs. Lanes hold targets and each centre is broadcast, so there is no
/// horizontal sum. Centres are stored point by point.
/// </summary>
internal abstract unsafe class SumLoop<V, T>(PairLayout layout, int slots, int outputs)
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    public PairLayout Layout => layout;

    /// <summary>Gets the vectors in a target's record.</summary>
    public int RecordLength { get; } = layout.Axes + slots;

    /// <summary>Gets the number of sums that one target has.</summary>
    public int Outputs => outputs;

    /// <summary>
    /// Gets, for each coefficient that <see cref="Prepare"/> takes, the operator's term, or -1 for a coefficient of 0.
    /// </summary>
    public int[] TermOfCoefficient { get; set; } = [];

    public virtual void Prepare(V* record, ReadOnlySpan<V> coefficients) { }

    /// <summary>
    /// Adds to <paramref name="sums"/>, output by output. It may read <see cref="PairLayout.ReadAhead"/> centres past the
    /// last.
    /// </summary>
    public abstract void Sum(V* records, int vectors, T* centres, T* weights, int count, V* sums);
}

/// <summary>These are the loops of one operator on one kernel. A virtual call happens once a tile.</summary>
internal abstract unsafe class PairLoops<V, T>(PairLayout layout, int slots) : SumLoop<V, T>(layout, slots, outputs: 1)
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Writes a column for each centre. Returns NaN in the lanes that met a value that is not finite, else 0.
    /// </summary>
    public abstract V Fill(V* records, int vectors, T* centres, int count, T* result, nint columnStep);

    /// <summary>Writes the values that <see cref="SumLoop{V, T}.Sum"/> weights, for one vector of targets.</summary>
    public abstract void Row(V* record, T* centres, int count, V* result);

    /// <summary>Evaluates one vector of targets against vectors of different centres, lane by lane.</summary>
    public abstract void Pairs(V* record, T* centres, nint vectorStep, nint axisStep, int vectors, V* result);
}

internal sealed unsafe class PairLoops<V, T, TFunction>(PairLayout layout, TFunction function)
    : PairLoops<V, T>(layout, function.Slots)
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
    where TFunction : struct, IPairFunction<V>
{
    /// <summary>
    /// Short runs are summed apart, then the tile, then the total, which keeps the rounding near that of pairwise
    /// summation.
    /// </summary>
    private const int Run = 32;

    /// <summary>
    /// One centre in this many spares the divider, which about balances it against the multipliers. The turn goes by the
    /// centre, so a target's sum does not depend on its lane or on the other targets.
    /// </summary>
    private const int SparePeriod = 4;

    public override void Prepare(V* record, ReadOnlySpan<V> coefficients) =>
        function.Prepare(record + Layout.Axes, coefficients);

    [MethodImpl(Jit.Hot)]
    public override void Sum(V* records, int vectors, T* centres, T* weights, int count, V* sums)
    {
        TFunction f = function;
        nint step = Layout.CentreLength;
        for (int i = 0; i < vectors; i++, records += RecordLength)
        {
            T* centre = centres;
            V next = f.Square(records, Centre(centre));
            V total = default;
            for (nint j = 0; j < count; )
            {
                V sum = default;
                for (nint end = Math.Min(count, j + Run); j < end; j++, centre += step)
                {
                    V s = next;
                    next = f.Square(records, Centre(centre + step));
                    V value = f.At(records, Centre(centre), s, SparesDivider(j));
                    sum = V.Fma(value, V.Broadcast(weights + j), sum);
                }

                total += sum;
            }

            sums[i] += total;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override V Fill(V* records, int vectors, T* centres, int count, T* result, nint columnStep)
    {
        TFunction f = function;
        nint length = RecordLength;
        nint step = Layout.CentreLength;
        V* last = records + (vectors - 1) * length;
        V check = default;
        for (int j = 0; j < count && vectors > 0; j++, centres += step, result += columnStep)
        {
            T* entry = result;
            V next = f.Square(records, Centre(centres));
            for (V* record = records; record <= last; record += length, entry += V.Count)
            {
                V s = next;
                next = f.Square(record < last ? record + length : record, Centre(centres));
                V value = f.At(record, Centre(centres), s, sparesDivider: false);
                V.Store(entry, value);
                check += value - value;
            }
        }

        return check;
    }

    [MethodImpl(Jit.Hot)]
    public override void Row(V* record, T* centres, int count, V* result)
    {
        TFunction f = function;
        nint step = Layout.CentreLength;
        V next = f.Square(record, Centre(centres));
        for (nint j = 0; j < count; j++, centres += step)
        {
            V s = next;
            next = f.Square(record, Centre(centres + step));
            result[j] = f.At(record, Centre(centres), s, SparesDivider(j));
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Pairs(V* record, T* centres, nint vectorStep, nint axisStep, int vectors, V* result)
    {
        TFunction f = function;
        for (int j = 0; j < vectors; j++, centres += vectorStep)
        {
            var centre = new ManyCentres<V, T>(centres, axisStep);
            result[j] = f.At(record, centre, f.Square(record, centre), SparesDivider(j));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static bool SparesDivider(nint centre) => (nuint)centre % SparePeriod == SparePeriod - 1;

    [MethodImpl(Jit.Inline)]
    private static OneCentre<V, T> Centre(T* coordinates) => new(coordinates);
}

/// <summary>
/// These are the value and the gradient from one evaluation of the kernel, in up to three dimensions.
/// </summary>
internal sealed unsafe class GradientLoop<V, T, TLadder, TDimension>(PairLayout layout, TLadder ladder)
    : SumLoop<V, T>(layout, slots: 0, outputs: 1 + layout.Axes)
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
    where TLadder : struct, ILadder<V>
    where TDimension : IDimension
{
    [MethodImpl(Jit.Hot)]
    public override void Sum(V* records, int vectors, T* centres, T* weights, int count, V* sums)
    {
        TLadder rungs = ladder;
        for (int i = 0; i < vectors; i++, records += TDimension.Axes)
        {
            V value = default,
                alongX = default,
                alongY = default,
                alongZ = default;
            V next = Offsets.Square<V, TDimension, OneCentre<V, T>>(records, new(centres), TDimension.Axes);
            for (int j = 0; j < count; j++)
            {
                T* centre = centres + j * TDimension.Axes;
                V s = next;
                next = Offsets.Square<V, TDimension, OneCentre<V, T>>(
                    records,
                    new(centre + TDimension.Axes),
                    TDimension.Axes
                );
                rungs.Rungs(s, out V g0, out V g1, out _);
                Offsets.Of<V, TDimension, OneCentre<V, T>>(records, new(centre), out V x, out V y, out V z);
                V w = V.Broadcast(weights + j);
                V slope = w * g1;
                value = V.Fma(w, g0, value);
                alongX = V.Fma(slope, x, alongX);
                alongY = V.Fma(slope, y, alongY);
                alongZ = V.Fma(slope, z, alongZ);
            }

            sums[i] += value;
            sums[vectors + i] += alongX;
            sums[2 * vectors + i] += alongY;
            if (TDimension.Axes == 3)
            {
                sums[3 * vectors + i] += alongZ;
            }
        }
    }
}
