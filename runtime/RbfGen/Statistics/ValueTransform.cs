using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This is a rising function that makes skewed values Gaussian. Results are taken back through it.</summary>
public sealed class ValueTransform
{
    /// <summary>Moments are sums over standard scores from minus this to this, in steps of the second number.</summary>
    private const double WidestScore = 7,
        ScoreStep = 0.125;

    private static readonly (double Score, double Weight)[] Rule = NormalRule();

    private readonly Kind kind;

    /// <summary>The exponent of Box and Cox, or NaN until it is estimated.</summary>
    private readonly double lambda;

    /// <summary>The distinct values of the data, and the normal score of each.</summary>
    private readonly double[] values,
        scores;

    private ValueTransform(Kind kind, double lambda = 0, double[]? values = null, double[]? scores = null)
    {
        this.kind = kind;
        this.lambda = lambda;
        this.values = values ?? [];
        this.scores = scores ?? [];
    }

    private enum Kind
    {
        None,
        BoxCox,
        NormalScore,
    }

    /// <summary>Gets the values as they are.</summary>
    public static ValueTransform None { get; } = new(Kind.None);

    /// <summary>Gets the natural logarithm, for positive values.</summary>
    public static ValueTransform Log { get; } = new(Kind.BoxCox);

    /// <summary>Gets the normal score of each value's rank. Results then stay within the range of the data.</summary>
    public static ValueTransform NormalScore { get; } = new(Kind.NormalScore);

    internal bool IsNone => kind == Kind.None;

    /// <summary>Returns (value^lambda - 1) / lambda, for values that are not negative.</summary>
    /// <param name="lambda">
    /// From 0, which is the logarithm, to 2. By default, that which makes the values most normal.
    /// </param>
    public static ValueTransform BoxCox(double? lambda = null)
    {
        if (lambda is not (null or (>= 0 and <= 2)))
        {
            throw new InputException(
                "Give an exponent from 0 to 2. Below 0 a prediction would have no mean.",
                nameof(lambda)
            );
        }

        return new(Kind.BoxCox, lambda ?? double.NaN);
    }

    /// <summary>Returns its name.</summary>
    public override string ToString() =>
        (kind, lambda) switch
        {
            (Kind.None, _) => "none",
            (Kind.NormalScore, _) => "normal score",
            (_, 0) => "log",
            _ => double.IsNaN(lambda) ? "Box-Cox" : Invariant($"Box-Cox({lambda:G3})"),
        };

    internal static ValueTransform Read(ModelFile file)
    {
        var kind = (Kind)file.GetInt("transform", 0, (int)Kind.NormalScore + 1);
        double lambda = file.GetFinite<double>("transform.lambda", 1)[0];
        double[] values = file.GetFinite<double>("transform.values");
        if (lambda is < 0 or > 2 || (kind == Kind.NormalScore && values.Length == 0))
        {
            throw file.OutOfRange("transform");
        }

        return new(kind, lambda, values, file.GetFinite<double>("transform.scores", values.Length));
    }

    internal void Write(ModelFile file)
    {
        file.Put("transform", (int)kind);
        file.Put("transform.lambda", lambda);
        file.Put("transform.values", values);
        file.Put("transform.scores", scores);
    }

    /// <summary>Returns the transform with what it takes from the data.</summary>
    internal ValueTransform For(double[] data)
    {
        if (kind == Kind.NormalScore)
        {
            return Ranked(data);
        }

        double least = data.Min();
        if (kind == Kind.BoxCox && (least < 0 || (least == 0 && lambda == 0)))
        {
            throw new InputException(
                Invariant($"The transform {this} cannot take the value {least}. ")
                    + "Use the normal score, or for zeros a Box-Cox exponent above 0, or give such values as limits."
            );
        }

        return double.IsNaN(lambda) ? new(kind, MostNormal(data)) : this;
    }

