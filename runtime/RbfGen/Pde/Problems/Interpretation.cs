namespace RbfGen;

/// <summary>
/// This class writes Op.Diffusion, Op.Flux, stresses and the Laplacian of a body of revolution as ordinary terms. Their
/// meaning depends on the problem: on its materials, its equations and its axis.
/// </summary>
/// <param name="nodes">The nodes.</param>
/// <param name="equations">The equations as the user wrote them, or none where they are not known.</param>
/// <param name="isAxisymmetric">Whether the first coordinate is a radius.</param>
internal sealed class Interpretation(NodeSet nodes, Statement[] equations, bool isAxisymmetric)
{
    /// <summary>Tells whether a nearly incompressible solid has its pressure as a field.</summary>
    public bool IsMixed { get; init; }

    /// <summary>
    /// Tells whether operators act on a solution. In a statement the thermal stress is data, and is left out.
    /// </summary>
    public bool IsOfResult { get; init; }

    public Op Of(Op op)
    {
        if (!op.Derivatives.Any(NeedsProblem))
        {
            return op;
        }

        NonlinearTerm Interpreted(NonlinearTerm term)
        {
            Op[] arguments = Array.ConvertAll(term.Arguments, Of);
            if (arguments.SelectMany(argument => argument.Nonlinear).Any(inner => inner.Arguments.Length > 0))
            {
                throw new InputException(
                    $"{term.Name} holds a conductivity that depends on the temperature, so it is not a function of "
                        + "linear terms. Write it out as a [NonlinearOperator]."
                );
            }

            return term with
            {
                Arguments = arguments,
            };
        }

        var plain = new Op(
            op.Terms.Where(term => !NeedsProblem(term.Derivative)),
            op.Axes,
            op.Shapes,
            nonlinear: op.Nonlinear.Select(Interpreted)
        );
        return op.Terms.Where(term => NeedsProblem(term.Derivative)).Aggregate(plain, (sum, term) => sum + Of(term));
    }

    private bool NeedsProblem(Derivative derivative) =>
        derivative.Law is not null
        || derivative.IsFlux
        || derivative.Stress is not null
        || (isAxisymmetric && derivative.Laplacians > 0);

    private Op Of(OpTerm term)
    {
        Op meaning = term.Derivative.Stress is { } stress
            ? OfStress(stress, term.Derivative)
            : OfDiffusion(term.Derivative);
        return term.Variable is null ? term.Constant * meaning : meaning.Times(term.At);
    }

    private Op OfStress(StressPart stress, Derivative derivative)
    {
        var outer = new Derivative(derivative.Laplacians, derivative.Orders)
        {
            Normals = derivative.Normals,
            Subject = derivative.Subject,
        };
        return new Stresses(stress.Law, nodes, isAxisymmetric, IsMixed, IsOfResult).Of(stress, Op.Of(outer));
    }

    private Op OfDiffusion(Derivative derivative)
    {
        string? field = derivative.Subject.Field;
        if (derivative.Order > 2)
        {
            throw new InputException($"A body of revolution takes the Laplacian, but not {derivative}.");
        }

        Op meaning = derivative.IsFlux
            ? ConductionOf(field).NormalFlux()
            : new Conduction(derivative.Law ?? new(1, []), nodes, field).Divergence(isAxisymmetric);
        return meaning * Op.Of(Derivative.None.Of(derivative.Subject with { Field = null }));
    }

    private Conduction ConductionOf(string? field)
    {
        bool Diffuses(OpTerm term) =>
            term.Derivative is { Order: 2, Stress: null }
            && (field is null || (term.Derivative.Subject.Field ?? field) == field);

        Statement? equation = Array.Find(equations, candidate => candidate.Op.Terms.Any(Diffuses));
        string? own = equation?.Op.Terms.First(Diffuses).Derivative.Subject.Field ?? field;
        DivergenceForm? form =
            equation is not null && DivergenceForm.Objection(equation.Op, own, nodes) is null
                ? DivergenceForm.Of(equation, own, nodes)
                : null;
        if (form is not { HasOwnConductivity: true })
        {
            throw new InputException(
                "Op.Flux takes its conductivity from the field's equation, and there is none that has one. "
                    + "State the equation with one Op.Diffusion. On a loaded solution, use k * Op.Normal."
            );
        }

        return form.Conduction;
    }
}
