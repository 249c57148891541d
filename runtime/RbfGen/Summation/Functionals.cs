namespace RbfGen;

/// <summary>This is an operator at each point of a set: the rows, or the columns, of a kernel matrix.</summary>
/// <param name="Points">Where it acts.</param>
/// <param name="Op">The operator.</param>
/// <param name="Origins">
/// The same points in the coordinates that variable coefficients take, where those differ.
/// </param>
internal sealed record Functionals(PointSet Points, Op Op, PointSet? Origins = null)
{
    public int Count => Points.Count;

    public double Coefficient(OpTerm term, int index) => term.At((Origins ?? Points)[index]);

    public double[] Coefficients(OpTerm term) => (Origins ?? Points).Map(term.At);

    /// <summary>Returns an operator from each term's coefficient at each point.</summary>
    public static Functionals FromTable(PointSet points, (Derivative Derivative, double[] Coefficients)[] terms)
    {
        List<double[]> table =
        [
            .. Enumerable.Range(0, points.Dimension).Select(axis => points.Coordinates(axis).ToArray()),
        ];
        List<OpTerm> all = [];
        foreach ((Derivative derivative, double[] coefficients) in terms)
        {
            int column = table.Count;
            bool constant = coefficients.All(value => value == coefficients[0]);
            all.Add(constant ? new(derivative, coefficients[0], null) : new(derivative, 0, row => row[column]));
            table.AddRange(constant ? [] : [coefficients]);
        }

        return new(points, new(all), PointSet.FromColumns([.. table]));
    }

    /// <summary>
    /// Replaces variable coefficients by their values, which stand as extra coordinates, so that a model keeps no
    /// function of the user's.
    /// </summary>
    public Functionals Tabulated() =>
        FromTable(Points, [.. Op.Terms.Select(term => (term.Derivative, Coefficients(term)))]);

    public Functionals Subset(int[] indices) => new(Points.Subset(indices), Op, Origins?.Subset(indices));

    public Functionals Slice(int start, int count) =>
        count == Count ? this : Subset([.. Enumerable.Range(start, count)]);
}
