using static System.FormattableString;

namespace RbfGen;

/// <summary>This class runs a stepper through the output times, of which the first is the start.</summary>
internal sealed class Evolution(Method method, Stepper stepper, double[] times, SolveOptions options)
    : IDiscreteWork<TimeSeries>
{
    /// <summary>A mode that grows by more than this over a run earns a warning.</summary>
    private const double SuspectGrowth = 2;

    public TimeSeries Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        double duration = times[^1] - times[0];
        PosedProblem problem = space.Problem;
        Communicator communicator = problem.Communicator;
        using var dynamics = new Dynamics<T>(new(space, times[0], duration), options);
        State<T> first = dynamics.Start(duration);
        Solution Measured(Output<T> output) => SolutionOf(dynamics, output, communicator);
        List<Solution> kept = [Measured(new(first.Time, 0, first.X))];
        Step<T> step = stepper.Start(dynamics, first, times[^1]);

        CheckpointFiles<T>? files = options.Checkpoints is { } wanted
            ? new(wanted, problem, first, stepper, times)
            : null;
        (State<T> state, int steps, List<Output<T>> outputs) = files?.Resume() ?? (first, 0, []);
        kept.AddRange(outputs.Select(Measured));

        bool seeksSteadyState = options.SteadyChange > 0;
        double[] values = seeksSteadyState ? dynamics.System.Values(state.X) : [];
        bool isSteady = false;
        bool isObserved = communicator.Any(options.Observer is not null);
        foreach (double limit in times.Skip(kept.Count).TakeWhile(_ => !isSteady))
        {
            while (state.Time < limit && !isSteady)
            {
                state = step(state, limit);
                steps++;
                if (seeksSteadyState)
                {
                    double[] change = values;
                    values = dynamics.System.Values(state.X);
                    System.Numerics.Tensors.TensorPrimitives.Subtract<double>(values, change, change);
                    isSteady = communicator.Max(Vectors.Largest(change)) < options.SteadyChange;
                }

                if (!isSteady)
                {
                    files?.WriteIfDue(state, steps, outputs);
                }

                if (isObserved)
                {
                    // Every rank takes part in making it, even one that has no observer.
                    Solution observed = SolutionOf(dynamics, new(state.Time, steps, state.X), Communicator.Alone);
                    options.Observer?.Invoke(observed);
                }

                options.Progress?.Report((state.Time - times[0]) / duration);
            }

            var output = new Output<T>(state.Time, steps, state.X);
            kept.Add(Measured(output));
            if (files is not null)
            {
                outputs.Add(output);
            }
        }

        return new([.. kept]);
    }

    private Solution SolutionOf<T>(Dynamics<T> dynamics, Output<T> output, Communicator measuring)
        where T : unmanaged, ILanes<T>
    {
        SolveReport report = dynamics.Solver.Report(method) with
        {
            TimeSteps = output.Steps,
            Factorisations = dynamics.Factorisations,
            SpectralRadius = dynamics.SpectralRadius,
        };
        if (Math.Pow(dynamics.SpectralRadius ?? 1, output.Steps) > SuspectGrowth)
        {
            report = report.Warn([
                Invariant($"Each step multiplies some mode by {dynamics.SpectralRadius:G6}. ")
                    + "If the equation has no growing solution, the method is unstable: use another.",
            ]);
        }

        Discretisation<T> space = dynamics.System.Space;
        PosedProblem problem = space.Problem;
        SolveReport Inspected(Solution own) =>
            new Inspection(problem, own) { Communicator = measuring }.Complete(report, T.Bits);
        Solution solution = Solution.Of(space, output.X, output.Time, Inspected);

        // A report is measured when it is first read, which the ranks would not do together.
        return measuring.Count > 1 ? solution.With(solution.Report) : solution;
    }
}
