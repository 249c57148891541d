namespace RbfGen;

/// <summary>
/// This is a problem's state at one time, as a stepper sees it. Whatever the method in space and the order in time, the
/// problem is y' = f(y, t), and every state meets the boundary conditions.
/// </summary>
public abstract class TimeState
{
    private protected TimeState() { }

    /// <summary>Gets the time.</summary>
    public abstract double Time { get; }

    /// <summary>Returns the variables y. A stepper may only take linear combinations of them and of rates.</summary>
    public abstract double[] Variables();

    /// <summary>Returns the rate f(y, t).</summary>
    public abstract double[] Rate();

    /// <summary>
    /// Returns the state with y = known + gamma f(y, time), which is found from this one by Newton's method if need be.
    /// </summary>
    /// <param name="time">Its time.</param>
    /// <param name="gamma">0 for an explicit stage.</param>
    /// <param name="known">The part of y that does not depend on the new state.</param>
    public abstract TimeState Stage(double time, double gamma, double[] known);
}

/// <summary>
/// This is the base of a one-step method in time of your own. It works with every method in space, and with
/// checkpoints.
/// </summary>
public abstract class FixedStepper : Stepper
{
    /// <summary>The user's arithmetic may miss a step's end by this share of it.</summary>
    private const double TimeTolerance = 1e-6;

    private readonly double longest;

    /// <summary>Makes a stepper whose steps are equal, at most this long, and reach each output time.</summary>
#pragma warning disable RS0022 // Stepper has no protected member that this could expose.
    protected FixedStepper(double step) => longest = Positive(step, nameof(step));
#pragma warning restore RS0022

    /// <summary>The type's name tells one such stepper from another.</summary>
    internal sealed override double[] Signature => [5, longest, .. GetType().Name.Select(letter => (double)letter)];

    internal sealed override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end) =>
        (state, limit) =>
        {
            (double step, double time) = Towards(state.Time, limit, longest, state.Notes.FirstOrDefault());
            TimeState next = Advance(new View<T>(dynamics, state), step);
            if (next is not View<T> reached || !(Math.Abs(next.Time - time) <= TimeTolerance * step))
            {
                throw new InputException(
                    $"{GetType().Name}.Advance must return a stage of the state that it was given, at that "
                        + "state's time plus the step."
                );
            }

            return new State<T>(time, reached.State.X, reached.State.Y, () => reached.State.Rate).Carrying([step]);
        };

    /// <summary>Takes one step, and returns its last stage.</summary>
    protected abstract TimeState Advance(TimeState state, double length);

    private sealed class View<T>(Dynamics<T> dynamics, State<T> state) : TimeState
        where T : unmanaged, ILanes<T>
    {
        public State<T> State => state;

        public override double Time => state.Time;

        public override double[] Variables() => [.. Numbers.ToDoubles(state.Y)];

        public override double[] Rate() => [.. Numbers.ToDoubles(state.Rate)];

        public override TimeState Stage(double time, double gamma, double[] known)
        {
            if (known.Length != state.Y.Length || !double.IsFinite(time + gamma))
            {
                throw new InputException(
                    $"Give a stage a finite time and gamma, and {state.Y.Length} variables.",
                    nameof(known)
                );
            }

            if (gamma == 0)
            {
                RequireExplicitForm(dynamics);
            }

            return new View<T>(dynamics, dynamics.Stage(time, gamma, Numbers.FromDoubles<T>(known), state.X));
        }
    }
}
