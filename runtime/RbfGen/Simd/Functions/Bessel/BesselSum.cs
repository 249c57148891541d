namespace RbfGen;

/// <summary>
/// This class sums a <see cref="BesselSeries"/>, or its derivative in the order, in any kind of number.
/// </summary>
/// <param name="series">The series.</param>
/// <param name="convert">Rounds a number to V.</param>
/// <param name="terms">How many of its terms count.</param>
internal sealed class BesselSum<V>(BesselSeries series, Func<BigFloat, V> convert, int terms)
    where V : struct, IReal<V>
{
    private readonly V[] plain = [.. series.Values.Plain.Take(terms).Select(convert)];
    private readonly V[] logarithmic = [.. series.Values.Logarithmic.Take(terms).Select(convert)];
    private readonly V excess = convert(series.Excess);
    private readonly V inverseExcess = convert(series.Excess.Sign == 0 ? 0 : 1 / series.Excess);
    private readonly bool isWhole = series.Excess.Sign == 0;
    private readonly double excessSize = Math.Abs(series.Excess.Uniform);

    /// <summary>
    /// The whole part of the power is multiplied out, since exp(power log x) loses digits for a tiny x.
    /// </summary>
    private readonly int wholePower = (int)Math.Round(series.Power.Uniform);

    private readonly V fractionalPower = convert(series.Power - Math.Round(series.Power.Uniform));

    /// <summary>Gets m.</summary>
    public V Excess => excess;

    private V[] PlainSlopes => field ??= [.. series.Slopes.Plain.Take(terms).Select(convert)];

    private V[] LogarithmicSlopes => field ??= [.. series.Slopes.Logarithmic.Take(terms).Select(convert)];

    [MethodImpl(Jit.Hot)]
    public V Value(V x)
    {
        V half = 0.5 * x;
        V q = half * half;
        V power = Real.HalfPower(half, 2 * wholePower);
        if (logarithmic.Length == 0)
        {
            return (isWhole ? power : power * V.Pow(half, fractionalPower)) * Polynomial(plain, q);
        }

        V log = V.Log(half);
        V sum = V.Fma(Polynomial(logarithmic, q), Logarithm(log + log), Polynomial(plain, q));
        return (isWhole ? power : power * V.Exp(fractionalPower * log)) * sum;
    }

    /// <summary>Returns the function over (x/2)^Power, given q, log q and q^m.</summary>
    [MethodImpl(Jit.Inline)]
    public V WithoutPower(V q, V logQ, V power)
    {
        // Subtracting 1 costs L a factor of 1 / m in its rounding, which is harmless from here on.
        const double LargeExcess = 0.125;
        V logarithm = excessSize < LargeExcess ? Logarithm(logQ) : (power - 1) * inverseExcess;
        return V.Fma(Polynomial(logarithmic, q), logarithm, Polynomial(plain, q));
    }

    /// <summary>Returns the derivative in the order.</summary>
    [MethodImpl(Jit.Hot)]
    public V Slope(V x)
    {
        V half = 0.5 * x;
        V q = half * half;
        V log = V.Log(half);
        V logarithm = Logarithm(log + log);
        V ofLogarithm = Polynomial(logarithmic, q);
        V sum = V.Fma(ofLogarithm, logarithm, Polynomial(plain, q));

        V fromPower = series.PowerSlope * log * sum;
        V fromCoefficients = V.Fma(Polynomial(LogarithmicSlopes, q), logarithm, Polynomial(PlainSlopes, q));
        V fromLogarithm = series.ExcessSlope * ofLogarithm * LogarithmSlope(log + log, logarithm);
        V power = Real.HalfPower(half, 2 * wholePower) * V.Exp(fractionalPower * log);
        return power * (fromPower + fromCoefficients + fromLogarithm);
    }

    /// <summary>Even and odd powers run side by side.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Polynomial(V[] coefficients, V q)
    {
        V square = q * q;
        V even = coefficients.Length % 2 == 1 ? coefficients[^1] : 0;
        V odd = 0;
        for (int k = (coefficients.Length & ~1) - 2; k >= 0; k -= 2)
        {
            even = V.Fma(even, square, coefficients[k]);
            odd = V.Fma(odd, square, coefficients[k + 1]);
        }

        return V.Fma(odd, q, even);
    }

    /// <summary>Returns L = (q^m - 1) / m.</summary>
    [MethodImpl(Jit.Inline)]
    private V Logarithm(V logQ) => isWhole ? logQ : V.Expm1(excess * logQ) * inverseExcess;

    /// <summary>Returns dL/dm = (q^m log q - L) / m.</summary>
    private V LogarithmSlope(V logQ, V logarithm)
    {
        if (isWhole)
        {
            return 0.5 * logQ * logQ;
        }

        // That form loses a factor of 1 / m. Where m is small, so is y = m log q, and the sum of (k + 1) y^k / (k + 2)!
        // takes over. A series about r = 0 has no small y, and bits to spare.
        const double SmallExcess = 1.0 / 64,
            SmallArgument = 0.5;
        const int Terms = 26;
        V y = excess * logQ;
        V closed = (V.Exp(y) * logQ - logarithm) * inverseExcess;
        if (excessSize > SmallExcess || V.Bits > Real128.Bits)
        {
            return closed;
        }

        V sum = 0;
        for (int k = Terms; k >= 0; k--)
        {
            sum = V.Fma(sum, y, k + 1) * V.Ratio(1, k + 2);
        }

        return V.IfLess(Real.Abs(y), SmallArgument, sum * logQ * logQ, closed);
    }
}
