namespace RbfGen;

/// <summary>These are the B-splines of one degree on [0, 1]. It is immutable.</summary>
public sealed class BSpline : ILineBasis
{
    internal const int HighestDegree = 60;
    private readonly double[] knots,
        breaks;

    /// <summary>The basis on an open knot vector.</summary>
    /// <param name="degree">From 1.</param>
    /// <param name="knots">
    /// Rising, with 0 and 1 each repeated degree + 1 times, and no other more than degree times. By default, no others.
    /// </param>
    public BSpline(int degree, params double[] knots)
    {
        if (degree is not (>= 1 and <= HighestDegree))
        {
            throw new InputOutOfRangeException(nameof(degree), degree, $"Give a degree from 1 to {HighestDegree}.");
        }

        Degree = degree;
        this.knots = knots.Length > 0 ? [.. knots] : [.. new double[degree + 1], .. Enumerable.Repeat(1.0, degree + 1)];
        breaks = [.. this.knots.Distinct()];
        bool IsRepeatedRightly(KeyValuePair<double, int> count) =>
            count.Key is 0 or 1 ? count.Value == degree + 1 : count.Value <= degree;
        bool areRising = this.knots.Zip(this.knots.Skip(1), (a, b) => a <= b).All(rises => rises);
        if (breaks is not [0, .., 1] || !areRising || !this.knots.CountBy(knot => knot).All(IsRepeatedRightly))
        {
            throw new InputException(
                $"Give rising knots with 0 and 1 each {degree + 1} times, and no other more than {degree} times.",
                nameof(knots)
            );
        }
    }

    /// <summary>Gets the degree.</summary>
    public int Degree { get; }

    /// <summary>Gets the knots.</summary>
    public IReadOnlyList<double> Knots => knots.AsReadOnly();

    /// <summary>Gets the number of functions.</summary>
    public int Count => knots.Length - Degree - 1;

    double[] ILineBasis.Breaks => breaks;

    internal ILineBasis Line => this;

    /// <summary>
    /// Returns every function, or a derivative of it, at a point from 0 to 1. At a knot it is the limit from above.
    /// </summary>
    public double[] Evaluate(double t, int derivative = 0)
    {
        if (t is not (>= 0 and <= 1) || derivative is not (>= 0 and <= HighestDegree))
        {
            throw new InputException("Give a point from 0 to 1, and an order that is not negative.");
        }

        int span = Line.SpanOf(t);
        var values = new double[Count];
        System.Numerics.Tensors.TensorPrimitives.Multiply(
            Line.Expand(span, t, derivative)[derivative],
            MathNet.Numerics.SpecialFunctions.Factorial(derivative),
            values.AsSpan(Line.Active(span).First)
        );
        return values;
    }

    /// <summary>Returns the basis with more knots.</summary>
    public BSpline Inserted(params double[] more) => new(Degree, [.. knots.Concat(more).Order()]);

    /// <summary>Returns the basis of one degree more, with the same smoothness at each knot.</summary>
    public BSpline Elevated() => new(Degree + 1, [.. knots.Concat(breaks).Order()]);

    double ILineBasis.Site(int index) => knots.AsSpan(index + 1, Degree).ToArray().Average();

    int ILineBasis.Continuity(int place) => Degree - knots.Count(knot => knot == breaks[place]);

    (int First, int Count) ILineBasis.Active(int span) => (Last(span) - Degree, Degree + 1);

    /// <summary>Returns the recurrence of Cox and de Boor, on truncated series.</summary>
    [MethodImpl(Jit.Hot)]
    double[][] ILineBasis.Expand(int span, double t, int order)
    {
        int last = Last(span);
        double[][] series = [.. Enumerable.Range(0, order + 1).Select(_ => new double[Degree + 1])];
        series[0][0] = 1;
        for (int p = 1; p <= Degree; p++)
        {
            for (int j = p - 1; j >= 0; j--)
            {
                double low = knots[last + j + 1 - p];
                double high = knots[last + j + 1];
                for (int k = order; k >= 0; k--)
                {
                    double lower = k > 0 ? series[k - 1][j] : 0;
                    series[k][j + 1] += ((t - low) * series[k][j] + lower) / (high - low);
                    series[k][j] = ((high - t) * series[k][j] - lower) / (high - low);
                }
            }
        }

        return series;
    }

    void ILineBasis.Write(ModelFile file, string prefix) => file.Put(prefix + "knots", knots);

    internal static BSpline Read(ModelFile file, string prefix)
    {
        double[] knots = file.GetFinite<double>(prefix + "knots");
        return new(knots.Count(knot => knot == 0) - 1, knots);
    }

    /// <summary>
    /// Returns the coefficients of the same spline in a basis that holds this one, and has this degree or one more.
    /// Each is the blossom at its inner knots; with one more degree, the mean over leaving one of those out.
    /// </summary>
    internal double[] In(BSpline finer, double[] coefficients) =>
        [
            .. Enumerable
                .Range(0, finer.Count)
                .Select(i =>
                {
                    double[] inner = finer.knots[(i + 1)..(i + 1 + finer.Degree)];
                    int last = Last(Line.SpanOf((finer.knots[i] + finer.knots[i + finer.Degree + 1]) / 2));
                    if (finer.Degree == Degree)
                    {
                        return Blossom(coefficients, last, inner);
                    }

                    return inner
                        .Select((_, k) => Blossom(coefficients, last, [.. inner[..k], .. inner[(k + 1)..]]))
                        .Average();
                }),
        ];

    private int Last(int span) => Array.LastIndexOf(knots, breaks[span]);

    private double Blossom(double[] coefficients, int last, double[] arguments)
    {
        double[] c = coefficients[(last - Degree)..(last + 1)];
        for (int level = 1; level <= Degree; level++)
        {
            for (int j = Degree; j >= level; j--)
            {
                c[j] = double.Lerp(
                    c[j - 1],
                    c[j],
                    (arguments[level - 1] - knots[last - Degree + j])
                        / (knots[last + j + 1 - level] - knots[last - Degree + j])
                );
            }
        }

        return c[Degree];
    }
}
