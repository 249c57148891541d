namespace RbfGen;

/// <summary>
/// This is a Chebyshev series on an interval, in double-double. Each precision sums only the terms that it can see.
/// </summary>
internal sealed class Chebyshev
{
    /// <summary>
    /// Coefficients below these shares of the largest are far under the rounding of floats, and of doubles.
    /// </summary>
    private const double SingleNegligible = 1e-9,
        DoubleNegligible = 2e-18;

    private static readonly System.Collections.Concurrent.ConcurrentDictionary<int, Real128[]> Cosines = new();
    private readonly DoubleDouble[] coefficients;
    private readonly DoubleDouble middle,
        inverseHalfWidth;
    private readonly int singleTerms,
        doubleTerms;

    /// <summary>Interpolates values given at <see cref="Nodes"/>.</summary>
    public Chebyshev(double from, double to, ReadOnlySpan<Real128> values)
    {
        int n = values.Length;
        Real128[] cosines = CosineTable(n);
        middle = ((DoubleDouble)from + to) * 0.5;
        inverseHalfWidth = 2 / ((DoubleDouble)to - from);
        coefficients = new DoubleDouble[n];
        for (int k = 0; k < n; k++)
        {
            Real128 sum = 0;
            for (int j = 0; j < n; j++)
            {
                sum = Real128.Fma(values[j], cosines[k * (2 * j + 1) % (4 * n)], sum);
            }

            coefficients[k] = (sum * (k == 0 ? 1 : 2) / n).First;
        }

        double largest = coefficients.Max(c => Math.Abs(c.Hi));
        int Visible(double epsilon) =>
            1 + Array.FindLastIndex(coefficients, c => !(Math.Abs(c.Hi) <= epsilon * largest));
        singleTerms = Visible(SingleNegligible);
        doubleTerms = Visible(DoubleNegligible);
    }

    public ReadOnlySpan<DoubleDouble> Coefficients => coefficients;

    /// <summary>Gets the size of the last terms, which estimates the error.</summary>
    public double Tail => coefficients[^3..].Max(c => Math.Abs(c.Hi));

    public static Chebyshev Fit(double from, double to, int terms, Func<Real128, Real128> function) =>
        new(from, to, Array.ConvertAll(Nodes(from, to, terms), function.Invoke));

    /// <summary>Returns the zeros of T_n, from right to left. The ends are not among them.</summary>
    public static Real128[] Nodes(double from, double to, int n) =>
        [
            .. Enumerable
                .Range(0, n)
                .Select(j => ((Real128)from + to + ((Real128)to - from) * CosineTable(n)[2 * j + 1]) * 0.5),
        ];

    /// <summary>Returns cos(i pi / 2n) for i below 4n.</summary>
    public static Real128[] CosineTable(int n) =>
        Cosines.GetOrAdd(n, static n =>
            [.. Enumerable.Range(0, 4 * n).Select(i => Cosine<Real128>(Math.Min(i, 4 * n - i), 2 * n))]
        );

    /// <summary>Sums the series by Clenshaw's recurrence.</summary>
    [MethodImpl(Jit.Hot)]
    public V At<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V t = (x - V.From(middle)) * V.From(inverseHalfWidth);
        V twice = t + t;
        V next = 0;
        V after = 0;
        for (int k = Terms<V>() - 1; k > 0; k--)
        {
            (next, after) = (V.Fma(twice, next, V.From(coefficients[k]) - after), next);
        }

        return V.Fma(t, next, V.From(coefficients[0]) - after);
    }

    /// <summary>Sums two series with the same interval and length side by side, in the time of one.</summary>
    [MethodImpl(Jit.Inline)]
    public static (V First, V Second) Both<V>(Chebyshev[] pair, V x)
        where V : unmanaged, ILanes<V>
    {
        DoubleDouble[] first = pair[0].coefficients;
        DoubleDouble[] second = pair[1].coefficients;
        V t = (x - V.From(pair[0].middle)) * V.From(pair[0].inverseHalfWidth);
        V twice = t + t;
        V firstNext = 0,
            firstAfter = 0,
            secondNext = 0,
            secondAfter = 0;
        for (int k = Math.Max(pair[0].Terms<V>(), pair[1].Terms<V>()) - 1; k > 0; k--)
        {
            (firstNext, firstAfter) = (V.Fma(twice, firstNext, V.From(first[k]) - firstAfter), firstNext);
            (secondNext, secondAfter) = (V.Fma(twice, secondNext, V.From(second[k]) - secondAfter), secondNext);
        }

        return (
            V.Fma(t, firstNext, V.From(first[0]) - firstAfter),
            V.Fma(t, secondNext, V.From(second[0]) - secondAfter)
        );
    }

    [MethodImpl(Jit.Inline)]
    private int Terms<V>()
        where V : unmanaged, ILanes<V> =>
        V.Bits switch
        {
            <= Significand.SingleBits => singleTerms,
            <= Significand.DoubleBits => doubleTerms,
            _ => coefficients.Length,
        };

    private static V Cosine<V>(int numerator, int denominator)
        where V : unmanaged, ILanes<V> => V.Cos(V.Pi * numerator / denominator);
}
