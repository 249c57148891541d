using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is one lag of a variogram.</summary>
/// <param name="Distance">The mean distance of its pairs.</param>
/// <param name="Pairs">Their number.</param>
/// <param name="Semivariance">Half their mean squared difference, after the transform and the trend.</param>
/// <param name="Model">What the fitted model gives at that distance.</param>
public readonly record struct VariogramLag(double Distance, int Pairs, double Semivariance, double Model);

/// <summary>This class measures the variogram of some observations.</summary>
internal static class Variogram
{
    /// <summary>The pairs are those of a sample of this many points.</summary>
    private const int MostPoints = 3000;

    /// <summary>There are this many lags, up to the second share of the diameter.</summary>
    private const int Lags = 15;
    private const double Reach = 1.0 / 3;

    /// <summary>A pair counts for a direction if it is within 22.5 degrees of it.</summary>
    private static readonly double LeastCosine = double.CosPi(1.0 / 8);

    public static VariogramLag[] Of(CovarianceModel model, Observations all, double[]? direction)
    {
        Observations data = (all with { Derivatives = [], Values = [all.Values[0][..all.Count]] }).Subset(
            Shuffled.Indices(all.Count, 1)[..Math.Min(all.Count, MostPoints)]
        );
        double[] residuals = Residuals(data, model.Degree);
        double[][] points = [.. data.Points.Select(p => p.ToArray())];
        double[]? unit = direction is null ? null : [.. Vector<double>.Build.Dense(direction).Normalize(2)];
        double width = Reach * data.Points.Diameter / Lags;
        var sums = new (int Pairs, double Distance, double Square)[Lags];
        var offset = new double[data.Points.Dimension];
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                System.Numerics.Tensors.TensorPrimitives.Subtract<double>(points[i], points[j], offset);
                double distance = Math.Sqrt(SmallDense.Dot(offset, offset));
                if (
                    distance < Lags * width
                    && (unit is null || Math.Abs(SmallDense.Dot(offset, unit)) >= LeastCosine * distance)
                )
                {
                    ref (int Pairs, double Distance, double Square) sum = ref sums[
                        Math.Min(Lags - 1, (int)(distance / width))
                    ];
                    sum = (
                        sum.Pairs + 1,
                        sum.Distance + distance,
                        sum.Square + Math.Pow(residuals[i] - residuals[j], 2)
                    );
                }
            }
        }

        // With no direction, the model is the mean of those along the axes.
        double[][] directions = unit is null ? Matrix<double>.Build.DenseIdentity(offset.Length).ToRowArrays() : [unit];
        double Modelled(double distance) =>
            directions.Average(along => model.Semivariance(Array.ConvertAll(along, x => x * distance)));
        return
        [
            .. sums.Where(sum => sum.Pairs > 0)
                .Select(sum => new VariogramLag(
                    sum.Distance / sum.Pairs,
                    sum.Pairs,
                    sum.Square / (2 * sum.Pairs),
                    Modelled(sum.Distance / sum.Pairs)
                )),
        ];
    }

    /// <summary>Returns the values less their trend by least squares.</summary>
    private static double[] Residuals(Observations data, int degree)
    {
        using Dense<Real64> trend = new Trend(data, degree).At(data);
        var qr = new PivotedQr<Real64>(trend.All, SaddlePoint<Real64>.RankTolerance);
        using var values = new Dense<Real64>(Numbers.AsReal(data.Values[0]), data.Count, 1);
        qr.Rotate(values.All, transposed: true);
        values.All[..qr.Rank, ..].Clear();
        qr.Rotate(values.All, transposed: false);
        return values.All.Doubles(0).ToArray();
    }
}
