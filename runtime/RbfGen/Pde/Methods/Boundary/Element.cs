namespace RbfGen;

/// <summary>
/// This is a rule along one axis of a cell, with the functions for the value and for the flux at each point.
/// </summary>
internal sealed record LineTable(int First, double[] U, double[] Weights, double[][] Values, double[][] Fluxes)
{
    /// <summary>Gets the second axis of a curve.</summary>
    public static LineTable Single { get; } =
        new(
            0,
            [0],
            [1],
            [
                [1],
            ],
            [
                [1],
            ]
        );
}

/// <summary>
/// This is a panel with its particles. The particles of a rectangle are products, with the first axis varying fastest.
/// </summary>
internal sealed class Element
{
    /// <summary>The exponent of an end with no singularity.</summary>
    public const double Smooth = 1000;

    /// <summary>
    /// A cell's Gauss rule has this many points along an axis, beyond those that the particles' degree needs.
    /// </summary>
    private const int ExtraPointsOnCurves = 10,
        ExtraPointsOnRectangles = 5;

    /// <summary>
    /// A cell that starts at a singular corner takes its plain rule only this many diameters from the target.
    /// </summary>
    private const double SingularClearance = 10;

    /// <summary>
    /// Beside such a corner, a cell's far end may be at most this many times as far from it as its near end.
    /// </summary>
    private const double LargestGrading = 3;

    /// <summary>
    /// On a curve, the cell with the target is halved to this share, which leaves its logarithm to the singular rule.
    /// </summary>
    private const double SingularShare = 1e-4;

    /// <summary>Halving stops this near to an end, before the kernel could overflow.</summary>
    private const double SmallestCell = 1e-100;

    private readonly Cell[] cells;
    private readonly (LineTable, LineTable)[] plain;
    private readonly int points;

    /// <param name="panel">The panel.</param>
    /// <param name="basis">Along each of its axes.</param>
    /// <param name="exponents">
    /// At its start and its end, the lowest power of r in the solution that is not smooth.
    /// </param>
    public Element(Panel panel, ParticleBasis basis, (double Start, double End) exponents)
    {
        Panel = panel;
        Basis = basis;
        Exponents = exponents;
        bool isCurve = panel.Dimension == 2;
        points = (isCurve ? ExtraPointsOnCurves : ExtraPointsOnRectangles) + basis.Degree / 2;
        cells = [.. isCurve ? CurveCells(basis.Breaks) : RectangleCells(basis.Breaks)];
        plain = Array.ConvertAll(cells, cell => Tables(cell, points));
        Particles = isCurve
            ? [.. basis.Particles.Select(u => new Vec(u, 0, 0))]
            :
            [
                .. basis.Particles.SelectMany(y =>
                    basis.Particles.Select(x => new Vec(Panel.Share(x), Panel.Share(y), 0))
                ),
            ];
    }

    public Panel Panel { get; }

    public ParticleBasis Basis { get; }

    public (double Start, double End) Exponents { get; }

    public Vec[] Particles { get; }

    /// <summary>Gets a rule on each cell that is exact for the products of two functions.</summary>
    public IEnumerable<(LineTable X, LineTable Y)> TestRule => cells.Select(cell => Tables(cell, Basis.Degree + 1));

    public static Element Read(ModelFile file, string prefix, int dimension)
    {
        double[] exponents = file.GetFinite<double>(prefix + "exponents", 2);
        return new(Panel.Read(file, prefix, dimension), ParticleBasis.Read(file, prefix), (exponents[0], exponents[1]));
    }

    public void Write(ModelFile file, string prefix)
    {
        Panel.Write(file, prefix);
        Basis.Write(file, prefix);
        file.Put(prefix + "exponents", Exponents.Start, Exponents.End);
    }

    /// <summary>Returns the functions for the value that do not vanish at a point.</summary>
    public IEnumerable<(int Function, double Value)> At(Vec u)
    {
        LineTable Along(double t) => Table(((ILineBasis)Basis).SpanOf(Panel.Share(t)), t, t, [(0, 1)]);
        LineTable x = Along(u.X);
        LineTable y = Panel.Dimension == 2 ? LineTable.Single : Along(u.Y);
        foreach ((int j, double across) in y.Values[0].Index())
        {
            foreach ((int i, double along) in x.Values[0].Index())
            {
                yield return ((y.First + j) * Basis.Count + x.First + i, along * across);
            }
        }
    }

    /// <summary>Adds rules that together integrate a kernel about a target over the panel.</summary>
    /// <param name="near">The parameters of the point nearest to the target.</param>
    /// <param name="gap">The way from it to the target.</param>
    /// <param name="rules">The list.</param>
    public void Cover(Vec near, Vec gap, List<(LineTable X, LineTable Y)> rules)
    {
        for (int c = 0; c < cells.Length; c++)
        {
            Visit(c, cells[c], near, gap, rules);
        }
    }

