using static System.FormattableString;

namespace RbfGen;

/// <summary>Solves a steady problem, and checks the result.</summary>
internal sealed class SteadyState(Method method, SolveOptions options) : IDiscreteWork<Solution>
{
    /// <summary>Shares of the size of a row's terms.</summary>
    private const double LostDigits = 1e-6, NotSolved = 0.1, Unbalanced = 0.1;

    public Solution Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        var system = new DiscreteSystem<T>(space);
        using var newton = new Newton<T>(system, options);
        T[] x = system.IsLinear ? newton.Solve([], 0, null) : FirstGuess.Solve(system, newton);
        SolveReport plain = newton.Report(method);
        newton.Dispose();

        T[] residual = newton.Residual(x, 0, null);
        SolveReport report = plain;
        Solution solution = Solution.Of(space, x, 0, _ => report);
        var inspection = new Inspection(space.Problem, solution) { IsWeak = space.OwnResidual is not null, Team = system.Team };
        double[] scales = space.OwnResidual is null ? Array.ConvertAll(system.Blocks, block => inspection.Scale(block.Statement, block.Points)) : [];
        double worst = space.OwnResidual ?? system.Team.Max(system.Blocks.Select((block, b) => Vectors.Largest<T>(residual.AsSpan(block.Rows)) / scales[b]).Max());
        if ((space.Collocates && !(worst < NotSolved)) || (space.IsNodal && plain.ConditionEstimate > SparseSolver.HighestCondition))
        {
            throw Newton<T>.Singular(system, Invariant($" (condition {plain.ConditionEstimate:0e+0}, residual {worst:0e+0})"));
        }

        report = inspection.Complete(space.Complete(plain with { Residual = worst }, inspection), T.Bits).Warn([
            .. space.Layout.Floating.Select((field, k) => Balance(space.Problem, field, x[space.Unknowns + k].Uniform, scales[field])),
            .. space.Collocates && worst > Math.Max(plain.Iterations > 0 ? 100 * LostDigits : LostDigits, 1e3 * space.Accuracy)
                ? [Invariant($"The system is solved only to {worst:0e+0} of its terms. {(plain.Iterations > 0 ? "Give the solver a smaller tolerance." : "Use a larger epsilon, or double-double.")}")]
                : Array.Empty<string>()]);
        return solution;
    }

    private static string Balance(PosedProblem problem, int field, double source, double scale)
    {
        string opening = $"No condition fixes the level of {problem.Fields[field]}";
        string figure = Invariant($"{-source:G3} added to the source of {problem.Equations[field]}, which is {Math.Abs(source) / scale:0.0%} of its terms");
        return Math.Abs(source) <= 1e-3 * scale ? $"{opening}, so this is the solution with mean zero."
            : Math.Abs(source) <= Unbalanced * scale ? $"{opening}, so this is the solution with mean zero. Its data has an imbalance: it is solved with {figure}. If more nodes do not lower that, correct the data."
            : throw new SolveException($"{opening}, and the source and the boundary fluxes have an imbalance, so there is no solution. There would be one with {figure}. Correct the data, or fix a value on some boundary.");
    }
}
