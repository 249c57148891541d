namespace RbfGen;

/// <summary>
/// This is the backward difference formula of order 2. With w the ratio of a step h to the last: y = y0 + w^2 / (1 +
/// 2w) (y0 - y_-1) + h (1 + w) / (1 + 2w) f. The first step has w = 0.
/// </summary>
internal sealed class Bdf2Stepper(double longest) : Stepper
{
    /// <summary>The formula is stable only while a step is less than 1 + sqrt 2 times the last.</summary>
    private const double LargestRatio = 2.4;

    internal override double[] Signature => [1, longest];

    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end) =>
        (state, limit) =>
        {
            (double last, T[] x, T[] y) = state.History is [var oldX, var oldY]
                ? (state.Notes[0], oldX, oldY)
                : (0, state.X, state.Y);
            (double step, double time) = Towards(state.Time, limit, longest, last);

            // After a much shorter step it starts afresh.
            double w = step < LargestRatio * last ? step / last : 0;
            double gamma = step * (1 + w) / (1 + 2 * w);
            T[] known = state.Y.Plus(w * w / (1 + 2 * w), state.Y.Plus(-1, y));
            T[] extrapolated = state.X.Plus(w, state.X.Plus(-1, x));
            return dynamics.Stage(time, gamma, known, extrapolated).Carrying([step], state.X, state.Y);
        };
}
