namespace RbfGen;

/// <summary>
/// This is a piece of a surface, as a polynomial height over a plane. It is fitted to the points near a place by least
/// squares, in which the nearer count more.
/// </summary>
internal sealed class HeightPatch
{
    public const int HighestDegree = 6;

    /// <summary>The weight falls to 0 at this multiple of the farthest point's squared distance.</summary>
    private const double Reach = 1.3;

    /// <summary>This pivot damps the terms that the points do not determine.</summary>
    private const double LeastPivot = 1e-11;

    private static readonly Monomials Terms = new(2, HighestDegree);

    private readonly Vec origin,
        first,
        second,
        normal;

    /// <summary>The Cholesky factor of the normal equations.</summary>
    private readonly double[] factor;
    private readonly double[] coefficients;

    /// <param name="origin">The place.</param>
    /// <param name="normal">The unit normal of the plane.</param>
    /// <param name="points">The points.</param>
    /// <param name="degree">The polynomial's degree.</param>
    [MethodImpl(Jit.Hot)]
    public HeightPatch(Vec origin, Vec normal, ReadOnlySpan<Vec> points, int degree)
    {
        this.origin = origin;
        this.normal = normal;
        (first, second) = normal.Tangents();
        foreach (Vec point in points)
        {
            Radius = Math.Max(Radius, (point - origin).Length);
        }

        int count = TermCount(degree);
        factor = new double[count * count];
        coefficients = new double[count];
        Span<double> values = stackalloc double[count];
        foreach (Vec point in points)
        {
            Vec local = Local(point);
            Terms.At(local, values);
            SmallDense.AddOuter(factor, Weight(local), values, values);
            SmallDense.AddMultiple(Weight(local) * local.Z, values, coefficients);
        }

        SmallDense.Factor(factor, count, LeastPivot);
        SmallDense.Solve(factor, count, coefficients);

        double squares = 0;
        foreach (Vec point in points)
        {
            double height = HeightOf(point);
            squares += height * height;
        }

        Misfit = Math.Sqrt(squares / Math.Max(1, points.Length - count));
    }

    /// <summary>Gets the distance of the farthest point.</summary>
    public double Radius { get; }

    /// <summary>Gets the standard deviation of the points' heights above it.</summary>
    public double Misfit { get; }

    public static int TermCount(int degree) => (degree + 1) * (degree + 2) / 2;

    /// <summary>
    /// Returns the number of points for a degree: twice its terms, so that the misfit means something.
    /// </summary>
    public static int PointsFor(int degree) => 2 * TermCount(degree);

    /// <summary>Returns the patch that fits best, of several even degrees.</summary>
    /// <param name="origin">The place.</param>
    /// <param name="normal">The unit normal of the plane.</param>
    /// <param name="nearest">The points, from the nearest on. Each degree takes twice as many as it has terms.</param>
    public static HeightPatch Best(Vec origin, Vec normal, ReadOnlySpan<Vec> nearest)
    {
        var best = new HeightPatch(origin, normal, nearest[..Math.Min(nearest.Length, PointsFor(2))], 2);
        for (int degree = 4; degree <= HighestDegree && PointsFor(degree) <= nearest.Length; degree += 2)
        {
            // On noise all degrees fit about as well, and the lowest varies least.
            var patch = new HeightPatch(origin, normal, nearest[..PointsFor(degree)], degree);
            best = patch.Misfit < best.Misfit / 2 ? patch : best;
        }

        return best;
    }

    /// <summary>Returns the height of a point above it.</summary>
    public double HeightOf(Vec x)
    {
        Vec local = Local(x);
        return Radius * (local.Z - Terms.Sum(coefficients, local));
    }

    /// <summary>Returns its point that lies above or below x.</summary>
    public Vec Foot(Vec x) => x - normal * HeightOf(x);

    /// <summary>Returns its unit normal there.</summary>
    public Vec NormalAt(Vec x)
    {
        Span<double> values = stackalloc double[coefficients.Length];
        Span<double> slopes = stackalloc double[coefficients.Length];
        Terms.At(Local(x), values);
        Terms.Slopes(values, Vec.Axis(0), slopes);
        Vec tilted = normal - first * SmallDense.Dot(slopes, coefficients);
        Terms.Slopes(values, Vec.Axis(1), slopes);
        return (tilted - second * SmallDense.Dot(slopes, coefficients)).Unit;
    }

    /// <summary>
    /// Returns the weights by which a function's values at the patch's own points give its derivative at the origin,
    /// along a tangent vector.
    /// </summary>
    public double[] SlopeWeights(ReadOnlySpan<Vec> points, Vec along)
    {
        var dual = new double[coefficients.Length];
        dual[1] = Vec.Dot(along, first) / Radius;
        dual[2] = Vec.Dot(along, second) / Radius;
        SmallDense.Solve(factor, dual.Length, dual);
        var weights = new double[points.Length];
        for (int k = 0; k < weights.Length; k++)
        {
            Vec local = Local(points[k]);
            weights[k] = Weight(local) * Terms.Sum(dual, local);
        }

        return weights;
    }

    private static double Weight(Vec local)
    {
        double rest = 1 - Vec.Dot(local, local) / Reach;
        return rest * rest;
    }

    private Vec Local(Vec x)
    {
        Vec offset = (x - origin) * (1 / Radius);
        return new(Vec.Dot(offset, first), Vec.Dot(offset, second), Vec.Dot(offset, normal));
    }
}
