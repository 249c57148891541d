namespace RbfGen;

/// <summary>Isogeometric analysis is Galerkin's method with B-splines on one NURBS patch.</summary>
internal sealed class SplineMethod(int degree, Nurbs? patch, SplineOptions choices) : WeakMethod
{
    internal override Capabilities Capabilities => base.Capabilities with { Dimensions = [2, 3] };

    public override string ToString() => $"splines of degree {degree}";

    internal override string? Objection(PosedProblem problem) =>
        base.Objection(problem) ?? Outline.Objection(problem, outline => PatchObjection(problem, outline));

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation)
    {
        var outline = Outline.Of(problem, "The method of splines");
        Nurbs map = PatchOf(problem, outline)!;
        return new MappedShapes(
            new(map, [.. Enumerable.Range(0, map.Dimension).Select(axis => Basis(map, axis))]),
            outline
        );
    }

    private string? PatchObjection(PosedProblem problem, Outline outline)
    {
        if (PatchOf(problem, outline) is not { } map)
        {
            return "needs a patch here: the domain is no box, and no vertex between two straight edges sees all of "
                + "it, bounded by lines and circular arcs";
        }

        int dimension = problem.Nodes.Dimension;
        bool agrees =
            map.Axes.Count == dimension
            && map.Dimension == dimension
            && (choices.Splits?.Length ?? dimension) == dimension;
        return agrees ? null : $"needs a patch with {dimension} parameters and coordinates, and as many Splits";
    }

    /// <summary>
    /// Returns the user's patch; else the box, unless conditions change along its sides; else a fan from the most
    /// singular vertex that allows one.
    /// </summary>
    private Nurbs? PatchOf(PosedProblem problem, Outline outline)
    {
        if (patch is not null)
        {
            return patch;
        }

        Nurbs? box = Nurbs.Box(outline);
        if (problem.Equations[0].Op.Order == 4 || outline.Panels.Length == 2 * box?.Dimension)
        {
            return box;
        }

        IEnumerable<Vertex> mostSingularFirst = outline
            .Vertices.OrderBy(vertex => vertex.Root == 1)
            .ThenBy(vertex => vertex.Exponent);
        return mostSingularFirst
            .Select(vertex => Nurbs.Fan(outline, vertex, vertex.Root))
            .FirstOrDefault(fan => fan is not null);
    }

    private BSpline Basis(Nurbs map, int axis)
    {
        int ownDegree = axis < map.Dimension - 1 ? degree : RadialDegree(map);
        double[] breaks = map.Breaks(axis);
        int parts = choices.Splits?[axis] ?? 1;

        // A knot that is repeated m times leaves degree - m continuous derivatives.
        int Repeats(int span, int part) =>
            (span, part, choices.Smooth) switch
            {
                (0, 0, _) => ownDegree + 1,
                (_, _, false) => ownDegree,
                (_, 0, true) => Math.Max(1, ownDegree - map.Axes[axis].Line.Continuity(span)),
                _ => 1,
            };
        List<double> knots = [];
        for (int span = 0; span < breaks.Length - 1; span++)
        {
            for (int part = 0; part < parts; part++)
            {
                double knot = breaks[span] + (breaks[span + 1] - breaks[span]) * part / parts;
                knots.AddRange(Enumerable.Repeat(knot, Repeats(span, part)));
            }
        }

        return new(ownDegree, [.. knots, .. Enumerable.Repeat(1.0, ownDegree + 1)]);
    }

    /// <summary>
    /// A map with r = t^power stretches smooth functions along t, so the degree is raised with the power.
    /// </summary>
    private int RadialDegree(Nurbs map) =>
        choices.RadialDegree
        ?? Math.Min(BSpline.HighestDegree, (int)Math.Ceiling(degree * (1 + Math.Log(map.Power) / 2)));
}
