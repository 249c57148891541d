using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// For y' = f + J (y - y0), y - y0 is the integral of e^(z t) (z - J)^-1 f / z along a contour round the spectrum, over
/// 2 pi i. The contour is the hyperbola of Weideman and Trefethen, "Parabolic and hyperbolic contours for computing the
/// Bromwich integral", 2007.
/// </summary>
internal sealed class ContourStepper(int points) : Stepper
{
    internal override double[] Signature => [4, points];

    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
    {
        RequireExplicitForm(dynamics);
        Matrix<double> jacobian = dynamics.DenseJacobian(first, copies: 10);
        return (state, limit) =>
        {
            double[] rate = dynamics.Gather(state.Rate);
            Vector<double> change = Change(jacobian, rate, limit - state.Time, points, dynamics.Cancellation);
            Vector<double> check = Change(jacobian, rate, limit - state.Time, points - 1, dynamics.Cancellation);
            State<T> next = dynamics.Stage(limit, 0, state.Y.Plus(1, dynamics.Scatter(change.ToArray())), state.X);
            double drift = (
                Vector<double>.Build.Dense(dynamics.Gather(next.Rate))
                - Vector<double>.Build.Dense(rate)
                - jacobian.Times(change)
            ).InfinityNorm();

            // Each point gains a factor of 10 where the spectrum is near the negative axis.
            if (!(drift <= 1e-6 * (Vectors.Largest(rate) + 1e-3 * jacobian.InfinityNorm() * change.InfinityNorm())))
            {
                throw new InputException(
                    "The Laplace transform needs a linear problem whose coefficients and data are constant "
                        + "in time. Use Stepper.Exponential or Adaptive."
                );
            }

            if (!((change - check).InfinityNorm() <= Math.Max(1e-7, Math.Pow(10, 3 - points)) * change.InfinityNorm()))
            {
                throw new SolveException(
                    "The contour does not pass round the spectrum, as with waves, convection or growth. "
                        + "Use Stepper.Exponential or Adaptive."
                );
            }

            return next;
        };
    }

    /// <summary>
    /// The trapezoidal rule on the upper half of the contour. Each complex system is a real one of twice the order.
    /// </summary>
    private static Vector<double> Change(
        Matrix<double> jacobian,
        double[] rate,
        double time,
        int count,
        CancellationToken cancellation
    )
    {
        int n = rate.Length;
        double step = 1.0818 / count;
        double size = 4.4921 * count / time;
        var sum = Vector<double>.Build.Dense(rate.Length);
        for (int k = 0; k <= count; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var angle = new Complex(-1.1721, k * step);
            Complex z = size * (1 + Complex.Sin(angle));
            Complex weight =
                (k == 0 ? 0.5 : 1) * step / Math.PI * size * Complex.Cos(angle) * Complex.Exp(z * time) / z;
            var system = Matrix<double>.Build.Dense(2 * n, 2 * n, (i, j) => i < n == j < n
                    ? (i == j ? z.Real : 0) - jacobian.At(i % n, j % n)
                : i % n != j % n ? 0
                : i < n ? -z.Imaginary
                : z.Imaginary);
            double[] x = DenseAlgebra.Lu(system).Solve([.. rate, .. new double[n]]);
            sum += Vector<double>.Build.Dense(n, i => weight.Real * x[i] - weight.Imaginary * x[n + i]);
        }

        return sum;
    }
}
