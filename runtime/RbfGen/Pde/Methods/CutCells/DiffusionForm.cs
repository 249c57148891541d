namespace RbfGen;

/// <summary>
/// This says what a first derivative reads in a term of the weak form. The other differences stand in for it, so that
/// the law of the flux applies to them as it is.
/// </summary>
internal enum Reading
{
    /// <summary>The projected gradient.</summary>
    Gradient,

    /// <summary>The value in the point's cell, less that across the wall.</summary>
    Jump,

    /// <summary>The misfit of a centre's unknown.</summary>
    Misfit,
}

/// <summary>This is the integral of a statement's residual times an operator on the test function.</summary>
/// <param name="Statement">The statement.</param>
/// <param name="Samples">The rule.</param>
/// <param name="Test">The operator on the test function, whose coefficients are constant in time.</param>
internal sealed record Integrand(Statement Statement, CellSamples Samples, Op Test)
{
    public Reading Reading { get; init; }

    /// <summary>Gets a further factor on the test function at each point, if any.</summary>
    public double[]? Scales { get; init; }

    /// <summary>Tells whether its residual is flux that leaves through the boundary.</summary>
    public bool IsOutflow { get; init; }

    /// <summary>On a part whose value is fixed, that value.</summary>
    public Func<Point, double>? Fixed { get; init; }
}

/// <summary>
/// This is the weak form of -div(flux) + rest u = source on cut cells. Fixed values are imposed by Nitsche's method.
/// Every term that is not physical vanishes on the solution, and on the test function 1, so the form is consistent and
/// conservative. docs/architecture.md derives it.
/// </summary>
internal sealed class DiffusionForm(PosedProblem problem, DivergenceForm equation, CellShapes shapes)
{
    /// <summary>Nitsche's penalty is this multiple of a bound below which the form could be indefinite.</summary>
    private const double PenaltyMargin = 3;

    /// <summary>A centre's misfit costs this share of the energy that a slope of misfit / spacing would.</summary>
    private const double MisfitStiffness = 0.2;

    /// <summary>It has this share of the mass of a spacing's cube, and of the flow through its side.</summary>
    private const double MisfitMass = 0.02,
        MisfitDrag = 1;

    /// <summary>This stands for a jump or a misfit, as a term's reading says.</summary>
    private static readonly Op Difference = Op.D(1);

    private readonly Conduction conduction = equation.Conduction;
    private readonly CutCells mesh = shapes.Mesh;
    private readonly Op value = equation.Conduction.Value;

    /// <summary>The terms of convection. The coefficient of each is the velocity along its axis.</summary>
    private readonly OpTerm[] velocity = Array.FindAll(equation.Rest.Terms, term =>
        term.Derivative is { Order: 1, Subject: { Rates: 0, Eigenvalues: 0 } }
    );

    /// <summary>Gets the rule over the domain.</summary>
    public CellSamples Inside => field ??= Sampled(mesh.Cells.Select((cell, c) => new CellSamples.Run(c, cell.Rule)));

    private IEnumerable<int> Axes => Enumerable.Range(0, mesh.Dimension);

    public Integrand[] Integrands()
    {
        RequireConducting();
        Integrand[] all = [.. InVolume(), .. Stabilisation(), .. OnInterfaces(), .. OnBoundary(), .. PointSources()];
        return Array.FindAll(all, term =>
            term.Samples.Points.Count > 0 && (term.Statement.Op.Derivatives.Any() || term.Statement.Data is not null)
        );
    }

    private CellSamples Sampled(IEnumerable<CellSamples.Run> runs) => new(runs, mesh);

    private Statement Interior(Op op, Func<Point, double>? data = null) =>
        problem.Equations[0] with
        {
            Op = op,
            Data = data,
        };

    private void RequireConducting()
    {
        foreach (Point p in Inside.Points.At(new(0)).Where(p => !(conduction.Mean(p) > 0)).Take(1))
        {
            throw new InputException(
                FormattableString.Invariant(
                    $"The conductivity is {conduction.Mean(p)} at {p}. Make it positive throughout the domain."
                )
            );
        }
    }

