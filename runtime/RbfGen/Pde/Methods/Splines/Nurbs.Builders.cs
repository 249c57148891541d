namespace RbfGen;

public sealed partial class Nurbs
{
    /// <summary>
    /// The patch of <see cref="Domain.Sector"/>, collapsed on the origin: the second parameter to a power, times exact
    /// arcs of at most a right angle. With the power q, polynomials in that parameter hold r^(1 / q).
    /// </summary>
    public static Nurbs Sector(double degrees, double power = 1, double radius = 1)
    {
        _ = Domain.Sector(degrees, radius);
        int arcs = (int)Math.Ceiling(degrees / 90 - 1e-9);
        Vec At(double place) =>
            new Vec(double.CosPi(degrees / 180 * place / arcs), double.SinPi(degrees / 180 * place / arcs), 0) * radius;
        return Fan(default, [.. Enumerable.Range(0, arcs).Select(i => (At(i), At(i + 0.5), At(i + 1)))], power);
    }

    /// <summary>A box or a rectangle, if that is what the outline is, whatever vertices lie along its sides.</summary>
    internal static Nurbs? Box(Outline outline)
    {
        Panel[] panels = outline.Panels;
        Vertex[] turns = Array.FindAll(outline.Vertices, vertex => Math.Abs(vertex.Angle - Math.PI) > 1e-9);
        Panel first = panels[turns.FirstOrDefault()?.After ?? 0];
        Vec[] corners = [.. panels.SelectMany(panel => new[] { panel.Start, panel.End })];
        Vec Side(Vec direction) =>
            direction.Unit * corners.Max(corner => Vec.Dot(corner - first.Start, direction.Unit));
        Vec[] sides =
            first.Dimension == 2
                ? [Side(first.Series[0]), Side(first.Area(default) * -1)]
                : [first.End - first.Start, first.Across, Side(first.Area(default) * -1)];
        if (
            panels.All(panel => panel.IsFlat)
            && (
                first.Dimension == 2
                    ? turns.Length == 4 && turns.All(vertex => Math.Abs(vertex.Angle - Math.PI / 2) < 1e-9)
                    : panels.Length == 6
            )
        )
        {
            return new(
                [.. sides.Select(_ => new BSpline(1))],
                Vec.Points(
                    [
                        .. Quadrature
                            .Product(sides.Select(side => new[] { default, side }))
                            .Select(steps => steps.Aggregate(first.Start, (a, b) => a + b)),
                    ],
                    sides.Length
                )
            );
        }

        return null;
    }

    /// <summary>
    /// The fan from a vertex over the rest of the outline. Null unless that is of lines and circular arcs, which the
    /// vertex sees whole.
    /// </summary>
    internal static Nurbs? Fan(Outline outline, Vertex apex, double power)
    {
        Vec tip = outline.Panels[apex.After].Start;
        List<(Vec, Vec, Vec)> rim = [];
        int count = 2;
        for (
            int next = outline.Vertices[apex.After].After;
            next != apex.Before;
            next = outline.Vertices[next].After, count++
        )
        {
            Panel panel = outline.Panels[next];
            Vec At(double t) => t == 1 ? panel.End : panel.Place(new(t, 0, 0)).Whole;
            double[] samples = [0, 0.2, 0.4, 0.6, 0.8, 1];
            bool isRound =
                panel.IsFlat
                || samples[1..^1]
                    .All(t =>
                        Math.Abs(Vec.Angle(At(t) - At(0), At(1) - At(t)) - Vec.Angle(At(0.5) - At(0), At(1) - At(0.5)))
                        < 1e-9
                    );
            if (!isRound || samples.Any(t => Vec.Dot((At(t) - tip).Unit, panel.Area(new(t, 0, 0)).Unit) < 1e-3))
            {
                return null;
            }

            // Powers of r are singular at a complex parameter, as near as the tip is. So a piece is no longer than that
            // distance.
            void Add(double from, double to)
            {
                if ((At(to) - At(from)).Length > 1.01 * Math.Min((At(from) - tip).Length, (At(to) - tip).Length))
                {
                    Add(from, (from + to) / 2);
                    Add((from + to) / 2, to);
                    return;
                }

                Vec chord = At(to) - At(from);
                double half = Math.Atan2(
                    Vec.Cross(panel.Slope(from, from), chord).Z,
                    Vec.Dot(panel.Slope(from, from), chord)
                );
                rim.Add(
                    (
                        At(from),
                        (At(from) + At(to)) * 0.5
                            + new Vec(chord.Y, -chord.X, 0) * (panel.IsFlat ? 0 : Math.Tan(half / 2) / 2),
                        At(to)
                    )
                );
            }

            Add(0, 1);
        }

        if (
            count == outline.Panels.Length
            && rim.Count > 0
            && outline.Panels[apex.Before].IsFlat
            && outline.Panels[apex.After].IsFlat
        )
        {
            return Fan(tip, [.. rim], power);
        }

        return null;
    }

    /// <summary>
    /// Each piece of the rim is a circular arc or a line, by its ends and its middle. An arc of angle 2a has the middle
    /// weight cos a.
    /// </summary>
    private static Nurbs Fan(Vec tip, (Vec Start, Vec Middle, Vec End)[] rim, double power)
    {
        (Vec Point, double Weight)[] row =
        [
            (rim[0].Start, 1),
            .. rim.SelectMany(piece =>
            {
                Vec centre = (piece.Start + piece.End) * 0.5;
                double weight = Vec.Dot((piece.Middle - piece.Start).Unit, (piece.End - piece.Middle).Unit);
                return new[] { (centre + (piece.Middle - centre) * (1 + 1 / weight), weight), (piece.End, 1) };
            }),
        ];
        double[] knots = [0, .. Enumerable.Range(0, 2 * rim.Length + 2).Select(i => i / 2 / (double)rim.Length), 1];
        return new(
            [new(2, knots), new(1)],
            Vec.Points([.. row.Select(_ => tip), .. row.Select(each => each.Point)], 2),
            [.. row.Concat(row).Select(each => each.Weight)],
            power
        );
    }
}
