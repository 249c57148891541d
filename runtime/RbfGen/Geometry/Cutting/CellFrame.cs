using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are a cell's own coordinates: from its centroid, along its principal axes, in units of its spread along each.
/// Polynomials in them are well conditioned however thin the cell is, and however it lies.
/// </summary>
/// <param name="Origin">The centroid.</param>
/// <param name="First">The gradient of the first coordinate.</param>
/// <param name="Second">That of the second.</param>
/// <param name="Third">That of the third.</param>
internal readonly record struct CellFrame(Vec Origin, Vec First, Vec Second, Vec Third)
{
    /// <summary>Axes that are correlated by less than this are as good as principal ones.</summary>
    private const double Uncorrelated = 0.25;

    /// <summary>No variance counts as less than this share of the largest, below which it is rounding.</summary>
    private const double LeastVariance = 1e-15;

    [MethodImpl(Jit.Hot)]
    public static CellFrame Of(List<RulePoint> rule, int dimension)
    {
        Vec start = rule[0].X;
        Vec sum = default;
        double volume = 0;
        foreach (RulePoint point in rule)
        {
            sum += (point.X - start) * point.Weight;
            volume += point.Weight;
        }

        Vec centroid = start + sum * (1 / volume);
        var covariance = new Vec[3];
        foreach (RulePoint point in rule)
        {
            Vec offset = point.X - centroid;
            for (int axis = 0; axis < dimension; axis++)
            {
                covariance[axis] += offset * (offset[axis] * point.Weight / volume);
            }
        }

        Vec[] axes = Axes(covariance, dimension);
        return new(centroid, axes[0], axes[1], axes[2]);
    }

    [MethodImpl(Jit.Inline)]
    public Vec Local(Vec x)
    {
        Vec offset = x - Origin;
        return new(Vec.Dot(First, offset), Vec.Dot(Second, offset), Vec.Dot(Third, offset));
    }

    /// <summary>Returns the derivatives of the three coordinates along an axis of the world.</summary>
    public Vec Slopes(int axis) => new(First[axis], Second[axis], Third[axis]);

    private static Vec[] Axes(Vec[] covariance, int dimension)
    {
        bool AreCorrelated(int a, int b) =>
            Math.Abs(covariance[a][b]) > Uncorrelated * Math.Sqrt(covariance[a][a] * covariance[b][b]);

        var axes = new Vec[3];
        if (!AreCorrelated(0, 1) && !AreCorrelated(0, 2) && !AreCorrelated(1, 2))
        {
            for (int axis = 0; axis < dimension; axis++)
            {
                axes[axis] = Vec.Axis(axis) * (1 / Math.Sqrt(covariance[axis][axis]));
            }

            return axes;
        }

        var matrix = Matrix<double>.Build.Dense(dimension, dimension, (a, b) => covariance[a][b]);
        var modes = matrix.Evd(Symmetricity.Symmetric);
        for (int axis = 0; axis < dimension; axis++)
        {
            double variance = Math.Max(modes.EigenValues[axis].Real, LeastVariance * matrix.Trace());
            axes[axis] = Vec.Of(modes.EigenVectors.Column(axis).ToArray()) * (1 / Math.Sqrt(variance));
        }

        return axes;
    }
}
