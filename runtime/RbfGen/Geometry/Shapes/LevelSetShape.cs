namespace RbfGen;

/// <summary>
/// This shape is where a smooth function is negative, within a box that it does not reach. Marching simplices find the
/// surface, and Newton's method lifts each flat facet onto it.
/// </summary>
internal sealed class LevelSetShape(Func<Point, double> function, double[] lower, double[] upper, int cells)
    : Shape(lower, upper)
{
    /// <summary>This keeps a quotient by a vanishing gradient finite.</summary>
    private const double LeastSlope = 1e-150;

    /// <summary>
    /// Lifting takes at most this many Newton steps, and ends at one below this share of the gradient's own step.
    /// </summary>
    private const int MostLifts = 8;

    private const double SettledLift = 0.01;

    private readonly double step = 1e-6 * upper.Zip(lower, (high, low) => high - low).Max();

    protected override IEnumerable<Patch> Patches
    {
        get
        {
            var grid = new Grid(Lower, Upper, [.. Enumerable.Repeat(cells + 1, Dimension)]);
            double[] values = grid.Points.Map(point => Value(point.ToArray()));
            int[] strides = [.. Enumerable.Range(0, Dimension).Select(axis => (int)Math.Pow(cells + 1, axis))];

            // Kuhn's simplices: each walks from a cell's lowest corner to its highest, along the axes in some order.
            int[][] walks = Dimension switch
            {
                1 =>
                [
                    [0],
                ],
                2 =>
                [
                    [0, 1],
                    [1, 0],
                ],
                _ =>
                [
                    [0, 1, 2],
                    [0, 2, 1],
                    [1, 0, 2],
                    [1, 2, 0],
                    [2, 0, 1],
                    [2, 1, 0],
                ],
            };
            int[] Offsets(int[] walk) =>
                [.. Enumerable.Range(0, Dimension + 1).Select(length => walk.Take(length).Sum(axis => strides[axis]))];
            int[][] simplices = Array.ConvertAll(walks, Offsets);
            bool StartsCell(int point) => !Array.Exists(strides, stride => point / stride % (cells + 1) == cells);
            (Vec, double) Corner(int point) => (Vec.Of([.. grid.Points[point].ToArray(), 0]), values[point]);

            List<Patch> patches = [];
            foreach (int first in Enumerable.Range(0, values.Length).Where(StartsCell))
            {
                foreach (int[] simplex in simplices)
                {
                    if (Array.Exists(simplex, offset => (values[first + offset] < 0) != (values[first] < 0)))
                    {
                        patches.AddRange(Facets([.. simplex.Select(offset => Corner(first + offset))]));
                    }
                }
            }

            return patches;
        }
    }

    public override bool Contains(ReadOnlySpan<double> x) => Value(x) <= 0;

    /// <summary>Returns the signed distance, to first order.</summary>
    public override double Distance(ReadOnlySpan<double> x) => Value(x) / Math.Max(Gradient(x).Length, LeastSlope);

    /// <summary>Returns the one or two facets in which the surface cuts a simplex.</summary>
    private IEnumerable<Patch> Facets((Vec Point, double Value)[] corners)
    {
        static Vec Zero((Vec Point, double Value) inner, (Vec Point, double Value) outer) =>
            inner.Point + (outer.Point - inner.Point) * (inner.Value / (inner.Value - outer.Value));
        Vec[] cuts =
        [
            .. corners
                .Where(corner => corner.Value < 0)
                .SelectMany(inner => corners.Where(corner => corner.Value >= 0).Select(outer => Zero(inner, outer))),
        ];
        if (Dimension < 3)
        {
            return [Lifted((u, x) => (cuts[0] + (cuts[^1] - cuts[0]) * (u.IsEmpty ? 0 : u[0])).CopyTo(x))];
        }

        return Enumerable
            .Range(0, cuts.Length - 2)
            .Select(k => Lifted(SurfaceShape.Triangle(cuts[k], cuts[k + 1], cuts[k + 2], default).Map));
    }

    private Patch Lifted(PointMap flat) =>
        new(
            (u, x) =>
            {
                flat(u, x);
                Lift(x);
            },
            (_, x, normal) => Gradient(x).CopyTo(normal)
        )
        {
            IsTriangle = Dimension == 3,
        };

    private void Lift(Span<double> x)
    {
        for (int iteration = 0; iteration < MostLifts; iteration++)
        {
            Vec gradient = Gradient(x);
            Vec move = gradient * (Value(x) / Math.Max(Vec.Dot(gradient, gradient), LeastSlope * LeastSlope));
            (Vec.Of([.. x, 0]) - move).CopyTo(x);
            if (move.Length < SettledLift * step)
            {
                break;
            }
        }
    }

    private double Value(ReadOnlySpan<double> x)
    {
        double value = function(new(x.ToArray(), 0, 1, x.Length));
        if (double.IsNaN(value))
        {
            throw new InputException(
                $"The level-set function is NaN at {new Point(x.ToArray())}. Define it everywhere near its box."
            );
        }

        return value;
    }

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
