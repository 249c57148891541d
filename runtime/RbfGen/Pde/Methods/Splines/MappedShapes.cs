namespace RbfGen;

/// <summary>A mapped space on a problem's domain: each outer side of a cell lies in one part of the boundary.</summary>
internal sealed class MappedShapes : ShapeSet
{
    private const int ExtraPoints = 4;
    private readonly MappedSpace space;
    private readonly ILookup<BoundaryPart, (int[] Spans, int Axis, int End)> sides;

    public MappedShapes(MappedSpace space, Outline outline)
    {
        this.space = space;
        Memory.Require(
            100
                * space.Axes.Aggregate(1.0, (product, axis) =>
                    product
                    * (axis.Degree + ExtraPoints)
                    * Enumerable.Range(0, axis.Breaks.Length - 1).Sum(span => axis.Active(span).Count)
                ),
            "The weak form on these cells",
            "Use fewer cells, or a lower degree."
        );
        sides = Sides(
                (side, place) =>
                    (place == 0 || place == space.Axes[side.Axis].Breaks.Length - 1)
                    && !(space.Map.IsCollapsed && side.Axis == 1 && place == 0)
            )
            .ToLookup(
                side => PartOf(space.Rule([side], extra: 0), outline),
                (IEqualityComparer<BoundaryPart>)ReferenceEqualityComparer.Instance
            );
        double found = space.Rule(sides.SelectMany(part => part), ExtraPoints).Weights.Sum();
        double whole = outline.Panels.Sum(panel =>
            Quadrature.Gauss(12).Sum(each => each.Weight * panel.Area(new(each.X, 0, 0)).Length)
        );
        if (!(Math.Abs(found - whole) < 1e-4 * whole))
        {
            throw new InputException(
                "The patch leaves out some of the domain's boundary, such as a hole. "
                    + "Give a patch of the whole domain, or use Method.RbfFd."
            );
        }
    }

    public override PointSet Sites =>
        field ??= PointSet.FromRows(
            Quadrature
                .Product(space.Axes.Select(axis => Enumerable.Range(0, axis.Count).Select(axis.Site)))
                .Select(u => space.Map.At(u).ToArray())
        );

    public override int[] Unknowns =>
        space.Map.IsCollapsed
            ? [.. Enumerable.Range(1 - space.Axes[0].Count, space.Count).Select(index => Math.Max(0, index))]
            : base.Unknowns;

    public override Samples Inside() => space.Rule(space.Cells.Select(spans => (spans, -1, 0)), ExtraPoints);

    public override Samples On(BoundaryPart part, bool fits) => space.Rule(sides[part], ExtraPoints, isPlain: fits);

    public override Samples? Seams(int order)
    {
        if (
            order > 1
            && (
                space.Axes.Length > 2
                || space.Map.IsCollapsed
                || space.Map.Axes.Any(axis => axis.Count > 2)
                || !IsRectangle(space.Map.ControlPoints)
                || space.Axes.Any(axis =>
                    Enumerable.Range(1, axis.Breaks.Length - 2).Any(place => axis.Continuity(place) < order - 1)
                )
            )
        )
        {
            throw new InputException(
                "An equation of order 4 needs a rectangle, and functions with two continuous derivatives. "
                    + "Use flat-top particles, or smooth splines of degree 3 or more."
            );
        }

        return space.Rule(
            Sides(
                (side, place) =>
                    place > 0
                    && place < space.Axes[side.Axis].Breaks.Length - 1
                    && space.Axes[side.Axis].Continuity(place) < order
            ),
            ExtraPoints
        );
    }

    public override Samples Ends(BoundaryPart part)
    {
        double turn = Math.Sign(Tangents.Of(space.Map.Expand(new([0.5, 0.5], [0.5, 0.5]), Jets.Of(2, 1))).Determinant);
        return space.At(
            [
                .. sides[part]
                    .SelectMany(side =>
                        Enumerable
                            .Range(0, 2)
                            .Select(end =>
                                (
                                    new CellPoint(
                                        [
                                            .. side.Spans.Select(
                                                (span, axis) =>
                                                    space.Axes[axis].Breaks[span + (axis == side.Axis ? side.End : end)]
                                            ),
                                        ],
                                        [
                                            .. side.Spans.Select(
                                                (span, axis) => space.Axes[axis].Breaks[span..(span + 2)].Average()
                                            ),
                                        ]
                                    ),
                                    turn * (2 * end - 1) * (2 * side.End - 1) * (1 - 2 * side.Axis),
                                    side.Axis,
                                    side.End
                                )
                            )
                    ),
            ],
            isPlain: true
        );
    }

    public override SparseRows Matrix(Functionals rows, CellPoint[]? places, CancellationToken cancellation) =>
        space.Matrix(rows, places, cancellation);

    public override Model Field(double[] coefficients) => new MappedField(space, coefficients);

    private static bool IsRectangle(PointSet corners) =>
        corners.Select(p => Vec.Of(p.ToArray())).ToArray() is [var a, var b, var c, var d]
        && (a + d - b - c).Length + Math.Abs((d - a).Length - (c - b).Length) <= 1e-9 * (d - a).Length;

    /// <summary>Points that rounding puts on a corner say nothing of the part, so only the far ones count.</summary>
    private static BoundaryPart PartOf(Samples side, Outline outline)
    {
        Vec[] places = [.. side.Points.Select(p => Vec.Of(p.ToArray()))];
        BoundaryPart?[] parts =
        [
            .. side
                .Points.Index()
                .Where(each =>
                    each.Index == places.Length - 1 || (places[each.Index] - places[0]).Length > outline.Tolerance
                )
                .Select(each => outline.PartAt(places[each.Index], Vec.Of(each.Item.Normal.ToArray())))
                .Distinct(),
        ];
        if (parts is not [{ } only])
        {
            throw new InputException(
                parts.Contains(null)
                    ? $"Near {side.Points[places.Length / 2]} the patch's side is not on the domain's boundary. "
                        + "Give a patch of the same shape as the domain."
                    : $"Near {side.Points[places.Length / 2]} the condition changes within a cell. "
                        + "Give a patch with a knot there, or use Method.BoundaryParticles."
            );
        }

        return only;
    }

    /// <summary>The sides of cells that pass a test, which is given the number of their break too.</summary>
    private IEnumerable<(int[] Spans, int Axis, int End)> Sides(
        Func<(int[] Spans, int Axis, int End), int, bool> keep
    ) =>
        space
            .Cells.SelectMany(spans =>
                Enumerable.Range(0, 2 * spans.Length).Select(face => (Spans: spans, Axis: face / 2, End: face % 2))
            )
            .Where(side => keep(side, side.Spans[side.Axis] + side.End));
}
