using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>The boundary nodes that take the conditions of one name.</summary>
/// <param name="Name">The name.</param>
/// <param name="Conditions">The conditions.</param>
/// <param name="Nodes">The nodes that it owns.</param>
/// <param name="Points">Their places. At a corner the normal is that of one face, not a mean.</param>
internal sealed record BoundaryPart(string Name, Statement[] Conditions, int[] Nodes, PointSet Points)
{
    /// <summary>In spacings.</summary>
    private const double Nudge = 1e-3;

    /// <summary>For each node where faces of this same name meet: its row, and two points just along the face whose normal it has.</summary>
    private (int Row, PointSet Probes)[] Corners { get; init; } = [];

    public static BoundaryPart[] Of(PosedProblem problem, ILookup<string, Statement> conditions, string[] open)
    {
        NodeSet nodes = problem.Nodes;
        string[] names = [.. conditions.Select(part => part.Key).Union(open)];
        Dictionary<string, HashSet<int>> members = names.ToDictionary(name => name, name => nodes.On(name).ToHashSet());
        Dictionary<(string, string), bool> within = [];
        bool Within(string inner, string outer) => within.TryGetValue((inner, outer), out bool known) ? known : within[(inner, outer)] = members[inner].IsProperSubsetOf(members[outer]);
        Dictionary<string, Statement[]> all = names.ToDictionary(name => name, name => open.Contains(name)
            ? [.. conditions[name]]
            : nodes.NamesOf(members[name].First()).Where(outer => members.ContainsKey(outer) && Within(name, outer)).OrderBy(outer => members[outer].Count)
                .Aggregate(conditions[name].ToArray(), (own, outer) => Inheriting(problem, own, [.. conditions[outer]])));
        Dictionary<string, (bool, int, int)> ranks = names.Index().ToDictionary(each => each.Item, each => (open.Contains(each.Item), all[each.Item].Sum(condition => condition.Op.Order), each.Index));
        (string? Name, NodeSide? Side) Owner(int node) => nodes.SidesOf(node)
            .SelectMany(side => side.Names.Where(name => members.ContainsKey(name) && !side.Names.Any(other => members.ContainsKey(other) && Within(other, name))).Select(name => (name, side)))
            .OrderBy(each => ranks[each.name]).FirstOrDefault();

        (string? Name, NodeSide? Side)[] owners = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(Owner)];
        if (Enumerable.Range(0, owners.Length).Where(node => owners[node].Name is null).ToArray() is [var first, ..] bare)
        {
            string[] missing = [.. bare.SelectMany(nodes.SidesOf).Select(side => side.Names.Length > 1 && nodes.On(side.Names[0]).Length > 2 * bare.Length ? side.Names[1] : side.Names[0]).Distinct()];
            throw new ArgumentException($"The boundary '{string.Join("', '", missing.Take(12))}' has no condition, at {nodes.Points[first]} and {bare.Length - 1} other node(s). "
                + "Give it one with Boundary, or call Open where the equation itself is to hold.");
        }

