namespace RbfGen;

/// <summary>
/// This is the weak form of a solid or a fluid on cut cells. The pressure has the same shape functions as u. A penalty
/// on its misfits makes that pair stable, and costs no order, since it vanishes on their polynomials.
/// </summary>
internal sealed class ContinuumForm(PosedProblem problem, Continuum body, CellTerms terms)
{
    /// <summary>A misfit of the pressure has this share of the compliance of the stress's other part.</summary>
    private const double MisfitCompliance = 1;

    /// <summary>The spring on an axis is this many times as stiff as the cell beside it.</summary>
    private const double AxisStiffness = 10;

    /// <summary>The directions of a part's conditions are compared at about this many of its pieces.</summary>
    private const int Probes = 100;

    /// <summary>Directions that differ by less are the same.</summary>
    private const double Rounding = 1e-9;

    /// <summary>
    /// A component below this share of its vector is dropped, which spares the terms that rounding would add.
    /// </summary>
    private const double Negligible = 1e-13;

    private readonly Op[] values = Array.ConvertAll(body.Components, Op.Field);
    private readonly int[] axes = [.. Enumerable.Range(0, body.Components.Length)];

    /// <summary>Tells whether no part lets anything through, once the integrands have been listed.</summary>
    public bool IsSealed { get; private set; } = true;

    public Integrand[] Integrands() =>
        [
            .. axes.SelectMany(InVolume),
            .. RoundAxis(),
            .. OfPressure(),
            .. terms.Boundary.Select(pieces => pieces.Key).Where(part => part.Name != Problem.Axis).SelectMany(On),
            .. new LocalForces(problem, body, terms).Integrands(),
        ];

    /// <summary>Returns the statement whose residual is a stress.</summary>
    private Statement StressOf(int i, Op linear, Func<Point, double>? prestress) =>
        body.Rest[i] with
        {
            Op = linear,
            Data = prestress is null ? null : p => -prestress(p),
        };

    /// <summary>stress_ij d v_i / d x_j + (rest - force)_i v_i</summary>
    private IEnumerable<Integrand> InVolume(int i) =>
        [
            .. axes.Select(j => new Integrand(
                StressOf(i, body.Stress(i, j), body.Prestress(i, j)),
                terms.Inside,
                Op.Of(Derivative.Along(j)) * values[i]
            )),
            new(body.Rest[i], terms.Inside, values[i]),
            .. terms.Stabilisation(body.Rest[i], values[i], body.Rest[i].Op, op => op.Times(body.Stiffness)),
            terms.Jumps(body.Rest[i], values[i], body.Stiffness),
        ];

    /// <summary>
    /// The hoop stress does work too. The axis has no area, so a spring keeps the body from leaving it.
    /// </summary>
    private IEnumerable<Integrand> RoundAxis()
    {
        if (body.Hoop is not var (strain, stress))
        {
            yield break;
        }

        yield return new(StressOf(0, stress, body.Prestress(2, 2)), terms.Inside, strain);

        CellSamples.Run Spring(int cell, List<RulePoint> rule)
        {
            CutCell own = terms.Shapes.Mesh.Cells[cell];
            double weight = AxisStiffness * own.Volume / (own.Spacing * own.Spacing * rule.Count);
            return new(cell, rule.ConvertAll(point => point with { Weight = weight }));
        }

        var onAxis = terms.Boundary.Where(pieces => pieces.Key.Name == Problem.Axis).SelectMany(pieces => pieces);
        CellSamples samples = terms.Sampled(onAxis.Select(own => Spring(own.Cell, own.Piece.Rule)));
        yield return new(new(Problem.Axis, values[0].Times(body.Stiffness), null), samples, values[0]);
    }

    private IEnumerable<Integrand> OfPressure()
    {
        if (body.Pressure is null)
        {
            return [];
        }

        Op pressure = Op.Field(body.Pressure);
        Op misfit = (CellTerms.Difference * pressure).Times(p =>
            -body.Stiffness(p) / Math.Pow(body.PressureScale(p), 2)
        );
        return
        [
            new(body.Constraint, terms.Inside, pressure),
            terms.OnMisfits(body.Constraint, pressure, misfit, MisfitCompliance, 0),
        ];
    }

