using MathNet.Numerics.Integration;

namespace RbfGen;

/// <summary>
/// This class averages a field over boxes, by Gauss's rule with four points along each axis, as gstat does.
/// </summary>
internal sealed class BlockAverage(Predictor predictor, ValueScale scale, double[] size)
{
    private const int Order = 4;

    /// <summary>
    /// After a transform, the standard error of an average comes from this many draws, to within about 3%.
    /// </summary>
    private const int Draws = 512;

    private readonly (double[] Offset, double Weight)[] rule = Rule(size);

    public (double[] Mean, double[] Deviation) Of(Targets middles, ProgressMonitor monitor)
    {
        var means = new double[middles.Count];
        var deviations = new double[middles.Count];
        predictor.ForEachGroup(middles.Points, monitor, (system, group) =>
        {
            foreach (int i in group)
            {
                var points = PointSet.Create(rule.Length, size.Length, (k, axis) =>
                    middles.Points[i][axis] + rule[k].Offset[axis]
                );
                double[][] drift = Array.ConvertAll(middles.Drift, column =>
                    Enumerable.Repeat(column[i], rule.Length).ToArray()
                );
                (double[][] own, Triangle covariance) = system.PredictJointly(new(points, drift));
                using (covariance)
                {
                    (means[i], deviations[i]) = Average(own[0], covariance);
                }
            }
        });
        return (means, deviations);
    }

    private static (double[] Offset, double Weight)[] Rule(double[] size)
    {
        var line = new GaussLegendreRule(-0.5, 0.5, Order);
        (double[] Offset, double Weight)[] rule = [([], 1)];
        foreach (double side in size)
        {
            rule =
            [
                .. rule.SelectMany(point =>
                    Enumerable
                        .Range(0, Order)
                        .Select(k =>
                            ((double[])[.. point.Offset, side * line.GetAbscissa(k)], point.Weight * line.GetWeight(k))
                        )
                ),
            ];
        }

        return rule;
    }

    private (double Mean, double Deviation) Average(double[] means, Triangle covariance)
    {
        double[] weights = Array.ConvertAll(rule, point => point.Weight);
        if (scale.Transform.IsNone)
        {
            double variance = SmallDense.Dot(weights, covariance.Times(weights));
            return (scale.Bounds.Clamp(SmallDense.Dot(weights, means)), Math.Sqrt(Math.Max(0, variance)));
        }

        // The measurements in a box scatter about the field by the nugget, which raises their mean after a transform.
        double nugget = predictor.Model.Nugget;
        double Expected(double mean, double variance) =>
            scale.Transform.Moments(mean, Math.Sqrt(Math.Max(0, variance) + nugget)).Mean;
        double expected = Enumerable
            .Range(0, weights.Length)
            .Sum(k => weights[k] * Expected(means[k], covariance.Column(k)[0]));
        double[][] draws = Simulation.Draw([.. Enumerable.Repeat(means, Draws)], covariance, new(1));
        double[] averages = Array.ConvertAll(draws, draw =>
            draw.Zip(weights, (score, weight) => weight * scale.Transform.Back(score)).Sum()
        );
        double ofDraws = averages.Average();
        double spread = MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(averages);
        return (scale.Bounds.Clamp(expected), ofDraws * expected > 0 ? spread * expected / ofDraws : spread);
    }
}
