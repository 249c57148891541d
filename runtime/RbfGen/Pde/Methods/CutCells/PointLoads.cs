namespace RbfGen;

/// <summary>
/// This class spreads a point source over the rules of the cells round it. The weights are a radial bump, outside which
/// a harmonic function is that of the point itself. A linear factor restores the bump's total and centre where the
/// boundary cuts it. One cell's polynomial would be simpler, but its error depends on where in the cell the point
/// falls, and is felt several spacings away.
/// </summary>
internal static class PointLoads
{
    /// <summary>The bump's radius, in spacings. It holds enough points of the rules for the correction.</summary>
    private const double Radius = 3;

    /// <summary>
    /// No pivot counts as less than this share of the weights' sum, so that a sliver gives finite weights.
    /// </summary>
    private const double LeastPivot = 1e-12;

    /// <summary>Returns rules whose weights add up to 1.</summary>
    public static CellSamples.Run[] At(Vec place, CutCells mesh)
    {
        List<int> cells = [mesh.Locator.Find(place)];
        CutCell own = mesh.Cells[cells[0]];
        double radius = Math.Max(Radius * own.Spacing, (own.Upper - own.Lower).Length);
        for (int next = 0; next < cells.Count; next++)
        {
            cells.AddRange([
                .. mesh.Neighbours[cells[next]].Except(cells).Where(cell => mesh.Cells[cell].Distance(place) < radius),
            ]);
        }

        RulePoint Bumped(RulePoint point) =>
            point with
            {
                Weight = point.Weight * Math.Pow(Math.Max(0, 1 - Math.Pow((point.X - place).Length / radius, 2)), 3),
            };

        RulePoint[][] rules = [.. cells.Select(cell => Array.ConvertAll(mesh.Cells[cell].Rule, Bumped))];
        List<RulePoint> all = [.. rules.SelectMany(rule => rule)];
        var frame = CellFrame.Of(all, mesh.Dimension);

        // The correction is the polynomial c . p with M c = p(place), where M is the sum of w p p'.
        Monomials monomials = new(mesh.Dimension, 1);
        var moments = new double[monomials.Count * monomials.Count];
        var values = new double[monomials.Count];
        foreach (RulePoint point in all)
        {
            monomials.At(frame.Local(point.X), values);
            SmallDense.AddOuter(moments, point.Weight, values, values);
        }

        monomials.At(frame.Local(place), values);
        SmallDense.Factor(moments, monomials.Count, LeastPivot * moments[0]);
        SmallDense.Solve(moments, monomials.Count, values);
        RulePoint Corrected(RulePoint point) =>
            point with
            {
                Weight = point.Weight * monomials.Sum(values, frame.Local(point.X)),
            };

        return [.. cells.Zip(rules, (cell, rule) => new CellSamples.Run(cell, Array.ConvertAll(rule, Corrected)))];
    }
}
