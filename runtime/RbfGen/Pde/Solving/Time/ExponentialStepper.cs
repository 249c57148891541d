using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This class splits f into J y, with the Jacobian J of the first state, and a rest. J is integrated exactly, and the
/// rest by the scheme of Krogstad, "Generalized integrating factor methods for stiff PDEs", 2005.
/// </summary>
internal sealed class ExponentialStepper(double longest) : Stepper
{
    /// <summary>The phi functions of a whole and a half step, and the work on them, take this many matrices.</summary>
    private const int MatrixCopies = 16;

    /// <summary>
    /// The spectral radius is raised to the number of steps, so it is found this closely, within this many products.
    /// </summary>
    private const double RadiusTolerance = 1e-8;

    private const int RadiusProducts = 150;

    internal override double[] Signature => [3, longest];

    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
    {
        RequireExplicitForm(dynamics);
        Matrix<double> jacobian = dynamics.DenseJacobian(first, MatrixCopies);
        Matrix<double>[] half = [];
        Matrix<double>[] whole = [];
        double last = 0;
        return (state, limit) =>
        {
            (double h, double time) = Towards(state.Time, limit, longest, last);
            if (h != last)
            {
                last = h;
                (half, whole) = MatrixExponential.Of(h * jacobian, dynamics.Cancellation);
                if (!double.IsFinite(whole[0].L1Norm() + whole[3].L1Norm()))
                {
                    throw Dynamics<T>.Overflow(time);
                }

                dynamics.SpectralRadius = SpectralRadius(whole[0], dynamics.Cancellation);
            }

            Vector<double> f = Vector<double>.Build.Dense(dynamics.Gather(state.Rate));
            State<T> Moved(double to, Vector<double> change) =>
                dynamics.Stage(to, 0, state.Y.Plus(1, dynamics.Scatter(change.ToArray())), state.X);
            Vector<double> Rest(double to, Vector<double> change) =>
                Vector<double>.Build.Dense(dynamics.Gather(Moved(to, change).Rate)) - f - jacobian.Times(change);

            // half[k] and whole[k] are phi_k(h J / 2) and phi_k(h J).
            Vector<double> midway = h / 2 * half[1].Times(f);
            Vector<double> linear = h * whole[1].Times(f);
            Vector<double> a = Rest(time - h / 2, midway);
            Vector<double> b = Rest(time - h / 2, midway + h * half[2].Times(a));
            Vector<double> c = Rest(time, linear + 2 * h * whole[2].Times(b));
            return Moved(time, linear + h * whole[2].Times(2 * (a + b) - c) + 4 * h * whole[3].Times(c - a - b));
        };
    }

    private static double SpectralRadius(Matrix<double> step, CancellationToken cancellation)
    {
        double[] Times(double[] x) => step.Times(Vector<double>.Build.Dense(x)).ToArray();
        var arnoldi = new Arnoldi(Times, step.RowCount, 1, cancellation);
        return arnoldi.Largest(1, RadiusTolerance, RadiusProducts)[0].Value.Magnitude;
    }
}
