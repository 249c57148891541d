using static System.FormattableString;

namespace RbfGen;

/// <summary>Runs a stepper through the output times, of which the first is the start.</summary>
internal sealed class Evolution(Method method, Stepper stepper, double[] times, SolveOptions options) : IDiscreteWork<TimeSeries>
{
    public TimeSeries Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        double duration = times[^1] - times[0];
        using var dynamics = new Dynamics<T>(new(space, times[0], duration), options);
        (State<T> state, int steps, PosedProblem problem, bool isSteady) = (dynamics.Start(duration), 0, space.Problem, false);
        Solution Current()
        {
            SolveReport report = (dynamics.Solver.Report(method) with
            {
                TimeSteps = steps,
                Factorisations = dynamics.Factorisations,
                SpectralRadius = dynamics.SpectralRadius,
            }).Warn(Math.Pow(dynamics.SpectralRadius ?? 1, steps) > 2
                ? [Invariant($"Each step multiplies some mode by {dynamics.SpectralRadius:G6}. If the equation has no growing solution, the method is unstable: use another.")]
                : []);
            return Solution.Of(space, state.X, state.Time, solution => new Inspection(problem, solution).Complete(report, T.Bits));
        }

        List<Solution> kept = [Current()];
        Step<T> step = stepper.Start(dynamics, state, times[^1]);
        double[] values = options.SteadyChange > 0 ? dynamics.System.Values(state.X) : [];
        foreach (double limit in times.Skip(1).TakeWhile(_ => !isSteady))
        {
            while (state.Time < limit && !isSteady)
            {
                (state, steps) = (step(state, limit), steps + 1);
                options.Observer?.Invoke(Current());
                options.Progress?.Report((state.Time - times[0]) / duration);
                if (options.SteadyChange > 0)
                {
                    double[] before = values;
                    System.Numerics.Tensors.TensorPrimitives.Subtract<double>(values = dynamics.System.Values(state.X), before, before);
                    isSteady = Vectors.Largest(before) < options.SteadyChange;
                }
            }

            kept.Add(Current());
        }

        return new([.. kept]);
    }
}
