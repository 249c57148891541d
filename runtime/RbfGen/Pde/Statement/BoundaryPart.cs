using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>The boundary nodes that take the conditions of one name.</summary>
/// <param name="Name">The name.</param>
/// <param name="Conditions">The conditions.</param>
/// <param name="Nodes">The nodes that it owns.</param>
/// <param name="Points">Their places. At a corner the normal may be the mean of several, and so shorter than 1.</param>
internal sealed record BoundaryPart(string Name, Statement[] Conditions, int[] Nodes, PointSet Points)
{
    /// <summary>In spacings.</summary>
    private const double Nudge = 1e-3;

    /// <summary>At the tip of a slit the normals cancel.</summary>
    private const double ShortestMean = 0.3;

    /// <summary>For each node where faces of this same name meet: its row; and for each face that counts, the node and two points just along that face.</summary>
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
        bool Governs(string name, NodeSide side) => members.ContainsKey(name) && side.Names.Contains(name) && !side.Names.Any(other => members.ContainsKey(other) && Within(other, name));
        (string? Name, NodeSide? Side) Owner(int node) => nodes.SidesOf(node)
            .SelectMany(side => side.Names.Where(name => Governs(name, side)).Select(name => (name, side)))
            .OrderBy(each => ranks[each.name]).FirstOrDefault();

        (string? Name, NodeSide? Side)[] owners = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(Owner)];
        if (Enumerable.Range(0, owners.Length).Where(node => owners[node].Name is null).ToArray() is [var first, ..] bare)
        {
            string[] missing = [.. bare.SelectMany(nodes.SidesOf).Select(side => side.Names.Length > 1 && nodes.On(side.Names[0]).Length > 2 * bare.Length ? side.Names[1] : side.Names[0]).Distinct()];
            throw new InputException($"The boundary '{string.Join("', '", missing.Take(12))}' has no condition, at {nodes.Points[first]} and {bare.Length - 1} other node(s). "
                + "Give it one with Boundary, or call Open where the equation itself is to hold.");
        }

        ILookup<string?, int> owned = Enumerable.Range(0, owners.Length).ToLookup(node => owners[node].Name);
        names = Array.FindAll(names, name => owned.Contains(name) || !owned.Any(part => all[part.Key!].Intersect(conditions[name]).Any()));
        Array.ForEach(names, name => RequireCount(problem, name, all[name], open.Contains(name)));
        return [.. names.Select(name => Create(nodes, name, all[name], [.. owned[name]], node => owners[node].Side!, side => Governs(name, side)))];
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

    /// <summary>A condition's data. At a corner it is the mean over the faces; where it jumps there, of its limits along them.</summary>
    public double[] Tabulate(Statement condition, Clock clock)
    {
        double[] values = condition.Tabulate(Points.At(clock));
        foreach ((int row, PointSet probes) in Corners)
        {
            values[row] = condition.Tabulate(probes.At(clock)).Chunk(3).Average(near =>
                condition.Op.Order > 0 && condition.Data is not null && Math.Abs(near[1] - near[0]) > 10 * Math.Abs(near[2] - near[1]) + 1e-9 * Math.Abs(near[1]) ? 2 * near[1] - near[2] : near[0]);
        }

        return values;
    }

    /// <summary>
    /// Where faces that this part governs meet, the row is the mean of their conditions, which has the mean of their normals. One face's
    /// condition alone hardly holds the ghost, and at an inner edge it makes or loses flux.
    /// </summary>
    private static BoundaryPart Create(NodeSet nodes, string name, Statement[] conditions, int[] owned, Func<int, NodeSide> side, Func<NodeSide, bool> governs)
    {
        double[][] normals = Array.ConvertAll(owned, node => side(node).Normal);
        List<(int, PointSet)> corners = [];
        KdTree.Search? search = null;
        for (int row = 0; row < owned.Length && conditions.Any(condition => condition.Op.Order > 0); row++)
        {
            double[][] faces = nodes.SidesOf(owned[row]).Where(governs)
                .Aggregate(new[] { normals[row] }, (found, other) => found.Any(normal => AreAlike(normal, other.Normal)) ? found : [.. found, other.Normal]);
            if (faces.Length > 1)
            {
                (Point corner, double[] mean) = (nodes.Points[owned[row]], [.. normals[row].Select((_, axis) => faces.Average(normal => normal[axis]))]);
                bool averages = TensorPrimitives.Norm<double>(mean) > ShortestMean && conditions.All(condition => IsAffineInNormal(condition.Op, corner, [mean, .. faces]));
                (normals[row], faces) = averages ? (mean, faces) : (faces[0], faces[..1]);
                int[] near = [.. nodes.Tree.Indices((search ??= nodes.Tree.NewSearch()).Nearest(corner, Math.Min(nodes.Count, 8 << nodes.Dimension)))
                    .OrderBy(node => nodes.Points.SquaredDistance(owned[row], nodes.Points, node))];
                int[] flat = Array.ConvertAll(faces, normal => near.FirstOrDefault(node => nodes.SidesOf(node) is [_, ..] sides && sides.All(other => AreAlike(normal, other.Normal)), owned[row]));
                corners.Add((row, PointSet.Create(3 * faces.Length, nodes.Dimension, (i, axis) => corner[axis] + i % 3 * Nudge * (nodes.Points[flat[i / 3]][axis] - corner[axis]))
                    .WithNormals(PointSet.Create(3 * faces.Length, nodes.Dimension, (i, axis) => faces[i / 3][axis]))));
            }
        }

        return new(name, conditions, owned, nodes.Points.Subset(owned).WithNormals(PointSet.Create(owned.Length, nodes.Dimension, (i, axis) => normals[i][axis]))) { Corners = [.. corners] };
    }

    private static bool AreAlike(double[] normal, double[] other) => TensorPrimitives.Dot<double>(normal, other) > 0.9;

    /// <summary>Whether a linear operator with the first normal is the mean of itself with the others.</summary>
    private static bool IsAffineInNormal(Op op, Point corner, double[][] normals)
    {
        PointSet copies = PointSet.FromRows(normals.Select(_ => corner.ToArray())).WithNormals(PointSet.FromRows(normals)).At(new(0));
        return op.Nonlinear.Length == 0 && op.Terms.Select(term => copies.Map(term.At)).All(values => Math.Abs(values[0] - values[1..].Average()) <= 1e-12 * Vectors.Largest(values));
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
            throw new InputException($"The boundary '{name}' has {conditions.Length} condition(s), but the equations {(conditions.Length < least
                ? $"need {least}. Add the others, or call Open where the equations are to hold instead."
                : $"take at most {most}. Remove one; to give a smaller part its own, name it with Domain.Named.")}");
        }

        Point sample = problem.Nodes.PointsOn(name)[0];
        bool AreMultiples(Op a, Op b) => a.Nonlinear.Length + b.Nonlinear.Length == 0
            && a.Terms.MaxBy(term => Math.Abs(term.At(sample))) is { } lead && lead.At(sample) != 0 && Array.Find(b.Terms, term => term.Derivative.Is(lead.Derivative)) is { } twin
            && (twin.At(sample) / lead.At(sample) * a - b).Terms.All(term => Math.Abs(term.At(sample)) <= 1e-14 * Math.Abs(twin.At(sample)));
        if (conditions.Where((condition, i) => conditions.Take(i).Any(earlier => AreMultiples(earlier.Op, condition.Op))).FirstOrDefault() is { } repeated)
        {
            throw new InputException($"The boundary '{name}' has the condition on {repeated.Op} twice, so the system is singular. Replace one with an independent condition.");
        }
    }
}
