namespace RbfGen;

/// <summary>These are the choices of <see cref="Kriging"/>. What is left out is estimated by likelihood.</summary>
public sealed record KrigingOptions
{
    /// <summary>Gets the terms of the covariance, which add up.</summary>
    public IReadOnlyList<Covariance> Covariances { get; init; } = [Covariance.Default];

    /// <summary>Gets the variance of each measurement about the field, beyond any <see cref="Errors"/>.</summary>
    public double? Nugget { get; init; }

    /// <summary>
    /// Tells whether estimated ranges differ by direction. By default they do where the likelihood supports it, and
    /// never on the unit sphere.
    /// </summary>
    public bool? Anisotropic { get; init; }

    /// <summary>
    /// Gets the degree of the polynomial trend. By default it is 0, or what an intrinsic kernel needs.
    /// </summary>
    public int? Degree { get; init; }

    /// <summary>
    /// Gets external drift: a row for each point, and a column for each variable that the mean is linear in.
    /// </summary>
    public double[,]? Drift { get; init; }

    /// <summary>Gets the known standard error of each value, in its units.</summary>
    public double[]? Errors { get; init; }

    /// <summary>Gets exact derivative data. It needs a smooth kernel, and no drift or transform.</summary>
    public IReadOnlyList<DerivativeData> Derivatives { get; init; } = [];

    /// <summary>Gets what is known at the rows whose value is NaN.</summary>
    public ValueLimits? Limits { get; init; }

    /// <summary>Gets the function of the values that is a Gaussian field.</summary>
    public ValueTransform Transform { get; init; } = ValueTransform.None;

    /// <summary>Gets the least value that is predicted or simulated.</summary>
    public double Minimum { get; init; } = double.NegativeInfinity;

    /// <summary>Gets the greatest.</summary>
    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Gets the number of points that a prediction uses. By default it is all of up to 2,000, and otherwise 160 in the
    /// plane and 320 in more dimensions.
    /// </summary>
    public int? Neighbors { get; init; }

    /// <summary>
    /// Gets the names of the coordinates, the value and then the drift's columns. They are saved with the model.
    /// </summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>Receives the share of the work that is done, from 0 to 1, on any thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }

    internal Wording Wording { get; init; } = new();
}