    /// <summary>Returns the transform of a value. Past the ends of what results can be, it is infinite.</summary>
    internal double Forward(double value) =>
        kind switch
        {
            Kind.None => value,
            Kind.BoxCox when value < 0 => double.NegativeInfinity,
            Kind.BoxCox => Power(value, lambda),
            _ when value < values[0] => double.NegativeInfinity,
            _ when value > values[^1] => double.PositiveInfinity,
            _ => Interpolated(values, scores, value),
        };

    internal double Back(double score) =>
        (kind, lambda) switch
        {
            (Kind.None, _) => score,
            (Kind.NormalScore, _) => Interpolated(scores, values, score),
            (_, 0) => Math.Exp(score),
            _ => Math.Pow(Math.Max(0, 1 + lambda * score), 1 / lambda),
        };

    /// <summary>Returns the size, after the transform, of an error in a value.</summary>
    internal double OfError(double value, double error)
    {
        double above = Forward(kind == Kind.NormalScore ? Math.Min(value + error, values[^1]) : value + error);
        double below = kind == Kind.NormalScore ? Forward(Math.Max(value - error, values[0])) : Forward(value);
        return IsNone ? error : (above - below) / (kind == Kind.NormalScore ? 2 : 1);
    }

    /// <summary>
    /// Returns the mean and the standard deviation of the value whose transform is normal with the given ones.
    /// </summary>
    internal (double Mean, double Deviation) Moments(double mean, double deviation)
    {
        if (IsNone)
        {
            return (mean, deviation);
        }

        if (kind == Kind.BoxCox && lambda == 0)
        {
            double expected = Math.Exp(mean + deviation * deviation / 2);
            return (expected, expected * Math.Sqrt(Special.Expm1(deviation * deviation)));
        }

        double median = Back(mean);
        double first = 0;
        double second = 0;
        foreach ((double score, double weight) in Rule)
        {
            double offset = Back(mean + score * deviation) - median;
            first += weight * offset;
            second += weight * offset * offset;
        }

        return (median + first, Math.Sqrt(Math.Max(0, second - first * first)));
    }

    private static (double, double)[] NormalRule()
    {
        double[] nodes =
        [
            .. Enumerable.Range(0, (int)(2 * WidestScore / ScoreStep) + 1).Select(i => i * ScoreStep - WidestScore),
        ];
        double total = nodes.Sum(z => Math.Exp(-z * z / 2));
        return Array.ConvertAll(nodes, z => (z, Math.Exp(-z * z / 2) / total));
    }

    private static double Power(double value, double lambda) =>
        lambda == 0 ? Math.Log(value) : (Math.Pow(value, lambda) - 1) / lambda;

    /// <summary>Joins the pairs by lines, and keeps the end values beyond them.</summary>
    private static double Interpolated(double[] from, double[] to, double x)
    {
        int found = Array.BinarySearch(from, x);
        int above = found < 0 ? ~found : found;
        if (above == 0 || above == from.Length)
        {
            return to[Math.Min(above, to.Length - 1)];
        }

        return double.Lerp(to[above - 1], to[above], (x - from[above - 1]) / (from[above] - from[above - 1]));
    }

    /// <summary>Equal values share the score of their middle rank.</summary>
    private static ValueTransform Ranked(double[] data)
    {
        List<double> distinct = [],
            scores = [];
        int below = 0;
        foreach ((double value, int count) in data.Order().CountBy(value => value))
        {
            distinct.Add(value);
            scores.Add(Normal.InvCDF(0, 1, (below + count / 2.0) / data.Length));
            below += count;
        }

        return new(Kind.NormalScore, 0, [.. distinct], [.. scores]);
    }

    /// <summary>Returns the exponent, in twentieths, that leaves the least skewness.</summary>
    private static double MostNormal(double[] data)
    {
        const int Steps = 40;
        double Skewness(double lambda) =>
            Math.Abs(MathNet.Numerics.Statistics.Statistics.Skewness(data.Select(value => Power(value, lambda))));
        return Enumerable
            .Range(0, Steps + 1)
            .Select(step => 2.0 * step / Steps)
            .MinBy(lambda => Skewness(lambda) is var skewness and >= 0 ? skewness : double.MaxValue);
    }
}
