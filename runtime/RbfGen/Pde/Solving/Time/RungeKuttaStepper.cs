using System.Numerics;
using static System.FormattableString;

namespace RbfGen;

/// <summary>Runs a tableau, with a fixed step or else to a tolerance.</summary>
internal sealed class RungeKuttaStepper(Tableau tableau, double fixedStep, double tolerance) : Stepper
{
    internal override double[] Signature => [2, fixedStep, tolerance, .. tableau.Rows[^1]];

    internal override Step<T> Start<T>(Dynamics<T> dynamics, State<T> first, double end)
    {
        if (tableau.IsExplicit)
        {
            RequireExplicitForm(dynamics);
        }

        double duration = end - first.Time;
        if (fixedStep == 0)
        {
            return Controlled(dynamics, duration);
        }

        RequireStable(dynamics, first, Math.Min(fixedStep, duration), duration);
        return (state, limit) =>
        {
            (double step, double time) = Towards(state.Time, limit, fixedStep, state.Notes.FirstOrDefault());
            return Stages(dynamics, state, step, time)[^1].Carrying([step]);
        };
    }

    private List<State<T>> Stages<T>(Dynamics<T> dynamics, State<T> state, double step, double time)
        where T : unmanaged, ILanes<T>
    {
        List<State<T>> stages = [state];
        foreach (double[] row in tableau.Rows)
        {
            T[] b = Combined([.. state.Y], stages, step, row);
            stages.Add(
                dynamics.Stage(
                    row == tableau.Rows[^1] ? time : state.Time + row.Sum() * step,
                    row[^1] * step,
                    b,
                    stages[^1].X
                )
            );
        }

        return stages;
    }

    private static T[] Combined<T>(T[] sum, List<State<T>> stages, double step, IEnumerable<double> weights)
        where T : unmanaged, ILanes<T> =>
        stages
            .Zip(weights)
            .Where(each => each.Second != 0)
            .Aggregate(sum, (total, each) => total.Add(step * each.Second, each.First.Rate));

    private Step<T> Controlled<T>(Dynamics<T> dynamics, double duration)
        where T : unmanaged, ILanes<T>
    {
        double[] Largest(T[] y)
        {
            double[] sizes = Array.ConvertAll(dynamics.Moving, range => Vectors.Largest<T>(y.AsSpan(range)));
            return Array.ConvertAll(sizes, dynamics.System.Communicator.Max);
        }

        return (state, limit) =>
        {
            (double wanted, double last, double[] sizes) =
                state.Notes.Length > 0
                    ? (state.Notes[0], state.Notes[1], state.Notes[2..])
                    : (1e-3 * duration, 0, Largest(state.Y));
            string cause = "The tolerance cannot be met.";
            while (wanted > 1e-13 * duration)
            {
                (last, double time) = Towards(state.Time, limit, wanted, last);
                List<State<T>> stages;
                try
                {
                    stages = Stages(dynamics, state, last, time);
                }
                catch (SolveException failure)
                {
                    wanted = last / 4;
                    cause = failure.Message;
                    continue;
                }

                // Each stretch is measured against the largest that it has been, or a thousandth of the largest of all.
                T[] difference = Combined(
                    new T[state.Y.Length],
                    stages,
                    last,
                    tableau.Rows[^1].Zip(tableau.Embedded, (a, b) => a - b)
                );
                double[] reached = [.. sizes.Zip(Largest(stages[^1].Y), Math.Max)];
                double floor = Math.Max(1e-3 * reached.Max(), double.Epsilon / tolerance);
                double error = Largest(difference)
                    .Select((size, i) => size / (tolerance * Math.Max(reached[i], floor)))
                    .Aggregate(Math.Max);
                double factor = double.IsNaN(error)
                    ? 0.2
                    : Math.Clamp(0.85 * Math.Pow(error, -1.0 / tableau.ErrorOrder), 0.2, 5);

                // A new step costs an implicit method a factorisation, so it changes only by much.
                wanted =
                    error <= 1 && !tableau.IsExplicit && factor < 2
                        ? wanted
                        : factor * last * (error <= 1 || tableau.IsExplicit ? 1 : 0.8);
                if (error <= 1)
                {
                    return stages[^1].Carrying([wanted, last, .. reached]);
                }
            }

            throw new SolveException(
                Invariant(
                    $"The time step has shrunk to nothing at time {state.Time:G6}, where the solution may blow up. {cause} Use an earlier end, or another method."
                )
            );
        };
    }

    /// <summary>Refuses a step that would make the stiffest mode grow, before any is taken.</summary>
    private void RequireStable<T>(Dynamics<T> dynamics, State<T> first, double step, double duration)
        where T : unmanaged, ILanes<T>
    {
        if (tableau.Amplification(-1e8) <= 1 + 1e-6 || !dynamics.HasExplicitForm)
        {
            return;
        }

        Complex stiffest = new Arnoldi(
            dynamics.Linearised(first),
            dynamics.Gather(first.Y).Length,
            1,
            dynamics.Cancellation,
            dynamics.System.Communicator
        )
            .Largest(1, 1e-3, 40)[0]
            .Value;
        bool Grows(double h) =>
            Math.Max(20, duration / h)
                * (Math.Log(tableau.Amplification(h * stiffest)) - Math.Max(0, h * stiffest.Real))
            > Math.Log(100);
        if (Grows(step))
        {
            double stable = Enumerable
                .Range(1, 3000)
                .Select(i => step * Math.Pow(0.99, i))
                .FirstOrDefault(h => !Grows(h));
            throw new SolveException(
                Invariant(
                    $"The time step {step:G3} is beyond the stability limit: each step would multiply the stiffest mode by {tableau.Amplification(step * stiffest):G3}. "
                ) + Invariant($"Use a step below {stable:G2}, or an implicit stepper.")
            );
        }
    }
}
