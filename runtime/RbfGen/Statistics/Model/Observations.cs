namespace RbfGen;

/// <summary>
/// These are transformed values at points, as the rows of a kriging system. Any derivative data comes after them.
/// </summary>
/// <param name="Points">The points, which may repeat.</param>
/// <param name="Values">A column of values, or one for each realisation, with an entry for every row.</param>
/// <param name="Variances">The known variance of each point's value.</param>
/// <param name="Drift">The columns of the external drift.</param>
internal sealed record Observations(PointSet Points, double[][] Values, double[] Variances, double[][] Drift)
{
    public Functionals[] Derivatives { get; init; } = [];

    public int Count => Points.Count;

    public int Rows => Count + Derivatives.Sum(group => group.Count);

    /// <summary>Gets each group of functionals with its rows, the values first.</summary>
    public (Functionals Group, Range Rows)[] Blocks
    {
        get
        {
            List<(Functionals, Range)> blocks = [(new(Points, Op.Identity), ..Count)];
            int start = Count;
            foreach (Functionals group in Derivatives)
            {
                blocks.Add((group, start..(start + group.Count)));
                start += group.Count;
            }

            return [.. blocks];
        }
    }

    /// <summary>Returns some of the points, with all the derivative data.</summary>
    public Observations Subset(int[] indices)
    {
        double[] Picked(double[] column) => Array.ConvertAll(indices, i => column[i]);
        double[][] values = Array.ConvertAll(Values, column => (double[])[.. Picked(column), .. column.AsSpan(Count)]);
        return new(Points.Subset(indices), values, Picked(Variances), Array.ConvertAll(Drift, Picked))
        {
            Derivatives = Derivatives,
        };
    }
}

/// <summary>These are the places of predictions, with the columns of the external drift there.</summary>
internal sealed record Targets(PointSet Points, double[][] Drift)
{
    public int Count => Points.Count;

    public Targets Subset(int[] indices) =>
        new(Points.Subset(indices), Array.ConvertAll(Drift, column => Array.ConvertAll(indices, i => column[i])));
}
