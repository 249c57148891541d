namespace RbfGen;

/// <summary>This says how RBF-FD imposes a condition that holds a derivative.</summary>
public enum StencilBoundary
{
    /// <summary>
    /// A ghost node outside takes the condition, and the equation holds at the boundary node. It is the most stable and
    /// accurate.
    /// </summary>
    Ghosts,

    /// <summary>The condition is the boundary node's row, on its one-sided stencil.</summary>
    Direct,

    /// <summary>
    /// Every stencil matches the condition at its boundary nodes, in place of their values (Zamolo and Nobile, 2017).
    /// </summary>
    Embedded,

    /// <summary>
    /// A boundary value comes from the nearest inner stencil, which matches the conditions (Sarler and Vertnik, 2006).
    /// </summary>
    Recovered,

    /// <summary>
    /// Every stencil matches both the value and the condition, and the equation holds at the boundary too (Liu and
    /// others, 2005).
    /// </summary>
    Hermite,
}

/// <summary>These are the less common choices of <see cref="Method.RbfFd"/>.</summary>
public sealed record StencilOptions
{
    /// <summary>
    /// Gets how conditions with derivatives are imposed. The last three need linear conditions, each on one field, with
    /// coefficients that are constant in time.
    /// </summary>
    public StencilBoundary Boundary { get; init; }

    /// <summary>Measures r in diameters of each stencil, so that the kernel's shape follows the spacing.</summary>
    public bool RelativeShape { get; init; }

    /// <summary>Takes every node within this distance, in place of a number of nodes.</summary>
    public double? Radius { get; init; }

    /// <summary>
    /// Takes every node within this multiple of the distance at which each quadrant, or octant, holds one.
    /// </summary>
    public double? QuadrantFactor { get; init; }

    /// <summary>
    /// Gets the speed of the fastest convection. It adds a high power of the Laplacian that damps what the nodes cannot
    /// resolve, and keeps the order.
    /// </summary>
    public double Hyperviscosity { get; init; }

    /// <summary>
    /// Tells whether every stencil is the same kind of system, so that they can be solved in batches.
    /// </summary>
    internal bool IsUniform =>
        Boundary <= StencilBoundary.Direct && !RelativeShape && Radius is null && QuadrantFactor is null;
}
