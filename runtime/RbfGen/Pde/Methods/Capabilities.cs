namespace RbfGen;

/// <summary>This holds what a problem may need of a method.</summary>
[Flags]
internal enum Features
{
    None = 0,
    Time = 1,
    Modes = 2,
    Nonlinear = 4,
    Systems = 8,

    /// <summary>A steady problem in which no statement holds a value, so that any constant may be added.</summary>
    FreeLevel = 16,
    PointSources = 32,
    Flat = 64,
    Periodic = 128,
    Sphere = 256,
    Ranks = 512,

    /// <summary>One matrix with a row for each node, which <see cref="Problem.Assemble"/> returns.</summary>
    Matrix = 1024,

    /// <summary>A conductivity that jumps, or a contact resistance.</summary>
    Materials = 2048,
    Axisymmetry = 4096,

    /// <summary>A pressure that only incompressibility determines, with no equation of its own.</summary>
    MixedForm = 8192,

    /// <summary>
    /// A solid that has several materials, is heated, incompressible or of revolution, or has supports or loads at
    /// points or on lines.
    /// </summary>
    GeneralSolids = 16384,

    /// <summary>A curved surface other than the unit sphere.</summary>
    Surface = 32768,

    /// <summary>What every method of collocation can do.</summary>
    Collocation = Time | Modes | Nonlinear | Systems | FreeLevel | Flat | Matrix,
}

/// <summary>These are the kinds of problem that a method takes. docs/methods.md has the table of them all.</summary>
/// <param name="Features">What it can do.</param>
internal sealed record Capabilities(Features Features)
{
    /// <summary>Gets the orders that the equations may have, or null for any.</summary>
    public int[]? Orders { get; init; }

    /// <summary>Gets the numbers of coordinates that the nodes may have, or null for any.</summary>
    public int[]? Dimensions { get; init; }

    /// <summary>
    /// Gets the equations that it is limited to, as the end of a sentence that begins "It solves". Null if it takes
    /// any.
    /// </summary>
    public string? Equations { get; init; }
}
