namespace RbfGen;

/// <summary>Where one curve of an outline ends and the next starts.</summary>
/// <param name="Before">The panel that ends.</param>
/// <param name="After">The panel that starts.</param>
/// <param name="Angle">Inside the domain, up to 2 pi.</param>
/// <param name="Exponent">
/// The lowest power of r, above 0, in a harmonic function that meets the two kinds of condition.
/// </param>
internal sealed record Vertex(int Before, int After, double Angle, double Exponent)
{
    /// <summary>A higher power is smooth enough for polynomials.</summary>
    private const double Smooth = 3;

    private const int LargestRoot = 6;

    /// <summary>
    /// The m for which polynomials in r^(1 / m) hold every singular term. For a small whole m they hold the powers of r
    /// too. Else m is large, so that those are nearly polynomials.
    /// </summary>
    public double Root
    {
        get
        {
            if (Exponent > Smooth)
            {
                return 1;
            }

            if (
                Enumerable
                    .Range(1, LargestRoot)
                    .FirstOrDefault(m => Math.Abs(m * Exponent - Math.Round(m * Exponent)) < 1e-7)
                is var whole
                    and > 0
            )
            {
                return whole;
            }

            return Math.Max(1, Math.Round(LargestRoot * Exponent)) / Exponent;
        }
    }
}

/// <summary>
/// A problem's boundary as exact panels, each under one part: curves in the plane, or whole rectangles in space.
/// </summary>
internal sealed class Outline
{
    private const int Probes = 256,
        MostHalvings = 10;
    private readonly Domain domain;

    public Outline(Domain domain, Func<Face, double[], BoundaryPart?> partAt)
    {
        this.domain = domain;
        Face[] faces =
        [
            .. domain.Region.Solids.SelectMany(solid =>
                solid.Shape.Boundary.Select(patch => new Face(domain, solid, patch))
            ),
        ];
        (Panel Panel, BoundaryPart? Part)[] all =
            domain.Dimension == 2
                ?
                [
                    .. Joined([.. faces.SelectMany(face => Arcs(face, partAt))])
                        .SelectMany(arc => Fitted(arc, arc.From, arc.To, 0).Select(panel => (panel, arc.Part))),
                ]
                : [.. faces.SelectMany(face => Rectangle(face, partAt))];
        Panels = Array.ConvertAll(all, each => each.Panel);
        Parts = Array.ConvertAll(all, each => each.Part);
        Vertices = domain.Dimension == 2 ? [.. Enumerable.Range(0, Panels.Length).Select(Ending)] : [];
        Array.ForEach(Vertices, vertex =>
            Panels[vertex.Before] = Panels[vertex.Before] with { End = Panels[vertex.After].Start }
        );
    }

    public Panel[] Panels { get; }

    /// <summary>For each panel; null in an outline of a bare domain.</summary>
    public BoundaryPart?[] Parts { get; }

    /// <summary>In the plane, the end of each panel.</summary>
    public Vertex[] Vertices { get; }

    /// <summary>Points that are closer than this are the same.</summary>
    public double Tolerance => 100 * domain.Tolerance;

    /// <summary>
    /// What keeps a method from a problem's outline: the lack of one, or whatever a test finds in it. Null if nothing
    /// does.
    /// </summary>
    public static string? Objection(PosedProblem problem, Func<Outline, string?> test)
    {
        const string Subject = "it";
        try
        {
            return test(Of(problem, Subject));
        }
        catch (InputException refusal)
        {
            return $"cannot trace the boundary: {refusal.Message.TrimEnd('.')}";
        }
    }

