namespace RbfGen;

/// <summary>This says where the unknowns of a sparse system sit.</summary>
/// <param name="Points">The sites.</param>
/// <param name="Sites">The site of each unknown.</param>
/// <param name="Fields">The field of each unknown.</param>
internal sealed record Placing(PointSet Points, int[] Sites, int[] Fields)
{
    /// <summary>Across ranks, the unknowns that belong to others. Their rows are empty.</summary>
    public Halo? Halo { get; init; }

    /// <summary>Across ranks, the number of each column among the unknowns of all.</summary>
    public int[]? Numbers { get; init; }
}
