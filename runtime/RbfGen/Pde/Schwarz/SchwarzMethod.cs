namespace RbfGen;

public abstract partial class Method
{
    /// <summary>
    /// Overlapping Schwarz decomposition: another method on each of several boxes, which take Dirichlet data from one another. The
    /// systems are smaller and better conditioned. The equations' order must be at most 2.
    /// </summary>
    /// <param name="inner">The method on each box.</param>
    /// <param name="boxes">The number of boxes along each axis. They hold equal numbers of nodes.</param>
    /// <param name="overlap">The share of a box that its neighbour covers too. It is at least one layer of nodes, and each box has one more.</param>
    public static Method Schwarz(Method inner, int[] boxes, double overlap = 0.2) => inner is not (null or SchwarzMethod) && boxes.All(count => count is >= 1 and <= 1000) && overlap is >= 0 and < 1
        ? new SchwarzMethod(inner, [.. boxes], overlap)
        : throw new InputException("Give another method than Schwarz, at least one box along each axis, and an overlap from 0 to 1.");
}

/// <summary>Cuts a problem into those of overlapping boxes.</summary>
internal sealed class SchwarzMethod(Method inner, int[] boxes, double overlap) : Method
{
    internal override Precision Precision => inner.Precision;

    public override string ToString() => $"{inner} on {string.Join(" x ", boxes)} boxes";

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        RequireNotPeriodic(problem.Nodes);
        RequireFlat(problem.Nodes);
        string? fault = boxes.Length != problem.Nodes.Dimension ? $"Give a number of boxes for each of the {problem.Nodes.Dimension} axes."
            : problem.Equations.Any(equation => equation.Op.Order > 2) ? "Schwarz passes only values between its boxes, which is too little above order 2. Write the equation as a system of order 2."
            : new Layout(problem, BoundaryEquations.WhereFree).Floating is [var field, ..] ? $"No condition fixes the level of {problem.Fields[field]}, as Schwarz needs. Fix it on some boundary, or use one box."
            : null;
        Cuts cuts = fault is null ? Cuts.Of(problem.Nodes.Points, boxes, overlap) : throw new InputException(fault);
        Statement[] links = [.. problem.Fields.Select(field => new Statement("the cut", Op.Field(field), null))];
        return new SchwarzDiscretisation<T>(problem, cuts, links, [.. Enumerable.Range(0, cuts.Count).Select(box => inner.Discretise<T>(Part(problem, cuts, box, links), options))], options.Cancellation);
    }

    /// <summary>A boundary node in a box's outer layer keeps its conditions if they are values, and else takes its neighbours'.</summary>
    private static PosedProblem Part(PosedProblem problem, Cuts cuts, int box, Statement[] links)
    {
        NodeSet nodes = problem.Nodes;
        HashSet<int> held = [.. problem.Parts.Where(part => part.Conditions.Length == links.Length && part.Conditions.All(condition => condition.Op.Order == 0)).SelectMany(part => part.Nodes)];
        double[]? Outward(int node) => held.Contains(node) ? null : cuts.Outward(box, nodes.Points[node]);
        int[] chosen = [.. Enumerable.Range(0, nodes.Count).Where(node => cuts.Holds(box, nodes.Points[node])).OrderBy(node => node >= nodes.BoundaryCount && Outward(node) is null)];
        NodeSet own = nodes.Subset(chosen, node => Outward(node) is { } normal ? [new(normal, [])] : nodes.SidesOf(node));
        int[] cut = [.. Enumerable.Range(0, own.BoundaryCount).Where(i => Outward(chosen[i]) is not null)];
        Dictionary<int, int> numbers = chosen.Index().Where(each => Outward(each.Item) is null).ToDictionary(each => each.Item, each => each.Index);
        return problem with { Nodes = own, Parts = [.. problem.Parts.Select(part => part.Renumbered(numbers)), new("the cut", links, cut, own.Points.WithNormals(own.Normals).Subset(cut))] };
    }
}
