namespace RbfGen;

/// <summary>A method for one steady equation on the sphere whose operator is a polynomial in Laplace-Beltrami. Its system is symmetric, and is not collocation's.</summary>
internal abstract class ZonalMethod : DirectMethod
{
    internal sealed override Solution Solve(PosedProblem problem, SolveOptions options) =>
        problem is { Nodes.IsSphere: true, Fields: [var field], Equations: [{ Op.Nonlinear: [] } equation] } && equation.Op.Terms.All(term => term is { Variable: null, Derivative.Orders: [] })
            ? Solve(problem, equation.Op.Part(new(field)), points => equation.Tabulate(points.At(new(0))), options)
            : throw Unsuited();

    protected abstract Solution Solve(PosedProblem problem, Op op, Func<PointSet, double[]> source, SolveOptions options);

    protected sealed override InputException Unsuited() => new($"The method of {this} solves one steady, linear equation on the sphere, in powers of the Laplacian with constant coefficients. Use Method.Kansa or RbfFd.");
}
