namespace RbfGen;

/// <summary>This says how the nodes inside a domain are placed.</summary>
public enum NodeGenerator
{
    /// <summary>
    /// A front that advances from the boundary (Slak and Kosec, 2019). It is fast, and the most even.
    /// </summary>
    Front,

    /// <summary>
    /// The front, tile by tile on all threads. Its nodes are those that the ranks of a cluster make together.
    /// </summary>
    Tiles,

    /// <summary>The middles of an octree's cells, spread by repulsion (Zamolo and Nobile, 2017).</summary>
    Octree,

    /// <summary>A regular grid. It needs a constant spacing.</summary>
    Grid,

    /// <summary>Halton points, which may come close to one another. It needs a constant spacing.</summary>
    Halton,

    /// <summary>Sobol points, which may come close to one another. It needs a constant spacing.</summary>
    Sobol,
}

/// <summary>These are the less common choices of a domain's Fill.</summary>
public sealed record NodeOptions
{
    /// <summary>Gets how the inner nodes are placed.</summary>
    public NodeGenerator Generator { get; init; }

    /// <summary>The same seed gives the same nodes, on any number of threads.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// Moves each inner node at random, by up to this share of the spacing along each axis. From 0 to 0.5.
    /// </summary>
    public double Jitter { get; init; }

    /// <summary>Adds a ghost node outside each boundary node.</summary>
    public bool Ghosts { get; init; }

    /// <summary>
    /// Accepts walls that are thinner than the spacing, with no warning. Method.Weak solves on such nodes, and
    /// collocation does not.
    /// </summary>
    public bool AllowThinWalls { get; init; }

    /// <summary>
    /// Skips the search for wide gaps, which in space is half of the work. The weak form does not need it.
    /// </summary>
    internal bool LeavesGaps { get; init; }

    /// <summary>Receives the share of the work that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work early.</summary>
    public CancellationToken Cancellation { get; init; }
}
