using static System.FormattableString;

namespace RbfGen;

/// <summary>This class reaches a hard nonlinear problem through easier ones.</summary>
public static class Continuation
{
    private const int MostSolves = 200;

    /// <summary>A solution on the way is only a first guess for the next, so it needs no more than this.</summary>
    private const double RoughTolerance = 1e-3;

    /// <summary>
    /// If Newton's method needs more iterations, a shorter step is cheaper. The last solve must also reach full
    /// accuracy.
    /// </summary>
    private const int RoughIterations = 8,
        FinalIterations = 12;

    /// <summary>The step grows by <see cref="Growth"/> after a solve with at most this many iterations.</summary>
    private const int QuickIterations = 4;

    private const double Growth = 1.5;

    /// <summary>
    /// Steps are shares of the whole way. One that is shorter than the last here shows a turning point.
    /// </summary>
    private const double FirstStep = 0.25,
        ShortestStep = 1e-4;

    /// <summary>A step is stretched by up to this factor, rather than leave a sliver before the end.</summary>
    private const double Stretch = 1.2;

    /// <summary>
    /// Solves a family at the first value of its parameter, and follows the solution to the last. Each solve starts
    /// from the one before. The steps grow while Newton's method converges quickly, and shrink where it fails.
    /// </summary>
    /// <param name="family">The problem for each value.</param>
    /// <param name="from">
    /// A value at which Newton's method converges unaided. Between positive values, the steps are ratios.
    /// </param>
    /// <param name="to">The value that is wanted.</param>
    /// <param name="method">The method.</param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="SolveException">
    /// The solution cannot be followed further. The message says how far it came.
    /// </exception>
    public static Solution Solve(
        Func<double, Problem> family,
        double from,
        double to,
        Method method,
        SolveOptions? options = null
    )
    {
        options = SolveOptions.Checked(options);
        SolveOptions rough = options with
        {
            Tolerance = Math.Max(options.Tolerance, RoughTolerance),
            MaxIterations = Math.Min(options.MaxIterations, RoughIterations),
            Progress = null,
        };
        SolveOptions final = options with
        {
            MaxIterations = Math.Min(options.MaxIterations, FinalIterations),
            Progress = null,
        };
        double At(double share)
        {
            if (share == 1)
            {
                return to;
            }

            return from > 0 && to > 0 ? from * Math.Pow(to / from, share) : double.Lerp(from, to, share);
        }

        Solution solution = family(from).Solve(method, options with { Progress = null });
        double reached = from == to ? 1 : 0;
        double step = FirstStep;
        string cause = "";
        for (int solves = 0; reached < 1; solves++)
        {
            if (step <= ShortestStep || solves >= MostSolves)
            {
                throw new SolveException(
                    Invariant($"The solution could be followed from {from:G6} only as far as {At(reached):G6}. ")
                        + Invariant($"It may turn back there, or need more nodes. {cause}")
                );
            }

            double next = reached + Stretch * step < 1 ? reached + step : 1;
            try
            {
                solution = family(At(next)).Initial(solution).Solve(method, next < 1 ? rough : final);
                reached = next;
                if (solution.Report.NewtonSteps.Count <= QuickIterations)
                {
                    step *= Growth;
                }

                options.Progress?.Report(reached);
            }
            catch (SolveException failure)
            {
                step = (next - reached) / 2;
                cause = failure.Message;
            }
        }

        return solution;
    }
}
