namespace RbfGen;

/// <summary>
/// Overlapping Schwarz decomposition cuts a problem into those of boxes, and solves each by another method.
/// </summary>
internal sealed class SchwarzMethod : DiscreteMethod
{
    private const int MostBoxesAlongAxis = 1000;
    private readonly Method inner;
    private readonly int[]? boxes;
    private readonly double overlap;

    /// <param name="inner">The method on each box.</param>
    /// <param name="boxes">
    /// The number along each axis. Null stands for any, where only the method's capabilities are wanted.
    /// </param>
    /// <param name="overlap">The share of a box that its neighbour covers too.</param>
    public SchwarzMethod(Method inner, int[]? boxes, double overlap)
    {
        if (
            inner is null or SchwarzMethod
            || boxes?.Any(count => count is < 1 or > MostBoxesAlongAxis) == true
            || overlap is not (>= 0 and < 1)
        )
        {
            throw new InputException(
                "Give another method than Schwarz, at least one box along each axis, and an overlap from 0 to 1."
            );
        }

        this.inner = inner;
        this.boxes = boxes?.ToArray();
        this.overlap = overlap;
    }

    /// <summary>Only values pass between the boxes, which is too little above order 2.</summary>
    internal override Capabilities Capabilities =>
        inner.Capabilities with
        {
            Features =
                inner.Capabilities.Features
                & (Features.Flat | Features.Time | Features.Modes | Features.Nonlinear | Features.Systems),
            Orders = [1, 2],
        };

    public override bool IsExtended => inner is DiscreteMethod { IsExtended: true };

    public override string ToString() => $"{inner} on {string.Join(" x ", boxes ?? [])} boxes";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options) =>
        Decomposed(problem, options, (method, part) => method.Discretise(part, options));

    public override Discretisation<Real128> DiscretiseExtended(PosedProblem problem, SolveOptions options) =>
        Decomposed(problem, options, (method, part) => method.DiscretiseExtended(part, options));

    internal override string? Objection(PosedProblem problem)
    {
        if (inner is not DiscreteMethod or WeakMethod or CutCellMethod)
        {
            return "needs a method of collocation on its boxes";
        }

        if (boxes is not null && boxes.Length != problem.Nodes.Dimension)
        {
            return $"needs a number of boxes for each of the {problem.Nodes.Dimension} axes";
        }

        if (new Layout(problem, BoundaryEquations.WhereFree).Floating is [var field, ..])
        {
            return $"needs a condition that fixes the level of {problem.Fields[field]}";
        }

        return inner.Objection(problem);
    }

    private SchwarzDiscretisation<T> Decomposed<T>(
        PosedProblem problem,
        SolveOptions options,
        Func<DiscreteMethod, PosedProblem, Discretisation<T>> discretise
    )
        where T : unmanaged, ILanes<T>
    {
        var cuts = Cuts.Of(problem.Nodes.Points, boxes!, overlap);
        Statement[] links = [.. problem.Fields.Select(field => new Statement("the cut", Op.Field(field), null))];
        Discretisation<T>[] parts =
        [
            .. Enumerable
                .Range(0, cuts.Count)
                .Select(box => discretise((DiscreteMethod)inner, Part(problem, cuts, box, links))),
        ];
        return new(problem, cuts, links, parts, options.Cancellation);
    }

    /// <summary>
    /// A boundary node in a box's outer layer keeps its conditions if they are values, and else takes its neighbours'.
    /// </summary>
    private static PosedProblem Part(PosedProblem problem, Cuts cuts, int box, Statement[] links)
    {
        NodeSet nodes = problem.Nodes;
        bool HoldsValues(BoundaryPart part) =>
            part.Conditions.Length == links.Length && part.Conditions.All(condition => condition.Op.Order == 0);
        HashSet<int> held = [.. problem.Parts.Where(HoldsValues).SelectMany(part => part.Nodes)];
        double[]? Outward(int node) => held.Contains(node) ? null : cuts.Outward(box, nodes.Points[node]);

        // The nodes on the boundary and on the cut come first.
        int[] chosen =
        [
            .. Enumerable
                .Range(0, nodes.Count)
                .Where(node => cuts.Holds(box, nodes.Points[node]))
                .OrderBy(node => node >= nodes.BoundaryCount && Outward(node) is null),
        ];
        NodeSet own = nodes.Subset(chosen, node =>
            Outward(node) is { } normal ? [new(normal, [])] : nodes.SidesOf(node)
        );
        int[] cut = [.. Enumerable.Range(0, own.BoundaryCount).Where(i => Outward(chosen[i]) is not null)];
        var onCut = new BoundaryPart("the cut", links, cut, own.Points.WithNormals(own.Normals).Subset(cut));

        Dictionary<int, int> numbers = Enumerable
            .Range(0, chosen.Length)
            .Where(i => Outward(chosen[i]) is null)
            .ToDictionary(i => chosen[i]);
        return problem with { Nodes = own, Parts = [.. problem.Parts.Select(part => part.Renumbered(numbers)), onCut] };
    }
}
