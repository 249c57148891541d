namespace RbfGen;

/// <summary>A vertex is where one curve of an outline ends and the next starts.</summary>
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

    /// <summary>An exponent comes from measured angles, and is known to about this.</summary>
    public const double ExponentRounding = 1e-7;

    /// <summary>
    /// Gets the m for which polynomials in r^(1 / m) hold every singular term. For a small whole m they hold the powers
    /// of r too. Else m is large, so that those are nearly polynomials.
    /// </summary>
    public double Root
    {
        get
        {
            if (Exponent > Smooth)
            {
                return 1;
            }

            int whole = Enumerable
                .Range(1, LargestRoot)
                .FirstOrDefault(m => Math.Abs(m * Exponent - Math.Round(m * Exponent)) < ExponentRounding);
            return whole > 0 ? whole : Math.Max(1, Math.Round(LargestRoot * Exponent)) / Exponent;
        }
    }
}

/// <summary>
/// This is a problem's boundary as exact panels, each under one part: curves in the plane, or whole rectangles in
/// space.
/// </summary>
internal sealed class Outline
{
    private const int Probes = 256,
        MostHalvings = 10;

    /// <summary>Two normals are those of one face if their cosine is above this.</summary>
    private const double SameSide = 0.9;

    /// <summary>
    /// A stretch below this share of its face comes from the domain's tolerance, and is no piece of the boundary.
    /// </summary>
    private const double ShortestArc = 1e-7;

    /// <summary>
    /// Ends that are within this many tolerances belong together, and this many Newton steps join them.
    /// </summary>
    private const double WidestGap = 1e4;

    private const int JoiningSteps = 3;

    /// <summary>Curves that meet at a smaller sine are nearly tangent, and their crossing is ill-conditioned.</summary>
    private const double LeastCrossing = 1e-4;

    /// <summary>A panel follows its curve to this share of the coordinates, which is a few last places.</summary>
    private const double PanelAccuracy = 2e-15;

    /// <summary>
    /// A panel may turn by a right angle, with a margin for rounding. Its turn is measured in this many steps.
    /// </summary>
    private const double LargestTurn = 0.51 * Math.PI;

    private const int TurnSteps = 16;

    /// <summary>An angle below this is a slit's full turn.</summary>
    private const double LeastAngle = 1e-9;

    /// <summary>A tangent is a central difference over this share of its face.</summary>
    private const double TangentStep = 1e-5;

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
        List<(Panel Panel, BoundaryPart? Part)> all = [];
        if (domain.Dimension == 2)
        {
            foreach (Arc arc in Joined([.. faces.SelectMany(face => Arcs(face, partAt))]))
            {
                all.AddRange(Fitted(arc, arc.From, arc.To, 0).Select(panel => (panel, arc.Part)));
            }
        }
        else
        {
            all.AddRange(faces.SelectMany(face => Rectangle(face, partAt)));
        }

        Panels = [.. all.Select(entry => entry.Panel)];
        Parts = [.. all.Select(entry => entry.Part)];
        Vertices = domain.Dimension == 2 ? [.. Enumerable.Range(0, Panels.Length).Select(Ending)] : [];

