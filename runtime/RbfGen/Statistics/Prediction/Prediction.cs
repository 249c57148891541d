using MathNet.Numerics.Distributions;

namespace RbfGen;

/// <summary>This is the distribution of the value at each of some targets, in the units of the data.</summary>
public sealed class Prediction
{
    private readonly double[] means,
        deviations;
    private readonly ValueScale scale;

    /// <param name="means">The mean of each transformed value.</param>
    /// <param name="deviations">Its standard deviation.</param>
    /// <param name="scale">What takes it back.</param>
    internal Prediction(double[] means, double[] deviations, ValueScale scale)
    {
        this.means = means;
        this.deviations = deviations;
        this.scale = scale;
        (double Mean, double Deviation)[] moments = [.. means.Zip(deviations, scale.Transform.Moments)];
        Mean = Array.ConvertAll(moments, moment => scale.Bounds.Clamp(moment.Mean));
        Deviation = Array.ConvertAll(moments, moment => moment.Deviation);
    }

    /// <summary>
    /// Gets the expected value. After a logarithm that is exp(m + s^2 / 2), which is above the median.
    /// </summary>
    public double[] Mean { get; }

    /// <summary>Gets the standard error.</summary>
    public double[] Deviation { get; }

    /// <summary>Returns the value that is not passed with this probability. The median has 0.5.</summary>
    public double[] Quantile(double probability)
    {
        if (probability is not (> 0 and < 1))
        {
            throw new InputException("Give a probability between 0 and 1.", nameof(probability));
        }

        double score = Normal.InvCDF(0, 1, probability);
        return [.. means.Zip(deviations, (mean, deviation) => scale.Back(mean + score * deviation))];
    }

    /// <summary>Returns the probability that the value is above a threshold.</summary>
    public double[] Exceedance(double threshold)
    {
        if (double.IsNaN(threshold))
        {
            throw new InputException("Give a number as the threshold.", nameof(threshold));
        }

        double level = scale.Threshold(threshold);
        double Chance(double mean, double deviation) =>
            deviation > 0 && double.IsFinite(level)
                ? Normal.CDF(0, 1, (mean - level) / deviation)
                : Convert.ToDouble(mean > level);
        return [.. means.Zip(deviations, Chance)];
    }
}

/// <summary>This takes a Gaussian field back to the data's units, and holds it within their bounds.</summary>
internal sealed record ValueScale(ValueTransform Transform, ValueBounds Bounds)
{
    public double Back(double score) => Bounds.Clamp(Transform.Back(score));

    /// <summary>Returns the score above which a value is above a threshold.</summary>
    public double Threshold(double value)
    {
        if (value < Bounds.Minimum)
        {
            return double.NegativeInfinity;
        }

        return value >= Back(double.MaxValue) ? double.PositiveInfinity : Transform.Forward(value);
    }
}