    /// <param name="problem">The problem.</param>
    /// <param name="user">The subject of a message.</param>
    public static Outline Of(PosedProblem problem, string user)
    {
        NodeSet nodes = problem.Nodes;
        if (nodes is not { Domain: { Dimension: 2 or 3 } domain, HasOwnLabels: false, Space.Kind: SpaceKind.Flat })
        {
            throw new InputException(
                $"{user} needs nodes that take their names from a domain in 2-D or 3-D, which is not "
                    + "periodic. Make them with Domain.Fill."
            );
        }

        var outline = new Outline(domain, (face, u) =>
            nodes.Relabel(
                face.Names(u),
                PointSet.FromRows([face.At(u)]).WithNormals(PointSet.FromRows([face.Normal(u)!]))[0]
            )
                is var names
                ? problem.PartNamed(names)
                    ?? throw new InputException(
                        $"The boundary '{names[0]}' has no condition, at {new Point(face.At(u))}. "
                            + "Give it one with Boundary."
                    )
                : null
        );
        if (problem.Parts.FirstOrDefault(part => part.Nodes.Length > 1 && !outline.Parts.Contains(part)) is { } lost)
        {
            throw new InputException(
                $"{user} finds no piece of the boundary for '{lost.Name}': it is too short. "
                    + "Make it an edge of a polygon."
            );
        }

        return outline;
    }

    /// <summary>Whether a panel's condition is on the value alone.</summary>
    public bool IsFixed(int panel) => Parts[panel]?.Conditions is [{ Op.Order: 0 }];

    /// <summary>
    /// The part at a point of the boundary, or null if it is none. The normal tells the faces of a slit apart.
    /// </summary>
    public BoundaryPart? PartAt(Vec x, Vec normal) =>
        Panels
            .Select((panel, i) => (Index: i, Near: panel.Nearest(new(x))))
            .Where(each =>
                each.Near.Gap.Length <= Tolerance && Vec.Dot(Panels[each.Index].Area(each.Near.U).Unit, normal) > 0.9
            )
            .OrderBy(each => each.Near.Gap.Length)
            .Select(each => Parts[each.Index])
            .FirstOrDefault();

    private static IEnumerable<(Panel, BoundaryPart?)> Rectangle(Face face, Func<Face, double[], BoundaryPart?> partAt)
    {
        double[][] probes = Quadrature.Product(Enumerable.Repeat(Quadrature.Gauss(12).Select(each => each.X), 2));
        if (
            !face.Patch.IsRectangle
            || probes.Select(u => face.Normal(u) is null ? (false, null) : (true, partAt(face, u))).Distinct().ToArray()
                is not [var (isBoundary, part)]
        )
        {
            throw new InputException(
                "In 3-D, cells and panels need a boundary of whole faces of boxes, each with one condition. "
                    + "Use Method.RbfFd or FundamentalSolutions."
            );
        }

        Vec corner = Vec.Of(face.At([0, 0]));
        Vec first = Vec.Of(face.At([1, 0]));
        Vec second = Vec.Of(face.At([0, 1]));
        (first, second) =
            !isBoundary || Vec.Dot(Vec.Cross(first - corner, second - corner), Vec.Of(face.Normal([0.5, 0.5]))) > 0
                ? (first, second)
                : (second, first);
        return isBoundary ? [(new([(first - corner) * 0.5], second - corner, corner, first, 3), part)] : [];
    }

    /// <summary>
    /// The stretches of a face that are boundary and have one part, each running with the domain on its left.
    /// </summary>
    private static IEnumerable<Arc> Arcs(Face face, Func<Face, double[], BoundaryPart?> partAt)
    {
        (bool, BoundaryPart?) State(double u) => face.Normal([u]) is null ? (false, null) : (true, partAt(face, [u]));
        List<double> cuts = [0];
        for (int i = 1; i < Probes; i++)
        {
            for (
                double low = (i - 0.5) / Probes, end = (i + 0.5) / Probes, high = end;
                State(low) is var state && state != State(end);
                (low, high) = (high, end)
            )
            {
                for (double middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2)
                {
                    (low, high) = State(middle) == state ? (middle, high) : (low, middle);
                }

                // Of the two neighbouring numbers, the rounder is likelier to be what the user meant.
                cuts.Add(Math.Round(low, 12) == low ? low : high);
            }
        }

        return cuts.Zip([.. cuts.Skip(1), 1])
            .Where(each => each.Second - each.First > 1e-7 && State((each.First + each.Second) / 2).Item1)
            .Select(each =>
            {
                var arc = new Arc(face, State((each.First + each.Second) / 2).Item2)
                {
                    From = each.First,
                    To = each.Second,
                };
                double middle = (each.First + each.Second) / 2;
                return Vec.Cross(Vec.Of(face.Normal([middle])), arc.Tangent(middle)).Z > 0
                    ? arc
                    : arc with
                    {
                        From = each.Second,
                        To = each.First,
                    };
            });
    }

