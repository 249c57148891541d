namespace RbfGen;

/// <summary>This says where the unknowns of a sparse system sit.</summary>
/// <param name="Points">The sites.</param>
/// <param name="Sites">The site of each unknown.</param>
/// <param name="Fields">The field of each unknown.</param>
internal sealed record Placing(PointSet Points, int[] Sites, int[] Fields)
{
    /// <summary>Gets what the fields are, if they are those of a solid or a fluid in weak form.</summary>
    public Mechanics? Mechanics { get; init; }

    /// <summary>Gets the factors that take the rows back to those of the weak form, where they were scaled.</summary>
    public double[]? RowWeights { get; init; }

    /// <summary>Across ranks, the unknowns that belong to others. Their rows are empty.</summary>
    public Halo? Halo { get; init; }

    /// <summary>Across ranks, the number of each column among the unknowns of all.</summary>
    public int[]? Numbers { get; init; }
}

/// <summary>This tells a solver the structure of a solid's or a fluid's system.</summary>
/// <param name="Displacements">For a solid, the field along each axis. Its rigid motions cost no energy.</param>
/// <param name="Pressure">The field that makes it a saddle point, if any.</param>
internal sealed record Mechanics(int[] Displacements, int? Pressure)
{
    /// <summary>
    /// Tells whether a solid is a sheet or a frame. Multigrid is slow on its bending, and its factors are small.
    /// </summary>
    public bool IsThin { get; init; }

    /// <summary>Tells whether the matrix should be symmetric and definite.</summary>
    public bool IsDefinite => Displacements.Length > 0 && Pressure is null;
}
