using System.Numerics;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This class runs a tableau, with a fixed step or else to a tolerance.</summary>
internal sealed class RungeKuttaStepper(Tableau tableau, double fixedStep, double tolerance) : Stepper
{
    /// <summary>
    /// These are shares of the run. A step below the second no longer moves the time by many last places.
    /// </summary>
    private const double FirstStep = 1e-3,
        ShortestStep = 1e-13;

    /// <summary>The next step aims below the tolerance by this factor, and changes within these limits.</summary>
    private const double Safety = 0.85,
        MostShrinkage = 0.2,
        MostGrowth = 5;

    /// <summary>
    /// A new step costs an implicit method a factorisation, so it grows only by this much, and shrinks by this much
    /// more.
    /// </summary>
    private const double WorthGrowing = 2,
        ExtraShrinkage = 0.8;

    /// <summary>A field near zero is measured against this share of the largest.</summary>
    private const double LeastSize = 1e-3;

    /// <summary>
    /// A scheme that does not amplify a mode of this h lambda, but for this margin, has no stability limit.
    /// </summary>
    private const double VeryStiff = -1e8,
        AmplificationMargin = 1e-6;

    /// <summary>The stiffest eigenvalue is needed only roughly.</summary>
    private const double EigenvalueTolerance = 1e-3;

    private const int EigenvalueProducts = 40;

    /// <summary>
    /// A step is unstable if it magnifies that mode by this factor over the run, or over this many steps.
    /// </summary>
    private const double UnstableGrowth = 100,
        LeastSteps = 20;

    /// <summary>A stable step is sought by shrinking by this factor, which reaches 1e-13 in this many tries.</summary>
    private const double SearchFactor = 0.99;

    private const int SearchTries = 3000;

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
        where T : unmanaged, ILanes<T>
    {
        foreach ((State<T> stage, double weight) in stages.Zip(weights))
        {
            if (weight != 0)
            {
                sum.Add(step * weight, stage.Rate);
            }
        }

        return sum;
    }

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
            // A state's notes are the wanted step, the last step, and the largest that each field has been.
            bool isFirst = state.Notes.Length == 0;
            double wanted = isFirst ? FirstStep * duration : state.Notes[0];
            double last = isFirst ? 0 : state.Notes[1];
            double[] sizes = isFirst ? Largest(state.Y) : state.Notes[2..];
            string cause = "The tolerance cannot be met.";
            while (wanted > ShortestStep * duration)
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

                IEnumerable<double> errorWeights = tableau.Rows[^1].Zip(tableau.Embedded, (a, b) => a - b);
                T[] difference = Combined(new T[state.Y.Length], stages, last, errorWeights);
                double[] reached = [.. sizes.Zip(Largest(stages[^1].Y), Math.Max)];
                double error = ScaledError(Largest(difference), reached);
                wanted = NextStep(error, last, wanted);
                if (error <= 1)
                {
                    return stages[^1].Carrying([wanted, last, .. reached]);
                }
            }

            throw new SolveException(
                Invariant($"The time step has shrunk to nothing at time {state.Time:G6}, where the solution ")
                    + Invariant($"may blow up. {cause} Use an earlier end, or another method.")
            );
        };
    }

    /// <summary>Returns the worst field's error over what the tolerance allows it, so that 1 just passes.</summary>
    private double ScaledError(double[] errors, double[] sizes)
    {
        double floor = Math.Max(LeastSize * sizes.Max(), double.Epsilon / tolerance);
        return errors.Zip(sizes, (error, size) => error / (tolerance * Math.Max(size, floor))).Aggregate(Math.Max);
    }

    private double NextStep(double error, double taken, double wanted)
    {
        double ideal = Safety * Math.Pow(error, -1.0 / tableau.ErrorOrder);
        double factor = double.IsNaN(error) ? MostShrinkage : Math.Clamp(ideal, MostShrinkage, MostGrowth);
        if (tableau.IsExplicit)
        {
            return factor * taken;
        }

        if (error <= 1)
        {
            return factor < WorthGrowing ? wanted : factor * taken;
        }

        return factor * taken * ExtraShrinkage;
    }

    /// <summary>Refuses a step that would make the stiffest mode grow, before any is taken.</summary>
    private void RequireStable<T>(Dynamics<T> dynamics, State<T> first, double step, double duration)
        where T : unmanaged, ILanes<T>
    {
        if (tableau.Amplification(VeryStiff) <= 1 + AmplificationMargin || !dynamics.HasExplicitForm)
        {
            return;
        }

        var arnoldi = new Arnoldi(
            dynamics.Linearised(first),
            dynamics.Gather(first.Y).Length,
            1,
            dynamics.Cancellation,
            dynamics.System.Communicator
        );
        Complex stiffest = arnoldi.Largest(1, EigenvalueTolerance, EigenvalueProducts)[0].Value;
        bool Grows(double h)
        {
            // Growth that the equation itself has does not count.
            double excess = Math.Log(tableau.Amplification(h * stiffest)) - Math.Max(0, h * stiffest.Real);
            return Math.Max(LeastSteps, duration / h) * excess > Math.Log(UnstableGrowth);
        }

        if (Grows(step))
        {
            double stable = Enumerable
                .Range(1, SearchTries)
                .Select(i => step * Math.Pow(SearchFactor, i))
                .FirstOrDefault(h => !Grows(h));
            double growth = tableau.Amplification(step * stiffest);
            throw new SolveException(
                Invariant($"The time step {step:G3} is beyond the stability limit: each step would multiply ")
                    + Invariant($"the stiffest mode by {growth:G3}. ")
                    + Invariant($"Use a step below {stable:G2}, or an implicit stepper.")
            );
        }
    }
}