    /// <summary>
    /// Where the directions turn with the surface, they take its true normals. Those of the facets would keep a curved
    /// face from sliding.
    /// </summary>
    private List<Integrand> On(BoundaryPart part)
    {
        var conditions = new VectorConditions(problem, body, part);
        ConditionFrame? uniform = UniformFrame(part, conditions);
        Statement[] loads = Array.ConvertAll(conditions.Loaded, load => body.Remainder(load, conditions.Pressure));
        ConditionFrame[] FramesAt(CellSamples samples) =>
            [.. samples.Points.At(new(0)).Select(p => uniform ?? conditions.At(p))];

        List<Integrand> integrands = [];
        IsSealed &= conditions.Held.Length > 0;
        if (conditions.Held.Length > 0 || conditions.IsOpen)
        {
            CellSamples facets = terms.On(part, piece => piece.Rule);
            CellSamples turned = uniform is null ? terms.On(part, piece => piece.WithTrueNormals()) : facets;
            ConditionFrame[] frames = FramesAt(turned);
            Vec[] normals = [.. turned.Points.Select(p => Vec.Of(p.Normal))];
            IsSealed &= frames.Zip(normals).All(at => (at.First.Reacted(at.Second) - at.Second).Length < Rounding);
            integrands.AddRange(Reacted(part, facets, frames));
            integrands.AddRange(conditions.Held.SelectMany((held, c) => Nitsche(held, c, turned, facets, frames)));
        }

        if (loads.Any(load => load.Data is not null || load.Op.Derivatives.Any()))
        {
            CellSamples samples = terms.On(part, uniform is null ? piece => piece.OnSurface() : CellTerms.OnTrueArea);
            ConditionFrame[] frames = FramesAt(samples);
            foreach ((int c, Statement load) in loads.Index())
            {
                integrands.AddRange(Pushing(load, samples, at => frames[at].Duals[conditions.Held.Length + c]));
            }
        }

        return integrands;
    }

    /// <summary>Returns the directions of a part's conditions, if they are the same all over it.</summary>
    private ConditionFrame? UniformFrame(BoundaryPart part, VectorConditions conditions)
    {
        int stride = 1 + terms.Boundary[part].Count() / Probes;
        IEnumerable<CellSamples.Run> runs = terms
            .Boundary[part]
            .Where((_, i) => i % stride == 0)
            .Select(own => new CellSamples.Run(own.Cell, own.Piece.WithTrueNormals()));
        ConditionFrame[] frames = [.. terms.Sampled(runs).Points.At(new(0)).Select(conditions.At)];
        bool IsLikeFirst(ConditionFrame frame) =>
            frame
                .Directions.Zip(frames[0].Directions)
                .All(pair => (pair.First - pair.Second).Length <= Rounding * pair.First.Length);

        bool holdsAlike = conditions.Held.All(held => held.Op.Terms.All(term => term.Variable is null));
        return holdsAlike && Array.TrueForAll(frames, IsLikeFirst) ? frames[0] : null;
    }

    /// <summary>
    /// Returns the terms of a statement's residual times a vector at each point, as a force that leaves.
    /// </summary>
    private IEnumerable<Integrand> Pushing(Statement statement, CellSamples samples, Func<int, Vec> direction)
    {
        Vec[] directions = [.. Enumerable.Range(0, samples.Points.Count).Select(direction)];
        return axes.Select(i => new Integrand(statement, samples, values[i])
        {
            IsOutflow = true,
            Scales = Array.ConvertAll(directions, own => Math.Abs(own[i]) > Negligible * own.Length ? own[i] : 0),
        });
    }

    /// <summary>-(the part of the traction that no condition gives) . v</summary>
    private IEnumerable<Integrand> Reacted(BoundaryPart part, CellSamples facets, ConditionFrame[] frames)
    {
        foreach (int i in axes)
        {
            Op traction = axes.Select(j => body.Stress(i, j).Times(p => p.Normal[j])).Aggregate((a, b) => a + b);
            Func<Point, double>?[] prestresses = Array.ConvertAll(axes, j => body.Prestress(i, j));
            double Offset(Point p) => -axes.Sum(j => p.Normal[j] * (prestresses[j]?.Invoke(p) ?? 0));

            var statement = new Statement(part.Name, traction, prestresses.Any(own => own is not null) ? Offset : null);
            foreach (Integrand term in Pushing(statement, facets, at => frames[at].Reacted(Vec.Axis(i)) * -1))
            {
                yield return term;
            }
        }
    }

    /// <summary>(a . u - g) d . (penalty v - traction of v), where d is the dual of the direction a.</summary>
    private IEnumerable<Integrand> Nitsche(
        Statement held,
        int c,
        CellSamples samples,
        CellSamples facets,
        ConditionFrame[] frames
    )
    {
        PointSet points = facets.Points.At(new(0));
        double[] penalties = terms.Penalties(samples);
        foreach (
            Integrand term in Pushing(held, samples, at =>
                frames[at].Duals[c] * (penalties[at] * body.Stiffness(points[at]))
            )
        )
        {
            bool givesField = held.Op.Terms is [var only] && only.Derivative.Subject.Field == term.Field;
            yield return givesField
                ? term with
                {
                    Fixed = p => (held.Data?.Invoke(p) ?? 0) / held.Op.Terms[0].At(p),
                }
                : term;
        }

        var ofTraction = axes.SelectMany(i =>
            axes.SelectMany(j => body.Stress(i, j).Terms.Select(term => (Row: i, Column: j, Term: term)))
        );
        foreach (var like in ofTraction.GroupBy(entry => entry.Term.Derivative.ToString()))
        {
            double Scale(Point p, int at) =>
                -like.Sum(entry => frames[at].Duals[c][entry.Row] * p.Normal[entry.Column] * entry.Term.At(p));
            yield return new(held, samples, Op.Of(like.First().Term.Derivative)) { Scales = [.. points.Select(Scale)] };
        }
    }
}