    /// <summary>
    /// Set operations place a cut only within the domain's tolerance. Newton's method moves it onto the other curve.
    /// </summary>
    private Arc[] Joined(Arc[] arcs)
    {
        foreach (Arc a in arcs.Where(arc => arc.Face.CanBeCut))
        {
            Arc b = arcs.MinBy(other => (other.At(other.From) - a.At(a.To)).Length)!;
            for (
                int step = 0;
                step < 3 && a.At(a.To) - b.At(b.From) is var gap && gap.Length <= 1e4 * Tolerance;
                step++
            )
            {
                Vec ahead = a.Tangent(a.To);
                Vec onward = b.Tangent(b.From);
                bool moves = a.To is not (0 or 1);
                bool follows = b.From is not (0 or 1);
                double turn = Vec.Cross(ahead, onward).Z;
                (a.To, b.From) =
                    moves && follows && Math.Abs(turn) > 1e-4 * ahead.Length * onward.Length
                        ? (a.To - Vec.Cross(gap, onward).Z / turn, b.From - Vec.Cross(gap, ahead).Z / turn)
                    : moves ? (a.To - Vec.Dot(gap, ahead) / Vec.Dot(ahead, ahead), b.From)
                    : (a.To, b.From + (follows ? Vec.Dot(gap, onward) / Vec.Dot(onward, onward) : 0));
            }
        }

        return arcs;
    }

    /// <summary>A panel turns by at most a right angle.</summary>
    private IEnumerable<Panel> Fitted(Arc arc, double from, double to, int halvings)
    {
        if (
            Panel.Fit(t => arc.At(t == 1 ? to : from + t * (to - from)), 2e-15 * (domain.Size + arc.At(from).Length))
                is { } panel
            && Enumerable
                .Range(0, 16)
                .Sum(i => Vec.Angle(panel.Slope(i / 16.0, i / 16.0), panel.Slope((i + 1) / 16.0, (i + 1) / 16.0)))
                < 0.51 * Math.PI
        )
        {
            return [panel];
        }

        if (!(halvings < MostHalvings))
        {
            throw new InputException(
                $"The boundary is not smooth near {arc.At(from).ToString(2)}, so it has no exact panels. "
                    + "Build it from polygons, ellipses and smooth curves, or use Method.RbfFd."
            );
        }

        return [.. Fitted(arc, from, (from + to) / 2, halvings + 1), .. Fitted(arc, (from + to) / 2, to, halvings + 1)];
    }

    /// <summary>
    /// Where several panels start at one point, as at the mouth of a slit, the next is that with the least angle.
    /// </summary>
    private Vertex Ending(int before)
    {
        Vec back = Panels[before].Slope(1, 1) * -1;
        double Inner(int after) =>
            Panels[after].Slope(0, 0) is var onward
            && Math.Atan2(Vec.Cross(onward, back).Z, Vec.Dot(onward, back)) is var angle and > 1e-9
                ? angle
                : Math.Tau - Vec.Angle(onward, back);
        int next = Enumerable
            .Range(0, Panels.Length)
            .Where(after => (Panels[after].Start - Panels[before].End).Length <= Tolerance)
            .OrderBy(Inner)
            .FirstOrDefault(-1);
        if (!(next >= 0))
        {
            throw new InputException(
                $"The boundary has a piece too small to follow at {Panels[before].End.ToString(2)}. "
                    + "Give the domain as one polygon, or use Method.RbfFd."
            );
        }

        return new(before, next, Inner(next), Math.PI / Inner(next) / (IsFixed(before) == IsFixed(next) ? 1 : 2));
    }

    private sealed record Arc(Face Face, BoundaryPart? Part)
    {
        public double From { get; set; }

        public double To { get; set; }

        public Vec At(double u) => Vec.Of(Face.At([u]));

        public Vec Tangent(double u) =>
            (At(Math.Min(1, u + 1e-5)) - At(Math.Max(0, u - 1e-5)))
            * (1 / (Math.Min(1, u + 1e-5) - Math.Max(0, u - 1e-5)));
    }
}
