namespace RbfGen;

/// <summary>
/// This part holds functions of a series: Taylor's formula about its constant term, or the integral of the function's
/// derivative.
/// </summary>
internal readonly partial struct Series
{
    /// <summary>Stands for the order of a function whose derivatives are all 0 at r = 0.</summary>
    private const double FlatOrder = 10 * Span;

    public static Series Sqrt(Series x) => Pow(x, 0.5);

    public static Series InverseSqrt(Series x) => Pow(x, -0.5);

    public static Series Pow(Series x, Series exponent)
    {
        BigFloat y = exponent.ConstantTerm;
        if ((y.Uniform is >= 0 and <= 64 && double.IsInteger(y.Uniform) && (y - y.Uniform).Sign == 0) || y.IsNaN)
        {
            return y.IsNaN ? None : Real.HalfPower(x, 2 * (int)y.Uniform);
        }

        if (x.Terms is not [{ Logs: 0 } lead, ..])
        {
            return x.Terms.Length == 0 && y.Sign > 0 ? new([], x.Order * y.Uniform) : None;
        }

        return Monomial(lead.Power * y.ToDoubleDouble(), BigFloat.Pow(lead.Coefficient, y))
            * Taylor(x.Relative(), (k, c) => k == 0 ? 1 : c[k - 1] * (y - (k - 1)) / k);
    }

    public static Series Exp(Series x)
    {
        if (x.Lead < 0 && x.Terms.Length > 0)
        {
            // exp(-1 / r) vanishes faster than every power of r, and exp(1 / r) has no expansion.
            return IfLess(x, 0, new([], FlatOrder), None);
        }

        // exp(b log r) is a power of r.
        BigFloat power = Array.Find(x.Terms, term => term is { Power.Hi: 0, Logs: 1 }).Coefficient;
        Series small = x - Constant(x.ConstantTerm) - Constant(power) * LogR;
        return Monomial(power.ToDoubleDouble(), BigFloat.Exp(x.ConstantTerm))
            * Taylor(small, (k, c) => k == 0 ? 1 : c[k - 1] / k);
    }

    public static Series Expm1(Series x) => Exp(x) - 1;

    public static Series Log(Series x)
    {
        if (x.Terms is not [{ Logs: 0 } lead, ..])
        {
            return None;
        }

        return Constant(BigFloat.Log(lead.Coefficient))
            + Constant(BigFloat.From(lead.Power)) * LogR
            + Taylor(x.Relative(), (k, _) => k == 0 ? 0 : BigFloat.Ratio(k % 2 == 1 ? 1 : -1, k));
    }

    public static Series Log1p(Series x) => Log(1 + x);

    public static Series Sin(Series x) => Oscillation(x, BigFloat.Sin(x.ConstantTerm), BigFloat.Cos(x.ConstantTerm));

    public static Series Cos(Series x) => Oscillation(x, BigFloat.Cos(x.ConstantTerm), -BigFloat.Sin(x.ConstantTerm));

    public static Series Atan(Series x) =>
        x.Lead < 0 ? IfLess(x, 0, -0.5, 0.5) * Pi - Atan(1 / x) : Integrated(x, BigFloat.Atan, () => 1 / (1 + x * x));

    public static Series Erf(Series x) =>
        x.Lead < 0
            ? IfLess(x, 0, -1, 1) + Exp(-x * x)
            : Integrated(x, BigFloat.Erf, () => 2 * InverseSqrt(Pi) * Exp(-x * x));

    public static Series Erfc(Series x) =>
        x.Lead < 0 ? 1 - Erf(x) : Integrated(x, BigFloat.Erfc, () => -2 * InverseSqrt(Pi) * Exp(-x * x));

    public static Series Ein(Series x) => Integrated(x, BigFloat.Ein, () => -Expm1(-x) / x);

    public static Series E1(Series x) =>
        x.Lead > 0 ? Ein(x) - Log(x) - EulerGamma : Integrated(x, BigFloat.E1, () => -Exp(-x) / x);

    public static Series Gamma(Series x) => Constant(BigFloat.Gamma(x.ConstantTerm));

    public static Series Digamma(Series x) => Constant(BigFloat.Digamma(x.ConstantTerm));

    public static Series Dilog(Series x) =>
        x.Lead < 0
            ? Pi * Pi / 6 + 0.5 * Log(x) * Log(x) - Dilog(1 / x)
            : Integrated(x, Dilogarithm.Of, () => Log1p(x) / x);

    public static Series Bessel(BesselKind kind, double order, Series x) => BesselOfOrder(kind, order, x);

    public static Series BesselOfOrder(BesselKind kind, Series order, Series x) =>
        x.Lead > 0 && x.Terms.Length > 0
            ? AscendingBessel(kind, order.ConstantTerm, x, sum => sum.Value(x))
            : Taylor(x - Constant(x.ConstantTerm), BesselTaylor(kind, order.ConstantTerm, x.ConstantTerm));

    public static Series BesselSlope(BesselKind kind, Series order, Series x)
    {
        if (x.Lead > 0 && x.Terms.Length > 0)
        {
            return AscendingBessel(kind, order.ConstantTerm, x, sum => sum.Slope(x));
        }

        // Away from 0 the powers do not depend on the order, so a difference serves.
        BigFloat step = ((BigFloat)1).Scaled(-Bits / 2);
        return BigFloat.With(2 * Bits, () =>
        {
            Series above = BesselOrders.Reflected(kind, order + Constant(step), x);
            Series below = BesselOrders.Reflected(kind, order - Constant(step), x);
            return (above - below) * Constant(1 / (2 * step));
        });
    }

    private static Series AscendingBessel(
        BesselKind kind,
        BigFloat order,
        Series x,
        Func<BesselSum<Series>, Series> sum
    )
    {
        int terms = Math.Min((int)(Span / (2 * x.Lead)) + 1, MaxTerms);
        var series = BesselSeries.Of(kind, order, terms);

        // The first term that is left out may be lower by a power of x, through L.
        return sum(new(series, Constant, terms)).Truncated(x.Lead * (2 * terms - 1 + series.Power.Uniform));
    }

    /// <summary>Returns the recurrence that Bessel's equation gives for the Taylor coefficients about a.</summary>
    private static Func<int, List<BigFloat>, BigFloat> BesselTaylor(BesselKind kind, BigFloat order, BigFloat a)
    {
        BigFloat value = BigFloat.BesselOfOrder(kind, order, a);
        BigFloat above = BigFloat.BesselOfOrder(kind, order + 1, a);
        BigFloat sign = kind is BesselKind.J or BesselKind.Y ? 1 : -1;
        BigFloat slope = order / a * value + (kind == BesselKind.I ? above : -above);
        return (k, c) =>
        {
            if (k < 2)
            {
                return k == 0 ? value : slope;
            }

            BigFloat recent =
                a * ((k - 1) * (2 * k - 3)) * c[k - 1]
                + (sign * a * a + ((k - 2) * (k - 2) - order * order)) * c[k - 2];
            BigFloat older = (k > 2 ? 2 * a * c[k - 3] : 0) + (k > 3 ? c[k - 4] : 0);
            return -(recent + sign * older) / (a * a * (k * (k - 1)));
        };
    }

    private static Series LogR => new([new(0, 1, 1)], double.PositiveInfinity);

    /// <summary>Returns the d in c r^p (1 + d).</summary>
    private Series Relative() => new Series(Terms[1..], Order) * Monomial(-Terms[0].Power, 1 / Terms[0].Coefficient);

    private static Series Oscillation(Series x, BigFloat value, BigFloat slope) =>
        Taylor(x - Constant(x.ConstantTerm), (k, c) => k switch
            {
                0 => value,
                1 => slope,
                _ => -c[k - 2] / (k * (k - 1)),
            });

    private static Series Integrated(Series x, Func<BigFloat, BigFloat> function, Func<Series> derivative)
    {
        Series small = x - Constant(x.ConstantTerm);
        return !(small.Lead > 0)
            ? None
            : Constant(function(x.ConstantTerm))
                + (double.IsInfinity(small.Lead) ? 0 : (derivative() * x.Derivative()).Integral());
    }

    /// <summary>
    /// Returns the sum of c[k] d^k, for a d that tends to 0. Each coefficient may use those before it.
    /// </summary>
    private static Series Taylor(Series small, Func<int, List<BigFloat>, BigFloat> coefficient)
    {
        if (!(small.Lead > 0))
        {
            return None;
        }

        int count = (int)Math.Min(Span / small.Lead + 2, double.IsInfinity(small.Lead) ? 1 : MaxTerms);
        double order = Math.Min(count * small.Lead, small.Order);
        List<BigFloat> coefficients = [];
        List<SeriesTerm> terms = [];
        Series power = 1;
        for (int k = 0; k < count && power.Lead < order; k++)
        {
            BigFloat c = coefficient(k, coefficients);
            coefficients.Add(c);
            terms.AddRange(power.Terms.Select(term => term with { Coefficient = term.Coefficient * c }));
            order = Math.Min(order, power.Order);
            power = k + 1 < count ? power.Truncated(order - small.Lead) * small : power;
        }

        return Collect(terms, order);
    }
}
