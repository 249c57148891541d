using static System.FormattableString;

namespace RbfGen;

/// <summary>This says how a fit was computed, and how far it can be trusted.</summary>
public sealed record FitReport
{
    internal FitReport(FitMethod method, string solver, double residual, double conditionEstimate)
    {
        Method = method;
        Solver = solver;
        Residual = residual;
        ConditionEstimate = conditionEstimate;
    }

    /// <summary>Gets the method that was used.</summary>
    public FitMethod Method { get; internal init; }

    /// <summary>Gets the solver and its arithmetic, in words.</summary>
    public string Solver { get; internal init; }

    /// <summary>
    /// Gets the largest error in the fit's equations, as a share of the data's range, from a fresh evaluation. Local
    /// methods measure it on a sample of neighbourhoods. For least squares it is the largest misfit. An iterative fit
    /// measures it everywhere by its own sums, and at the worst point and 500 others by direct ones.
    /// </summary>
    public double Residual { get; internal init; }

    /// <summary>
    /// Gets the condition number in the 1-norm, estimated. For local methods, the largest in the sample; for an
    /// iterative fit, that of its coarse level.
    /// </summary>
    public double ConditionEstimate { get; internal init; }

    /// <summary>Gets the steps of an iterative fit, or 0.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Gets the number of distinct points that were fitted.</summary>
    public int PointCount { get; internal init; }

    /// <summary>Gets the number of rows that were left out of some column because its value was NaN.</summary>
    public int SkippedRows { get; internal init; }

    /// <summary>Gets what the user should know, each with its cure.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Returns one line, and one more for each warning.</summary>
    public override string ToString() =>
        string.Join(
            '\n',
            Warnings
                .Select(warning => "warning: " + warning)
                .Prepend(
                    Invariant($"{PointCount} points, ")
                        + Invariant($"{Solver}{(Iterations > 0 ? $", {Iterations} iterations" : "")}, residual ")
                        + Invariant($"{Residual:0.0e+0}, condition {ConditionEstimate:0.0e+0}")
                )
        );

    internal FitReport Warn(params IEnumerable<string> warnings) =>
        this with
        {
            Warnings = [.. Warnings.Concat(warnings).Distinct()],
        };
}
