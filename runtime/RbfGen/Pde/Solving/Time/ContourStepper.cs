using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// This stepper inverts the Laplace transform. For y' = f + J (y - y0), y - y0 is the integral of e^(z t) (z - J)^-1 f
/// / z along a contour round the spectrum, over 2 pi i. The contour is the hyperbola of Weideman and Trefethen,
/// "Parabolic and hyperbolic contours for computing the Bromwich integral", 2007.
/// </summary>
internal sealed class ContourStepper(int points) : Stepper
{
    /// <summary>These are the paper's optimal step, size and angle of the hyperbola, for one output time.</summary>
    private const double ContourStep = 1.0818,
        ContourSize = 4.4921,
        ContourAngle = 1.1721;

    /// <summary>
    /// A linear problem's rate follows its Jacobian to the first share of the rate, or the second of the product.
    /// </summary>
    private const double RateDrift = 1e-6,
        ProductDrift = 1e-9;

    /// <summary>Rounding keeps two contours from agreeing more closely than this.</summary>
    private const double BestAgreement = 1e-7;

    /// <summary>A step holds about this many matrices of the Jacobian's size.</summary>
    private const int MatrixCopies = 10;

    internal override double[] Signature => [4, points];

    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
    {
        RequireExplicitForm(dynamics);
        Matrix<double> jacobian = dynamics.DenseJacobian(first, MatrixCopies);
        return (state, limit) =>
        {
            double[] rate = dynamics.Gather(state.Rate);
            Vector<double> change = Change(jacobian, rate, limit - state.Time, points, dynamics.Cancellation);
            Vector<double> check = Change(jacobian, rate, limit - state.Time, points - 1, dynamics.Cancellation);
            State<T> next = dynamics.Stage(limit, 0, state.Y.Plus(1, dynamics.Scatter(change.ToArray())), state.X);
            RequireLinear(jacobian, rate, dynamics.Gather(next.Rate), change);
            RequireAgreement(change, check);
            return next;
        };
    }

    private static void RequireLinear(Matrix<double> jacobian, double[] rate, double[] nextRate, Vector<double> change)
    {
        Vector<double> drift =
            Vector<double>.Build.Dense(nextRate) - Vector<double>.Build.Dense(rate) - jacobian.Times(change);
        double allowed =
            RateDrift * Vectors.Largest(rate) + ProductDrift * jacobian.InfinityNorm() * change.InfinityNorm();
        if (!(drift.InfinityNorm() <= allowed))
        {
            throw new InputException(
                "The Laplace transform needs a linear problem whose coefficients and data are constant in "
                    + "time. Use Stepper.Exponential or Adaptive."
            );
        }
    }

    private void RequireAgreement(Vector<double> change, Vector<double> withOnePointLess)
    {
        // Each point gains a factor of 10 where the spectrum is near the negative axis. Three digits are a margin.
        double allowed = Math.Max(BestAgreement, Math.Pow(10, 3 - points)) * change.InfinityNorm();
        if (!((change - withOnePointLess).InfinityNorm() <= allowed))
        {
            throw new SolveException(
                "The contour does not pass round the spectrum, as with waves, convection or growth. "
                    + "Use Stepper.Exponential or Adaptive."
            );
        }
    }

    /// <summary>
    /// Returns the trapezoidal rule on the upper half of the contour. Each complex system is a real one of twice the
    /// order.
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
        double step = ContourStep / count;
        double size = ContourSize * count / time;
        var sum = Vector<double>.Build.Dense(n);
        for (int k = 0; k <= count; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var angle = new Complex(-ContourAngle, k * step);
            Complex z = size * (1 + Complex.Sin(angle));
            Complex weight =
                (k == 0 ? 0.5 : 1) * step / Math.PI * size * Complex.Cos(angle) * Complex.Exp(z * time) / z;
            double[] x = DenseAlgebra.Lu(Shifted(jacobian, z)).Solve([.. rate, .. new double[n]]);
            sum += Vector<double>.Build.Dense(n, i => weight.Real * x[i] - weight.Imaginary * x[n + i]);
        }

        return sum;
    }

    /// <summary>Returns z - J as the real matrix [Re z - J, -Im z; Im z, Re z - J].</summary>
    private static Matrix<double> Shifted(Matrix<double> jacobian, Complex z)
    {
        int n = jacobian.RowCount;
        var system = Matrix<double>.Build.Dense(2 * n, 2 * n);
        Matrix<double> negated = -jacobian;
        system.SetSubMatrix(0, 0, negated);
        system.SetSubMatrix(n, n, negated);
        for (int i = 0; i < n; i++)
        {
            system[i, i] += z.Real;
            system[n + i, n + i] += z.Real;
            system[i, n + i] = -z.Imaginary;
            system[n + i, i] = z.Imaginary;
        }

        return system;
    }
}
