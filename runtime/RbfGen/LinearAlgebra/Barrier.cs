namespace RbfGen;

/// <summary>
/// This is a convex problem with a logarithmic barrier: t f(x) less the logarithms of the constraints' slacks.
/// </summary>
internal interface IBarrierProblem
{
    int Constraints { get; }

    /// <summary>Returns the objective with its barrier, which is not finite outside the constraints.</summary>
    double Value(double[] x, double t);

    /// <summary>
    /// Returns Newton's step, and the square of its decrement. Null if rounding has left the Hessian indefinite.
    /// </summary>
    (double[] Step, double Decrement)? Step(double[] x, double t);
}

/// <summary>
/// This is the path-following method of Boyd and Vandenberghe, "Convex Optimization", 2004, section 11.3.
/// </summary>
internal static class Barrier
{
    private const int MostSteps = 60;

    /// <summary>The weight of the objective grows by this factor from one centring to the next.</summary>
    private const double Growth = 10;

    /// <summary>A point is centred once its Newton decrement is below this.</summary>
    private const double Centred = 0.01;

    /// <summary>
    /// A step must gain this share of what its slope promises (Armijo's rule), and is halved down to the second.
    /// </summary>
    private const double SufficientGain = 0.1,
        ShortestStep = 1e-9;

    /// <summary>
    /// Moves from a point strictly inside, to one at which f is within <paramref name="gap"/> of its least value, or as
    /// near as rounding allows.
    /// </summary>
    public static double[] Minimise(IBarrierProblem problem, double[] x, double gap, CancellationToken cancellation)
    {
        for (double t = problem.Constraints; t < Growth * problem.Constraints / gap; t *= Growth)
        {
            for (int steps = 0; steps < MostSteps; steps++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (problem.Step(x, t) is not var (step, decrement))
                {
                    return x;
                }

                if (!(decrement > Centred) || Backtracked(problem, x, t, step, decrement) is not { } next)
                {
                    break;
                }

                x = next;
            }
        }

        return x;
    }

    /// <summary>
    /// Returns the farthest point along a step that gains enough, or null if rounding hides every gain.
    /// </summary>
    private static double[]? Backtracked(IBarrierProblem problem, double[] x, double t, double[] step, double decrement)
    {
        double here = problem.Value(x, t);
        for (double length = 1; length > ShortestStep; length /= 2)
        {
            double[] moved = [.. x.Zip(step, (start, change) => start + length * change)];
            if (problem.Value(moved, t) <= here - SufficientGain * length * decrement)
            {
                return moved;
            }
        }

        return null;
    }
}
