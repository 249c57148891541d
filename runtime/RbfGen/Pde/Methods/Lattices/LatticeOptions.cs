namespace RbfGen;

/// <summary>This says how a source is given values on a lattice that reaches past the domain.</summary>
public enum SourceExtension
{
    /// <summary>A polyharmonic spline is fitted to it at the nodes.</summary>
    Fitted,

    /// <summary>Its own formula, which must be smooth outside the domain too.</summary>
    Formula,

    /// <summary>In a box: one ring of points outside, by linear extrapolation.</summary>
    Linear,

    /// <summary>
    /// In a box: only inner points are sampled, and the boundary is that ring. It suits a source that has a spike on
    /// the boundary.
    /// </summary>
    Inner,
}

/// <summary>These are the less common choices of <see cref="Method.Lattice"/>.</summary>
public sealed record LatticeOptions
{
    /// <summary>Gets how the source is extended.</summary>
    public SourceExtension Extension { get; init; }

    /// <summary>
    /// Gets, for a fit or a formula, how far the lattice reaches past the domain's box. The full order needs a fixed
    /// width; by default it is a quarter of the longest side.
    /// </summary>
    public double? Margin { get; init; }

    /// <summary>
    /// Gets the order of the splines: 3 or 4. The error falls as the spacing to the power 2 Order - 2.
    /// </summary>
    public int Order { get; init; } = 3;

    internal static LatticeOptions Checked(LatticeOptions? options)
    {
        options ??= new();
        if (
            options is not { Order: 3 or 4, Margin: null or (>= 0 and < double.PositiveInfinity) }
            || !Enum.IsDefined(options.Extension)
        )
        {
            throw new InputException(
                "Give the Order 3 or 4, a Margin that is not negative, and one of the extensions.",
                nameof(options)
            );
        }

        return options;
    }
}
