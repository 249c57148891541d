using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// This class finds a point's parameters by Newton's method. Round a collapsed side it works on the logarithms of the
/// point and of the last parameter, in which a power is linear.
/// </summary>
internal sealed class InverseMap
{
    /// <summary>The patch's origin is known to this share of its coordinates, which is two last places.</summary>
    private const double Rounding = 4e-16;

    /// <summary>A point with a normal is looked for this share of the size inside its face.</summary>
    private const double ProbeDepth = 1e-7;

    /// <summary>
    /// A miss below the first share of the size ends the search. One above the second is outside the patch.
    /// </summary>
    private const double ExactMiss = 1e-12,
        LargestMiss = 1e-6;

    /// <summary>Newton's method is tried from this many of the nearest starts, for this many steps each.</summary>
    private const int Tries = 6,
        MostSteps = 40;

    /// <summary>After a relative step this small, one more reaches rounding.</summary>
    private const double SettledStep = 1e-9;

    /// <summary>Round a collapsed side, parameters are resolved relatively down to this size.</summary>
    private const double SmallParameter = 1e-6;

    /// <summary>
    /// There, Newton's method finds the radius from afar but not the angle, so starts are ranked by the angle first.
    /// </summary>
    private const double RadialWeight = 0.01;

    private readonly Nurbs map;
    private readonly bool isCollapsed;
    private readonly (double[] U, Vec X)[] starts;
    private readonly double size;

    public InverseMap(Nurbs map)
    {
        this.map = map;
        isCollapsed = map.IsCollapsed;
        size = map.ControlPoints.Diameter;

        // One start serves a patch with straight sides. A curved span has one near each end too.
        double[] shares = map.Axes.All(axis => axis.Count == 2) ? [0.5] : [0.15, 0.5, 0.85];
        IEnumerable<double> Along(double[] breaks) =>
            breaks.Skip(1).SelectMany((high, span) => shares.Select(share => double.Lerp(breaks[span], high, share)));
        double[][] parameters = Quadrature.Product(Enumerable.Range(0, map.Dimension).Select(map.Breaks).Select(Along));
        starts = Array.ConvertAll(parameters, u => (u, Tangents.Term(map.Expand(new(u, u), Jets.Of(u.Length, 0)), 0)));
    }

    /// <summary>On a slit, the point's normal chooses the face.</summary>
    public CellPoint Locate(Point point)
    {
        Vec target = Vec.Of(point) - map.Origin;
        double noise = Rounding * map.Origin.Length;
        if (isCollapsed && target.Length <= noise)
        {
            return new([0.5, 0], [0.5, 0]);
        }

        double scale = isCollapsed ? target.Length : size;
        Vec probe = point.HasNormal ? target - Vec.Of(point.Normal) * (ProbeDepth * scale) : target;
        double Remoteness(Vec gap) => isCollapsed ? RadialWeight * Math.Abs(gap.X) + Math.Abs(gap.Y) : gap.Length;

        (double[] U, double Miss) best = ([], double.PositiveInfinity);
        foreach ((double[] u, _) in starts.OrderBy(start => Remoteness(Gap(start.X, probe))).Take(Tries))
        {
            (double[] U, double Miss) found = Newton(u, probe);
            if (found.Miss < best.Miss)
            {
                best = found;
            }

            if (best.Miss <= ExactMiss * scale)
            {
                break;
            }
        }

        if (!(double.IsFinite(size + noise) && best.Miss <= LargestMiss * size + noise))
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

    /// <summary>Divides two plane vectors as complex numbers.</summary>
    private static Vec Over(Vec a, Vec b, bool logarithm = false)
    {
        Complex ratio = new Complex(a.X, a.Y) / new Complex(b.X, b.Y);
        Complex z = logarithm ? Complex.Log(ratio) : ratio;
        return new(z.Real, z.Imaginary, 0);
    }

    private Vec Gap(Vec x, Vec target) => isCollapsed ? Over(x, target, logarithm: true) : x - target;

    private (double[] U, double Miss) Newton(double[] u, Vec target)
    {
        bool hasSettled = false;
        for (int step = 0; ; step++)
        {
            double[][] series = map.Expand(new(u, u), Jets.Of(u.Length, 1));
            Vec x = Tangents.Term(series, 0);
            Tangents tangents = Tangents.Of(series);
            if (isCollapsed)
            {
                tangents = tangents with { A = Over(tangents.A, x), B = Over(tangents.B, x) * u[1] };
            }

            Vec[] rows = tangents.Inverse;
            double Moved(double value, int axis)
            {
                double move = Vec.Dot(rows[axis], Gap(x, target));
                return isCollapsed && axis == 1 ? Math.Min(1, value * Math.Exp(-move)) : Math.Clamp(value - move, 0, 1);
            }

            double[] next = [.. u.Select(Moved)];
            if (hasSettled || step == MostSteps || !next.All(double.IsFinite))
            {
                return (u, (x - target).Length);
            }

            double floor = isCollapsed ? SmallParameter : 1;
            hasSettled = next.Zip(u, (now, before) => Math.Abs(now - before) <= SettledStep * (before + floor))
                .All(isSmall => isSmall);
            u = next;
        }
    }
}
