namespace RbfGen;

/// <summary>
/// This is a method for one steady equation on the sphere whose operator is a polynomial in Laplace-Beltrami. Its
/// system is symmetric.
/// </summary>
internal abstract class ZonalMethod : Method
{
    internal override Capabilities Capabilities =>
        new(Features.Sphere) { Equations = "equations in powers of the Laplacian, with constant coefficients" };

    internal override string? Objection(PosedProblem problem) =>
        problem.Equations[0].Op.Terms.All(term => term is { Variable: null, Derivative.Orders: [] })
            ? null
            : "cannot take this operator";

    internal sealed override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        Statement equation = problem.Equations[0];
        return Solve(
            problem,
            equation.Op.Part(new(problem.Fields[0])),
            points => equation.Tabulate(points.At(new(0))),
            options
        );
    }

    protected abstract Solution Solve(
        PosedProblem problem,
        Op op,
        Func<PointSet, double[]> source,
        SolveOptions options
    );
}
