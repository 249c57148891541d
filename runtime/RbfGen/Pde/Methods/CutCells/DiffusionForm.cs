namespace RbfGen;

/// <summary>
/// This is the weak form of -div(flux) + rest u = source on cut cells, for one field. Fixed values are imposed by
/// Nitsche's method. Every term that is not physical vanishes on the solution, and on the test function 1, so the form
/// is consistent and conservative. docs/architecture.md derives it.
/// </summary>
internal sealed class DiffusionForm(PosedProblem problem, int number, DivergenceForm equation, CellTerms terms)
{
    private readonly Conduction conduction = equation.Conduction;
    private readonly CutCells mesh = terms.Shapes.Mesh;
    private readonly Op value = equation.Conduction.Value;
    private readonly Statement stated = problem.Equations[number];

    private IEnumerable<int> Axes => Enumerable.Range(0, mesh.Dimension);

    public IEnumerable<Integrand> Integrands()
    {
        RequireConducting();
        return
        [
            .. InVolume(),
            .. terms.Stabilisation(stated, value, equation.Rest, op =>
                conduction.TimesFactor(op.Times(conduction.Mean))
            ),
            terms.Jumps(stated, value, conduction.Mean),
            .. terms.Boundary.SelectMany(pieces => On(pieces.Key)),
            .. PointSources(),
        ];
    }

    private Op Slope(int axis) => Op.Of(Derivative.Along(axis)) * value;

    private Statement Interior(Op op, Func<Point, double>? data = null) => stated with { Op = op, Data = data };

    private void RequireConducting()
    {
        foreach (Point p in terms.Inside.Points.At(new(0)).Where(p => !(conduction.Mean(p) > 0)).Take(1))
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
            yield return new(Interior(conduction.TimesFactor(conduction.LinearFlux(axis))), terms.Inside, Slope(axis));
        }

        yield return new(Interior(equation.Rest, equation.Source), terms.Inside, value);
    }

    private IEnumerable<Integrand> On(BoundaryPart part)
    {
        Statement? condition = part.ConditionsOn([number], problem.Fields).SingleOrDefault();
        if (condition is { Op.Order: 0 })
        {
            return Nitsche(condition, terms.On(part, piece => piece.Rule));
        }

        // An open part keeps the solution's own flux (Papanastasiou, Malamataris and Ellwood, 1992).
        Statement outflow = condition is null
            ? new(part.Name, conduction.TimesFactor(-conduction.LinearNormalFlux()), null)
            : NaturalCondition.Outflow(condition, conduction, mesh.Dimension);
        return [new(outflow, terms.On(part, CellTerms.OnTrueArea), value) { IsOutflow = true }];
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
        yield return new(flux, samples, value) { IsOutflow = true };
        yield return new(Mismatch(conduction.Across), samples, value)
        {
            IsOutflow = true,
            Fixed = Fixed,
            Scales = terms.Penalties(samples),
        };

        // Where a flow enters, it brings the fixed value in, however little the body conducts.
        var flow = new Convection(equation.Rest, value);
        if (flow.IsGiven)
        {
            Statement carried = condition with
            {
                Op = value.Times(flow.Entering),
                Data = p => flow.Entering(p) * Fixed(p),
            };
            yield return new(carried, samples, value) { IsOutflow = true };
        }

        foreach (int axis in Axes)
        {
            yield return new(Mismatch(p => -conduction.Conormal(p, axis)), samples, Slope(axis));
        }
    }

    /// <summary>In a body of revolution a strength is that of the whole ring.</summary>
    private IEnumerable<Integrand> PointSources()
    {
        foreach ((double[] place, double strength) in problem.PointSources)
        {
            Statement load = stated with { Data = _ => strength };
            double source = DivergenceForm.Of(load, problem.Fields[number], problem.Nodes).Source!(new(place));
            yield return new(Interior(new([]), _ => source), terms.Sampled(PointLoads.At(Vec.Of(place), mesh)), value)
            {
                Place = Vec.Of(place),
            };
        }
    }
}
