namespace RbfGen;

/// <summary>Reaches a hard nonlinear problem through easier ones.</summary>
public static class Continuation
{
    private const int MostSolves = 200;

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
            Tolerance = Math.Max(options.Tolerance, 1e-3),
            MaxIterations = Math.Min(options.MaxIterations, 8),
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
        double step = 0.25;
        string cause = "";
        for (int solves = 0; reached < 1; solves++)
        {
            double next = reached + 1.2 * step < 1 ? reached + step : 1;
            if (!(step > 1e-4 && solves < MostSolves))
            {
                throw new SolveException(
                    FormattableString.Invariant(
                        $"The solution could be followed from {from:G6} only as far as {At(reached):G6}. It may turn back there, or need more nodes. {cause}"
                    )
                );
            }

            try
            {
                solution = family(At(next))
                    .Initial(solution)
                    .Solve(
                        method,
                        next < 1
                            ? rough
                            : rough with
                            {
                                Tolerance = options.Tolerance,
                                MaxIterations = Math.Min(options.MaxIterations, 12),
                            }
                    );
                reached = next;
                step = solution.Report.NewtonSteps.Count <= 4 ? 1.5 * step : step;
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
