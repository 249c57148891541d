namespace RbfGen;

/// <summary>These are the choices for the surface of a fit or of a scan.</summary>
public sealed record SurfaceOptions
{
    /// <summary>
    /// Gets the size of a triangle. By default it is a 150th of the data's diagonal, or <see cref="Scan.Spacing"/>.
    /// </summary>
    public double? Spacing { get; init; }

    /// <summary>Gets the value on the surface.</summary>
    public double Level { get; init; }

    /// <summary>
    /// Tells whether the solid is where the fit is above the level, as for a grade, and not below, as for a signed
    /// distance.
    /// </summary>
    public bool Above { get; init; }

    /// <summary>Gets how far the bounding box reaches past the data, as a share of the data's diagonal.</summary>
    public double Margin { get; init; } = 0.1;

    /// <summary>Gets the corners of a box to clip the solid to, in place of the bounding box.</summary>
    public (double[] Lower, double[] Upper)? Box { get; init; }

    /// <summary>Leaves the surface open where it has no data near, and where it meets the box.</summary>
    public bool Open { get; init; }

    /// <summary>Receives the share of the work that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }
}
