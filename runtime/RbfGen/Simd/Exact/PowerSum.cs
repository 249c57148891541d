namespace RbfGen;

/// <summary>A <see cref="Series"/> cut to the precision of V, for evaluation on lanes near r = 0.</summary>
internal sealed class PowerSum<V>
    where V : unmanaged, ILanes<V>
{
    private readonly (V Power, int Logs, bool Even, V[] Coefficients)[] groups;
    private readonly V inverseUnit;

    /// <param name="series">The expansion.</param>
    /// <param name="radius">The largest r at which it will be used.</param>
    public PowerSum(Series series, double radius)
    {
        // In u = r / unit the coefficients stay in range, whatever the scale of r.
        int unit = Math.ILogB(radius) + 1;
        inverseUnit = Math.ScaleB(1, -unit);
        double Size(SeriesTerm term) =>
            term.Coefficient.Log2 + term.Power.Hi * Math.Log2(radius) + term.Logs * LogBits(radius);
        double largest = series.Terms.Select(Size).DefaultIfEmpty().Max();
        groups =
        [
            .. series
                .Terms.Take(1 + Array.FindLastIndex(series.Terms, term => Size(term) > largest - V.Bits - 8))
                .GroupBy(term => (Math.Round(term.Power.Hi - Math.Floor(term.Power.Hi + 1e-11), 10), term.Logs))
                .Select(group =>
                {
                    DoubleDouble lowest = group.First().Power;
                    int Offset(SeriesTerm term) => (int)Math.Round(term.Power.Hi - lowest.Hi);
                    int step = group.All(term => Offset(term) % 2 == 0) ? 2 : 1;
                    var coefficients = new V[Offset(group.Last()) / step + 1];
                    BigFloat scale = BigFloat.Pow(((BigFloat)1).Scaled(unit), BigFloat.From(lowest));
                    foreach (SeriesTerm term in group)
                    {
                        coefficients[Offset(term) / step] = V.From(
                            (term.Coefficient * scale).Scaled(unit * Offset(term)).ToDoubleDouble()
                        );
                    }

                    return (V.From(lowest), group.Key.Logs, step == 2, coefficients);
                }),
        ];
    }

    /// <summary>
    /// The r up to which the terms that are missing from <paramref name="series"/> are below the precision of V.
    /// </summary>
    public static double Reach(Series series)
    {
        SeriesTerm[] terms = series.Terms;
        if (double.IsInfinity(series.Order) || terms.Length < 2)
        {
            return double.PositiveInfinity;
        }

        // Each of the last terms must be negligible beside at least one of the first. Their logarithms take a second
        // pass.
        int head = Math.Max(
            terms.Length / 2,
            Math.Min(terms.Length - 4, Array.FindLastIndex(terms, term => term.Power.Hi < terms[^1].Power.Hi - 2))
        );
        double Radius(double logBits) =>
            Math.Pow(
                2,
                terms[head..]
                    .Min(last =>
                        terms[..head]
                            .Where(first => first.Power.Hi < last.Power.Hi)
                            .Take(6)
                            .Select(first =>
                                (
                                    first.Coefficient.Log2
                                    - last.Coefficient.Log2
                                    - Math.Max(0, last.Logs - first.Logs) * logBits
                                    - V.Bits
                                ) / (last.Power.Hi - first.Power.Hi)
                            )
                            .DefaultIfEmpty(double.PositiveInfinity)
                            .Max()
                    )
            );
        return Radius(0) is var plain && plain > 0 && double.IsFinite(plain) ? Radius(LogBits(plain)) : plain;
    }

    /// <summary>
    /// The sum at s = r^2 &gt; 0, or with <paramref name="absolute"/> a bound on its rounding error, in units of the
    /// last place.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public V At(V s, bool absolute = false)
    {
        V u = V.Sqrt(s) * inverseUnit,
            sum = 0;
        foreach ((V power, int logs, bool even, V[] coefficients) in groups)
        {
            V x = even ? s * inverseUnit * inverseUnit : u;
            V term = 0;
            for (int k = coefficients.Length - 1; k >= 0; k--)
            {
                term = V.Fma(term, x, absolute ? V.Abs(coefficients[k]) * (1 + 0.25 * k) : coefficients[k]);
            }

            term *= logs == 0 ? V.Pow(u, power) : V.Pow(u, power) * Real.HalfPower(0.5 * V.Log(s), 2 * logs);
            sum += absolute ? V.Abs(term) : term;
        }

        return sum;
    }

    private static double LogBits(double radius) => Math.Log2(1 + Math.Abs(Math.Log(radius)));
}
