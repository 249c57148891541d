using static RbfGen.Cli.Commands;

namespace RbfGen.Cli;

/// <summary>These are the columns that the krige command writes.</summary>
/// <param name="OfField">Whether they are those of the field, without the noise of a measurement.</param>
/// <param name="Quantiles">The probabilities of the quantiles.</param>
/// <param name="Thresholds">The values whose chance of being passed is wanted.</param>
/// <param name="Block">The sides of the boxes to average over, if any.</param>
/// <param name="Realisations">The number of simulated fields.</param>
/// <param name="Seed">Their seed.</param>
internal sealed record KrigeResults(
    bool OfField,
    double[] Quantiles,
    double[] Thresholds,
    double[]? Block,
    int Realisations,
    int Seed
)
{
    /// <summary>Gets the names of the columns that follow the estimate.</summary>
    public IEnumerable<string> FurtherNames =>
        Quantiles
            .Select(probability => $"q{probability}")
            .Prepend("stderr")
            .Concat(Thresholds.Select(threshold => $"p_above_{threshold}"))
            .Concat(Enumerable.Range(1, Realisations).Select(number => $"sim{number}"));

    /// <summary>Gets the same choice, for the estimate and its error alone.</summary>
    public KrigeResults Plain => this with { Quantiles = [], Thresholds = [], Realisations = 0 };

    /// <summary>Returns the estimate, and then the further columns.</summary>
    public double[][] At(Kriging model, PointSet places, double[,]? drift, ComputeDevice? device = null)
    {
        if (Block is not null)
        {
            double[] sides = Block is [var side] ? [.. Enumerable.Repeat(side, model.Dimension)] : Block;
            (double[] means, double[] deviations) = WithBar("averaging", bar =>
                model.BlockMeans(places, sides, drift, bar)
            );
            return [means, deviations];
        }

        Prediction prediction = WithBar("predicting", bar =>
            model.DistributionOn(device, places, drift, OfField, new(bar, default))
        );
        return
        [
            prediction.Mean,
            prediction.Deviation,
            .. Quantiles.Select(prediction.Quantile),
            .. Thresholds.Select(prediction.Exceedance),
            .. Simulated(model, places, drift),
        ];
    }

    private double[][] Simulated(Kriging model, PointSet places, double[,]? drift)
    {
        double[,]? fields =
            Realisations == 0
                ? null
                : WithBar("simulating", bar => model.Simulate(places, Realisations, Seed, drift, OfField, bar));
        return KrigingData.Columns(fields, places.Count, "places");
    }
}
