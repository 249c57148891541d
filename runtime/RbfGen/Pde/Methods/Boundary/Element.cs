namespace RbfGen;

/// <summary>A rule along one axis of a cell, with the functions for the value and for the flux at each point.</summary>
internal sealed record LineTable(int First, double[] U, double[] Weights, double[][] Values, double[][] Fluxes)
{
    /// <summary>The second axis of a curve.</summary>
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
/// A panel with its particles. The particles of a rectangle are products, with the first axis varying fastest.
/// </summary>
internal sealed class Element
{
    /// <summary>The exponent of an end with no singularity.</summary>
    public const double Smooth = 1000;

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
        points = (panel.Dimension == 2 ? 10 : 5) + basis.Degree / 2;
        (int Span, double Low, double High)[] spans =
        [
            .. basis.Breaks[..^1].Select((low, span) => (span, low, basis.Breaks[span + 1])),
        ];
        cells =
            panel.Dimension == 3
                ?
                [
                    .. spans.SelectMany(y =>
                        spans.Select(x => new Cell(x.Span, y.Span, new(x.Low, y.Low, 0), new(x.High, y.High, 0)))
                    ),
                ]
                :
                [
                    .. spans
                        .SelectMany(x =>
                            new Cell[]
                            {
                                new(x.Span, -1, new(x.Low, 0, 0), new(Math.Min(0.5, x.High), 0, 0)),
                                new(x.Span, -1, new(Math.Max(0.5, x.Low) - 1, 0, 0), new(-(1 - x.High), 0, 0)),
                            }
                        )
                        .Where(cell => cell.Low.X < cell.High.X),
                ];
        plain = Array.ConvertAll(cells, cell => Tables(cell, points));
        Particles =
            panel.Dimension == 2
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

    /// <summary>A rule on each cell that is exact for the products of two functions.</summary>
    public IEnumerable<(LineTable X, LineTable Y)> TestRule => cells.Select(cell => Tables(cell, Basis.Degree + 1));

    public static Element Read(ModelFile file, string prefix, int dimension) =>
        file.GetFinite<double>(prefix + "exponents", 2) is var both
            ? new(Panel.Read(file, prefix, dimension), ParticleBasis.Read(file, prefix), (both[0], both[1]))
            : null!;

    public void Write(ModelFile file, string prefix)
    {
        Panel.Write(file, prefix);
        Basis.Write(file, prefix);
        file.Put(prefix + "exponents", Exponents.Start, Exponents.End);
    }

    /// <summary>The functions for the value that do not vanish at a point.</summary>
    public IEnumerable<(int Function, double Value)> At(Vec u)
    {
        LineTable Along(double t) => Table(((ILineBasis)Basis).SpanOf(Panel.Share(t)), t, t, [(0, 1)]);
        LineTable x = Along(u.X);
        LineTable y = Panel.Dimension == 2 ? LineTable.Single : Along(u.Y);
        return y.Values[0]
            .SelectMany(
                (across, j) =>
                    x.Values[0].Select((along, i) => ((y.First + j) * Basis.Count + x.First + i, along * across))
            );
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
        Vec middle = (cell.Low + cell.High) * 0.5;
        double length = Panel.Chord(low, high with { Y = low.Y }).Length;
        double width = (high.Y - low.Y) * Panel.Across.Length;
        double inner = Math.Min(Math.Abs(low.X), Math.Abs(high.X));
        double outer = Math.Max(Math.Abs(low.X), Math.Abs(high.X));
        bool hasRoot = Basis.Root(cell.SpanX) > 1;
        double distance = (gap - Panel.Chord(near, middle)).Length;
        double diameter = double.Hypot(length, width);
        if (!double.IsFinite(distance + diameter))
        {
            throw new InputException(
                "A point's distance from the boundary cannot be measured: a piece of the boundary has no "
                    + "size, or a coordinate is too large. Check the shape, and the units."
            );
        }

        // A patch with a root has a singularity of its own, at its corner.
        if (distance >= (hasRoot && inner == 0 ? 10 : 1) * diameter && !(hasRoot && inner > 0 && outer > 3 * inner))
        {
            rules.Add(cell == cells[whole] ? plain[whole] : Tables(cell, points));
            return;
        }

        bool isOn = gap == default;
        bool cutsX = isOn && near.X > low.X && near.X < high.X;
        bool cutsY = isOn && !cutsX && near.Y > low.Y && near.Y < high.Y;
        bool atLow = Panel.Chord(near, low with { Y = near.Y }) == default;
        bool atHigh = Panel.Chord(near, high with { Y = near.Y }) == default;
        if (
            isOn
            && (atLow || atHigh)
            && (near.Y == low.Y || near.Y == high.Y)
            && (
                Panel.Dimension == 2
                    ? outer - inner <= 1e-4 * (hasRoot ? inner : cells[whole].High.X - cells[whole].Low.X)
                    : length <= 2 * width && width <= 2 * length
            )
        )
        {
            double x = atLow ? low.X : high.X;
            double farX = atLow ? high.X : low.X;
            double y = near.Y;
            double farY = near.Y == low.Y ? high.Y : low.Y;
            rules.AddRange(
                Panel.Dimension == 2
                    ? [(Table(cell.SpanX, x, farX, Quadrature.Substituted(points, 4)), LineTable.Single)]
                    : Quadrature
                        .Duffy(points + 2)
                        .Select(lines =>
                            (Table(cell.SpanX, x, farX, lines.First), Table(cell.SpanY, y, farY, lines.Second))
                        )
            );
            return;
        }

        bool alongX = cutsX || (!cutsY && length >= width);
        double cut =
            cutsX ? near.X
            : cutsY ? near.Y
            : alongX ? middle.X
            : middle.Y;
        if (cut > (alongX ? low.X : low.Y) && cut < (alongX ? high.X : high.Y) && outer > 1e-100)
        {
            Visit(whole, cell with { High = alongX ? high with { X = cut } : high with { Y = cut } }, near, gap, rules);
            Visit(whole, cell with { Low = alongX ? low with { X = cut } : low with { Y = cut } }, near, gap, rules);
        }
    }

    private (LineTable, LineTable) Tables(Cell cell, int count) =>
        (
            cell.High.X == 0
                ? Table(cell.SpanX, cell.High.X, cell.Low.X, Quadrature.Substituted(count, Basis.Root(cell.SpanX)))
                : Table(
                    cell.SpanX,
                    cell.Low.X,
                    cell.High.X,
                    Quadrature.Substituted(count, cell.Low.X == 0 ? Basis.Root(cell.SpanX) : 1)
                ),
            cell.SpanY < 0 ? LineTable.Single : Table(cell.SpanY, cell.Low.Y, cell.High.Y, Quadrature.Gauss(count))
        );

    private LineTable Table(int span, double from, double to, (double X, double Weight)[] rule)
    {
        double[] u = Array.ConvertAll(rule, each => each.X == 0 ? from : from + each.X * (to - from));
        double[][] values = Array.ConvertAll(u, t => Basis.Expand(span, t, 0)[0]);
        return new(
            Basis.Active(span).First,
            u,
            Array.ConvertAll(rule, each => each.Weight * Math.Abs(to - from)),
            values,
            [.. u.Select((t, i) => Basis.Fluxes(span, t, values[i]))]
        );
    }

    /// <summary>A box of parameters within one span along each axis, and within one half of a curve.</summary>
    private readonly record struct Cell(int SpanX, int SpanY, Vec Low, Vec High);
}
