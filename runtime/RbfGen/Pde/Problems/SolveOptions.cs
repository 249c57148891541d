namespace RbfGen;

/// <summary>These are the less common choices of a <see cref="Problem"/>'s Solve, Evolve and Modes.</summary>
public sealed record SolveOptions
{
    /// <summary>Newton's method stops when its next step is below this share of the solution.</summary>
    public double Tolerance { get; init; } = 1e-10;

    /// <summary>Gets the most steps of Newton's method in one solve.</summary>
    public int MaxIterations { get; init; } = 50;

    /// <summary>
    /// Gets the solver of a sparse method. By default it is chosen from the size, the dimension and the number of
    /// fields. On fast sums only its tolerance counts.
    /// </summary>
    public LinearSolver? Solver { get; init; }

    /// <summary>
    /// Solves a steady problem by global collocation with these sums and no matrix, to a residual of 1e-6 unless
    /// <see cref="Solver"/> gives another. It needs a wide, smooth kernel, and with one it is the default past 40,000
    /// rows.
    /// </summary>
    public SumOptions? Sums { get; init; }

    /// <summary>Gets the time of the initial state.</summary>
    public double StartTime { get; init; }

    /// <summary>Receives the solution after every time step.</summary>
    public Action<Solution>? Observer { get; init; }

    /// <summary>Saves a run in time as it goes, and resumes it.</summary>
    public Checkpoints? Checkpoints { get; init; }

    /// <summary>Ends a run in time early, once a step changes no value at a node by this much.</summary>
    public double SteadyChange { get; init; }

    /// <summary>Keeps modes whose eigenvalues are not real, as an operator that is not self-adjoint has.</summary>
    public bool ComplexModes { get; init; }

    /// <summary>Receives the share of the work that is done, from 0 to 1, on any thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }

    internal static SolveOptions Checked(SolveOptions? options)
    {
        if (
            (options ??= new()) is not { Tolerance: > 0, MaxIterations: > 0, SteadyChange: >= 0 }
            || !double.IsFinite(options.StartTime)
        )
        {
            throw new InputException(
                "Give a positive Tolerance and MaxIterations, a finite StartTime, and a SteadyChange that is "
                    + "not negative.",
                nameof(options)
            );
        }

        return options;
    }
}
