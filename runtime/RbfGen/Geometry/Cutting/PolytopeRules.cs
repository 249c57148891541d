using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is a point of a quadrature rule.</summary>
/// <param name="X">Its place.</param>
/// <param name="Weight">Its share of the volume or the area.</param>
/// <param name="Normal">On a surface, the unit normal.</param>
/// <param name="Facing">
/// How its area counts towards the true surface's. It is 1, except where the facets of a curved surface do not quite
/// meet: 0 on a step between them, and -1 under an overhang.
/// </param>
internal readonly record struct RulePoint(Vec X, double Weight, Vec Normal = default, int Facing = 1);

/// <summary>
/// These are rules with positive weights that are exact to degree 2 n - 1 on polytopes and their sides. A simplex is a
/// cone over its side, and takes n Gauss-Jacobi points along the rays (Stroud's conical product).
/// </summary>
/// <param name="count">The number n.</param>
/// <param name="isAxisymmetric">Whether each point stands for a ring, whose radius is its first coordinate.</param>
internal sealed class PolytopeRules(int count, bool isAxisymmetric)
{
    /// <summary>A quadrilateral is a parallelogram if it misses by less than this share of its diagonal.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The rules on [0, 1] with the weights 1, t and t^2.</summary>
    private readonly (double X, double Weight)[][] rays = [Jacobi(count, 0), Jacobi(count, 1), Jacobi(count, 2)];

    public int Degree => 2 * count - 1;

    /// <summary>Adds the rule of a polygon, a segment or a point.</summary>
    public void AddSide(Vec[] corners, Vec normal, int facing, List<RulePoint> rule)
    {
        int first = rule.Count;
        AddFlat(corners, normal, rule);
        Finish(rule, first, facing);
    }

    /// <summary>Adds the rule of a polytope.</summary>
    public void AddVolume(Polytope shape, List<RulePoint> rule)
    {
        int first = rule.Count;
        AddSolid(shape, rule);
        Finish(rule, first, 1);
    }

    /// <summary>Returns the length of the ring that a point stands for, or 1 if it stands for itself.</summary>
    public double Ring(Vec x) => isAxisymmetric ? Math.Tau * Math.Max(0, x.X) : 1;

    private void Finish(List<RulePoint> rule, int first, int facing)
    {
        for (int i = first; i < rule.Count && (isAxisymmetric || facing != 1); i++)
        {
            rule[i] = rule[i] with { Weight = rule[i].Weight * Ring(rule[i].X), Facing = facing };
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddFlat(Vec[] corners, Vec normal, List<RulePoint> rule)
    {
        if (corners is [var a, var b, var c, var d] && (a - b + (c - d)).Length <= Rounding * (c - a).Length)
        {
            AddParallelotope(a, [b - a, d - a], Vec.Cross(b - a, d - a).Length, normal, rule);
            return;
        }

        if (corners.Length <= 2)
        {
            Vec[] edges = corners.Length == 2 ? [corners[1] - corners[0]] : [];
            AddParallelotope(corners[0], edges, Polytope.Measure(corners), normal, rule);
            return;
        }

        for (int i = 2; i < corners.Length; i++)
        {
            Vec edge = corners[i] - corners[i - 1];
            double twiceArea = Vec.Cross(corners[i - 1] - corners[0], edge).Length;
            foreach ((double along, double weight) in twiceArea > 0 ? rays[0] : [])
            {
                AddRay(corners[0], new(corners[i - 1] + edge * along, twiceArea * weight, normal), 1, rule);
            }
        }
    }

    /// <summary>A polytope is the cones over its sides from one of its corners.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddSolid(Polytope shape, List<RulePoint> rule)
    {
        if (shape.IsBox)
        {
            Vec extent = shape.Upper - shape.Lower;
            Vec[] edges = [Vec.Axis(0) * extent.X, Vec.Axis(1) * extent.Y, Vec.Axis(2) * extent.Z];
            AddParallelotope(shape.Lower, edges.AsSpan(0, shape.Dimension), Volume(shape), default, rule);
            return;
        }

        Vec apex = shape.Sides[0].Corners[0];
        List<RulePoint> onSide = [];
        foreach (PolytopeSide side in shape.Sides)
        {
            double height = Vec.Dot(side.Normal, side.Corners[0] - apex);
            if (height <= 0 || Array.IndexOf(side.Corners, apex) >= 0)
            {
                continue;
            }

            onSide.Clear();
            AddFlat(side.Corners, default, onSide);
            foreach (RulePoint foot in onSide)
            {
                AddRay(apex, foot with { Weight = foot.Weight * height }, shape.Dimension - 1, rule);
            }
        }
    }

    /// <summary>Returns the volume of a polytope, by the divergence theorem.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Volume(Polytope shape)
    {
        Vec apex = shape.Sides[0].Corners[0];
        double sum = 0;
        foreach (PolytopeSide side in shape.Sides)
        {
            sum += Vec.Dot(side.Normal, side.Corners[0] - apex) * Polytope.Measure(side.Corners);
        }

        return sum / shape.Dimension;
    }

    [MethodImpl(Jit.Hot)]
    private void AddRay(Vec apex, RulePoint foot, int power, List<RulePoint> rule)
    {
        foreach ((double along, double weight) in rays[power])
        {
            rule.Add(new(apex + (foot.X - apex) * along, foot.Weight * weight, foot.Normal));
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddParallelotope(Vec corner, ReadOnlySpan<Vec> edges, double measure, Vec normal, List<RulePoint> rule)
    {
        if (edges.IsEmpty)
        {
            rule.Add(new(corner, measure, normal));
            return;
        }

        foreach ((double along, double weight) in rays[0])
        {
            AddParallelotope(corner + edges[0] * along, edges[1..], measure * weight, normal, rule);
        }
    }

    /// <summary>
    /// Returns Gauss's rule on [0, 1] for the weight t^power. Its points are the eigenvalues of the matrix of the
    /// Jacobi polynomials' recurrence (Golub and Welsch, 1969).
    /// </summary>
    private static (double X, double Weight)[] Jacobi(int count, int power)
    {
        double Entry(int i, int j)
        {
            double k = Math.Max(i, j);
            double s = 2 * k + power;
            return Math.Abs(i - j) switch
            {
                0 => power == 0 ? 0 : power * power / (s * (s + 2)),
                1 => 2 * k * (k + power) / (s * Math.Sqrt(s * s - 1)),
                _ => 0,
            };
        }

        var modes = Matrix<double>.Build.Dense(count, count, Entry).Evd(Symmetricity.Symmetric);
        (double, double) Point(int i) =>
            ((1 + modes.EigenValues[i].Real) / 2, Math.Pow(modes.EigenVectors[0, i], 2) / (power + 1));
        return [.. Enumerable.Range(0, count).Select(Point)];
    }
}