    /// <summary>
    /// A cell is halved until the target is twice its radius from its middle. One with the target at a vertex takes a
    /// singular rule.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Visit(int whole, Cell cell, Vec near, Vec gap, List<(LineTable X, LineTable Y)> rules)
    {
        Vec low = cell.Low;
        Vec high = cell.High;
        Vec middle = (low + high) * 0.5;
        double length = Panel.Chord(low, high with { Y = low.Y }).Length;
        double width = (high.Y - low.Y) * Panel.Across.Length;
        double distance = (gap - Panel.Chord(near, middle)).Length;
        double diameter = double.Hypot(length, width);
        if (!double.IsFinite(distance + diameter))
        {
            throw new InputException(
                "A point's distance from the boundary cannot be measured: a piece of the boundary has no "
                    + "size, or a coordinate is too large. Check the shape, and the units."
            );
        }

        // A patch with a root has a singularity of its own, at its corner. These are the cell's distances from it.
        bool hasRoot = Basis.Root(cell.SpanX) > 1;
        double inner = Math.Min(Math.Abs(low.X), Math.Abs(high.X));
        double outer = Math.Max(Math.Abs(low.X), Math.Abs(high.X));
        bool isFar = distance >= (hasRoot && inner == 0 ? SingularClearance : 1) * diameter;
        bool isTooGraded = hasRoot && inner > 0 && outer > LargestGrading * inner;
        if (isFar && !isTooGraded)
        {
            rules.Add(cell == cells[whole] ? plain[whole] : Tables(cell, points));
            return;
        }

        bool isOn = gap == default;
        double smoothLength = hasRoot ? inner : cells[whole].High.X - cells[whole].Low.X;
        bool suitsSingularRule =
            Panel.Dimension == 2
                ? outer - inner <= SingularShare * smoothLength
                : length <= 2 * width && width <= 2 * length;
        if (isOn && suitsSingularRule && TryAddSingularRules(cell, near, rules))
        {
            return;
        }

        // The cut goes through the target if that is inside, and otherwise halves the longer side.
        bool cutsX = isOn && near.X > low.X && near.X < high.X;
        bool cutsY = isOn && !cutsX && near.Y > low.Y && near.Y < high.Y;
        bool alongX = cutsX || (!cutsY && length >= width);
        Vec cut = cutsX || cutsY ? near : middle;
        bool isInside = alongX ? cut.X > low.X && cut.X < high.X : cut.Y > low.Y && cut.Y < high.Y;
        if (isInside && outer > SmallestCell)
        {
            Visit(
                whole,
                cell with
                {
                    High = alongX ? high with { X = cut.X } : high with { Y = cut.Y },
                },
                near,
                gap,
                rules
            );
            Visit(
                whole,
                cell with
                {
                    Low = alongX ? low with { X = cut.X } : low with { Y = cut.Y },
                },
                near,
                gap,
                rules
            );
        }
    }

    /// <summary>Adds rules that cancel the kernel's singularity, if the target is at a vertex of the cell.</summary>
    private bool TryAddSingularRules(Cell cell, Vec target, List<(LineTable X, LineTable Y)> rules)
    {
        Vec low = cell.Low;
        Vec high = cell.High;
        bool atLow = Panel.Chord(target, low with { Y = target.Y }) == default;
        bool atHigh = Panel.Chord(target, high with { Y = target.Y }) == default;
        if (!(atLow || atHigh) || (target.Y != low.Y && target.Y != high.Y))
        {
            return false;
        }

        (double x, double farX) = atLow ? (low.X, high.X) : (high.X, low.X);
        if (Panel.Dimension == 2)
        {
            rules.Add((Table(cell.SpanX, x, farX, Quadrature.Substituted(points, 4)), LineTable.Single));
            return true;
        }

        double farY = target.Y == low.Y ? high.Y : low.Y;
        foreach (var (inX, inY) in Quadrature.Duffy(points + 2))
        {
            rules.Add((Table(cell.SpanX, x, farX, inX), Table(cell.SpanY, target.Y, farY, inY)));
        }

        return true;
    }

    /// <summary>
    /// Splits the spans at the middle of the curve, past which the parameter counts back from its end.
    /// </summary>
    private static IEnumerable<Cell> CurveCells(double[] breaks)
    {
        for (int span = 0; span < breaks.Length - 1; span++)
        {
            double low = breaks[span];
            double high = breaks[span + 1];
            Cell early = new(span, -1, new(low, 0, 0), new(Math.Min(0.5, high), 0, 0));
            Cell late = new(span, -1, new(Math.Max(0.5, low) - 1, 0, 0), new(-(1 - high), 0, 0));
            foreach (Cell cell in new[] { early, late }.Where(half => half.Low.X < half.High.X))
            {
                yield return cell;
            }
        }
    }

    private static IEnumerable<Cell> RectangleCells(double[] breaks)
    {
        for (int y = 0; y < breaks.Length - 1; y++)
        {
            for (int x = 0; x < breaks.Length - 1; x++)
            {
                yield return new(x, y, new(breaks[x], breaks[y], 0), new(breaks[x + 1], breaks[y + 1], 0));
            }
        }
    }

    /// <summary>
    /// Returns a cell's plain rule. One that touches an end of the panel starts there, and follows any root.
    /// </summary>
    private (LineTable, LineTable) Tables(Cell cell, int count)
    {
        (double from, double to) = cell.High.X == 0 ? (cell.High.X, cell.Low.X) : (cell.Low.X, cell.High.X);
        double root = from == 0 ? Basis.Root(cell.SpanX) : 1;
        LineTable across =
            cell.SpanY < 0 ? LineTable.Single : Table(cell.SpanY, cell.Low.Y, cell.High.Y, Quadrature.Gauss(count));
        return (Table(cell.SpanX, from, to, Quadrature.Substituted(count, root)), across);
    }

    private LineTable Table(int span, double from, double to, (double X, double Weight)[] rule)
    {
        double[] u = Array.ConvertAll(rule, point => point.X == 0 ? from : from + point.X * (to - from));
        double[] weights = Array.ConvertAll(rule, point => point.Weight * Math.Abs(to - from));
        double[][] values = Array.ConvertAll(u, t => Basis.Expand(span, t, 0)[0]);
        double[][] fluxes = [.. u.Select((t, i) => Basis.Fluxes(span, t, values[i]))];
        return new(Basis.Active(span).First, u, weights, values, fluxes);
    }

    /// <summary>This is a box of parameters within one span along each axis, and within one half of a curve.</summary>
    private readonly record struct Cell(int SpanX, int SpanY, Vec Low, Vec High);
}
