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

    /// <summary>Adds to <paramref name="sums"/>, output by output. The number of vectors is even.</summary>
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

    public override void Prepare(V* record, ReadOnlySpan<V> coefficients) =>
        function.Prepare(record + Layout.Axes, coefficients);

    [MethodImpl(Jit.Hot)]
    public override void Sum(V* records, int vectors, T* centres, T* weights, int count, V* sums)
    {
        TFunction f = function;
        nint length = RecordLength;
        nint step = Layout.CentreLength;
        for (int i = 0; i < vectors; i += 2)
        {
            V* first = records + i * length;
            V* second = first + length;
            V firstSum = default,
                secondSum = default;
            T* centre = centres;
            for (int j = 0; j < count; j += Run)
            {
                V a = default,
                    b = default;
                for (
                    T* weight = weights + j, end = weights + Math.Min(count, j + Run);
                    weight < end;
                    weight++, centre += step
                )
                {
                    V w = V.Broadcast(weight);
                    a = V.Fma(f.At(first, new OneCentre<V, T>(centre)), w, a);
                    b = V.Fma(f.At(second, new OneCentre<V, T>(centre)), w, b);
                }

                firstSum += a;
                secondSum += b;
            }

            sums[i] += firstSum;
            sums[i + 1] += secondSum;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override V Fill(V* records, int vectors, T* centres, int count, T* result, nint columnStep)
    {
        TFunction f = function;
        nint length = RecordLength;
        nint step = Layout.CentreLength;
        V check = default;
        for (int j = 0; j < count; j++, centres += step, result += columnStep)
        {
            T* entry = result;
            for (
                V* record = records, end = records + vectors * length;
                record < end;
                record += length, entry += V.Count
            )
            {
                V value = f.At(record, new OneCentre<V, T>(centres));
                V.Store(entry, value);
                check += value - value;
            }
        }

        return check;
    }

    [MethodImpl(Jit.Hot)]
    public override void Pairs(V* record, T* centres, nint vectorStep, nint axisStep, int vectors, V* result)
    {
        TFunction f = function;
        for (int j = 0; j < vectors; j++, centres += vectorStep)
        {
            result[j] = f.At(record, new ManyCentres<V, T>(centres, axisStep));
        }
    }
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
            for (int j = 0; j < count; j++)
            {
                V s = Offsets.Square<V, TDimension, OneCentre<V, T>>(
                    records,
                    new(centres + j * TDimension.Axes),
                    TDimension.Axes,
                    out V x,
                    out V y,
                    out V z
                );
                rungs.Rungs(s, out V g0, out V g1, out _);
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
