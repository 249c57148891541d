namespace RbfGen;

/// <summary>
/// These are the coordinates that the kernel sees: Map (x - Origin), or x itself where there is no map.
/// </summary>
internal sealed record Frame(double[] Origin, double[,]? Map)
{
    public static Frame Plain { get; } = new([], null);

    public PointSet Apply(PointSet points)
    {
        if (Map is null)
        {
            return points;
        }

        return new(points.Count, points.Dimension, (values, k) =>
        {
            for (int axis = 0; axis < points.Dimension; axis++)
            {
                ReadOnlySpan<double> x = points.Coordinates(axis);
                for (int i = 0; i < x.Length; i++)
                {
                    values[i] += Map[k, axis] * (x[i] - Origin[axis]);
                }
            }
        });
    }

    public PointSet Undo(PointSet mapped)
    {
        if (Map is null)
        {
            return mapped;
        }

        PointSet offsets = new Frame(
            new double[Origin.Length],
            MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfArray(Map).Inverse().ToArray()
        ).Apply(mapped);
        return PointSet.Create(mapped.Count, mapped.Dimension, (i, axis) => offsets[i][axis] + Origin[axis]);
    }

    public Functionals Apply(PointSet points, Op op) =>
        Map is null ? new(points, op) : new(Apply(points), op.InCoordinates(Map), points);

    public void Apply(ReadOnlySpan<double> point, Span<double> mapped)
    {
        for (int k = 0; k < point.Length; k++)
        {
            mapped[k] = Map is null ? point[k] : 0;
            for (int axis = 0; axis < point.Length && Map is not null; axis++)
            {
                mapped[k] += Map[k, axis] * (point[axis] - Origin[axis]);
            }
        }
    }

    /// <summary>
    /// Returns the rounding error of each mapped coordinate, which it inherits from the original ones.
    /// </summary>
    public double[] Noise(PointSet points) =>
        [
            .. Enumerable
                .Range(0, points.Dimension)
                .Select(k =>
                    Map is null
                        ? points.Noise(k)
                        : Enumerable.Range(0, points.Dimension).Sum(axis => Math.Abs(Map[k, axis]) * points.Noise(axis))
                ),
        ];
}
