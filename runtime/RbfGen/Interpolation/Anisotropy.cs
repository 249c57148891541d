using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a linear map M. The kernel then sees the distance |M (x - y)|, and derivatives stay in the original
/// coordinates.
/// </summary>
public sealed class Anisotropy
{
    private readonly Func<PointSet, double[,]> map;

    private Anisotropy(Func<PointSet, double[,]> map) => this.map = map;

    /// <summary>Divides each coordinate by its range in the data, for axes in different units.</summary>
    public static Anisotropy Auto { get; } =
        new(points =>
            Op.Diagonal([
                .. Enumerable
                    .Range(0, points.Dimension)
                    .Select(axis => points.Extent(axis) > points.Noise(axis) ? 1 / points.Extent(axis) : 1),
            ])
        );

    /// <summary>Multiplies each coordinate by its own factor.</summary>
    public static Anisotropy Scales(params double[] factors) => FromMatrix(Op.Diagonal(factors));

    /// <summary>Scales along turned axes.</summary>
    /// <param name="degrees">
    /// In 2-D, the angle from x towards y. In 3-D, that turn, then one about the new y, then one about the new x, all
    /// right-handed.
    /// </param>
    /// <param name="factors">A factor for each turned axis. A small one stretches the fit along that axis.</param>
    public static Anisotropy Rotated(double[] degrees, double[] factors)
    {
        if ((factors.Length, degrees.Length) is not ((2, 1) or (3, 1 or 2 or 3)))
        {
            throw new InputException(
                "Give one angle and two factors, or up to three angles and three factors.",
                nameof(degrees)
            );
        }

        Matrix<double> turned = Matrix<double>.Build.DenseIdentity(factors.Length);
        foreach ((double angle, (int from, int to)) in degrees.Zip(new[] { (0, 1), (2, 0), (1, 2) }))
        {
            Matrix<double> turn = Matrix<double>.Build.DenseIdentity(factors.Length);
            (double sin, double cos) = double.SinCosPi(angle / 180);
            turn[from, from] = cos;
            turn[from, to] = sin;
            turn[to, from] = -sin;
            turn[to, to] = cos;
            turned = turn * turned;
        }

        return FromMatrix((Matrix<double>.Build.DenseOfDiagonalArray(factors) * turned).ToArray());
    }

    /// <summary>Makes an anisotropy from any invertible square matrix.</summary>
    public static Anisotropy FromMatrix(double[,] matrix)
    {
        Matrix<double> copy = Matrix<double>.Build.DenseOfArray(matrix);
        if (
            copy.RowCount <= 0
            || copy.RowCount != copy.ColumnCount
            || !copy.Enumerate().All(double.IsFinite)
            || DenseAlgebra.Qr(copy.NormalizeColumns(2)).Rank != copy.RowCount
        )
        {
            throw new InputException(
                "The anisotropy must be a finite, invertible square matrix: no scale may be 0.",
                nameof(matrix)
            );
        }

        return new(_ => copy.ToArray());
    }

    /// <summary>Returns the same map, and then every distance times a factor.</summary>
    internal Anisotropy Times(double factor) =>
        new(points => (Matrix<double>.Build.DenseOfArray(map(points)) * factor).ToArray());

    internal Frame For(PointSet points)
    {
        double[,] matrix = map(points);
        if (matrix.GetLength(0) != points.Dimension)
        {
            throw new InputException(
                $"The anisotropy has {matrix.GetLength(0)} axes, but the points have {points.Dimension}. "
                    + "Give one scale for each coordinate."
            );
        }

        return new([.. Enumerable.Range(0, points.Dimension).Select(points.Middle)], matrix);
    }
}
