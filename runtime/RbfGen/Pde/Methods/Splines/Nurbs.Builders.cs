namespace RbfGen;

public sealed partial class Nurbs
{
    /// <summary>Angles that agree this closely, in radians or in right angles, are the same.</summary>
    private const double AngleRounding = 1e-9;

    /// <summary>A fan's tip must see each piece of the rim at an angle with at least this sine.</summary>
    private const double GrazingSine = 1e-3;

    /// <summary>A piece that is just as long as its distance from the tip, but for this margin, is not split.</summary>
    private const double LengthMargin = 1.01;

    /// <summary>
    /// Returns the patch of <see cref="Domain.Sector"/>, collapsed on the origin: the second parameter to a power,
    /// times exact arcs of at most a right angle. With the power q, polynomials in that parameter hold r^(1 / q).
    /// </summary>
    public static Nurbs Sector(double degrees, double power = 1, double radius = 1)
    {
        // This checks the arguments.
        _ = Domain.Sector(degrees, radius);
        int arcs = (int)Math.Ceiling(degrees / 90 - AngleRounding);
        Vec At(double place) =>
            new Vec(double.CosPi(degrees / 180 * place / arcs), double.SinPi(degrees / 180 * place / arcs), 0) * radius;
        return Fan(default, [.. Enumerable.Range(0, arcs).Select(i => (At(i), At(i + 0.5), At(i + 1)))], power);
    }

    /// <summary>
    /// Returns a box or a rectangle, if that is what the outline is, whatever vertices lie along its sides.
    /// </summary>
    internal static Nurbs? Box(Outline outline)
    {
        Panel[] panels = outline.Panels;
        Vertex[] turns = Array.FindAll(outline.Vertices, vertex => Math.Abs(vertex.Angle - Math.PI) > AngleRounding);
        Panel first = panels[turns.FirstOrDefault()?.After ?? 0];
        bool isRectangle =
            turns.Length == 4 && turns.All(vertex => Math.Abs(vertex.Angle - Math.PI / 2) < AngleRounding);
        bool isBox = first.Dimension == 2 ? isRectangle : panels.Length == 6;
        if (!isBox || !panels.All(panel => panel.IsFlat))
        {
            return null;
        }

        Vec[] ends = [.. panels.SelectMany(panel => new[] { panel.Start, panel.End })];
        Vec Side(Vec direction) => direction.Unit * ends.Max(end => Vec.Dot(end - first.Start, direction.Unit));
        Vec inwards = Side(first.Area(default) * -1);
        Vec[] sides =
            first.Dimension == 2 ? [Side(first.Series[0]), inwards] : [first.End - first.Start, first.Across, inwards];
        Vec[] corners = Array.ConvertAll(Quadrature.Product(sides.Select(side => new[] { default, side })), steps =>
            steps.Aggregate(first.Start, (a, b) => a + b)
        );
        return new([.. sides.Select(_ => new BSpline(1))], Vec.Points(corners, sides.Length));
    }

    /// <summary>
    /// Returns the fan from a vertex over the rest of the outline. Null unless that is of lines and circular arcs,
    /// which the vertex sees whole.
    /// </summary>
    internal static Nurbs? Fan(Outline outline, Vertex apex, double power)
    {
        Vec tip = outline.Panels[apex.After].Start;
        List<(Vec, Vec, Vec)> rim = [];
        int count = 2;
        for (int next = outline.Vertices[apex.After].After; next != apex.Before; next = outline.Vertices[next].After)
        {
            Panel panel = outline.Panels[next];
            if (!CanBeRim(panel, tip))
            {
                return null;
            }

            rim.AddRange(RimArcs(panel, tip, 0, 1));
            count++;
        }

        bool hasStraightSides = outline.Panels[apex.Before].IsFlat && outline.Panels[apex.After].IsFlat;
        return count == outline.Panels.Length && rim.Count > 0 && hasStraightSides ? Fan(tip, [.. rim], power) : null;
    }

    private static Vec Along(Panel panel, double t) => t == 1 ? panel.End : panel.Place(new(t, 0, 0)).Whole;

    private static bool CanBeRim(Panel panel, Vec tip)
    {
        double[] samples = [0, 0.2, 0.4, 0.6, 0.8, 1];

        // On a circular arc, the chords from any point to its ends meet at one angle.
        double ChordAngle(double t) => Vec.Angle(Along(panel, t) - Along(panel, 0), panel.End - Along(panel, t));
        bool IsSeen(double t) => Vec.Dot((Along(panel, t) - tip).Unit, panel.Area(new(t, 0, 0)).Unit) >= GrazingSine;
        bool isRound =
            panel.IsFlat || samples[1..^1].All(t => Math.Abs(ChordAngle(t) - ChordAngle(0.5)) < AngleRounding);
        return isRound && samples.All(IsSeen);
    }

    /// <summary>
    /// Cuts a panel into arcs, each given by its start, middle and end. Powers of r are singular at a complex
    /// parameter, as near as the tip is, so an arc is no longer than that distance.
    /// </summary>
    private static IEnumerable<(Vec, Vec, Vec)> RimArcs(Panel panel, Vec tip, double from, double to)
    {
        Vec start = Along(panel, from);
        Vec end = Along(panel, to);
        Vec chord = end - start;
        if (chord.Length > LengthMargin * Math.Min((start - tip).Length, (end - tip).Length))
        {
            double middle = (from + to) / 2;
            return [.. RimArcs(panel, tip, from, middle), .. RimArcs(panel, tip, middle, to)];
        }

        Vec slope = panel.Slope(from, from);
        double halfTurn = Math.Atan2(Vec.Cross(slope, chord).Z, Vec.Dot(slope, chord));
        double sag = panel.IsFlat ? 0 : Math.Tan(halfTurn / 2) / 2;
        return [(start, (start + end) * 0.5 + new Vec(chord.Y, -chord.X, 0) * sag, end)];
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
            Vec.Points([.. row.Select(_ => tip), .. row.Select(control => control.Point)], 2),
            [.. row.Concat(row).Select(control => control.Weight)],
            power
        );
    }
}
