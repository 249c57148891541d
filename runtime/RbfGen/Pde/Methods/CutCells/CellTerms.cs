namespace RbfGen;

/// <summary>
/// This class holds what the weak forms of all equations share: the rules on cut cells, and the penalties that keep a
/// form stable. Each penalty vanishes on the solution, and on the test function 1.
/// </summary>
internal sealed class CellTerms(PosedProblem problem, CellShapes shapes)
{
    /// <summary>A centre's misfit costs this share of the energy that a slope of misfit / spacing would.</summary>
    private const double MisfitStiffness = 0.2;

    /// <summary>It has this share of the mass of a spacing's cube, and of the flow through its side.</summary>
    private const double MisfitMass = 0.02,
        MisfitDrag = 1;

    /// <summary>Nitsche's penalty is this multiple of a bound below which the form could be indefinite.</summary>
    private const double PenaltyMargin = 3;

    private readonly CutCells mesh = shapes.Mesh;
    private readonly Dictionary<int, double> traceBounds = [];

    /// <summary>Gets the operator that stands for a jump or a misfit, as a term's reading says.</summary>
    public static Op Difference { get; } = Op.D(1);

    public CellShapes Shapes => shapes;

    /// <summary>Gets the rule over the domain.</summary>
    public CellSamples Inside => field ??= Sampled(mesh.Cells.Select((cell, c) => new CellSamples.Run(c, cell.Rule)));

    /// <summary>Gets the pieces of the boundary, by the part that governs them.</summary>
    public ILookup<BoundaryPart, (int Cell, BoundaryPiece Piece)> Boundary =>
        field ??= mesh
            .Cells.SelectMany((cell, c) => cell.Boundary.Select(piece => (Cell: c, Piece: piece)))
            .ToLookup(own => PartOf(own.Piece));

    /// <summary>
    /// Gets a point for each centre. It is at the cell's centroid, since coefficients may vanish or be undefined on the
    /// boundary.
    /// </summary>
    private CellSamples Centres =>
        field ??= Sampled(
            mesh.Cells.Select(
                (cell, c) =>
                    new CellSamples.Run(
                        c,
                        Array.ConvertAll(shapes.Centres.In(c), _ => new RulePoint(cell.Frame.Origin, VolumeOfCentre(c)))
                    )
            )
        );

    private CellSamples OnInterfaces =>
        field ??= Sampled(
            mesh.Walls.Where(mesh.IsInterface)
                .Select(wall => new CellSamples.Run(
                    wall.First,
                    Array.FindAll(wall.Rule, point => point.Facing > 0),
                    wall.Second
                ))
        );

    /// <summary>
    /// A step or an overhang between facets is no surface, but flux may cross it. So the part of an integrand that is
    /// even in the normal counts by the facing, and the odd part counts whole.
    /// </summary>
    public static RulePoint[] OnTrueArea(BoundaryPiece piece)
    {
        List<RulePoint> rule = [];
        foreach (RulePoint point in piece.Rule)
        {
            if (point.Facing > -1)
            {
                rule.Add(point with { Weight = point.Weight * (point.Facing + 1) / 2 });
            }

            if (point.Facing < 1)
            {
                rule.Add(point with { Weight = point.Weight * (point.Facing - 1) / 2, Normal = point.Normal * -1 });
            }
        }

        return [.. rule];
    }

    public CellSamples Sampled(IEnumerable<CellSamples.Run> runs) => new(runs, mesh);

    /// <summary>
    /// Returns the rows of some fields, of which one has the integrals of a function times its shape functions.
    /// </summary>
    public double[] Integrals(Func<Point, double> function, int field, int fields)
    {
        var rows = new double[fields * shapes.Centres.Count];
        new CellOperator(shapes, Inside.Rule, [new(Inside.Cells, ShapePart.Value)], field).AddIntegrals(
            Inside.Points.Map(function),
            rows
        );
        return rows;
    }

    /// <summary>Returns a rule on a part of the boundary, from one on each of its pieces.</summary>
    public CellSamples On(BoundaryPart part, Func<BoundaryPiece, IReadOnlyList<RulePoint>> rule) =>
        Sampled(Boundary[part].Select(own => new CellSamples.Run(own.Cell, rule(own.Piece), Names: own.Piece.Names)));

