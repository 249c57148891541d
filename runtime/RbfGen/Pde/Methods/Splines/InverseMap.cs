using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// Finds a point's parameters by Newton's method. Round a collapsed side it works on the logarithms of the point and of
/// the last parameter, in which a power is linear.
/// </summary>
internal sealed class InverseMap
{
    private readonly Nurbs map;
    private readonly bool isCollapsed;
    private readonly (double[] U, Vec X)[] starts;
    private readonly double size;

    public InverseMap(Nurbs map)
    {
        this.map = map;
        isCollapsed = map.IsCollapsed;
        size = map.ControlPoints.Diameter;
        double[] shares = map.Axes.All(axis => axis.Count == 2) ? [0.5] : [0.15, 0.5, 0.85];
        starts = Array.ConvertAll(
            Quadrature.Product(
                Enumerable
                    .Range(0, map.Dimension)
                    .Select(map.Breaks)
                    .Select(breaks =>
                        breaks
                            .Zip(breaks.Skip(1))
                            .SelectMany(span => shares.Select(share => double.Lerp(span.First, span.Second, share)))
                    )
            ),
            u => (u, Tangents.Term(map.Expand(new(u, u), Jets.Of(u.Length, 0)), 0))
        );
    }

    /// <summary>On a slit, the point's normal chooses the face.</summary>
    public CellPoint Locate(Point point)
    {
        Vec target = Vec.Of(point.ToArray()) - map.Origin;
        double noise = 4e-16 * map.Origin.Length;
        if (isCollapsed && target.Length <= noise)
        {
            return new([0.5, 0], [0.5, 0]);
        }

        Vec probe = point.HasNormal
            ? target - Vec.Of(point.Normal.ToArray()) * (1e-7 * (isCollapsed ? target.Length : size))
            : target;
        (double[] U, double Miss) best = ([], double.PositiveInfinity);
        foreach (
            (double[] start, _) in starts
                .OrderBy(each =>
                    Gap(each.X, probe) is var gap && isCollapsed ? 0.01 * Math.Abs(gap.X) + Math.Abs(gap.Y) : gap.Length
                )
                .Take(6)
        )
        {
            best = Newton(start, probe) is var found && found.Miss < best.Miss ? found : best;
            if (best.Miss <= 1e-12 * (isCollapsed ? target.Length : size))
            {
                break;
            }
        }

        if (!(double.IsFinite(size + noise) && best.Miss <= 1e-6 * size + noise))
        {
            throw Outside(point);
        }

        return new(point.HasNormal ? Newton(best.U, target).U : best.U, best.U);
    }

    internal static InputException Outside(Point point) =>
        new(
            $"The point {point} is outside the domain, where this solution has no value. "
                + "Keep to points for which Domain.Contains holds."
        );

    private static Vec Over(Vec a, Vec b, bool logarithm = false) =>
        new Complex(a.X, a.Y) / new Complex(b.X, b.Y) is var ratio && (logarithm ? Complex.Log(ratio) : ratio) is var z
            ? new(z.Real, z.Imaginary, 0)
            : default;

    private Vec Gap(Vec x, Vec target) => isCollapsed ? Over(x, target, logarithm: true) : x - target;

    private (double[] U, double Miss) Newton(double[] u, Vec target)
    {
        for (int step = 0, settled = 0; ; step++)
        {
            double[][] series = map.Expand(new(u, u), Jets.Of(u.Length, 1));
            Vec x = Tangents.Term(series, 0);
            Tangents tangents = Tangents.Of(series);
            Vec[] rows = (
                isCollapsed ? tangents with { A = Over(tangents.A, x), B = Over(tangents.B, x) * u[1] } : tangents
            ).Inverse;
            double[] next =
            [
                .. u.Select(
                    (value, axis) =>
                        Vec.Dot(rows[axis], Gap(x, target)) is var move && isCollapsed && axis == 1
                            ? Math.Min(1, value * Math.Exp(-move))
                            : Math.Clamp(value - move, 0, 1)
                ),
            ];
            if (settled > 0 || step == 40 || !next.All(double.IsFinite))
            {
                return (u, (x - target).Length);
            }

            settled = next.Zip(u)
                .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-9 * (pair.Second + (isCollapsed ? 1e-6 : 1)))
                ? 1
                : 0;
            u = next;
        }
    }
}
