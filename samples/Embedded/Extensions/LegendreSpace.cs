using RbfGen;

namespace Extensions;

/// <summary>A trial space: products of Legendre polynomials on [-1, 1] x [-1, 1], up to a total degree.</summary>
internal sealed class LegendreSpace(int degree) : TrialSpace
{
    public override int Count => (degree + 1) * (degree + 2) / 2;

    public override void Evaluate(Point point, ReadOnlySpan<int> orders, Span<double> values)
    {
        double[] alongX = Derivatives(point.X, orders[0]);
        double[] alongY = Derivatives(point.Y, orders[1]);
        int next = 0;
        for (int i = 0; i <= degree; i++)
        {
            for (int j = 0; i + j <= degree; j++)
            {
                values[next++] = alongX[i] * alongY[j];
            }
        }
    }

    /// <summary>
    /// The derivative of one order of each polynomial, from (n + 1) P[n + 1] = (2n + 1) x P[n] - n P[n - 1].
    /// </summary>
    private double[] Derivatives(double x, int order)
    {
        double[] lower = order == 0 ? new double[degree + 1] : Derivatives(x, order - 1);
        var own = new double[degree + 1];
        own[0] = order == 0 ? 1 : 0;
        for (int n = 0; n < degree; n++)
        {
            double ofProduct = x * own[n] + order * lower[n];
            double before = n == 0 ? 0 : own[n - 1];
            own[n + 1] = ((2 * n + 1) * ofProduct - n * before) / (n + 1);
        }

        return own;
    }
}
