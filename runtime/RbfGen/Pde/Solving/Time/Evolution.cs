using static System.FormattableString;

namespace RbfGen;

/// <summary>Runs a stepper through the output times, of which the first is the start.</summary>
internal sealed class Evolution(Method method, Stepper stepper, double[] times, SolveOptions options)
    : IDiscreteWork<TimeSeries>
{
    public TimeSeries Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        double duration = times[^1] - times[0];
        PosedProblem problem = space.Problem;
        Communicator communicator = space.Problem.Communicator;
        using var dynamics = new Dynamics<T>(new(space, times[0], duration), options);
        State<T> first = dynamics.Start(duration);
        Solution Of(Output<T> output, Communicator measuring)
        {
            SolveReport report = (
                dynamics.Solver.Report(method) with
                {
                    TimeSteps = output.Steps,
                    Factorisations = dynamics.Factorisations,
                    SpectralRadius = dynamics.SpectralRadius,
                }
            ).Warn(
                Math.Pow(dynamics.SpectralRadius ?? 1, output.Steps) > 2
                    ?
                    [
                        Invariant(
                            $"Each step multiplies some mode by {dynamics.SpectralRadius:G6}. If the equation has no growing solution, the method is unstable: use another."
                        ),
                    ]
                    : []
            );
            Solution solution = Solution.Of(space, output.X, output.Time, solution =>
                new Inspection(problem, solution) { Communicator = measuring }.Complete(report, T.Bits)
            );

            // A report is measured when it is first read, which the ranks would not do together.
            return measuring.Count > 1 ? solution.With(solution.Report) : solution;
        }

        List<Solution> kept = [Of(new(first.Time, 0, first.X), communicator)];
        Step<T> step = stepper.Start(dynamics, first, times[^1]);
        CheckpointFiles<T>? files = options.Checkpoints is { } wanted
            ? new(wanted, problem, first, stepper, times)
            : null;
        (State<T> state, int steps, List<Output<T>> outputs) = files?.Resume() ?? (first, 0, []);
        kept.AddRange(outputs.Select(output => Of(output, communicator)));
        double[] values = options.SteadyChange > 0 ? dynamics.System.Values(state.X) : [];
        bool isSteady = false;
        bool isObserved = communicator.Any(options.Observer is not null);
        foreach (double limit in times.Skip(kept.Count).TakeWhile(_ => !isSteady))
        {
            while (state.Time < limit && !isSteady)
            {
                state = step(state, limit);
                steps = steps + 1;
                if (options.SteadyChange > 0)
                {
                    double[] before = values;
                    System.Numerics.Tensors.TensorPrimitives.Subtract<double>(
                        values = dynamics.System.Values(state.X),
                        before,
                        before
                    );
                    isSteady = communicator.Max(Vectors.Largest(before)) < options.SteadyChange;
                }

                if (!isSteady)
                {
                    files?.WriteIfDue(state, steps, outputs);
                }

                Solution? observed = isObserved ? Of(new(state.Time, steps, state.X), Communicator.Alone) : null;
                options.Observer?.Invoke(observed!);
                options.Progress?.Report((state.Time - times[0]) / duration);
            }

            kept.Add(Of(new(state.Time, steps, state.X), communicator));
            outputs.AddRange(files is null ? [] : [new(state.Time, steps, state.X)]);
        }

        return new([.. kept]);
    }
}
