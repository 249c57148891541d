namespace RbfGen;

/// <summary>
/// This is the inside of a closed parametric curve. Nodes lie on the curve itself; a very fine polygon serves the
/// inside test.
/// </summary>
internal sealed class CurveShape : PolygonShape
{
    private const int FirstParts = 512,
        MostHalvings = 30;

    /// <summary>The curve's ends must meet within this share of its size.</summary>
    private const double LargestGap = 1e-7;

    /// <summary>
    /// The polygon follows the curve within this share of its size, with at most about this many sides.
    /// </summary>
    private const double LargestSag = 5e-8;

    private const int MostSides = 1 << 20;

    /// <summary>Turns that are this close in the parameter belong to one kink.</summary>
    private const double SameKink = 1e-5;

    /// <summary>A tangent is a difference over this share of its arc.</summary>
    private const double TangentStep = 1e-6;

    private readonly Func<double, Vec> curve;
    private readonly double[] corners;

    private CurveShape(Func<double, Vec> curve, List<double> steps, double[] corners)
        : base(
            [
                [.. steps.Select(curve)],
            ],
            (_, edge) => FormattableString.Invariant($"the curve at {steps[edge]:P1} of its way")
        )
    {
        this.curve = curve;
        this.corners = corners;
    }

    protected override IEnumerable<Patch> Patches
    {
        get
        {
            Vec[] ring = [.. Enumerable.Range(0, 8 * FirstParts).Select(i => curve(i / (8.0 * FirstParts)))];
            double side = Math.Sign(
                ring.Select((point, i) => Vec.Cross(point - ring[0], ring[(i + 1) % ring.Length] - ring[0]).Z).Sum()
            );
            double[] joints = corners.Length == 0 ? [0, 1] : [.. corners, corners[0] + 1];
            return joints.Zip(joints.Skip(1), (from, to) =>
                Arc(t => curve((from + t * (to - from)) % 1), side, (int)Math.Ceiling(FirstParts * (to - from)))
            );
        }
    }

    /// <param name="curve">On [0, 1].</param>
    public static CurveShape Of(Func<double, Vec> curve)
    {
        Vec[] coarse = [.. Enumerable.Range(0, FirstParts).Select(i => curve((double)i / FirstParts))];
        double size = (coarse.Aggregate(Vec.Max) - coarse.Aggregate(Vec.Min)).Length;
        if (!(size > 0 && (curve(1) - coarse[0]).Length <= LargestGap * size))
        {
            throw new InputException(
                $"The curve starts at {coarse[0].ToString(2)} and ends at {curve(1).ToString(2)}. "
                    + "Give a finite, closed curve, with the range of its parameter."
            );
        }

        List<double> steps = [],
            corners = [];
        void Refine(double from, double to, int halvings)
        {
            double middle = 0.5 * (from + to);
            if (
                halvings < MostHalvings
                && steps.Count < MostSides
                && (curve(middle) - (curve(from) + curve(to)) * 0.5).Length > LargestSag * size
            )
            {
                Refine(from, middle, halvings + 1);
                Refine(middle, to, halvings + 1);
            }
            else if (steps.Count == 0 || curve(from) != curve(steps[^1]))
            {
                steps.Add(from);
            }
        }

        for (int i = 0; i < FirstParts; i++)
        {
            Refine((double)i / FirstParts, (i + 1.0) / FirstParts, 0);
        }

        // A kink is a turn that stays whole however finely the curve is cut.
        for (int i = 0; i < steps.Count; i++)
        {
            Vec At(int offset) => curve(steps[(i + offset + steps.Count) % steps.Count]);
            if (
                Vec.Angle(At(0) - At(-1), At(1) - At(0)) > SharpAngle / 2
                && (corners.Count == 0 || steps[i] - corners[^1] > SameKink)
            )
            {
                corners.Add(steps[i]);
            }
        }

        return new(curve, steps, [.. corners]);
    }

    /// <summary>The normal is the tangent, by a difference that stays within the arc, turned to the outside.</summary>
    private Patch Arc(Func<double, Vec> arc, double side, int parts) =>
        new(
            (u, x) => arc(u[0]).CopyTo(x),
            (u, _, normal) =>
            {
                Vec tangent = arc(Math.Min(1, u[0] + TangentStep)) - arc(Math.Max(0, u[0] - TangentStep));
                new Vec(side * tangent.Y, -side * tangent.X, 0).CopyTo(normal);
            }
        )
        {
            Features = corners.Length == 0 ? [] : [new([0])],
            Parts = parts,
        };
}
