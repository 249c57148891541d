namespace RbfGen;

/// <summary>This says how some points in space spread about their mean.</summary>
/// <param name="Mean">The mean.</param>
/// <param name="Axis">The direction in which they spread most.</param>
/// <param name="Normal">That in which they spread least.</param>
/// <param name="Thickness">Their standard deviation in that direction.</param>
/// <param name="Width">The least one across it.</param>
/// <param name="Length">The greatest one.</param>
internal readonly record struct Scatter(Vec Mean, Vec Axis, Vec Normal, double Thickness, double Width, double Length)
{
    /// <summary>This many squarings part two eigenvalues that differ by a tenth, to three digits.</summary>
    private const int Squarings = 6;

    [MethodImpl(Jit.Hot)]
    public static Scatter Of(ReadOnlySpan<Vec> points)
    {
        // These are the rows of the covariance matrix.
        Vec mean = Vec.Mean(points);
        Vec x = default;
        Vec y = default;
        Vec z = default;
        foreach (Vec point in points)
        {
            Vec offset = point - mean;
            Vec share = offset * (1.0 / points.Length);
            x += share * offset.X;
            y += share * offset.Y;
            z += share * offset.Z;
        }

        double Covariance(Vec a, Vec b) => Vec.Dot(a, x * b.X + y * b.Y + z * b.Z);

        // The least eigenvalue of a matrix has the eigenvector of the greatest of its adjugate.
        Vec normal = Dominant(Vec.Cross(y, z), Vec.Cross(z, x), Vec.Cross(x, y));
        if (normal == default)
        {
            Vec along = Dominant(x, y, z);
            normal = along == default ? Vec.Axis(2) : along.Tangents().First;
        }

        (Vec u, Vec v) = normal.Tangents();
        double middle = (Covariance(u, u) + Covariance(v, v)) / 2;
        double half = double.Hypot(Covariance(u, u) - middle, Covariance(u, v));
        static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));
        double angle = Math.Atan2(Covariance(u, v), Covariance(u, u) - middle) / 2;
        Vec axis = u * Math.Cos(angle) + v * Math.Sin(angle);
        return new(mean, axis, normal, Root(Covariance(normal, normal)), Root(middle - half), Root(middle + half));
    }

    /// <summary>Returns the eigenvector of a symmetric matrix's greatest eigenvalue, or zero if all are 0.</summary>
    [MethodImpl(Jit.Hot)]
    private static Vec Dominant(Vec x, Vec y, Vec z)
    {
        for (int squaring = 0; squaring < Squarings; squaring++)
        {
            double trace = x.X + y.Y + z.Z;
            if (!(trace > 0))
            {
                return default;
            }

            Vec a = x * (1 / trace);
            Vec b = y * (1 / trace);
            Vec c = z * (1 / trace);
            x = a * a.X + b * a.Y + c * a.Z;
            y = a * b.X + b * b.Y + c * b.Z;
            z = a * c.X + b * c.Y + c * c.Z;
        }

        ReadOnlySpan<Vec> rows = [x, y, z];
        return rows[new Vec(x.X, y.Y, z.Z).LargestAxis].UnitOrZero;
    }
}
