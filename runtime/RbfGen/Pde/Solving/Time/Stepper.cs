namespace RbfGen;

/// <summary>This function takes one step from a state, to a time that is at most <paramref name="limit"/>.</summary>
internal delegate State<T> Step<T>(State<T> state, double limit)
    where T : unmanaged, ILanes<T>;

/// <summary>This is a method in time. A fixed step is shortened so that equal steps reach each output time.</summary>
public abstract class Stepper
{
    /// <summary>
    /// A span that passes a whole number of steps by this share of one is that number, but for rounding.
    /// </summary>
    private const double CountRounding = 1e-6;

    /// <summary>Two steps that agree to this share are the same.</summary>
    private const double StepRounding = 1e-9;

    private protected Stepper() { }

    /// <summary>Gets numbers that tell it from other steppers, in a checkpoint.</summary>
    internal abstract double[] Signature { get; }

    /// <summary>
    /// Returns the theta method: 0 is explicit Euler, 1/2 is Crank-Nicolson, which has order 2, and 1 is implicit
    /// Euler.
    /// </summary>
    public static Stepper Theta(double step, double theta = 0.5)
    {
        if (theta is not (>= 0 and <= 1))
        {
            throw new InputOutOfRangeException(nameof(theta), theta, "Give a theta from 0 to 1.");
        }

        return new RungeKuttaStepper(Tableau.Theta(theta), Positive(step, nameof(step)), 0);
    }

    /// <summary>Returns the backward difference formula of order 2. It damps stiff modes.</summary>
    public static Stepper Bdf2(double step) => new Bdf2Stepper(Positive(step, nameof(step)));

    /// <summary>
    /// Returns Runge-Kutta with a fixed step: implicit, L-stable and of order 4 if <paramref name="stiff"/>, else
    /// explicit and of order 5.
    /// </summary>
    public static Stepper RungeKutta(double step, bool stiff = true) =>
        new RungeKuttaStepper(Tableau.For(stiff), Positive(step, nameof(step)), 0);

    /// <summary>Returns the same, with steps that keep each one's error below a share of the solution.</summary>
    public static Stepper Adaptive(double tolerance = 1e-6, bool stiff = true) =>
        new RungeKuttaStepper(Tableau.For(stiff), 0, Positive(tolerance, nameof(tolerance)));

    /// <summary>
    /// Returns the matrix exponential, which is exact in time for a linear problem with constant coefficients and data.
    /// What changes from the first state is followed to order 4. It stores dense matrices, so it suits a few thousand
    /// nodes.
    /// </summary>
    public static Stepper Exponential(double step) => new ExponentialStepper(Positive(step, nameof(step)));

    /// <summary>
    /// Returns the Laplace transform, inverted on a contour, in one step to each output time. It serves diffusion with
    /// constant coefficients and data, and gains a digit with each point, up to about 12. It stores dense matrices, so
    /// it suits a few thousand nodes.
    /// </summary>
    public static Stepper Laplace(int points = 10)
    {
        if (points is not (>= 4 and <= 24))
        {
            throw new InputOutOfRangeException(nameof(points), points, "Give from 4 to 24 points.");
        }

        return new ContourStepper(points);
    }

    /// <summary>Prepares a run from a state to a last time.</summary>
    internal abstract Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
        where T : unmanaged, ILanes<T>;

    /// <summary>
    /// Returns the next of equal steps up to a limit. One that differs from the last by rounding is the last, so that
    /// factors are reused.
    /// </summary>
    private protected static (double Step, double Time) Towards(double time, double limit, double longest, double last)
    {
        double count = Math.Max(1, Math.Ceiling((limit - time) / longest - CountRounding));
        double step = (limit - time) / count;
        return (Math.Abs(step - last) <= StepRounding * step ? last : step, count == 1 ? limit : time + step);
    }

    private protected static void RequireExplicitForm<T>(Dynamics<T> dynamics)
        where T : unmanaged, ILanes<T>
    {
        if (!dynamics.HasExplicitForm)
        {
            throw new InputException(
                "An explicit or exponential stepper needs each constraint to hold its own field, and no "
                    + "equation beside a Dirichlet condition. Use an implicit stepper, such as Bdf2."
            );
        }
    }

    private protected static double Positive(double value, string name)
    {
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new InputOutOfRangeException(name, value, "Give a positive, finite number.");
        }

        return value;
    }
}