        // Neighbours share their vertex exactly.
        foreach (Vertex vertex in Vertices)
        {
            Panels[vertex.Before] = Panels[vertex.Before] with { End = Panels[vertex.After].Start };
        }
    }

    public Panel[] Panels { get; }

    /// <summary>Gets the part of each panel, which is null in an outline of a bare domain.</summary>
    public BoundaryPart?[] Parts { get; }

    /// <summary>Gets, in the plane, the end of each panel.</summary>
    public Vertex[] Vertices { get; }

    /// <summary>Gets the distance below which two points are the same.</summary>
    public double Tolerance => 100 * domain.Tolerance;

    /// <summary>
    /// Returns what keeps a method from a problem's outline: the lack of one, or whatever a test finds in it. Null if
    /// nothing does.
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

        BoundaryPart PartOn(Face face, double[] u)
        {
            PointSet place = PointSet.FromRows([face.At(u)]).WithNormals(PointSet.FromRows([face.Normal(u)!]));
            string[] names = nodes.Relabel(face.Names(u), place[0]);
            return problem.PartNamed(names)
                ?? throw new InputException(
                    $"The boundary '{names[0]}' has no condition, at {new Point(face.At(u))}. "
                        + "Give it one with Boundary."
                );
        }

        var outline = new Outline(domain, PartOn);
        if (problem.Parts.FirstOrDefault(part => part.Nodes.Length > 1 && !outline.Parts.Contains(part)) is { } lost)
        {
            throw new InputException(
                $"{user} finds no piece of the boundary for '{lost.Name}': it is too short. "
                    + "Make it an edge of a polygon."
            );
        }

        return outline;
    }

    /// <summary>Tells whether a panel's condition is on the value alone.</summary>
    public bool IsFixed(int panel) => Parts[panel]?.Conditions is [{ Op.Order: 0 }];

    /// <summary>
    /// Returns the part at a point of the boundary, or null if it is none. The normal tells the faces of a slit apart.
    /// </summary>
    public BoundaryPart? PartAt(Vec x, Vec normal)
    {
        var nearest = Panels.Select((panel, i) => (Index: i, Near: panel.Nearest(new(x))));
        bool Faces(int panel, Vec u) => Vec.Dot(Panels[panel].Area(u).Unit, normal) > SameSide;
        return nearest
            .Where(found => found.Near.Gap.Length <= Tolerance && Faces(found.Index, found.Near.U))
            .OrderBy(found => found.Near.Gap.Length)
            .Select(found => Parts[found.Index])
            .FirstOrDefault();
    }

    private static IEnumerable<(Panel, BoundaryPart?)> Rectangle(Face face, Func<Face, double[], BoundaryPart?> partAt)
    {
        double[][] probes = Quadrature.Product(Enumerable.Repeat(Quadrature.Gauss(12).Select(point => point.X), 2));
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
    /// Returns the stretches of a face that are boundary and have one part, each running with the domain on its left.
    /// </summary>
    private static IEnumerable<Arc> Arcs(Face face, Func<Face, double[], BoundaryPart?> partAt)
    {
        (bool IsBoundary, BoundaryPart? Part) State(double u) =>
            face.Normal([u]) is null ? (false, null) : (true, partAt(face, [u]));
        List<double> cuts = [0, .. Changes(State), 1];
        foreach ((double from, double to) in cuts.Zip(cuts.Skip(1)))
        {
            double middle = (from + to) / 2;
            if (to - from <= ShortestArc || State(middle) is not (true, var part))
            {
                continue;
            }

            var arc = new Arc(face, part) { From = from, To = to };
            bool hasDomainOnLeft = Vec.Cross(Vec.Of(face.Normal([middle])), arc.Tangent(middle)).Z > 0;
            yield return hasDomainOnLeft ? arc : arc with { From = to, To = from };
        }
    }

    /// <summary>
    /// Finds where a function on the unit interval changes, by bisection between evenly spaced probes.
    /// </summary>
    private static IEnumerable<double> Changes(Func<double, (bool, BoundaryPart?)> stateAt)
    {
        const int Digits = 12;
        for (int i = 1; i < Probes; i++)
        {
            double low = (i - 0.5) / Probes;
            double end = (i + 0.5) / Probes;
            for (var state = stateAt(low); state != stateAt(end); state = stateAt(low))
            {
                double high = end;
                for (double middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2)
                {
                    (low, high) = stateAt(middle) == state ? (middle, high) : (low, middle);
                }

                // Of the two neighbouring numbers, the rounder is likelier to be what the user meant.
                yield return Math.Round(low, Digits) == low ? low : high;
                low = high;
            }
        }
    }

    /// <summary>
    /// Set operations place a cut only within the domain's tolerance. Newton's method moves it onto the other curve.
    /// </summary>
    private Arc[] Joined(Arc[] arcs)
    {
        foreach (Arc arc in arcs.Where(arc => arc.Face.CanBeCut))
        {
            Arc next = arcs.MinBy(other => (other.At(other.From) - arc.At(arc.To)).Length)!;
            for (int step = 0; step < JoiningSteps; step++)
            {
                Vec gap = arc.At(arc.To) - next.At(next.From);
                if (!(gap.Length <= WidestGap * Tolerance))
                {
                    break;
                }

                Close(arc, next, gap);
            }
        }

        return arcs;
    }

    /// <summary>
    /// Takes one Newton step to close the gap between two arcs. An end that is its face's own does not move.
    /// </summary>
    private static void Close(Arc a, Arc b, Vec gap)
    {
        Vec ahead = a.Tangent(a.To);
        Vec onward = b.Tangent(b.From);
        bool firstMoves = a.To is not (0 or 1);
        bool secondMoves = b.From is not (0 or 1);
        double turn = Vec.Cross(ahead, onward).Z;
        if (firstMoves && secondMoves && Math.Abs(turn) > LeastCrossing * ahead.Length * onward.Length)
        {
            a.To -= Vec.Cross(gap, onward).Z / turn;
            b.From -= Vec.Cross(gap, ahead).Z / turn;
        }
        else if (firstMoves)
        {
            a.To -= Vec.Dot(gap, ahead) / Vec.Dot(ahead, ahead);
        }
        else if (secondMoves)
        {
            b.From += Vec.Dot(gap, onward) / Vec.Dot(onward, onward);
        }
    }

    /// <summary>A panel turns by at most a right angle.</summary>
    private IEnumerable<Panel> Fitted(Arc arc, double from, double to, int halvings)
    {
        static double Turn(Panel panel)
        {
            Vec Slope(int step) => panel.Slope((double)step / TurnSteps, (double)step / TurnSteps);
            return Enumerable.Range(0, TurnSteps).Sum(i => Vec.Angle(Slope(i), Slope(i + 1)));
        }

        double accuracy = PanelAccuracy * (domain.Size + arc.At(from).Length);
        if (
            Panel.Fit(t => arc.At(t == 1 ? to : from + t * (to - from)), accuracy) is { } whole
            && Turn(whole) < LargestTurn
        )
        {
            return [whole];
        }

        if (halvings >= MostHalvings)
        {
            throw new InputException(
                $"The boundary is not smooth near {arc.At(from).ToString(2)}, so it has no exact panels. "
                    + "Build it from polygons, ellipses and smooth curves, or use Method.RbfFd."
            );
        }

        double middle = (from + to) / 2;
        return [.. Fitted(arc, from, middle, halvings + 1), .. Fitted(arc, middle, to, halvings + 1)];
    }

    /// <summary>
    /// Where several panels start at one point, as at the mouth of a slit, the next is that with the least angle.
    /// </summary>
    private Vertex Ending(int before)
    {
        Vec back = Panels[before].Slope(1, 1) * -1;
        double Inner(int after)
        {
            Vec onward = Panels[after].Slope(0, 0);
            double angle = Math.Atan2(Vec.Cross(onward, back).Z, Vec.Dot(onward, back));
            return angle > LeastAngle ? angle : Math.Tau - Vec.Angle(onward, back);
        }

        int next = Enumerable
            .Range(0, Panels.Length)
            .Where(after => (Panels[after].Start - Panels[before].End).Length <= Tolerance)
            .OrderBy(Inner)
            .FirstOrDefault(-1);
        if (next < 0)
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

        public Vec Tangent(double u)
        {
            double from = Math.Max(0, u - TangentStep);
            double to = Math.Min(1, u + TangentStep);
            return (At(to) - At(from)) * (1 / (to - from));
        }
    }
}
