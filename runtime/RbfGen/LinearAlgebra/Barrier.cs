namespace RbfGen;

/// <summary>
/// A convex problem with a logarithmic barrier: t f(x) less the logarithms of the constraints' slacks.
/// </summary>
internal interface IBarrierProblem
{
    int Constraints { get; }

    /// <summary>Not finite outside the constraints.</summary>
    double Value(double[] x, double t);

    /// <summary>
    /// Newton's step, and the square of its decrement. Null if rounding has left the Hessian indefinite.
    /// </summary>
    (double[] Step, double Decrement)? Step(double[] x, double t);
}

/// <summary>The path-following method of Boyd and Vandenberghe, "Convex Optimization", 2004, section 11.3.</summary>
internal static class Barrier
{
    private const int MostSteps = 60;

    /// <summary>
    /// From a point strictly inside, to one at which f is within <paramref name="gap"/> of its least value, or as near
    /// as rounding allows.
    /// </summary>
    public static double[] Minimise(IBarrierProblem problem, double[] x, double gap, CancellationToken cancellation)
    {
        for (double t = problem.Constraints; t < 10 * problem.Constraints / gap; t *= 10)
        {
            for (int steps = 0; steps < MostSteps; steps++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (problem.Step(x, t) is not var (step, decrement))
                {
                    return x;
                }

                double here = problem.Value(x, t);
                double length = 1;
                double[] from = x;
                double[] Moved() => [.. from.Zip(step, (start, change) => start + length * change)];
                while (
                    decrement > 0.01 && length > 1e-9 && !(problem.Value(Moved(), t) <= here - 0.1 * length * decrement)
                )
                {
                    length /= 2;
                }

                if (!(decrement > 0.01 && length > 1e-9))
                {
                    break;
                }

                x = Moved();
            }
        }

        return x;
    }
}