        ILookup<string?, int> owned = Enumerable.Range(0, owners.Length).ToLookup(node => owners[node].Name);
        names = Array.FindAll(names, name => owned.Contains(name) || !owned.Any(part => all[part.Key!].Intersect(conditions[name]).Any()));
        Array.ForEach(names, name => RequireCount(problem, name, all[name], open.Contains(name)));
        return [.. names.Select(name => Create(nodes, name, all[name], [.. owned[name]], node => owners[node].Side!))];
    }

    /// <summary>Those of its nodes that have a number in another set, under that number.</summary>
    public BoundaryPart Renumbered(Dictionary<int, int> numbers)
    {
        int[] rows = [.. Enumerable.Range(0, Nodes.Length).Where(row => numbers.ContainsKey(Nodes[row]))];
        return new(Name, Conditions, Array.ConvertAll(rows, row => numbers[Nodes[row]]), Points.Subset(rows))
        {
            Corners = [.. Corners.Select(corner => (Row: Array.BinarySearch(rows, corner.Row), corner.Probes)).Where(corner => corner.Row >= 0)],
        };
    }

    /// <summary>A condition's data. Where it jumps at a corner, the value is its limit along the face whose normal the corner has.</summary>
    public double[] Tabulate(Statement condition, Clock clock)
    {
        double[] values = condition.Tabulate(Points.At(clock));
        foreach ((int row, PointSet probes) in condition.Op.Order > 0 && condition.Data is not null ? Corners : [])
        {
            double[] near = condition.Tabulate(probes.At(clock));
            values[row] = Math.Abs(near[0] - values[row]) > 10 * Math.Abs(near[1] - near[0]) + 1e-9 * Math.Abs(near[0]) ? 2 * near[0] - near[1] : values[row];
        }

        return values;
    }

    private static BoundaryPart Create(NodeSet nodes, string name, Statement[] conditions, int[] owned, Func<int, NodeSide> side)
    {
        PointSet points = nodes.Points.Subset(owned).WithNormals(PointSet.Create(owned.Length, nodes.Dimension, (i, axis) => side(owned[i]).Normal[axis]));
        List<(int, PointSet)> corners = [];
        KdTree.Search? search = null;
        for (int row = 0; row < owned.Length && conditions.Any(condition => condition.Op.Order > 0); row++)
        {
            (double[] normal, Point corner) = (side(owned[row]).Normal, points[row]);
            bool IsAlike(NodeSide other) => TensorPrimitives.Dot<double>(normal, other.Normal) > 0.9;
            if (nodes.SidesOf(owned[row]).Any(other => other.Names.Contains(name) && !IsAlike(other))
                && nodes.Tree.Indices((search ??= nodes.Tree.NewSearch()).Nearest(corner, Math.Min(nodes.Count, 8 << nodes.Dimension)))
                    .Where(node => nodes.SidesOf(node) is [_, ..] sides && sides.All(IsAlike)).OrderBy(node => points.SquaredDistance(row, nodes.Points, node)).ToArray() is [var flat, ..])
            {
                corners.Add((row, PointSet.Create(2, nodes.Dimension, (i, axis) => corner[axis] + (i + 1) * Nudge * (nodes.Points[flat][axis] - corner[axis]))
                    .WithNormals(PointSet.FromRows([normal, normal]))));
            }
        }

        return new(name, conditions, owned, points) { Corners = [.. corners] };
    }

    private static int[] Orders(PosedProblem problem) => [.. problem.Fields.Select((field, f) => Math.Max(0, problem.Equations[f].OrderIn(field)))];

    /// <summary>A part that is short of conditions takes, from a part round it, those on the fields that its own leave out.</summary>
    private static Statement[] Inheriting(PosedProblem problem, Statement[] own, Statement[] outer)
    {
        int[] taken = Matching.Leads(own, problem.Fields), offered = Matching.Leads(outer, problem.Fields);
        return own.Length >= Orders(problem).Sum(order => order / 2) ? own : [.. own, .. outer.Where((_, c) => !taken.Contains(offered[c]))];
    }

    /// <summary>An equation of order 2k needs k conditions.</summary>
    private static void RequireCount(PosedProblem problem, string name, Statement[] conditions, bool isOpen)
    {
        int[] orders = Orders(problem);
        (int least, int most) = (isOpen ? 0 : orders.Sum(order => order / 2), orders.Sum(order => Math.Max(1, (order + 1) / 2)));
        if (conditions.Length < least || conditions.Length > most)
        {
            throw new ArgumentException($"The boundary '{name}' has {conditions.Length} condition(s), but the equations {(conditions.Length < least
                ? $"need {least}. Add the others, or call Open where the equations are to hold instead."
                : $"take at most {most}. Remove one; to give a smaller part its own, name it with Domain.Named.")}");
        }

        Point sample = problem.Nodes.PointsOn(name)[0];
        bool AreAlike(Op a, Op b) => a.Nonlinear.Length + b.Nonlinear.Length == 0
            && a.Terms.MaxBy(term => Math.Abs(term.At(sample))) is { } lead && lead.At(sample) != 0 && Array.Find(b.Terms, term => term.Derivative.Is(lead.Derivative)) is { } twin
            && (twin.At(sample) / lead.At(sample) * a - b).Terms.All(term => Math.Abs(term.At(sample)) <= 1e-14 * Math.Abs(twin.At(sample)));
        if (conditions.Where((condition, i) => conditions.Take(i).Any(earlier => AreAlike(earlier.Op, condition.Op))).FirstOrDefault() is { } repeated)
        {
            throw new ArgumentException($"The boundary '{name}' has the condition on {repeated.Op} twice, so the system is singular. Replace one with an independent condition.");
        }
    }
}
