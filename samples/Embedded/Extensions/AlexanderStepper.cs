using RbfGen;

namespace Extensions;

/// <summary>
/// A stepper: the L-stable scheme of two stages and order 2 from Alexander, "Diagonally implicit Runge-Kutta methods
/// for stiff ODEs", 1977.
/// </summary>
internal sealed class AlexanderStepper(double step) : FixedStepper(step)
{
    private static readonly double Gamma = 1 - Math.Sqrt(0.5);

    protected override TimeState Advance(TimeState state, double length)
    {
        // y1 = y0 + gamma h f(y1)
        double[] start = state.Variables();
        TimeState first = state.Stage(state.Time + Gamma * length, Gamma * length, start);

        // y2 = y0 + (1 - gamma) h f(y1) + gamma h f(y2)
        double[] known = [.. start.Zip(first.Rate(), (y, rate) => y + (1 - Gamma) * length * rate)];
        return first.Stage(state.Time + length, Gamma * length, known);
    }
}
