namespace RbfGen;

/// <summary>This says how a fit is computed.</summary>
public enum FitMethod
{
    /// <summary>Chosen from the size, the kernel and the memory. The report says which.</summary>
    Automatic,

    /// <summary>One global system, factored as a dense matrix.</summary>
    Dense,

    /// <summary>One global system, factored as a sparse matrix. The kernel must have a support radius.</summary>
    Sparse,

    /// <summary>
    /// Small overlapping fits, blended smoothly. Time and memory are linear. It works in up to four dimensions.
    /// </summary>
    PartitionOfUnity,

    /// <summary>
    /// A fit of the nearest points at each target, as in SciPy. The result jumps where the neighbours change.
    /// </summary>
    Neighbors,

    /// <summary>Least squares on <see cref="FitOptions.Centres"/>.</summary>
    LeastSquares,

    /// <summary>
    /// One global system, solved to <see cref="FitOptions.Tolerance"/> by GMRES on fast sums. In up to three
    /// dimensions, time and memory are linear.
    /// </summary>
    Iterative,

    /// <summary>
    /// A sum of sparse fits on ever more of the points, down to the support of the kernel, which must be compact. It is
    /// far more accurate than one sparse fit.
    /// </summary>
    Multiscale,

    /// <summary>A way to fit of your own, given as <see cref="FitOptions.Custom"/>.</summary>
    Custom,
}

/// <summary>This is the arithmetic of a dense fit.</summary>
public enum Precision
{
    /// <summary>Double, and double-double where that is not enough and there are at most 5,000 points.</summary>
    Automatic,

    /// <summary>Double only.</summary>
    Standard,

    /// <summary>Double-double, about 31 digits.</summary>
    DoubleDouble,
}

/// <summary>This holds what to do, without smoothing, when one point has different values.</summary>
public enum Duplicates
{
    /// <summary>Refuse the data.</summary>
    Error,

    /// <summary>Fit their mean.</summary>
    Mean,
}

/// <summary>These are known values of an operator applied to the function, such as slopes.</summary>
/// <param name="Points">Where they are known.</param>
/// <param name="Operator">The operator.</param>
/// <param name="Values">One for each point. With several value columns, one column after another.</param>
public sealed record DerivativeData(PointSet Points, Op Operator, double[] Values);

/// <summary>These are the less common choices of <see cref="Interpolant"/>'s Fit.</summary>
public sealed record FitOptions
{
    /// <summary>Gets how the fit is computed.</summary>
    public FitMethod Method { get; init; }

    /// <summary>Gets a way to fit of your own, in place of <see cref="Method"/>.</summary>
    public CustomFit? Custom { get; init; }

    /// <summary>Gets the arithmetic of a dense fit.</summary>
    public Precision Precision { get; init; }

    /// <summary>Gets the largest residual of an iterative fit, as a share of the data's range.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>Gets the device, in double precision, that computes the products of an iterative fit.</summary>
    public ComputeDevice? Device { get; init; }

    /// <summary>Gets what to do, without smoothing, when one point has different values.</summary>
    public Duplicates Duplicates { get; init; }

    /// <summary>Gets a smoothing for each point, in place of the single one.</summary>
    public double[]? PointSmoothing { get; init; }

    /// <summary>Chooses the kernel's shape parameter, its first, by leave-one-out cross-validation.</summary>
    public bool AutoEpsilon { get; init; }

    /// <summary>
    /// Chooses the smoothing of each value column by generalised cross-validation. <see cref="PointSmoothing"/> then
    /// gives only proportions.
    /// </summary>
    public bool AutoSmoothing { get; init; }

    /// <summary>Gets the linear map under which distances are measured.</summary>
    public Anisotropy? Anisotropy { get; init; }

    /// <summary>
    /// Gets derivative data, which the fit matches and smooths as it does the values. An error in a derivative of order
    /// k counts as an error in a value that is h^k times as large, where h is the mean distance between points.
    /// </summary>
    public IReadOnlyList<DerivativeData> Derivatives { get; init; } = [];

    /// <summary>
    /// Gets what is known at the rows whose value is NaN, in a fit of one column. The fit is the smoothest that keeps
    /// those limits. With smoothing it keeps them as closely as it meets the values.
    /// </summary>
    public ValueLimits? Limits { get; init; }

    /// <summary>Gets fewer centres than points, for a least-squares fit.</summary>
    public PointSet? Centres { get; init; }

    /// <summary>
    /// Keeps the factored matrix for Refit, PowerFunction and CrossValidate. Without it, the first such call factors
    /// again.
    /// </summary>
    public bool KeepFactors { get; init; }

    /// <summary>
    /// Gets the names of the coordinates and then of the value columns. They are saved with the model.
    /// </summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>Receives the share of the work that is done, from 0 to 1, on any thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }

    internal Wording Wording { get; init; } = new();

    /// <inheritdoc cref="FitProblem.Bounds"/>
    internal Cuboid? Bounds { get; init; }

    /// <summary>This copies the options for F#, which has no copy of a C# record.</summary>
    internal FitOptions WithProgress(IProgress<double> progress) => this with { Progress = Progress ?? progress };
}