    /// <summary>flux . grad v + (rest u - source) v</summary>
    private IEnumerable<Integrand> InVolume()
    {
        foreach (int axis in Axes)
        {
            yield return new(
                Interior(conduction.TimesFactor(conduction.LinearFlux(axis))),
                Inside,
                Op.Of(Derivative.Along(axis))
            );
        }

        yield return new(Interior(equation.Rest, equation.Source), Inside, Op.Identity);
    }

    /// <summary>
    /// A least-squares fit hardly sees unknowns that alternate in sign, so their misfits are given a little stiffness
    /// and mass. Under convection they get a drag, which damps the wiggles that Galerkin's method would have.
    /// </summary>
    private IEnumerable<Integrand> Stabilisation()
    {
        // Coefficients are taken at the cell's centroid, since they may vanish or be undefined on the boundary.
        CellSamples.Run AtCentres(CutCell cell, int c) =>
            new(c, Array.ConvertAll(shapes.Centres.In(c), _ => new RulePoint(cell.Frame.Origin, VolumeOfCentre(c))));

        CellSamples centres = Sampled(mesh.Cells.Select(AtCentres));
        Integrand Penalty(Op op, double factor, int power) =>
            new(Interior(op), centres, Difference)
            {
                Reading = Reading.Misfit,
                Scales = centres.ByPoint(run => factor / Math.Pow(mesh.Cells[run.Cell].Spacing, power)),
            };

        yield return Penalty(conduction.TimesFactor(Difference.Times(conduction.Mean)), MisfitStiffness, 2);
        Op mass = new(equation.Rest.Terms.Where(term => term.Derivative is { Order: 0, Subject.Rates: > 0 }));
        yield return Penalty(mass * Difference, MisfitMass, 0);

        if (velocity.Length > 0)
        {
            yield return Penalty(
                Difference.Times(p => Math.Sqrt(velocity.Sum(term => Math.Pow(term.At(p), 2)))),
                MisfitDrag,
                1
            );
        }
    }

    /// <summary>In a thin wall a centre stands for less than the cube of its spacing.</summary>
    private double VolumeOfCentre(int cell) => Math.Min(mesh.SpacingCube(cell), mesh.Cells[cell].Volume);

    /// <summary>
    /// [u] [v] / resistance. In perfect contact the common trace carries the flux, and a spacing of each material
    /// stands for the resistance.
    /// </summary>
    private IEnumerable<Integrand> OnInterfaces()
    {
        CellWall[] walls = Array.FindAll(mesh.Walls, mesh.IsInterface);
        CellSamples samples = Sampled(
            walls.Select(wall => new CellSamples.Run(
                wall.First,
                Array.FindAll(wall.Rule, point => point.Facing > 0),
                wall.Second
            ))
        );

        double Conductance(CellSamples.Run run)
        {
            double Layer(int cell) => mesh.Cells[cell].Spacing / Interfaces.Conductivity(conduction, mesh, cell);
            return 1
                / (
                    Interfaces.Resistance(problem, mesh, run.Cell, run.Opposite)
                    ?? Layer(run.Cell) + Layer(run.Opposite)
                );
        }

        yield return new(Interior(Difference), samples, Difference)
        {
            Reading = Reading.Jump,
            Scales = samples.ByPoint(Conductance),
        };
    }

    private IEnumerable<Integrand> OnBoundary()
    {
        IEnumerable<CellSamples.Run> all = mesh.Cells.SelectMany(
            (cell, c) => cell.Boundary.Select(piece => new CellSamples.Run(c, piece.Rule, Names: piece.Names))
        );

        // A face so small that it has no node cannot be given a condition, and takes that of the nearest node.
        BoundaryPart PartOf(CellSamples.Run run) =>
            problem.PartNamed(run.Names!) ?? problem.PartNamed(problem.Nodes.NearestNames(run.Rule[0].X))!;

        foreach (IGrouping<BoundaryPart, CellSamples.Run> runs in all.GroupBy(PartOf))
        {
            if (runs.Key.Conditions is [{ Op.Order: 0 } condition])
            {
                foreach (Integrand term in Nitsche(condition, Sampled(runs)))
                {
                    yield return term;
                }

                continue;
            }

            // An open part keeps the solution's own flux (Papanastasiou, Malamataris and Ellwood, 1992).
            Statement outflow = runs.Key.Conditions is [var natural]
                ? NaturalCondition.Outflow(natural, conduction, mesh.Dimension)
                : new(runs.Key.Name, conduction.TimesFactor(-conduction.LinearNormalFlux()), null);
            CellSamples samples = Sampled(runs.Select(run => run with { Rule = [.. run.Rule.SelectMany(OnTrueArea)] }));
            yield return new(outflow, samples, Op.Identity) { IsOutflow = true };
        }
    }

