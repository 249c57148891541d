namespace RbfGen;

/// <summary>This is a <see cref="Series"/> cut to the precision of V, for evaluation on lanes near r = 0.</summary>
internal sealed class PowerSum<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>
    /// Powers that agree to this many decimals are the same, and one that is this close below a whole number is that
    /// number.
    /// </summary>
    private const int PowerDecimals = 10;

    private const double PowerRounding = 1e-11;

    /// <summary>Terms are kept down to this many bits below the precision.</summary>
    private const int GuardBits = 8;

    /// <summary>The last terms are compared with this many of the first.</summary>
    private const int LeadingTerms = 6;

    private readonly (int Whole, V Fraction, int Logs, bool Even, V[] Coefficients)[] groups;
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
        int visible = 1 + Array.FindLastIndex(series.Terms, term => Size(term) > largest - V.Bits - GuardBits);

        // Terms whose powers differ by whole numbers, and have the same logarithm, make one polynomial in u or in u^2.
        static double Fraction(SeriesTerm term) =>
            Math.Round(term.Power.Hi - Math.Floor(term.Power.Hi + PowerRounding), PowerDecimals);
        (int, V, int, bool, V[]) Polynomial(SeriesTerm[] terms)
        {
            DoubleDouble lowest = terms[0].Power;
            int Offset(SeriesTerm term) => (int)Math.Round(term.Power.Hi - lowest.Hi);
            int step = terms.All(term => Offset(term) % 2 == 0) ? 2 : 1;
            var coefficients = new V[Offset(terms[^1]) / step + 1];
            BigFloat scale = BigFloat.Pow(((BigFloat)1).Scaled(unit), BigFloat.From(lowest));
            foreach (SeriesTerm term in terms)
            {
                coefficients[Offset(term) / step] = V.From(
                    (term.Coefficient * scale).Scaled(unit * Offset(term)).ToDoubleDouble()
                );
            }

            // The whole part of the power is multiplied out, since exp(power log u) loses digits for a tiny u.
            int whole = (int)lowest.Hi;
            return (whole, V.From(lowest - whole), terms[0].Logs, step == 2, coefficients);
        }

        groups =
        [
            .. series
                .Terms.Take(visible)
                .GroupBy(term => (Fraction(term), term.Logs))
                .Select(group => Polynomial([.. group])),
        ];
    }

    /// <summary>
    /// Returns the r up to which the terms that are missing from <paramref name="series"/> are below the precision of
    /// V.
    /// </summary>
    public static double Reach(Series series)
    {
        SeriesTerm[] terms = series.Terms;
        if (double.IsInfinity(series.Order) || terms.Length < 2)
        {
            return double.PositiveInfinity;
        }

        // Each of the last terms must be negligible beside at least one of the first.
        int beforeLastPowers = Array.FindLastIndex(terms, term => term.Power.Hi < terms[^1].Power.Hi - 2);
        int head = Math.Max(terms.Length / 2, Math.Min(terms.Length - 4, beforeLastPowers));
        double Radius(double logBits)
        {
            double LogRadius(SeriesTerm first, SeriesTerm last)
            {
                double room =
                    first.Coefficient.Log2
                    - last.Coefficient.Log2
                    - Math.Max(0, last.Logs - first.Logs) * logBits
                    - V.Bits;
                return room / (last.Power.Hi - first.Power.Hi);
            }

            double Best(SeriesTerm last) =>
                terms[..head]
                    .Where(first => first.Power.Hi < last.Power.Hi)
                    .Take(LeadingTerms)
                    .Select(first => LogRadius(first, last))
                    .DefaultIfEmpty(double.PositiveInfinity)
                    .Max();
            return Math.Pow(2, terms[head..].Min(Best));
        }

        // The size of the logarithms depends on the radius, so they take a second pass.
        double plain = Radius(0);
        return plain > 0 && double.IsFinite(plain) ? Radius(LogBits(plain)) : plain;
    }

    /// <summary>
    /// Returns the sum at s = r^2 &gt; 0, or with <paramref name="absolute"/> a bound on its rounding error, in units
    /// of the last place.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public V At(V s, bool absolute = false)
    {
        V u = V.Sqrt(s) * inverseUnit,
            sum = 0;
        foreach ((int whole, V fraction, int logs, bool even, V[] coefficients) in groups)
        {
            V x = even ? s * inverseUnit * inverseUnit : u;
            V term = 0;
            for (int k = coefficients.Length - 1; k >= 0; k--)
            {
                term = V.Fma(term, x, absolute ? V.Abs(coefficients[k]) * (1 + 0.25 * k) : coefficients[k]);
            }

            V power = Real.HalfPower(u, 2 * whole) * V.Pow(u, fraction);
            term *= logs == 0 ? power : power * Real.HalfPower(0.5 * V.Log(s), 2 * logs);
            sum += absolute ? V.Abs(term) : term;
        }

        return sum;
    }

    private static double LogBits(double radius) => Math.Log2(1 + Math.Abs(Math.Log(radius)));
}
