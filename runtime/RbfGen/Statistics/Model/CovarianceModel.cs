using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is the term Sill * Correlation(|Map (x - y)|) of a covariance.</summary>
internal sealed record CovarianceTerm(Correlation Correlation, double Sill, Matrix<double> Map)
{
    public static CovarianceTerm Of(Covariance given, double sill, double range, int dimension)
    {
        IReadOnlyList<double> ranges = given.Ranges ?? [range];
        double[] factors =
        [
            .. Enumerable.Range(0, dimension).Select(axis => 1 / ranges[Math.Min(axis, ranges.Count - 1)]),
        ];
        Anisotropy map = given.Angles is { Count: > 0 } angles
            ? Anisotropy.Rotated([.. angles], factors)
            : Anisotropy.Scales(factors);
        Frame frame = map.For(PointSet.FromRows([new double[dimension]]));
        return new(Correlation.Of(given.Kernel), given.Sill ?? sill, Matrix<double>.Build.DenseOfArray(frame.Map));
    }

    /// <summary>Returns the coordinates in which the kernel is round, about the middle of some points.</summary>
    public Frame FrameAbout(PointSet points) =>
        new([.. Enumerable.Range(0, points.Dimension).Select(points.Middle)], Map.ToArray());

    /// <summary>Returns the term as a user states it. Turned axes come in order of falling range.</summary>
    public Covariance Described()
    {
        const double Rounding = 1e-9;
        Matrix<double> metric = Map.TransposeThisAndMultiply(Map);
        double[] ranges = [.. metric.Diagonal().Select(square => 1 / Math.Sqrt(square))];
        var described = new Covariance(Correlation.Kernel) { Sill = Sill };
        if (
            metric
                .EnumerateIndexed()
                .All(entry =>
                    entry.Item1 == entry.Item2
                    || Math.Abs(entry.Item3) * ranges[entry.Item1] * ranges[entry.Item2] < Rounding
                )
        )
        {
            return described with { Ranges = ranges.Max() < (1 + Rounding) * ranges.Min() ? [ranges[0]] : ranges };
        }

        // The rows of the turn are the axes. Each is given the sign that keeps the angles between -90 and 90 degrees.
        var svd = Map.Svd();
        Vector<double>[] axes = [.. svd.VT.EnumerateRows().Reverse().Select((axis, k) => axis[k] < 0 ? -axis : axis)];
        double[] angles = [Math.Atan2(axes[0][1], axes[0][0])];
        if (axes.Length == 3)
        {
            double handedness = Matrix<double>.Build.DenseOfRowVectors(axes).Determinant();
            angles =
            [
                angles[0],
                -Math.Asin(Math.Clamp(axes[0][2], -1, 1)),
                Math.Atan2(handedness * axes[1][2], axes[2][2]),
            ];
        }

        return described with
        {
            Ranges = [.. svd.S.Reverse().Select(factor => 1 / factor)],
            Angles = Array.ConvertAll(angles, double.RadiansToDegrees),
        };
    }
}

/// <summary>This is a field's covariance, with the nugget of its measurements and the degree of its trend.</summary>
internal sealed record CovarianceModel(CovarianceTerm[] Terms, double Nugget, int Degree)
{
    /// <summary>
    /// This share of each sill is added to the diagonal, so that rounding leaves a smooth covariance definite.
    /// </summary>
    public const double Jitter = 3e-14;

    /// <summary>Gets the covariance of a point with itself.</summary>
    public double AtZero => Terms.Sum(term => term.Sill * term.Correlation.AtZero);

    public CovarianceModel Times(double factor) =>
        new([.. Terms.Select(term => term with { Sill = term.Sill * factor })], Nugget * factor, Degree);

    public CovarianceModel With(int index, CovarianceTerm term) =>
        this with
        {
            Terms = [.. Terms[..index], term, .. Terms[(index + 1)..]],
        };

    /// <summary>Returns the coordinates in which neighbours are sought: those of the largest term.</summary>
    public Frame SearchFrame(PointSet points) => Terms.MaxBy(term => term.Sill)!.FrameAbout(points);

    /// <summary>Returns half the variance of the difference between two measurements this far apart.</summary>
    public double Semivariance(double[] offset) =>
        Nugget
        + Terms.Sum(term =>
            term.Sill
            * (
                term.Correlation.AtZero
                - term.Correlation.At(Math.Pow((term.Map * Vector<double>.Build.Dense(offset)).L2Norm(), 2))
            )
        );
}
