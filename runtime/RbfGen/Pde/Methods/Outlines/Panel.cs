namespace RbfGen;

/// <summary>
/// A smooth piece of a boundary: x = C(t) + u.Y across, with a Chebyshev series for C. The domain lies to the left of a
/// curve. The first parameter may be negative, and is then t - 1, so that points are as exact near the end as near the
/// start.
/// </summary>
/// <param name="Series">The coefficients of T_1, T_2, ... in 2 t - 1.</param>
/// <param name="Across">A rectangle's second side; in the plane, the unit vector along z.</param>
/// <param name="Start">C(0).</param>
/// <param name="End">C(1). It is the same vector as the next curve's start.</param>
/// <param name="Dimension">Of the space.</param>
internal sealed record Panel(Vec[] Series, Vec Across, Vec Start, Vec End, int Dimension)
{
    private const int Terms = 40;

    public bool IsFlat => Series.Length == 1;

    public static double Share(double u) => double.IsNegative(u) ? 1 + u : u;

    /// <summary>Null if the series does not reach the tolerance.</summary>
    public static Panel? Fit(Func<double, Vec> curve, double tolerance)
    {
        Vec[] values =
        [
            .. Enumerable.Range(0, Terms).Select(j => curve((1 + double.CosPi((j + 0.5) / Terms)) / 2) - curve(0)),
        ];
        Vec[] series =
        [
            .. Enumerable
                .Range(1, Terms - 1)
                .Select(k =>
                    values
                        .Select((value, j) => value * (2 * double.CosPi(k * (j + 0.5) / Terms) / Terms))
                        .Aggregate((a, b) => a + b)
                ),
        ];
        int count = Array.FindLastIndex(series, term => term.Length > tolerance) + 1;
        return count > Terms - 8
            ? null
            : new(count <= 1 ? [(curve(1) - curve(0)) * 0.5] : series[..count], new(0, 0, 1), curve(0), curve(1), 2);
    }

    public static Panel Read(ModelFile file, string prefix, int dimension) =>
        file.GetFinite<double>(prefix + "panel") is { Length: >= 12 and <= 3 * Terms + 9 } numbers
        && numbers.Length % 3 == 0
        && numbers.Chunk(3).Select(each => Vec.Of(each)).ToArray() is var all
            ? new(all[3..], all[0], all[1], all[2], dimension)
            : throw file.OutOfRange(prefix + "panel");

    public void Write(ModelFile file, string prefix) =>
        file.Put<double>(
            prefix + "panel",
            [.. new[] { Across, Start, End }.Concat(Series).SelectMany(each => new[] { each.X, each.Y, each.Z })]
        );

    /// <summary>
    /// (C(b) - C(a)) / (b - a), without cancellation: the divided differences obey D_(k+1) = 2 a D_k + 2 T_k(b) -
    /// D_(k-1).
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Vec Slope(double a, double b)
    {
        a = 2 * Share(a) - 1;
        b = 2 * Share(b) - 1;
        double before = 0;
        double difference = 1;
        double lower = 1;
        double value = b;
        Vec sum = default;
        foreach (Vec term in Series)
        {
            sum += term * (2 * difference);
            (before, difference, lower, value) = (
                difference,
                2 * a * difference + 2 * value - before,
                value,
                2 * b * value - lower
            );
        }

        return sum;
    }

    /// <summary>x(to) - x(from).</summary>
    [MethodImpl(Jit.Hot)]
    public Vec Chord(Vec from, Vec to) =>
        Slope(from.X, to.X)
            * (double.IsNegative(from.X) == double.IsNegative(to.X) ? to.X - from.X : Share(to.X) - Share(from.X))
        + Across * (to.Y - from.Y);

    /// <summary>A point, as the nearer end and the way from it.</summary>
    public Spot Place(Vec u) =>
        double.IsNegative(u.X) ? new(End, Chord(new(-0.0, 0, 0), u)) : new(Start, Chord(default, u));

    /// <summary>The outward normal, as long as the area for a unit of the parameters.</summary>
    public Vec Area(Vec u) => Vec.Cross(Slope(u.X, u.X), Across);

    /// <summary>The parameters of the nearest point, and the way from it to the target.</summary>
    public (Vec U, Vec Gap) Nearest(Spot target)
    {
        Vec u = new(0.5, 0, 0);
        if (!IsFlat)
        {
            u = Enumerable.Range(0, 9).Select(i => new Vec(i / 8.0, 0, 0)).MinBy(each => (target - Place(each)).Length);
        }

        for (int step = 0; step < (IsFlat ? 3 : 30); step++)
        {
            Vec gap = target - Place(u);
            Vec slope = Slope(u.X, u.X);
            double x = u.X + Vec.Dot(gap, slope) / Vec.Dot(slope, slope);
            double y = Dimension == 2 ? 0 : Math.Clamp(u.Y + Vec.Dot(gap, Across) / Vec.Dot(Across, Across), 0, 1);
            x =
                double.IsNegative(u.X)
                    ? (
                        x >= 0 ? -0.0
                        : x < -0.5 ? Math.Max(0, 1 + x)
                        : x
                    )
                : x <= 0 ? 0
                : x >= 1 && Dimension == 2 ? -0.0
                : x > 0.5 && Dimension == 2 ? x - 1
                : Math.Min(1, x);
            step =
                Math.Abs(x - u.X) + Math.Abs(y - u.Y) <= 1e-16 * Math.Abs(x)
                && double.IsNegative(x) == double.IsNegative(u.X)
                    ? 30
                    : step;
            u = new(x, y, 0);
        }

        return (u, target - Place(u));
    }

    /// <summary>
    /// Points with their normals, for data. They keep clear of the ends, at which data may be singular.
    /// </summary>
    public PointSet Points(IReadOnlyList<Vec> parameters)
    {
        double clear = 1e-14 * (Start.Length + End.Length) / (2 * Series[0].Length);
        return Vec.Points(
                [
                    .. parameters.Select(u =>
                        Place(
                            u with
                            {
                                X = Math.CopySign(Math.Max(Math.Abs(u.X), Place(u).Anchor == default ? 0 : clear), u.X),
                            }
                        ).Whole
                    ),
                ],
                Dimension
            )
            .WithNormals(Vec.Points([.. parameters.Select(u => Area(u).Unit)], Dimension));
    }
}

/// <summary>
/// A point as a vertex and a small step. The difference of two with the same vertex is exact, however near they are.
/// </summary>
internal readonly record struct Spot(Vec Anchor, Vec Offset = default)
{
    public Vec Whole => Anchor + Offset;

    public static Vec operator -(Spot a, Spot b) => a.Anchor - b.Anchor + (a.Offset - b.Offset);
}
