namespace RbfGen;

/// <summary>
/// This is a method of Galerkin's kind over the domain. Each one only chooses the shape functions, which serve as tests
/// and as trials.
/// </summary>
internal abstract class WeakMethod : DiscreteMethod
{
    internal override Capabilities Capabilities =>
        new(Features.Flat | Features.Modes | Features.Nonlinear | Features.PointSources) { Orders = [2, 4] };

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        ShapeSet shapes = Shapes(problem, options.Cancellation);
        WeakTerm[] terms = WeakForm.Of(problem, shapes);
        var layout = new Layout(problem, terms.Select(term => new RowBlock(term.Statement, term.Samples.Points)));
        return new WeakSystem(layout, new WeakTests(layout, terms, shapes, options.Cancellation), shapes, options);
    }

    internal override string? Objection(PosedProblem problem) => WeakForm.Objection(problem);

    protected abstract ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation);
}
