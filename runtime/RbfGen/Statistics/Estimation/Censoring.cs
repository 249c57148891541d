using MathNet.Numerics.Distributions;

namespace RbfGen;

/// <summary>
/// These are rows that give only limits. Each is replaced by a value with an error of its own, such that the row's mean
/// and variance, given all the others, are those of the normal that is cut at its limits. That is expectation
/// propagation (Minka, 2001).
/// </summary>
/// <param name="Rows">The rows.</param>
/// <param name="Lower">The lower limit of each, transformed.</param>
/// <param name="Upper">Its upper limit.</param>
internal sealed record Censoring(int[] Rows, double[] Lower, double[] Upper)
{
    /// <summary>All rows change at once, so each takes only a share of its change, over this many rounds.</summary>
    private const int Rounds = 16;
    private const double Damping = 0.5;

    /// <summary>A limit cuts the variance by at least the first share, and leaves at least the second.</summary>
    private const double LeastCut = 1e-6,
        LeastLeft = 1e-6;

    /// <summary>
    /// Beyond this many deviations a normal's tail is too thin to integrate, and is taken as its edge.
    /// </summary>
    private const double FarTail = 30;

    public Observations Propagate(
        CovarianceModel model,
        Observations data,
        int? neighbours,
        CancellationToken cancellation
    )
    {
        double[] values = [.. data.Values[0]];
        double[] variances = [.. data.Variances];
        Observations current = data with { Values = [values], Variances = variances };
        for (int round = 0; round < Rounds; round++)
        {
            (double[] errors, double[] spreads) = new Predictor(model, current, neighbours).LeaveOneOut(
                new(null, cancellation)
            );
            foreach ((int k, int row) in Rows.Index())
            {
                double mean = values[row] - errors[row];
                double variance = Math.Max(spreads[row] - variances[row], LeastLeft * spreads[row]);
                double deviation = Math.Sqrt(variance);
                (double shift, double left) = Cut((Lower[k] - mean) / deviation, (Upper[k] - mean) / deviation);

                // The precision and the precision times the value are what is damped. A first value has no error yet.
                double precision = (1 / left - 1) / variance;
                double value = mean + deviation * shift / (1 - left);
                double kept = variances[row] > 0 ? (1 - Damping) / variances[row] : 0;
                double added = (variances[row] > 0 ? Damping : 1) * precision;
                values[row] = (kept * values[row] + added * value) / (kept + added);
                variances[row] = 1 / (kept + added);
            }
        }

        return current;
    }

    /// <summary>Returns the mean and the variance of a standard normal between two limits.</summary>
    private static (double Mean, double Variance) Cut(double low, double high)
    {
        if (low + high < 0)
        {
            (double mirrored, double variance) = Cut(-high, -low);
            return (-mirrored, variance);
        }

        static double Density(double z) => Normal.PDF(0, 1, z);
        static double Moment(double z) => double.IsFinite(z) ? z * Density(z) : 0;
        double mass =
            0.5 * (Special.Erfc(low / Math.Sqrt(2)) - (high < FarTail ? Special.Erfc(high / Math.Sqrt(2)) : 0));
        if (low < -FarTail)
        {
            return (0, 1 - LeastCut);
        }

        if (low > FarTail || !(mass > 0))
        {
            return (low, LeastLeft);
        }

        double mean = (Density(low) - Density(high)) / mass;
        return (mean, Math.Clamp(1 + (Moment(low) - Moment(high)) / mass - mean * mean, LeastLeft, 1 - LeastCut));
    }
}
