namespace RbfGen;

/// <summary>With w the ratio of a step h to the last: y = y0 + w^2 / (1 + 2w) (y0 - y_-1) + h (1 + w) / (1 + 2w) f. The first step has w = 0.</summary>
internal sealed class Bdf2Stepper(double longest) : Stepper
{
    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
    {
        (State<T> before, double last) = (first, 0);
        return (state, limit) =>
        {
            // After a much shorter step the formula is unstable, so it starts afresh.
            (double step, double time) = Towards(state.Time, limit, longest, last);
            double w = step < 2.4 * last ? step / last : 0;
            State<T> next = dynamics.Stage(time, step * (1 + w) / (1 + 2 * w), state.Y.Plus(w * w / (1 + 2 * w), state.Y.Plus(-1, before.Y)), state.X.Plus(w, state.X.Plus(-1, before.X)));
            (before, last) = (state, step);
            return next;
        };
    }
}
