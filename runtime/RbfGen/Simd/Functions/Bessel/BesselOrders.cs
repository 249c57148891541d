using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class holds what is done with the order of a Bessel function: checks, reflection, derivatives.
/// </summary>
internal static class BesselOrders
{
    private const double Largest = 100;

    [MethodImpl(Jit.Inline)]
    public static void Require(BesselKind kind, double order)
    {
        if (!(Math.Abs(order) <= Largest))
        {
            throw TooLarge(kind, order);
        }
    }

    /// <summary>Returns a function of any order from those of positive order (DLMF 10.4.7, 10.4.8, 10.27.2).</summary>
    [MethodImpl(Jit.Hot)]
    public static V Reflected<V>(BesselKind kind, V order, V x)
        where V : struct, IReal<V>
    {
        Require(kind, order.Uniform);
        if (order.Uniform >= 0 || kind == BesselKind.K)
        {
            return V.BesselOfOrder(kind, order.Uniform < 0 ? -order : order, x);
        }

        // Taking the nearest multiple of a half out first makes the zeros of the sine and the cosine exact.
        V size = -order;
        int halves = (int)Math.Round(2 * size.Uniform);
        V rest = V.Pi * (size - 0.5 * halves);
        (V sin, V cos) = (halves % 4) switch
        {
            0 => (V.Sin(rest), V.Cos(rest)),
            1 => (V.Cos(rest), -V.Sin(rest)),
            2 => (-V.Sin(rest), -V.Cos(rest)),
            _ => (-V.Cos(rest), V.Sin(rest)),
        };
        V Part(V weight, BesselKind of) => weight.Uniform == 0 ? 0 : weight * V.BesselOfOrder(of, size, x);
        return kind switch
        {
            BesselKind.J => Part(cos, BesselKind.J) - Part(sin, BesselKind.Y),
            BesselKind.Y => Part(sin, BesselKind.J) + Part(cos, BesselKind.Y),
            _ => Part(1, BesselKind.I) + Part(2 * sin / V.Pi, BesselKind.K),
        };
    }

    /// <summary>Returns x^order K(order, x) on lanes.</summary>
    [MethodImpl(Jit.Inline)]
    public static V PowerK<V>(V order, V x)
        where V : unmanaged, ILanes<V>
    {
        DoubleDouble nu = order.First;
        return nu.Hi is > 0 and <= Largest
            ? BesselFunction<V>.Of(BesselKind.K, nu).PowerTimesK(x)
            : V.Pow(x, order) * Reflected(BesselKind.K, order, x);
    }

    /// <summary>
    /// Returns the derivative in the order by central differences, which keep four fifths of the bits.
    /// </summary>
    public static V Differenced<V>(BesselKind kind, V order, V x)
        where V : struct, IReal<V>
    {
        double step = Math.ScaleB(1, -V.Bits / 5 - 2);
        V Across(double reach) => Reflected(kind, order + reach, x) - Reflected(kind, order - reach, x);
        return (8 * Across(step) - Across(2 * step)) / (12 * step);
    }

    /// <summary>
    /// Returns the derivative in the order on lanes. Matern's kernel needs that of K, so it is vectorised. The others
    /// are differenced in double-double, lane by lane.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe V Slope<V>(BesselKind kind, V order, V x)
        where V : unmanaged, ILanes<V>
    {
        if (kind == BesselKind.K)
        {
            V slope = BesselFunction<V>.Of(kind, V.Abs(order).First).SlopeOfK(x);
            return order.Uniform < 0 ? -slope : slope;
        }

        V stored = default;
        V.Store(&stored, x);
        int laneBytes = sizeof(V) / V.Count;
        for (int lane = 0; lane < V.Count; lane++)
        {
            byte* place = (byte*)&stored + lane * laneBytes;
            Real128 slope = Differenced(kind, order.First.Real, V.Broadcast(place).First.Real);
            Simd.WriteLane(place, V.From(slope.First));
        }

        return V.Load(&stored);
    }

    private static InputException TooLarge(BesselKind kind, double order) =>
        new(Invariant($"The Bessel function {kind} has the order {order}. Use an order up to {Largest}."));
}
