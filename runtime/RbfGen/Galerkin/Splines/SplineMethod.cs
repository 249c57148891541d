namespace RbfGen;

/// <summary>The less common choices of <see cref="Method.Splines"/>.</summary>
public sealed record SplineOptions
{
    /// <summary>The degree along the last parameter, which is the radial one of a sector. By default it is the others', raised with the map's power.</summary>
    public int? RadialDegree { get; init; }

    /// <summary>For each parameter, the number of equal parts that each span of the map is cut into: h-refinement. By default 1.</summary>
    public int[]? Splits { get; init; }

    /// <summary>Makes the new knots simple, and the functions as smooth as the map at its own: k-refinement. By default they are only continuous.</summary>
    public bool Smooth { get; init; }
}

public abstract partial class Method
{
    /// <summary>
    /// Isogeometric analysis: Galerkin's method with B-splines on a NURBS patch. A patch that is collapsed on a singular corner with the right
    /// power absorbs the singularity (Jeong, Oh, Kang and Kim, 2012), and the error then falls exponentially with the degree.
    /// </summary>
    /// <param name="degree">Of the splines. It need not be the patch's.</param>
    /// <param name="patch">The domain as one patch. By default it is a box, or else a fan from the most singular vertex that sees the whole boundary.</param>
    /// <param name="options">The other choices.</param>
    public static Method Splines(int degree = 8, Nurbs? patch = null, SplineOptions? options = null) =>
        degree is >= 1 and <= 30 && (options ??= new()).RadialDegree is null or (>= 1 and <= BSpline.HighestDegree) && options.Splits?.All(parts => parts is >= 1 and <= 10_000) != false
            ? new SplineMethod(degree, patch, options with { Splits = options.Splits?.ToArray() })
            : throw new InputException($"Give a degree from 1 to 30, a RadialDegree from 1 to {BSpline.HighestDegree}, and Splits from 1 to 10,000.");
}

internal sealed class SplineMethod(int degree, Nurbs? patch, SplineOptions choices) : WeakMethod
{
    public override string ToString() => $"splines of degree {degree}";

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation)
    {
        (var outline, int d) = (Outline.Of(problem, "The method of splines"), problem.Nodes.Dimension);
        Nurbs map = patch ?? Chosen(outline, problem.Equations[0].Op.Order);
        return map.Axes.Count == d && map.Dimension == d && (choices.Splits?.Length ?? d) == d
            ? new MappedShapes(new(map, [.. Enumerable.Range(0, d).Select(axis => Basis(map, axis))]), outline)
            : throw new InputException($"The domain has {d} dimensions. Give a patch with as many parameters and coordinates, and as many Splits.");
    }

    private static Nurbs Chosen(Outline outline, int order)
    {
        Vertex[] rough = [.. outline.Vertices.Where(vertex => order == 2).OrderBy(vertex => vertex.Root == 1).ThenBy(vertex => vertex.Exponent)];
        Nurbs? box = Nurbs.Box(outline);
        return (box is not null && (order == 4 || outline.Panels.Length == 2 * box.Dimension) ? box : rough.Select(vertex => Nurbs.Fan(outline, vertex, vertex.Root)).FirstOrDefault(fan => fan is not null))
            ?? throw new InputException("The domain is no box, and no vertex between two straight edges sees all of it, bounded by lines and circular arcs. Give a patch, or use Method.BoundaryParticles or RbfFd.");
    }

    private BSpline Basis(Nurbs map, int axis)
    {
        int p = axis < map.Dimension - 1 ? degree : choices.RadialDegree ?? Math.Min(BSpline.HighestDegree, (int)Math.Ceiling(degree * (1 + Math.Log(map.Power) / 2)));
        (double[] breaks, int parts) = (map.Breaks(axis), choices.Splits?[axis] ?? 1);
        int Repeats(int place, int part) => place + part == 0 ? p + 1 : !choices.Smooth ? p : part > 0 ? 1 : Math.Max(1, p - map.Axes[axis].Line.Continuity(place));
        return new(p, [
            .. breaks[..^1].SelectMany((from, place) => Enumerable.Range(0, parts).SelectMany(part => Enumerable.Repeat(from + (breaks[place + 1] - from) * part / parts, Repeats(place, part)))),
            .. Enumerable.Repeat(1.0, p + 1)]);
    }
}