    /// <summary>
    /// A least-squares fit hardly sees unknowns that alternate in sign, so their misfits are given a little stiffness
    /// and mass. Under convection they get a drag, which damps the wiggles that Galerkin's method would have.
    /// </summary>
    /// <param name="equation">The equation.</param>
    /// <param name="value">Its field.</param>
    /// <param name="rest">Its terms of lower order.</param>
    /// <param name="stiffness">Multiplies an operator by the conductivity or the modulus.</param>
    public IEnumerable<Integrand> Stabilisation(Statement equation, Op value, Op rest, Func<Op, Op> stiffness)
    {
        yield return OnMisfits(equation, value, stiffness(Difference * value), MisfitStiffness, 2);
        Op mass = new(rest.Terms.Where(term => term.Derivative is { Order: 0, Subject.Rates: > 0 }));
        yield return OnMisfits(equation, value, mass * Difference, MisfitMass, 0);
        yield return OnMisfits(
            equation,
            value,
            new Convection(rest, value).SpeedTimes(Difference * value),
            MisfitDrag,
            1
        );
    }

    /// <summary>
    /// Returns an operator on the misfits, tested with a field's, times a factor over a power of the spacing.
    /// </summary>
    public Integrand OnMisfits(Statement equation, Op value, Op op, double factor, int power) =>
        new(equation with { Op = op, Data = null }, Centres, Difference * value)
        {
            Reading = Reading.Misfit,
            Scales = Centres.ByPoint(run => factor / Math.Pow(mesh.Cells[run.Cell].Spacing, power)),
        };

    /// <summary>
    /// [u] [v] / resistance. In perfect contact the common trace carries the flux, and a spacing of each material
    /// stands for the resistance.
    /// </summary>
    public Integrand Jumps(Statement equation, Op value, Func<Point, double> stiffness)
    {
        double Layer(int cell) => mesh.Cells[cell].Spacing / stiffness(Interfaces.PointIn(mesh, cell));
        double Conductance(CellSamples.Run run) =>
            1 / (Interfaces.Resistance(problem, mesh, run.Cell, run.Opposite) ?? Layer(run.Cell) + Layer(run.Opposite));

        return new(equation with { Op = Difference * value, Data = null }, OnInterfaces, Difference * value)
        {
            Reading = Reading.Jump,
            Scales = OnInterfaces.ByPoint(Conductance),
        };
    }

    /// <summary>Returns Nitsche's penalty at each point of a fixed boundary, for a conductivity of 1.</summary>
    public double[] Penalties(CellSamples samples) => samples.ByPoint(run => PenaltyMargin * TraceBound(run.Cell));

    /// <summary>
    /// A face so small that it has no node cannot be given a condition, and takes that of the nearest node.
    /// </summary>
    private BoundaryPart PartOf(BoundaryPiece piece) =>
        problem.PartNamed(piece.Names) ?? problem.PartNamed(problem.Nodes.NearestNames(piece.Rule[0].X))!;

    /// <summary>In a thin wall a centre stands for less than the cube of its spacing.</summary>
    private double VolumeOfCentre(int cell) => Math.Min(mesh.SpacingCube(cell), mesh.Cells[cell].Volume);

    /// <summary>
    /// Returns a bound on the integral of q^2 over a cell's fixed boundary, as a multiple of that over the cell, for
    /// every polynomial q of a gradient. It is the trace of one matrix over the other.
    /// </summary>
    private double TraceBound(int cell)
    {
        if (traceBounds.TryGetValue(cell, out double known))
        {
            return known;
        }

        var mass = new double[shapes.SlopeTerms * shapes.SlopeTerms];
        var values = new double[shapes.SlopeTerms];
        shapes.FactorMass(cell, mass);

        double Share(RulePoint point)
        {
            shapes.Monomials.At(mesh.Cells[cell].Frame.Local(point.X), values);
            return point.Weight * SmallDense.InverseForm(mass, values);
        }

        bool IsFixed(BoundaryPiece piece) =>
            Array.Exists(PartOf(piece).Conditions, condition => condition.Op.Order == 0);
        traceBounds[cell] = mesh.Cells[cell].Boundary.Where(IsFixed).SelectMany(piece => piece.Rule).Sum(Share);
        return traceBounds[cell];
    }
}
