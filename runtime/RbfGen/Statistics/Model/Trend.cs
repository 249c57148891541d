namespace RbfGen;

/// <summary>
/// These are the functions that the mean is a sum of: polynomials and the drift's columns, scaled to some data.
/// </summary>
internal sealed class Trend
{
    private readonly PolynomialBasis basis;
    private readonly (double Middle, double Scale)[] drift;

    public Trend(Observations data, int degree)
    {
        PointSet points =
            data.Derivatives.Length == 0 ? data.Points : PointSet.Join(data.Blocks.Select(block => block.Group.Points));
        basis = PolynomialBasis.For(
            points,
            degree,
            dropsFlatDirections: data.Derivatives.Length == 0,
            Frame.Plain.Noise(points)
        );
        drift = Array.ConvertAll(data.Drift, column =>
        {
            double range = column.Max() - column.Min();
            return (column.Min() + range / 2, range > 0 ? 2 / range : 0);
        });
    }

    public int Count => basis.Count + drift.Length;

    /// <summary>Returns a row for each observation, and a column for each function.</summary>
    public Dense<Real64> At(Observations data)
    {
        var matrix = Dense<Real64>.Zero(data.Rows, Count);
        foreach ((Functionals group, Range rows) in data.Blocks)
        {
            basis.Fill(group, matrix.All[rows, ..basis.Count]);
        }

        foreach ((int k, (double middle, double scale)) in drift.Index())
        {
            for (int i = 0; i < data.Count; i++)
            {
                matrix.All[i, basis.Count + k] = (data.Drift[k][i] - middle) * scale;
            }
        }

        return matrix;
    }

    public Dense<Real64> At(Targets targets) => At(new Observations(targets.Points, [], [], targets.Drift));
}