    /// <summary>
    /// A step or an overhang between facets is no surface, but flux may cross it. So the part of an integrand that is
    /// even in the normal counts by the facing, and the odd part counts whole.
    /// </summary>
    private static IEnumerable<RulePoint> OnTrueArea(RulePoint point)
    {
        if (point.Facing > -1)
        {
            yield return point with
            {
                Weight = point.Weight * (point.Facing + 1) / 2,
            };
        }

        if (point.Facing < 1)
        {
            yield return point with
            {
                Weight = point.Weight * (point.Facing - 1) / 2,
                Normal = point.Normal * -1,
            };
        }
    }

    /// <summary>
    /// (-n . K grad u + penalty (u - g)) v - (u - g) n . K grad v. The temperature in K is the fixed one, so these
    /// terms are linear.
    /// </summary>
    private IEnumerable<Integrand> Nitsche(Statement condition, CellSamples samples)
    {
        double Fixed(Point p) => (condition.Data?.Invoke(p) ?? 0) / condition.Op.Terms[0].At(p);
        double Factor(Point p) => conduction.IsNonlinear ? conduction.Factor(p, Fixed(p)) : 1;
        Statement Mismatch(Func<Point, double> scale) =>
            condition with
            {
                Op = value.Times(p => scale(p) * Factor(p)),
                Data = p => scale(p) * Factor(p) * Fixed(p),
            };

        Statement flux = condition with { Op = -conduction.LinearNormalFlux().Times(Factor), Data = null };
        yield return new(flux, samples, Op.Identity) { IsOutflow = true };
        yield return new(Mismatch(conduction.Across), samples, Op.Identity)
        {
            IsOutflow = true,
            Fixed = Fixed,
            Scales = samples.ByPoint(run => PenaltyMargin * TraceBound(run.Cell)),
        };

        // Where a flow enters, it brings the fixed value in, however little the body conducts.
        if (velocity.Length > 0)
        {
            double Entering(Point p) =>
                Math.Max(0, -velocity.Sum(term => term.At(p) * p.Normal[term.Derivative.Orders.Length - 1]));
            Statement carried = condition with { Op = value.Times(Entering), Data = p => Entering(p) * Fixed(p) };
            yield return new(carried, samples, Op.Identity) { IsOutflow = true };
        }

        foreach (int axis in Axes)
        {
            yield return new(Mismatch(p => -conduction.Conormal(p, axis)), samples, Op.Of(Derivative.Along(axis)));
        }
    }

    /// <summary>
    /// Returns a bound on the integral of q^2 over a cell's fixed boundary, as a multiple of that over the cell, for
    /// every polynomial q of a gradient. It is the trace of one matrix over the other.
    /// </summary>
    private double TraceBound(int cell)
    {
        var mass = new double[shapes.SlopeTerms * shapes.SlopeTerms];
        var values = new double[shapes.SlopeTerms];
        shapes.FactorMass(cell, mass);

        double Share(RulePoint point)
        {
            shapes.Monomials.At(mesh.Cells[cell].Frame.Local(point.X), values);
            return point.Weight * SmallDense.InverseForm(mass, values);
        }

        bool MayBeFixed(BoundaryPiece piece) =>
            problem.PartNamed(piece.Names) is null or { Conditions: [{ Op.Order: 0 }] };
        return mesh.Cells[cell].Boundary.Where(MayBeFixed).SelectMany(piece => piece.Rule).Sum(Share);
    }

    /// <summary>In a body of revolution a strength is that of the whole ring.</summary>
    private IEnumerable<Integrand> PointSources()
    {
        foreach ((double[] place, double strength) in problem.PointSources)
        {
            Statement load = problem.Equations[0] with { Data = _ => strength };
            double source = DivergenceForm.Of(load, problem.Fields[0], problem.Nodes).Source!(new(place));
            CellSamples samples = Sampled(PointLoads.At(Vec.Of(place), mesh));
            yield return new(Interior(0 * value, _ => source), samples, Op.Identity);
        }
    }
}
