namespace RbfGen;

/// <summary>
/// This is a mapped space on a problem's domain: each outer side of a cell lies in one part of the boundary.
/// </summary>
internal sealed class MappedShapes : ShapeSet
{
    private const int ExtraPoints = 4;

    /// <summary>The weak form takes about this many bytes for each function at each quadrature point.</summary>
    private const double BytesPerValue = 100;

    /// <summary>
    /// A panel's length is measured by this many Gauss points. The patch's sides must give it to this share.
    /// </summary>
    private const int PanelPoints = 12;

    private const double LengthTolerance = 1e-4;

    /// <summary>A rectangle's diagonals agree to this share.</summary>
    private const double Rounding = 1e-9;

    private readonly MappedSpace space;
    private readonly ILookup<BoundaryPart, (int[] Spans, int Axis, int End)> sides;

    public MappedShapes(MappedSpace space, Outline outline)
    {
        this.space = space;
        static double ValuesAlong(ILineBasis axis) =>
            (axis.Degree + ExtraPoints)
            * Enumerable.Range(0, axis.Breaks.Length - 1).Sum(span => (double)axis.Active(span).Count);
        double values = space.Axes.Aggregate(1.0, (product, axis) => product * ValuesAlong(axis));
        Memory.Require(BytesPerValue * values, "The weak form on these cells", "Use fewer cells, or a lower degree.");

        bool IsOuter(int axis, int place)
        {
            bool isCollapsed = space.Map.IsCollapsed && axis == 1 && place == 0;
            return !isCollapsed && (place == 0 || place == space.Axes[axis].Breaks.Length - 1);
        }

        IEqualityComparer<BoundaryPart> identity = ReferenceEqualityComparer.Instance;
        sides = Sides((side, place) => IsOuter(side.Axis, place))
            .ToLookup(side => PartOf(space.Rule([side], extra: 0), outline), identity);

        double found = space.Rule(sides.SelectMany(part => part), ExtraPoints).Weights.Sum();
        double whole = outline.Panels.Sum(panel =>
            Quadrature.Gauss(PanelPoints).Sum(point => point.Weight * panel.Area(new(point.X, 0, 0)).Length)
        );
        if (!(Math.Abs(found - whole) < LengthTolerance * whole))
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
        bool IsPlainRectangle() =>
            space.Axes.Length == 2
            && !space.Map.IsCollapsed
            && space.Map.Axes.All(axis => axis.Count <= 2)
            && IsRectangle(space.Map.ControlPoints);
        bool IsSmooth(ILineBasis axis) =>
            Enumerable.Range(1, axis.Breaks.Length - 2).All(place => axis.Continuity(place) >= order - 1);
        if (order > 1 && !(IsPlainRectangle() && space.Axes.All(IsSmooth)))
        {
            throw new InputException(
                "An equation of order 4 needs a rectangle, and functions with two continuous derivatives. "
                    + "Use flat-top particles, or smooth splines of degree 3 or more."
            );
        }

        bool Jumps(ILineBasis axis, int place) =>
            place > 0 && place < axis.Breaks.Length - 1 && axis.Continuity(place) < order;
        return space.Rule(Sides((side, place) => Jumps(space.Axes[side.Axis], place)), ExtraPoints);
    }

    public override Samples Ends(BoundaryPart part)
    {
        double orientation = Math.Sign(
            Tangents.Of(space.Map.Expand(new([0.5, 0.5], [0.5, 0.5]), Jets.Of(2, 1))).Determinant
        );
        List<(CellPoint, double, int, int)> ends = [];
        foreach ((int[] spans, int across, int side) in sides[part])
        {
            double[] middle = [.. spans.Select((span, axis) => space.Axes[axis].Breaks[span..(span + 2)].Average())];
            for (int end = 0; end < 2; end++)
            {
                double[] u =
                [
                    .. spans.Select((span, axis) => space.Axes[axis].Breaks[span + (axis == across ? side : end)]),
                ];

                // The sign is positive at the end that the side reaches anticlockwise.
                double sign = orientation * (2 * end - 1) * (2 * side - 1) * (1 - 2 * across);
                ends.Add((new(u, middle), sign, across, side));
            }
        }

        return space.At([.. ends], isPlain: true);
    }

    public override SparseRows Matrix(Functionals rows, CellPoint[]? places, CancellationToken cancellation) =>
        space.Matrix(rows, places, cancellation);

    public override Model Field(double[] coefficients) => new MappedField(space, coefficients);

    private static bool IsRectangle(PointSet corners)
    {
        if (corners.Select(p => Vec.Of(p)).ToArray() is not [var a, var b, var c, var d])
        {
            return false;
        }

        // The diagonals share their middle and their length.
        double diagonal = (d - a).Length;
        return (a + d - b - c).Length + Math.Abs(diagonal - (c - b).Length) <= Rounding * diagonal;
    }

    /// <summary>Points that rounding puts on a corner say nothing of the part, so only the far ones count.</summary>
    private static BoundaryPart PartOf(Samples side, Outline outline)
    {
        Vec[] places = Vec.Of(side.Points);
        bool IsFar(int i) => i == places.Length - 1 || (places[i] - places[0]).Length > outline.Tolerance;
        BoundaryPart?[] parts =
        [
            .. Enumerable
                .Range(0, places.Length)
                .Where(IsFar)
                .Select(i => outline.PartAt(places[i], Vec.Of(side.Points[i].Normal.ToArray())))
                .Distinct(),
        ];
        if (parts is [{ } only])
        {
            return only;
        }

        Point middle = side.Points[places.Length / 2];
        if (parts.Contains(null))
        {
            throw new InputException(
                $"Near {middle} the patch's side is not on the domain's boundary. "
                    + "Give a patch of the same shape as the domain."
            );
        }

        throw new InputException(
            $"Near {middle} the condition changes within a cell. "
                + "Give a patch with a knot there, or use Method.BoundaryParticles."
        );
    }

    /// <summary>Returns the sides of cells that pass a test, which is given the number of their break too.</summary>
    private IEnumerable<(int[] Spans, int Axis, int End)> Sides(
        Func<(int[] Spans, int Axis, int End), int, bool> keep
    ) =>
        space
            .Cells.SelectMany(spans =>
                Enumerable.Range(0, 2 * spans.Length).Select(face => (Spans: spans, Axis: face / 2, End: face % 2))
            )
            .Where(side => keep(side, side.Spans[side.Axis] + side.End));
}
