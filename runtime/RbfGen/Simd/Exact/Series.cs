namespace RbfGen;

/// <summary>This is one term of a series: Coefficient r^Power (log r)^Logs.</summary>
internal readonly record struct SeriesTerm(DoubleDouble Power, int Logs, BigFloat Coefficient);

/// <summary>
/// This is an expansion about r = 0 in real powers of r and whole powers of log r. Running a kernel's generated code on
/// this type gives the kernel's own series, for the actual values of its parameters.
/// </summary>
internal readonly partial struct Series : IReal<Series>
{
    /// <summary>How many powers of r are kept past the leading one, and how many terms at most.</summary>
    public const int Span = 100,
        MaxTerms = 210;

    /// <summary>
    /// The working precision. A sum that loses three sevenths of it is an exact cancellation; the rest absorbs
    /// rounding.
    /// </summary>
    public const int Precision = 448;

    /// <summary>A power this close to a whole number is that number, so that three thirds make one.</summary>
    private const double WholePower = 1e-28;

    /// <summary>
    /// Terms are added up if their powers agree on a grid this fine, and sorted as equals if they agree to the second.
    /// </summary>
    private const double PowerGrid = 1e11,
        SamePower = 1e-12;

    private Series(SeriesTerm[] terms, double order)
    {
        Terms = terms;
        Order = order;
    }

    public static int Bits => BigFloat.Bits;

    public static Series Pi => Constant(BigFloat.Pi);

    public static Series EulerGamma => Constant(BigFloat.EulerGamma);

    /// <summary>Gets what an operation gives that has no such expansion. It spreads like NaN.</summary>
    public static Series None => new([], double.NaN);

    /// <summary>Gets the terms, from the largest near r = 0 to the smallest.</summary>
    public SeriesTerm[] Terms { get; }

    /// <summary>Gets the power of r at which the unknown terms start: infinite for an exact sum.</summary>
    public double Order { get; }

    public bool Exists => !double.IsNaN(Order);

    public double Uniform => ConstantTerm.Uniform;

    public BigFloat ConstantTerm =>
        Exists ? Array.Find(Terms, term => term is { Power.Hi: 0, Logs: 0 }).Coefficient : BigFloat.NaN;

    /// <summary>Gets the leading power of r.</summary>
    public double Lead => Terms.Length > 0 ? Terms[0].Power.Hi : Order;

    public static Series Constant(BigFloat value) => Monomial(0, value);

    public static Series Monomial(DoubleDouble power, BigFloat coefficient) =>
        Collect([new(power, 0, coefficient)], double.PositiveInfinity);

    public static implicit operator Series(double value) => Constant(value);

    public static Series operator +(Series a, Series b) =>
        Collect([.. a.Terms, .. b.Terms], Math.Min(a.Order, b.Order));

    public static Series operator -(Series x) =>
        new([.. x.Terms.Select(term => term with { Coefficient = -term.Coefficient })], x.Order);

    public static Series operator -(Series a, Series b) => a + -b;

    public static Series operator *(Series a, Series b)
    {
        double order = Math.Min(a.Order + b.Lead, b.Order + a.Lead);
        double end = Math.Min(order, a.Lead + b.Lead + Span);
        var products = new List<SeriesTerm>();
        foreach (SeriesTerm left in a.Terms)
        {
            foreach (SeriesTerm right in b.Terms)
            {
                if (left.Power.Hi + right.Power.Hi >= end)
                {
                    order = end;
                    break;
                }

                products.Add(
                    new(left.Power + right.Power, left.Logs + right.Logs, left.Coefficient * right.Coefficient)
                );
            }
        }

        return Collect(products, order);
    }

    public static Series operator /(Series a, Series b) => a * Pow(b, -1);

    public static Series Ratio(double numerator, double denominator) =>
        Constant(BigFloat.Ratio(numerator, denominator));

    public static Series Fma(Series a, Series b, Series c) => a * b + c;

    /// <summary>Chooses by the sign of the difference as r tends to 0.</summary>
    public static Series IfLess(Series a, Series b, Series whenLess, Series otherwise) =>
        (a - b).Terms is [var lead, ..] && lead.Coefficient.Sign * (1 - 2 * (lead.Logs % 2)) < 0 ? whenLess : otherwise;

    public static Series Solution(TabulatedFunction table, Series s, int rung) => table.AsSeries(rung);

    /// <summary>This with an unknown remainder from <paramref name="order"/> on.</summary>
    public Series Truncated(double order) => Collect(Terms, Math.Min(Order, order));

    public Series Derivative() =>
        Collect(
            Terms.SelectMany(term =>
                new SeriesTerm[]
                {
                    new(term.Power - 1, term.Logs, term.Coefficient * BigFloat.From(term.Power)),
                    new(term.Power - 1, term.Logs - 1, term.Coefficient * term.Logs),
                }
            ),
            Order - 1
        );

    /// <summary>Returns the antiderivative with no constant term.</summary>
    public Series Integral() => Collect(Terms.SelectMany(Integrate), Order + 1);

    /// <summary>Returns (1/r) d/dr: the next rung.</summary>
    public Series Step() => Derivative() * Monomial(-1, 1);

    /// <summary>This, and then without end what <paramref name="next"/> makes of the one before.</summary>
    public IEnumerable<Series> Iterate(Func<Series, Series> next)
    {
        for (Series current = this; ; current = next(current))
        {
            yield return current;
        }
    }

    private static IEnumerable<SeriesTerm> Integrate(SeriesTerm term)
    {
        DoubleDouble power = term.Power + 1;
        if (power.Hi == 0)
        {
            yield return new(0, term.Logs + 1, term.Coefficient / (term.Logs + 1));
            yield break;
        }

        BigFloat coefficient = term.Coefficient;
        for (int logs = term.Logs; logs >= 0; coefficient *= -logs--)
        {
            coefficient /= BigFloat.From(power);
            yield return new(power, logs, coefficient);
        }
    }

    private static Series Collect(IEnumerable<SeriesTerm> terms, double order)
    {
        var sums = new Dictionary<(long, int), (SeriesTerm Sum, int Largest)>();
        foreach (SeriesTerm term in terms)
        {
            if (term.Coefficient.IsNaN)
            {
                return None;
            }

            double whole = Math.Round(term.Power.Hi);
            DoubleDouble power = Math.Abs((term.Power - whole).Hi) < WholePower ? whole : term.Power;
            if (term.Coefficient.Sign == 0 || !(power.Hi < order))
            {
                continue;
            }

            (long, int) key = ((long)Math.Round(power.Hi * PowerGrid), term.Logs);
            int size = term.Coefficient.Magnitude;
            if (sums.TryGetValue(key, out var known))
            {
                sums[key] = (
                    known.Sum with
                    {
                        Coefficient = known.Sum.Coefficient + term.Coefficient,
                    },
                    Math.Max(known.Largest, size)
                );
            }
            else
            {
                sums[key] = (term with { Power = power }, size);
            }
        }

        // A sum that has cancelled through this many bits is zero, and what is left is rounding.
        int cancelled = 3 * Bits / 7;
        SeriesTerm[] kept =
        [
            .. sums.Values.Where(sum => sum.Sum.Coefficient.Magnitude > sum.Largest - cancelled).Select(sum => sum.Sum),
        ];
        Array.Sort(kept, (a, b) =>
            Math.Abs(a.Power.Hi - b.Power.Hi) > SamePower ? a.Power.Hi.CompareTo(b.Power.Hi) : b.Logs - a.Logs
        );
        order = kept.Length > MaxTerms ? kept[MaxTerms].Power.Hi : order;
        return new(Array.FindAll(kept, term => term.Power.Hi < order), order);
    }
}
