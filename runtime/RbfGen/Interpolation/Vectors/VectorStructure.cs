namespace RbfGen;

/// <summary>This says what is known of a vector field.</summary>
public enum VectorStructure
{
    /// <summary>It has no sources, as the flow of an incompressible fluid or a magnetic field has none.</summary>
    DivergenceFree,

    /// <summary>It is a gradient, as gravity or an electrostatic field is.</summary>
    CurlFree,

    /// <summary>It is a sum of one of each kind, and the fit splits it into those.</summary>
    General,
}

/// <summary>These are the less usual choices of a vector fit.</summary>
public sealed record VectorFitOptions
{
    /// <summary>
    /// Tells whether the field lives on the unit sphere, and is tangent to it. By default it does if the points lie on
    /// that sphere and the vectors are tangent.
    /// </summary>
    public bool? OnSphere { get; init; }

    /// <summary>Tells whether to choose the smoothing that gives the least leave-one-out error.</summary>
    public bool AutoSmoothing { get; init; }

    /// <summary>Gets what to do when one point has different vectors, and there is no smoothing.</summary>
    public Duplicates Duplicates { get; init; }

    /// <summary>Gets what receives the share of the work that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Gets what ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Gets the names of a table's coordinates and components, which a saved model keeps.</summary>
    internal string[] Names { get; init; } = [];

    internal Wording Wording { get; init; } = new();
}
