namespace RbfGen;

/// <summary>This holds what the points of a set know besides their coordinates.</summary>
/// <param name="Normals">The outward normal at each point.</param>
/// <param name="Clock">Their time.</param>
/// <param name="Materials">The number of the material at each point, where a cell has settled it.</param>
internal sealed record Site(PointSet? Normals = null, Clock? Clock = null, int[]? Materials = null)
{
    /// <summary>Tells whether they lie on a curved surface that is not the unit sphere.</summary>
    public bool IsOnSurface { get; init; }

    public Site Subset(int[] chosen) =>
        new(Normals?.Subset(chosen), Clock, Materials is null ? null : Array.ConvertAll(chosen, i => Materials[i]));
}

/// <summary>
/// This is a time that notes whether it is read. A function that does not read it is constant in time, and is tabulated
/// once.
/// </summary>
internal sealed class Clock(double time)
{
    public bool WasRead { get; private set; }

    public double Read()
    {
        WasRead = true;
        return time;
    }
}
