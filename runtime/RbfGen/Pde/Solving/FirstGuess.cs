namespace RbfGen;

/// <summary>
/// This class starts Newton's method for a steady problem: from the user's guess, else from zero, else from a constant.
/// </summary>
internal static class FirstGuess
{
    /// <summary>From small pure numbers to absolute temperatures.</summary>
    private static readonly double[] Levels = [0.1, 1, 10, 100, 1000, 10_000];

    public static T[] Solve<T>(DiscreteSystem<T> system, Newton<T> newton)
        where T : unmanaged, ILanes<T>
    {
        try
        {
            return newton.Solve(system.Start(), 0, null);
        }
        catch (SolveException failure) when (!system.Space.Problem.HasStart && newton.Steps.Count <= 1)
        {
            // Not one step could be taken. A term such as u^4 has no slope at zero, so nothing there fixes the level.
            if (FromConstant(system, newton) is { } solution)
            {
                return solution;
            }

            bool namesTheCure = failure.Message.Contains(nameof(Problem.Initial), StringComparison.Ordinal);
            throw new SolveException(
                namesTheCure
                    ? failure.Message
                    : $"{failure.Message} Or give a first guess with Initial: the default is zero."
            );
        }
    }

    /// <summary>Takes the level from which the first step is the smallest share. Null if that fails too.</summary>
    private static T[]? FromConstant<T>(DiscreteSystem<T> system, Newton<T> newton)
        where T : unmanaged, ILanes<T>
    {
        T[] Constant(double level) => system.StateOf((_, points) => [.. Enumerable.Repeat(level, points.Count)]);
        double RelativeStep(double level)
        {
            try
            {
                return newton.FirstStep(Constant(level)) / level;
            }
            catch (SolveException)
            {
                return double.PositiveInfinity;
            }
        }

        double[] steps = Array.ConvertAll(Levels, RelativeStep);
        int[] usable = [.. Enumerable.Range(0, Levels.Length).Where(i => double.IsFinite(steps[i]))];
        try
        {
            // Far above the solution of a power law, every first step is about the same share, so the lowest such level
            // is best.
            return usable.Length == 0
                ? null
                : newton.Solve(Constant(Levels[usable.First(i => steps[i] <= 2 * usable.Min(k => steps[k]))]), 0, null);
        }
        catch (SolveException)
        {
            return null;
        }
    }
}
