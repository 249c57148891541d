namespace RbfGen;

/// <summary>
/// This is a smooth piece of a boundary: x = C(t) + u.Y across, with a Chebyshev series for C. The domain lies to the
/// left of a curve. The first parameter may be negative, and is then t - 1, so that points are as exact near the end as
/// near the start.
/// </summary>
/// <param name="Series">The coefficients of T_1, T_2, ... in 2 t - 1.</param>
/// <param name="Across">A rectangle's second side; in the plane, the unit vector along z.</param>
/// <param name="Start">C(0).</param>
/// <param name="End">C(1). It is the same vector as the next curve's start.</param>
/// <param name="Dimension">Of the space.</param>
internal sealed record Panel(Vec[] Series, Vec Across, Vec Start, Vec End, int Dimension)
{
    private const int Terms = 40;

    /// <summary>The search for the nearest point of a curve starts from the best of this many steps along it.</summary>
    private const int SearchSteps = 8;

    /// <summary>
    /// A projection is exact on a flat panel, but may have to change ends. On a curve it converges linearly.
    /// </summary>
    private const int FlatProjections = 3,
        CurvedProjections = 30;

    /// <summary>A parameter has settled once it moves by less than its last place.</summary>
    private const double Settled = 1e-16;

    /// <summary>Points for data keep this share of the coordinates from an end.</summary>
    private const double EndClearance = 1e-14;

    public bool IsFlat => Series.Length == 1;

    public static double Share(double u) => double.IsNegative(u) ? 1 + u : u;

    /// <summary>Fits a panel to a curve. It returns null if the series does not reach the tolerance.</summary>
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

    public static Panel Read(ModelFile file, string prefix, int dimension)
    {
        double[] numbers = file.GetFinite<double>(prefix + "panel");

        // Three vectors come before the series.
        (int vectors, int rest) = Math.DivRem(numbers.Length, 3);
        if (rest != 0 || vectors <= 3 || vectors > 3 + Terms)
        {
            throw file.OutOfRange(prefix + "panel");
        }

        Vec[] all = [.. numbers.Chunk(3).Select(triple => Vec.Of(triple))];
        return new(all[3..], all[0], all[1], all[2], dimension);
    }

    public void Write(ModelFile file, string prefix) =>
        file.Put<double>(
            prefix + "panel",
            [
                .. new[] { Across, Start, End }
                    .Concat(Series)
                    .SelectMany(vector => new[] { vector.X, vector.Y, vector.Z }),
            ]
        );

    /// <summary>
    /// Returns (C(b) - C(a)) / (b - a), without cancellation: the divided differences obey D_(k+1) = 2 a D_k + 2 T_k(b)
    /// - D_(k-1).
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

    /// <summary>Returns x(to) - x(from).</summary>
    [MethodImpl(Jit.Hot)]
    public Vec Chord(Vec from, Vec to) =>
        Slope(from.X, to.X)
            * (double.IsNegative(from.X) == double.IsNegative(to.X) ? to.X - from.X : Share(to.X) - Share(from.X))
        + Across * (to.Y - from.Y);

    /// <summary>Returns a point, as the nearer end and the way from it.</summary>
    public Spot Place(Vec u) =>
        double.IsNegative(u.X) ? new(End, Chord(new(-0.0, 0, 0), u)) : new(Start, Chord(default, u));

    /// <summary>Returns the outward normal, as long as the area for a unit of the parameters.</summary>
    public Vec Area(Vec u) => Vec.Cross(Slope(u.X, u.X), Across);

    /// <summary>Returns the parameters of the nearest point, and the way from it to the target.</summary>
    public (Vec U, Vec Gap) Nearest(Spot target)
    {
        Vec u = new(0.5, 0, 0);
        if (!IsFlat)
        {
            u = Enumerable
                .Range(0, SearchSteps + 1)
                .Select(i => new Vec((double)i / SearchSteps, 0, 0))
                .MinBy(start => (target - Place(start)).Length);
        }

        for (int step = 0; step < (IsFlat ? FlatProjections : CurvedProjections); step++)
        {
            Vec gap = target - Place(u);
            Vec slope = Slope(u.X, u.X);
            double x = OnPanel(
                u.X + Vec.Dot(gap, slope) / Vec.Dot(slope, slope),
                countsFromEnd: double.IsNegative(u.X)
            );
            double y = Dimension == 2 ? 0 : Math.Clamp(u.Y + Vec.Dot(gap, Across) / Vec.Dot(Across, Across), 0, 1);
            bool hasSettled =
                Math.Abs(x - u.X) + Math.Abs(y - u.Y) <= Settled * Math.Abs(x)
                && double.IsNegative(x) == double.IsNegative(u.X);
            u = new(x, y, 0);
            if (hasSettled)
            {
                break;
            }
        }

        return (u, target - Place(u));
    }

    /// <summary>Clamps a first parameter to the panel, and on a curve counts it from the nearer end.</summary>
    private double OnPanel(double x, bool countsFromEnd)
    {
        if (countsFromEnd)
        {
            return x switch
            {
                >= 0 => -0.0,
                < -0.5 => Math.Max(0, 1 + x),
                _ => x,
            };
        }

        return x switch
        {
            <= 0 => 0,
            >= 1 when Dimension == 2 => -0.0,
            > 0.5 when Dimension == 2 => x - 1,
            _ => Math.Min(1, x),
        };
    }

    /// <summary>
    /// Returns points with their normals, for data. They keep clear of the ends, at which data may be singular.
    /// </summary>
    public PointSet Points(IReadOnlyList<Vec> parameters)
    {
        double clearance = EndClearance * (Start.Length + End.Length) / (2 * Series[0].Length);
        Vec Clear(Vec u)
        {
            // At the origin, coordinates are as exact as the parameter.
            double least = Place(u).Anchor == default ? 0 : clearance;
            return Place(u with { X = Math.CopySign(Math.Max(Math.Abs(u.X), least), u.X) }).Whole;
        }

        PointSet normals = Vec.Points([.. parameters.Select(u => Area(u).Unit)], Dimension);
        return Vec.Points([.. parameters.Select(Clear)], Dimension).WithNormals(normals);
    }
}

/// <summary>
/// This is a point as a vertex and a small step. The difference of two with the same vertex is exact, however near they
/// are.
/// </summary>
internal readonly record struct Spot(Vec Anchor, Vec Offset = default)
{
    public Vec Whole => Anchor + Offset;

    public static Vec operator -(Spot a, Spot b) => a.Anchor - b.Anchor + (a.Offset - b.Offset);
}
