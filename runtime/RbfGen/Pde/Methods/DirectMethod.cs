namespace RbfGen;

/// <summary>A method for one steady, linear equation, whose system is not made of rows at the nodes.</summary>
internal abstract class DirectMethod : Method
{
    internal sealed override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options) => throw Unsuited();

    internal abstract override Solution Solve(PosedProblem problem, SolveOptions options);

    /// <summary>The report gains the residual between the nodes, unless the equation is not the whole of what was solved.</summary>
    protected static Solution Result(PosedProblem problem, Model field, SolveReport report, bool inspects = true) =>
        new(problem.Nodes, problem.Fields, [field], [0], 0, solution => inspects ? new Inspection(problem, solution).Complete(report, Real64.Bits) : report);

    /// <summary>Says what it solves, and what to use instead.</summary>
    protected abstract InputException Unsuited();
}
