using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are the cases in which collocation gets linear elasticity wrong, although the equations hold at the nodes.
/// </summary>
internal static class ElasticityWarnings
{
    /// <summary>In a thick cylinder, the stress is a tenth too low at 0.49, and has the wrong sign at 0.4999.</summary>
    private const double HighestPoisson = 0.45;

    /// <summary>The sine of the least angle by which a neighbour lies in front of a face.</summary>
    private const double InFront = 0.3;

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
                + "Do not trust them unless they stay the same with a finer spacing and a higher degree.";
        }

        const string Consequence =
            "The stress is singular there, and collocation does not keep forces in balance, so stresses and "
            + "reactions may be far off everywhere, "
            + "and displacements by some per cent. "
            + "Check a reaction against the load, and make the spacing shrink there.";
        IEnumerable<int> reentrant = Enumerable
            .Range(0, problem.Nodes.BoundaryCount)
            .Where(node => IsReentrant(problem.Nodes, node));
        if (communicator.First(Place(problem.Nodes, reentrant)) is { } corner)
        {
            yield return $"The body has a re-entrant corner at {corner}. {Consequence}";
        }

        if (communicator.First(Place(problem.Nodes, EndsOfClamps(problem))) is { } end)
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

    /// <summary>At a re-entrant corner, each of two faces has nodes in front of it.</summary>
    private static bool IsReentrant(NodeSet nodes, int node)
    {
        NodeSide[] sides = nodes.SidesOf(node);
        if (sides.All(side => CornerRow.AreAlike(side.Normal, sides[0].Normal)))
        {
            return false;
        }

        double[][] offsets =
        [
            .. nodes.Around(node).Skip(1).Take(3 << nodes.Dimension).Select(other => nodes.Points[other].ToArray()),
        ];
        Array.ForEach(offsets, offset =>
            TensorPrimitives.Subtract<double>(offset, nodes.Points[node].ToArray(), offset)
        );
        return sides.Count(side =>
                offsets.Any(offset => TensorPrimitives.CosineSimilarity<double>(offset, side.Normal) > InFront)
            ) >= 2;
    }

    /// <summary>
    /// Returns the nodes that are held in every direction, and have a neighbour under tractions alone.
    /// </summary>
    private static IEnumerable<int> EndsOfClamps(PosedProblem problem)
    {
        IEnumerable<int> NodesWhere(Func<Statement, bool> test) =>
            problem.Parts.Where(part => part.Conditions.All(test)).SelectMany(part => part.Nodes);
        HashSet<int> loaded = [.. NodesWhere(condition => condition.Op.Order > 0)];
        return NodesWhere(condition => condition.Op.Order == 0)
            .Where(node => loaded.Count > 0 && problem.Nodes.Around(node).Take(8).Any(loaded.Contains));
    }

    private static string? Place(NodeSet nodes, IEnumerable<int> found) =>
        found.Select(node => $"{nodes.Points[node]}").FirstOrDefault();
}
