namespace RbfGen;

/// <summary>An operator at each point of a set: the rows, or the columns, of a kernel matrix.</summary>
/// <param name="Points">Where it acts.</param>
/// <param name="Op">The operator.</param>
/// <param name="Origins">The same points in the coordinates that variable coefficients take, where those differ.</param>
internal sealed record Functionals(PointSet Points, Op Op, PointSet? Origins = null)
{
    public int Count => Points.Count;

    public double Coefficient(OpTerm term, int index) => term.At((Origins ?? Points)[index]);

    public Functionals Subset(int[] indices) => new(Points.Subset(indices), Op, Origins?.Subset(indices));

    public Functionals Slice(int start, int count) => count == Count ? this : Subset([.. Enumerable.Range(start, count)]);
}
