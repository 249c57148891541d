using RbfGen;

namespace Extensions;

/// <summary>
/// A way to fit that solves no system: it adds each residual to its point's weight, again and again (Fasshauer and
/// Zhang, "Iterated approximate moving least squares approximation", 2007). The kernel must be positive and definite.
/// </summary>
internal sealed class IteratedQuasiInterpolation(int rounds) : CustomFit
{
    public override string Name => "iterated quasi-interpolation";

    public override double[] Fit(FitData data, CancellationToken cancellation)
    {
        double[] Sums(double[] weights) =>
            data.Kernel.Sum(Op.Identity, data.Points, data.Points, weights, cancellation: cancellation);

        // Divided by its row sums, the matrix has its eigenvalues between 0 and 1, so the iteration converges.
        double[] rowSums = Sums(data.Points.Map(_ => 1));
        var weights = new double[data.Points.Count];
        for (int round = 0; round < rounds; round++)
        {
            double[] fitted = Sums(weights);
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] += (data.Values[i] - fitted[i]) / rowSums[i];
            }
        }

        return weights;
    }

    public override double[] Evaluate(
        FitData data,
        IReadOnlyList<double> coefficients,
        PointSet targets,
        Op derivative
    ) => data.Kernel.Sum(derivative, targets, data.Points, coefficients.ToArray());
}
