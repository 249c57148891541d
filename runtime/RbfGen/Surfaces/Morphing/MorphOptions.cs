namespace RbfGen;

/// <summary>These are the less common choices of a <see cref="Morph"/>.</summary>
public sealed record MorphOptions
{
    /// <summary>Gets the kernel. By default it is the thin-plate spline, as in SciPy.</summary>
    public IKernel? Kernel { get; init; }

    /// <summary>
    /// Gets the polynomial's degree. By default it is 1, which reproduces every rigid motion, or as high as the kernel
    /// needs.
    /// </summary>
    public int? Degree { get; init; }

    /// <summary>Gets points that stay where they are.</summary>
    public PointSet? Fixed { get; init; }

    /// <summary>
    /// Gets the error that greedy selection may leave at the handles that it passes over, in the units of the points.
    /// By default up to 5,000 handles are all used, and past that it is a thousandth of the longest displacement.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }
}
