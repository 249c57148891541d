namespace RbfGen;

/// <summary>
/// Where a smooth function is negative, within a box that it does not reach. Marching simplices find the surface, and
/// Newton's method lifts each flat facet onto it.
/// </summary>
internal sealed class LevelSetShape(Func<Point, double> function, double[] lower, double[] upper, int cells)
    : Shape(lower, upper)
{
    private readonly double step = 1e-6 * upper.Zip(lower, (high, low) => high - low).Max();

    protected override IEnumerable<Patch> Patches
    {
        get
        {
            var grid = new Grid(Lower, Upper, [.. Enumerable.Repeat(cells + 1, Dimension)]);
            double[] values = grid.Points.Map(point => Value(point.ToArray()));
            int[] strides = [.. Enumerable.Range(0, Dimension).Select(axis => (int)Math.Pow(cells + 1, axis))];

            // Kuhn's simplices: each walks from a cell's lowest corner to its highest, along the axes in some order.
            int[][] walks =
                Dimension == 1
                    ?
                    [
                        [0],
                    ]
                : Dimension == 2
                    ?
                    [
                        [0, 1],
                        [1, 0],
                    ]
                :
                [
                    [0, 1, 2],
                    [0, 2, 1],
                    [1, 0, 2],
                    [1, 2, 0],
                    [2, 0, 1],
                    [2, 1, 0],
                ];
            int[][] simplices =
            [
                .. walks.Select(walk =>
                    Enumerable
                        .Range(0, Dimension + 1)
                        .Select(length => walk.Take(length).Sum(axis => strides[axis]))
                        .ToArray()
                ),
            ];
            List<Patch> patches = [];
            for (int i = 0; i < values.Length; i++)
            {
                int at = i;
                foreach (
                    int[] simplex in Array.Exists(strides, stride => at / stride % (cells + 1) == cells)
                        ? []
                        : simplices
                )
                {
                    if (Array.Exists(simplex, corner => values[at + corner] < 0 != values[at] < 0))
                    {
                        patches.AddRange(
                            Facets([
                                .. simplex.Select(corner =>
                                    (Vec.Of([.. grid.Points[at + corner].ToArray(), 0]), values[at + corner])
                                ),
                            ])
                        );
                    }
                }
            }

            return patches;
        }
    }

    public override bool Contains(ReadOnlySpan<double> x) => Value(x) <= 0;

    /// <summary>To first order.</summary>
    public override double Distance(ReadOnlySpan<double> x) => Value(x) / Math.Max(Gradient(x).Length, 1e-150);

    private IEnumerable<Patch> Facets((Vec Point, double Value)[] corners)
    {
        Vec[] cuts =
        [
            .. corners
                .Where(corner => corner.Value < 0)
                .SelectMany(inner =>
                    corners
                        .Where(corner => corner.Value >= 0)
                        .Select(outer =>
                            inner.Point + (outer.Point - inner.Point) * (inner.Value / (inner.Value - outer.Value))
                        )
                ),
        ];
        IEnumerable<Patch> flat =
            Dimension < 3
                ? [new((u, x) => (cuts[0] + (cuts[^1] - cuts[0]) * (u.IsEmpty ? 0 : u[0])).CopyTo(x), null!)]
                : Enumerable
                    .Range(0, cuts.Length - 2)
                    .Select(k => SurfaceShape.Triangle(cuts[k], cuts[k + 1], cuts[k + 2], default));
        return flat.Select(facet => new Patch(
            (u, x) =>
            {
                facet.Map(u, x);
                for (int iteration = 0; iteration < 8; iteration++)
                {
                    Vec gradient = Gradient(x);
                    Vec move = gradient * (Value(x) / Math.Max(Vec.Dot(gradient, gradient), 1e-300));
                    (Vec.Of([.. x, 0]) - move).CopyTo(x);
                    iteration = move.Length < 0.01 * step ? 8 : iteration;
                }
            },
            (_, x, normal) => Gradient(x).CopyTo(normal)
        ));
    }

    private double Value(ReadOnlySpan<double> x) =>
        function(new(x.ToArray(), 0, 1, x.Length)) is var value && !double.IsNaN(value)
            ? value
            : throw new InputException(
                $"The level-set function is NaN at {new Point(x.ToArray())}. Define it everywhere near its box."
            );

    private Vec Gradient(ReadOnlySpan<double> x)
    {
        Span<double> moved = [.. x],
            slopes = [0, 0, 0];
        for (int axis = 0; axis < x.Length; moved[axis] = x[axis], axis++)
        {
            moved[axis] = x[axis] + step;
            slopes[axis] = Value(moved);
            moved[axis] = x[axis] - step;
            slopes[axis] = (slopes[axis] - Value(moved)) / (2 * step);
        }

        return Vec.Of(slopes);
    }
}
