namespace RbfGen;

/// <summary>
/// This class turns the unknowns on cut cells into fields, their reactions and an estimate of their error.
/// </summary>
internal sealed class CellResults(
    PosedProblem problem,
    CellEquations equations,
    CellShapes shapes,
    Integrand[] terms,
    CellSamples inside
)
{
    private readonly CutCells mesh = shapes.Mesh;

    private readonly Recovery recovery = new(shapes);

    private readonly CellAtlas atlas = new(
        shapes.Mesh.Locator,
        Array.ConvertAll(shapes.Mesh.Cells, cell => cell.Frame),
        Array.ConvertAll(shapes.Mesh.Cells, cell => (cell.Lower, cell.Upper)),
        shapes.Mesh.Neighbours,
        (inside.Points, inside.Rule.Weights)
    )
    {
        Materials =
            problem.Nodes.Domain!.Materials.Length > 0
                ? Array.ConvertAll(shapes.Mesh.Cells, cell => cell.Material)
                : null,
    };

    public (Model[] Fields, Assessment Assessment) Of(double[] unknowns, double time)
    {
        var clock = new Clock(time);
        Dictionary<string, double[][]> polynomials = equations
            .Fields.Zip(unknowns.Chunk(shapes.Centres.Count))
            .ToDictionary(
                field => field.First,
                field => Workers.Map(mesh.Cells.Length, cell => Polynomial(field.First, cell, field.Second))
            );

        string[] displacements = equations.Body is { IsSolid: true } solid ? solid.Components : [];
        double[][][] ofSolid = Array.ConvertAll(displacements, name => polynomials[name]);
        double[][][] raised = Workers.Map(ofSolid.Length > 0 ? mesh.Cells.Length : 0, cell =>
            recovery.Raised(cell, ofSolid)
        );

        Model FieldOf(string name)
        {
            int axis = Array.IndexOf(displacements, name);
            CellField field =
                axis < 0
                    ? new(atlas, shapes.Monomials, polynomials[name], CellField.NoPins)
                    : new(atlas, recovery.Higher, Array.ConvertAll(raised, own => own[axis]), CellField.NoPins);
            return name == equations.Body?.Pressure ? field : field.With(Pins(name, field, clock));
        }

        ErrorEstimate estimate = Estimates(polynomials, clock).Aggregate((a, b) => a.With(b));
        return (Array.ConvertAll(equations.Fields, FieldOf), new(Inflows(unknowns, clock), estimate));
    }

    /// <summary>
    /// The weak form governs the pressure's value and not its gradient, and it jumps between materials.
    /// </summary>
    private double[] Polynomial(string name, int cell, double[] unknowns) =>
        name == equations.Body?.Pressure
            ? shapes.Cells[cell].Of(ShapePart.Value, unknowns)
            : recovery.FromGradient(cell, unknowns);

    private IEnumerable<ErrorEstimate> Estimates(Dictionary<string, double[][]> polynomials, Clock clock)
    {
        var errors = new CellErrors(problem, shapes, polynomials, terms, clock);
        if (equations.Body is { } body)
        {
            yield return errors.Of(
                body.Components,
                cell => body.Stiffness(Interfaces.PointIn(mesh, cell)),
                body.IsSolid
            );
        }

        foreach ((int number, DivergenceForm form) in equations.Scalars)
        {
            string name = problem.Fields[number];
            double Conductivity(int cell)
            {
                Point p = Interfaces.PointIn(mesh, cell);
                return form.Conduction.Mean(p) * Math.Abs(form.Conduction.Factor(p, polynomials[name][cell][0]));
            }

            yield return errors.Of([name], Conductivity, isSolid: false);
        }
    }

    /// <summary>
    /// Nitsche's method meets a fixed value only as well as the equation, so each node is corrected to it.
    /// </summary>
    private ILookup<int, Pin> Pins(string name, CellField field, Clock clock)
    {
        bool GivesValue(Statement condition) =>
            condition.Op is { Order: 0, Terms: [var only] } && only.Derivative.Subject.Field == name;

        List<(int Cell, Pin Pin)> pins = [];
        foreach (BoundaryPart part in problem.Parts.Where(part => part.Nodes.Length > 0))
        {
            if (Array.Find(part.Conditions, GivesValue) is not { } condition)
            {
                continue;
            }

            double[] data = part.Tabulate(condition, clock);
            double[] factors = part.Points.At(clock).Map(condition.Op.Terms[0].At);
            int[,] nearest = problem.Nodes.Tree.Nearest(part.Points, 2);
            foreach ((int i, int node) in part.Nodes.Index())
            {
                Vec place = shapes.Centres.Places[node];
                int cell = shapes.Centres.Cells[node];
                double margin = CellField.Margin * (mesh.Cells[cell].Upper - mesh.Cells[cell].Lower).Largest;
                double radius = Math.Min(margin, (shapes.Centres.Places[nearest[i, 1]] - place).Length);
                if (radius > 0)
                {
                    pins.Add((cell, new(place, radius, data[i] / factors[i] - field.ValueIn(cell, place))));
                }
            }
        }

        return pins.ToLookup(pin => pin.Cell, pin => pin.Pin);
    }

    /// <summary>
    /// Returns what flows in under each list of names: the weak form's own boundary terms, tested with 1.
    /// </summary>
    private (string[] Names, double[] Inflow)[] Inflows(double[] unknowns, Clock clock)
    {
        Dictionary<string, (string[] Names, double[] Inflow)> inflows = [];
        foreach (Integrand term in terms.Where(term => term.IsOutflow))
        {
            double[] residuals = Residuals(term, unknowns, clock);
            CellRule rule = term.Samples.Rule;
            int field = problem.IndexOf(term.Field);
            foreach ((int run, CellSamples.Run own) in term.Samples.Runs.Index())
            {
                string key = string.Join('\0', own.Names!);
                inflows.TryAdd(key, (own.Names!, new double[problem.Fields.Length]));
                inflows[key].Inflow[field] -= Enumerable
                    .Range(rule.Runs[run], own.Rule.Count)
                    .Sum(i => rule.Weights[i] * residuals[i] * (term.Scales?[i] ?? 1));
            }
        }

        return [.. inflows.Values];
    }

    /// <summary>Terms in time, such as a lumped capacity, are unknown to one state, and are left out.</summary>
    private double[] Residuals(Integrand term, double[] unknowns, Clock clock)
    {
        PointSet points = term.Samples.Points.At(clock);
        double[] Linear(Op op)
        {
            var sum = new Real64[points.Count];
            foreach ((int field, string name) in equations.Fields.Index())
            {
                CellTerm[] own = term.Samples.TermsOf(term.Reading, new(points, op.Part(new(name))));
                sum.Add(1, new CellOperator(shapes, term.Samples.Rule, own, field).Times(Numbers.AsReal(unknowns)));
            }

            return Numbers.ToDoubles(sum);
        }

        double[] values = term.Statement.Op.Evaluate(points, Linear);
        SmallDense.AddMultiple(-1, term.Statement.Tabulate(points), values);
        return values;
    }
}
