namespace RbfGen;

/// <summary>This says how a solution was computed, and how far it can be trusted.</summary>
public sealed record SolveReport
{
    internal SolveReport(string method, string solver, int unknowns, double conditionEstimate)
    {
        Method = method;
        Solver = solver;
        Unknowns = unknowns;
        ConditionEstimate = conditionEstimate;
    }

    /// <summary>Gets the method, in words.</summary>
    public string Method { get; internal init; }

    /// <summary>Gets the linear solver and its arithmetic, in words.</summary>
    public string Solver { get; internal init; }

    /// <summary>Gets the iterations, or Schwarz sweeps, of the last linear solve; 0 for a direct solver.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Gets the number of unknowns.</summary>
    public int Unknowns { get; internal init; }

    /// <summary>Across ranks, the most nodes of others that one rank holds copies of.</summary>
    public int HaloNodes { get; internal init; }

    /// <summary>Gets the condition number of the system with its rows scaled, estimated from below.</summary>
    public double ConditionEstimate { get; internal init; }

    /// <summary>
    /// Gets, for a steady problem, the largest error in a row of the discrete system, as a share of the size of that
    /// row's terms.
    /// </summary>
    public double Residual { get; internal init; }

    /// <summary>
    /// Gets how well the equations and conditions hold at points that are not nodes: the root mean square on a sample,
    /// as a share of the size of the terms, for the worst of them. Where no exact solution is known, this is the sign
    /// of too few nodes.
    /// </summary>
    public double ResidualBetweenNodes { get; internal init; }

    /// <summary>
    /// Gets, for fundamental solutions with Dirichlet data on nodes that have a domain, where the maximum principle
    /// holds: the most that the error can be anywhere. It is measured on the boundary about ten times as finely as the
    /// nodes lie.
    /// </summary>
    public double? ErrorBound { get; internal init; }

    /// <summary>
    /// Gets, for <see cref="Method.Weak"/> or after <see cref="Refinement"/>, an estimate of the largest error at the
    /// nodes. It does not cover the error of steps in time.
    /// </summary>
    public double? ErrorEstimate { get; internal init; }

    /// <summary>
    /// Gets, for <see cref="Method.Weak"/>, an estimate of the gradient's error in the energy norm, as a share of the
    /// solution's. It ranks answers, singular ones too. Reactions are off by about its square.
    /// </summary>
    public double? EnergyError { get; internal init; }

    /// <summary>
    /// Gets, for a steady nonlinear problem, the root mean square at the nodes of each of Newton's steps.
    /// </summary>
    public IReadOnlyList<double> NewtonSteps { get; internal init; } = [];

    /// <summary>Gets the number of time steps that were kept.</summary>
    public int TimeSteps { get; internal init; }

    /// <summary>Gets the number of times that a system was factored.</summary>
    public int Factorisations { get; internal init; }

    /// <summary>Gets, for the exponential stepper, the largest factor by which one step multiplies a mode.</summary>
    public double? SpectralRadius { get; internal init; }

    /// <summary>Gets what the user should know, each with its cure.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Returns one line, and one more for each warning.</summary>
    public override string ToString()
    {
        (int Count, string Name)[] counts =
        [
            (HaloNodes, "halo nodes"),
            (Iterations, "iterations"),
            (NewtonSteps.Count, "Newton steps"),
            (TimeSteps, "time steps"),
        ];
        List<string> parts = [Method, $"{Unknowns} unknowns", Solver];
        parts.AddRange(counts.Where(entry => entry.Count > 0).Select(entry => $"{entry.Count} {entry.Name}"));
        parts.Add(FormattableString.Invariant($"condition {ConditionEstimate:0.0e+0}"));
        parts.Add(FormattableString.Invariant($"residual between the nodes {ResidualBetweenNodes:0.0e+0}"));
        if ((ErrorBound ?? ErrorEstimate) is { } error)
        {
            string certainty = ErrorBound is null ? "about" : "at most";
            parts.Add(FormattableString.Invariant($"error {certainty} {error:0.0e+0}"));
        }

        return string.Join('\n', [string.Join(", ", parts), .. Warnings.Select(warning => "warning: " + warning)]);
    }

    internal SolveReport Warn(params IEnumerable<string> warnings) =>
        this with
        {
            Warnings = [.. Warnings.Concat(warnings).Distinct()],
        };
}
