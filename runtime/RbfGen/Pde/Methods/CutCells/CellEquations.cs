namespace RbfGen;

/// <summary>These are a problem's equations as the weak form reads them.</summary>
/// <param name="Body">The solid or the fluid among them, if any.</param>
/// <param name="Scalars">The equation of each other field, by that field's number.</param>
/// <param name="Fields">The problem's fields, and then a solid's pressure if it has one.</param>
internal sealed record CellEquations(Continuum? Body, (int Number, DivergenceForm Form)[] Scalars, string[] Fields)
{
    /// <summary>Returns what keeps a problem from the weak form, or null if nothing does.</summary>
    public static string? Objection(PosedProblem problem)
    {
        if (problem.Solid is { } law && SolidBody.Objection(problem, law) is { } ofSolid)
        {
            return ofSolid;
        }

        Continuum? body = BodyOf(problem);
        if (problem.PointSources.Length > 0 && problem.Fields.Length > 1)
        {
            return "takes a point source only for one field; a solid takes a PointLoad";
        }

        if (body is null && problem.Supports.Length + problem.Loads.Length > 0)
        {
            return "takes supports and loads only on a solid; one field takes a PointSource";
        }

        if (body is not null && problem.Contacts.Length > 0)
        {
            return "bonds the materials of a solid or a fluid, and so takes no contact resistance";
        }

        IEnumerable<string?> faults = ScalarFields(problem, body).Select(number => Objection(problem, number));
        if (body is not null)
        {
            IEnumerable<BoundaryPart> parts = problem.Parts.Where(part => part.Name != Problem.Axis);
            faults = faults.Concat(parts.Select(part => new VectorConditions(problem, body, part).Objection(part)));
        }

        int timeOrder = problem.Equations.Max(equation => equation.TimeOrder);
        return problem.Statements.Any(statement => statement.TimeOrder > timeOrder)
            ? "needs no condition to be of a higher order in time than the equation"
            : faults.FirstOrDefault(fault => fault is not null);
    }

    /// <summary>Reads a problem to which there is no objection.</summary>
    public static CellEquations Of(PosedProblem problem)
    {
        Continuum? body = BodyOf(problem);
        return new(
            body,
            [.. ScalarFields(problem, body).Select(number => (number, FormOf(problem, number)))],
            [.. problem.Fields.Union(body?.Pressure is { } pressure ? [pressure] : [])]
        );
    }

    /// <summary>Returns the modulus or the conductivity, by which materials share the trace on an interface.</summary>
    public double Stiffness(Point p) => Body?.Stiffness(p) ?? Scalars[0].Form.Conduction.Mean(p);

    /// <summary>Returns what stands for a field's equation: its order in time, and the sizes of its terms.</summary>
    public Statement EquationOf(PosedProblem problem, int number)
    {
        if (Body is not null && Fields[number] == Body.Pressure)
        {
            return Body.Constraint;
        }

        int axis = Array.IndexOf(Body?.Components ?? [], Fields[number]);
        return axis < 0
            ? problem.Equations[number]
            : Body!.Rest[axis] with
            {
                Op = Body.Rest[axis].Op - (Op.Laplacian * Op.Field(Fields[number])).Times(Body.Stiffness),
            };
    }

    private static Continuum? BodyOf(PosedProblem problem) =>
        problem.Solid is { } law ? SolidBody.Of(problem, law) : Fluid.Of(problem);

    private static IEnumerable<int> ScalarFields(PosedProblem problem, Continuum? body) =>
        problem.Fields.Except(body?.Components.Append(body.Pressure) ?? []).Select(problem.IndexOf);

    private static DivergenceForm FormOf(PosedProblem problem, int number) =>
        DivergenceForm.Of(problem.Equations[number], problem.Fields[number], problem.Nodes);

    private static string? Objection(PosedProblem problem, int number)
    {
        Op equation = problem.Equations[number].Written;
        if (DivergenceForm.Objection(equation, problem.Fields[number], problem.Nodes) is { } objection)
        {
            return objection;
        }

        if (problem.IsAxisymmetric && equation.Terms.Any(term => term.Derivative.Orders.Sum() == 2))
        {
            return "needs the second derivatives of a body of revolution in Op.Laplacian or Op.Diffusion";
        }

        Conduction conduction = FormOf(problem, number).Conduction;
        string? On(BoundaryPart part) =>
            part.ConditionsOn([number], problem.Fields) switch
            {
                [] => null,
                [var only] => NaturalCondition.Objection(only, conduction),
                _ => $"takes one condition on {problem.Fields[number]} on '{part.Name}'",
            };
        return problem.Parts.Select(On).FirstOrDefault(fault => fault is not null);
    }
}
