using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are the cases in which collocation gets linear elasticity wrong, although the equations hold at the nodes.
/// </summary>
internal static class ElasticityWarnings
{
    /// <summary>In a thick cylinder, the stress is a tenth too low at 0.49, and has the wrong sign at 0.4999.</summary>
    private const double HighestPoisson = 0.45;

    /// <summary>Coefficients that differ by this share differ only by rounding.</summary>
    private const double Rounding = 1e-9;

    public static IEnumerable<string> Of(PosedProblem problem, Communicator communicator)
    {
        if (PoissonRatio(problem) is not { } poisson)
        {
            yield break;
        }

        if (poisson > HighestPoisson + Rounding)
        {
            yield return Invariant(
                $"Poisson's ratio is {poisson:0.#####}, which is too near 1/2 for collocation: it locks, "
            )
                + "and displacements and stresses may be wrong by any amount. "
                + "Use Method.Weak, which does not lock.";
        }

        const string Consequence =
            "The stress is singular there, and collocation does not keep forces in balance, so stresses and "
            + "reactions may be far off everywhere, "
            + "and displacements by some per cent. "
            + "Use Method.Weak, which keeps them in balance.";
        if (communicator.First(Place(problem.Nodes, SingularNode.Reentrant(problem.Nodes))) is { } corner)
        {
            yield return $"The body has a re-entrant corner at {corner}. {Consequence}";
        }

        if (communicator.First(Place(problem.Nodes, SingularNode.EndsOfClamps(problem))) is { } end)
        {
            yield return $"A clamp ends at {end}. {Consequence}";
        }
    }

    /// <summary>
    /// Returns Poisson's ratio. It is null unless the equations are Navier's, however they were stated. The first then
    /// has (lambda + 2 mu) u_xx, mu u_yy and (lambda + mu) v_xy. Plane stress has a smaller lambda, and does not lock.
    /// </summary>
    private static double? PoissonRatio(PosedProblem problem)
    {
        NodeSet nodes = problem.Nodes;
        if (
            nodes.Dimension < 2
            || nodes.Count == 0
            || nodes.Space is CurvedSpace
            || problem.Fields.Length != nodes.Dimension
        )
        {
            return null;
        }

        Point place = nodes.Points.At(new(0))[nodes.Count - 1];
        foreach ((int field, Statement equation) in problem.Equations.Index())
        {
            double Coefficient(bool ofOwnField, int[] orders) =>
                problem
                    .Fields.Where(name => (name == problem.Fields[field]) == ofOwnField)
                    .SelectMany(name => new Op(equation.Op.Terms).Part(new(name)).AsPartials(nodes.Dimension).Terms)
                    .Where(term => term.Derivative.Is(0, orders))
                    .Sum(term => term.At(place));
            double along = Coefficient(ofOwnField: true, [2]);
            double shear = Coefficient(ofOwnField: true, [0, 2]);
            double coupling = Coefficient(ofOwnField: false, [1, 1]);
            if (along / shear > 1 && Math.Abs(along - shear - coupling) <= Rounding * Math.Abs(along))
            {
                return (along - 2 * shear) / (2 * coupling);
            }
        }

        return null;
    }

    private static string? Place(NodeSet nodes, IEnumerable<int> found) =>
        found.Select(node => $"{nodes.Points[node]}").FirstOrDefault();
}
