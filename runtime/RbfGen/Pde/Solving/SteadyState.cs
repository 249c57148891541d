using static System.FormattableString;

namespace RbfGen;

/// <summary>This class solves a steady problem, and checks the result.</summary>
internal sealed class SteadyState(Method method, SolveOptions options) : IDiscreteWork<Solution>
{
    /// <summary>
    /// A residual above this share of its row's terms has lost digits. An iterative solver may leave 100 times more.
    /// </summary>
    private const double LostDigits = 1e-6;

    /// <summary>A residual above this share means that the system was singular.</summary>
    private const double NotSolved = 0.1;

    /// <summary>
    /// An imbalance below the first share of an equation's terms is the method's own error. One above the second is the
    /// data's.
    /// </summary>
    private const double Balanced = 1e-3,
        Unbalanced = 0.1;

    /// <summary>An iterative solver stops at its tolerance, so it may leave this many times as much.</summary>
    private const double IterativeSlack = 100;

    /// <summary>
    /// A discretisation with an accuracy of its own, such as fast sums have, may leave this multiple of it.
    /// </summary>
    private const double AccuracySlack = 1e3;

    public Solution Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        var system = new DiscreteSystem<T>(space);
        using var newton = new Newton<T>(system, options);
        T[] x = system.IsLinear ? newton.Solve([], 0, null) : FirstGuess.Solve(system, newton);
        SolveReport report = newton.Report(method).Warn(space.RequireBalance(system.Data));

        // The factors are freed before the checks take memory of their own.
        newton.Dispose();
        T[] residuals = newton.Residual(x, 0, null);
        Solution solution = Solution.Of(space, x, 0, _ => report);
        bool isWeak = space.Testing == Testing.Weak;
        var inspection = new Inspection(space.Problem, solution)
        {
            IsWeak = isWeak,
            Communicator = system.Communicator,
        };
        double[] scales =
            isWeak && space.Layout.Floating.Length == 0
                ? []
                : Array.ConvertAll(system.Blocks, block => inspection.Scale(block.Statement, block.Points));
        double RelativeResidual(RowBlock block, int index) =>
            Vectors.Largest<T>(residuals.AsSpan(block.Rows)) / scales[index];
        double worst = isWeak
            ? space.WeakResidual(residuals, x)
            : system.Communicator.Max(system.Blocks.Select(RelativeResidual).Max());

        bool isUnsolved = space.Testing == Testing.Collocation && !(worst < NotSolved);
        if (isUnsolved || (space.IsNodal && report.ConditionEstimate > SparseSolver.HighestCondition))
        {
            throw Newton<T>.Singular(
                system,
                Invariant($" (condition {report.ConditionEstimate:0e+0}, residual {worst:0e+0})")
            );
        }

        SolveReport measured = inspection.Complete(
            space.Complete(report with { Residual = worst }, inspection),
            T.Bits
        );
        IEnumerable<string> balances = space.Layout.Floating.Select(
            (field, k) => Balance(space.Problem, field, x[space.Unknowns + k].Uniform, scales[field])
        );
        report = measured.Warn(balances).Warn(LossOfDigits(space, worst, wasIterative: report.Iterations > 0));
        return solution;
    }

    private static string[] LossOfDigits<T>(Discretisation<T> space, double residual, bool wasIterative)
        where T : unmanaged, ILanes<T>
    {
        double expected = Math.Max(
            wasIterative ? IterativeSlack * LostDigits : LostDigits,
            AccuracySlack * space.Accuracy
        );
        string cure = wasIterative ? "Give the solver a smaller tolerance." : "Use a larger epsilon, or double-double.";
        return space.Testing == Testing.Collocation && residual > expected
            ? [Invariant($"The system is solved only to {residual:0e+0} of its terms. {cure}")]
            : [];
    }

    /// <summary>
    /// Says what constant source a floating field needed, and refuses one so large that the problem has no solution.
    /// </summary>
    private static string Balance(PosedProblem problem, int field, double source, double scale)
    {
        string opening = $"No condition fixes the level of {problem.Fields[field]}";
        string figure =
            Invariant($"{-source:G3} added to the source of {problem.Equations[field]}, which is ")
            + Invariant($"{Math.Abs(source) / scale:0.0%} of its terms");
        if (Math.Abs(source) <= Balanced * scale)
        {
            return $"{opening}, so this is the solution with mean zero.";
        }

        if (Math.Abs(source) <= Unbalanced * scale)
        {
            return $"{opening}, so this is the solution with mean zero. "
                + $"Its data has an imbalance: it is solved with {figure}. "
                + "If more nodes do not lower that, correct the data.";
        }

        throw new SolveException(
            $"{opening}, and the source and the boundary fluxes have an imbalance, so there is no solution. "
                + $"There would be one with {figure}. Correct the data, or fix a value on some boundary."
        );
    }
}
