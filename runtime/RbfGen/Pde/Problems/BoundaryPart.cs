namespace RbfGen;

/// <summary>The boundary nodes that take the conditions of one name.</summary>
/// <param name="Name">The name.</param>
/// <param name="Conditions">The conditions.</param>
/// <param name="Nodes">The nodes that it owns.</param>
/// <param name="Points">Their places. At a corner the normal may be the mean of several, and so shorter than 1.</param>
internal sealed record BoundaryPart(string Name, Statement[] Conditions, int[] Nodes, PointSet Points)
{
    /// <summary>The rows at which faces with conditions on derivatives meet.</summary>
    private CornerRow[] Corners { get; init; } = [];

    public static BoundaryPart[] Of(PosedProblem problem, ILookup<string, Statement> conditions, string[] open)
    {
        NodeSet nodes = problem.Nodes;
        string[] names = [.. conditions.Select(part => part.Key).Union(open)];
        Dictionary<string, HashSet<int>> members = names.ToDictionary(name => name, name => nodes.On(name).ToHashSet());
        Dictionary<(string, string), bool> within = [];
        bool Within(string inner, string outer) =>
            within.TryGetValue((inner, outer), out bool known)
                ? known
                : within[(inner, outer)] = members[inner].IsProperSubsetOf(members[outer]);
        Dictionary<string, Statement[]> all = names.ToDictionary(
            name => name,
            name =>
                open.Contains(name)
                    ? [.. conditions[name]]
                    : nodes
                        .NamesOf(members[name].First())
                        .Where(outer => members.ContainsKey(outer) && Within(name, outer))
                        .OrderBy(outer => members[outer].Count)
                        .Aggregate(conditions[name].ToArray(), (own, outer) =>
                            Inheriting(problem, own, [.. conditions[outer]])
                        )
        );
        Dictionary<string, int> ranks = Ranks(names, all, open);
        bool Governs(string name, NodeSide side) =>
            members.ContainsKey(name)
            && side.Names.Contains(name)
            && !side.Names.Any(other => members.ContainsKey(other) && Within(other, name));
        (string? Name, NodeSide? Side) Owner(int node) =>
            nodes
                .SidesOf(node)
                .SelectMany(side => side.Names.Where(name => Governs(name, side)).Select(name => (name, side)))
                .OrderBy(each => ranks[each.name])
                .FirstOrDefault();

        (string? Name, NodeSide? Side)[] owners = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(Owner)];
        if (
            Enumerable.Range(0, owners.Length).Where(node => owners[node].Name is null).ToArray()
            is [var first, ..] bare
        )
        {
            string[] missing =
            [
                .. bare.SelectMany(nodes.SidesOf)
                    .Select(side =>
                        side.Names.Length > 1 && nodes.On(side.Names[0]).Length > 2 * bare.Length
                            ? side.Names[1]
                            : side.Names[0]
                    )
                    .Distinct(),
            ];
            throw new InputException(
                $"The boundary '{string.Join("', '", missing.Take(12))}' has no condition, at "
                    + $"{nodes.Points[first]} and {bare.Length - 1} other node(s). "
                    + "Give it one with Boundary, or call Open where the equation itself is to hold."
            );
        }

        ILookup<string?, int> owned = Enumerable.Range(0, owners.Length).ToLookup(node => owners[node].Name);
        names = Array.FindAll(names, name =>
            owned.Contains(name) || !owned.Any(part => all[part.Key!].Intersect(conditions[name]).Any())
        );
        Array.ForEach(names, name => RequireCount(problem, name, all[name], open.Contains(name)));
        Statement[] ConditionsOn(NodeSide side, string owner)
        {
            if (Governs(owner, side))
            {
                return all[owner];
            }

            return side
                .Names.Where(name => Governs(name, side))
                .OrderBy(name => ranks[name])
                .Select(name => all[name])
                .FirstOrDefault([]);
        }

        return
        [
            .. names.Select(name =>
                Create(
                    nodes,
                    name,
                    all[name],
                    [.. owned[name]],
                    node => owners[node].Side!,
                    side => ConditionsOn(side, name)
                )
            ),
        ];
    }

    /// <summary>The same part with other data in every condition, those of its corners' other faces included.</summary>
    public BoundaryPart WithConditions(Func<Statement, Statement> change) =>
        this with
        {
            Conditions = Array.ConvertAll(Conditions, condition => change(condition)),
            Corners = Array.ConvertAll(Corners, corner => corner.WithConditions(change)),
        };

    /// <summary>Those of its nodes that have a number in another set, under that number.</summary>
    public BoundaryPart Renumbered(Dictionary<int, int> numbers)
    {
        int[] rows = [.. Enumerable.Range(0, Nodes.Length).Where(row => numbers.ContainsKey(Nodes[row]))];
        return new(Name, Conditions, Array.ConvertAll(rows, row => numbers[Nodes[row]]), Points.Subset(rows))
        {
            Corners =
            [
                .. Corners
                    .Select(corner => corner with { Row = Array.BinarySearch(rows, corner.Row) })
                    .Where(corner => corner.Row >= 0),
            ],
        };
    }

    /// <summary>The data of one of its conditions.</summary>
    public double[] Tabulate(Statement condition, Clock clock)
    {
        double[] values = condition.Tabulate(Points.At(clock));
        int place = Array.FindIndex(Conditions, own => ReferenceEquals(own, condition));
        foreach (CornerRow corner in Corners)
        {
            values[corner.Row] = corner.Data(place, clock);
        }

        return values;
    }

    /// <summary>
    /// Which part takes a node that several share: that with the lowest derivatives. Among those that hold a value, the
    /// first stated wins. Among fluxes and tractions the order of the statements has no say: a Robin condition wins,
    /// and then the first name.
    /// </summary>
    private static Dictionary<string, int> Ranks(
        string[] names,
        Dictionary<string, Statement[]> conditions,
        string[] open
    )
    {
        bool IsNatural(string name) => conditions[name].All(condition => condition.Op.Order > 0);
        bool HasValueTerm(string name) =>
            conditions[name].Any(condition => condition.Op.Derivatives.Any(derivative => derivative.Order == 0));
        return names
            .OrderBy(open.Contains)
            .ThenBy(name => conditions[name].Sum(condition => condition.Op.Order))
            .ThenBy(name => IsNatural(name) && !HasValueTerm(name))
            .ThenBy(name => IsNatural(name) ? name : "", StringComparer.Ordinal)
            .Index()
            .ToDictionary(entry => entry.Item, entry => entry.Index);
    }

    private static BoundaryPart Create(
        NodeSet nodes,
        string name,
        Statement[] conditions,
        int[] owned,
        Func<int, NodeSide> ownSide,
        Func<NodeSide, Statement[]> conditionsOn
    )
    {
        double[][] normals = Array.ConvertAll(owned, node => ownSide(node).Normal);
        List<CornerRow> corners = [];
        bool hasDerivatives = conditions.Any(condition => condition.Op.Order > 0);
        for (int row = 0; row < owned.Length && hasDerivatives; row++)
        {
            if (CornerRow.At(row, nodes, owned[row], normals[row], conditions, conditionsOn) is { } corner)
            {
                normals[row] = corner.Normal;
                corners.Add(corner);
            }
        }

        PointSet points = nodes
            .Points.Subset(owned)
            .WithNormals(PointSet.Create(owned.Length, nodes.Dimension, (i, axis) => normals[i][axis]));
        return new(name, conditions, owned, points) { Corners = [.. corners] };
    }

    private static int[] Orders(PosedProblem problem) =>
        [.. problem.Fields.Select((field, f) => Math.Max(0, problem.Equations[f].OrderIn(field)))];

    /// <summary>
    /// A part that is short of conditions takes, from a part round it, those on the fields that its own leave out.
    /// </summary>
    private static Statement[] Inheriting(PosedProblem problem, Statement[] own, Statement[] outer)
    {
        int[] taken = Matching.Leads(own, problem.Fields);
        int[] offered = Matching.Leads(outer, problem.Fields);
        return own.Length >= Orders(problem).Sum(order => order / 2)
            ? own
            : [.. own, .. outer.Where((_, c) => !taken.Contains(offered[c]))];
    }

    /// <summary>An equation of order 2k needs k conditions.</summary>
    private static void RequireCount(PosedProblem problem, string name, Statement[] conditions, bool isOpen)
    {
        int[] orders = Orders(problem);
        int least = isOpen ? 0 : orders.Sum(order => order / 2);
        int most = orders.Sum(order => Math.Max(1, (order + 1) / 2));
        if (conditions.Length < least || conditions.Length > most)
        {
            throw new InputException(
                $"The boundary '{name}' has {conditions.Length} condition(s), but the equations "
                    + $"{(conditions.Length < least
                ? $"need {least}. Add the others, or call Open where the equations are to hold instead."
                : $"take at most {most}. Remove one; to give a smaller part its own, name it with Domain.Named.")}"
            );
        }

        Point sample = problem.Nodes.PointsOn(name)[0];
        bool AreMultiples(Op a, Op b) =>
            a.Nonlinear.Length + b.Nonlinear.Length == 0
            && a.Terms.MaxBy(term => Math.Abs(term.At(sample))) is { } lead
            && lead.At(sample) != 0
            && Array.Find(b.Terms, term => term.Derivative.Is(lead.Derivative)) is { } twin
            && (twin.At(sample) / lead.At(sample) * a - b).Terms.All(term =>
                Math.Abs(term.At(sample)) <= 1e-14 * Math.Abs(twin.At(sample))
            );
        if (
            conditions
                .Where((condition, i) => conditions.Take(i).Any(earlier => AreMultiples(earlier.Op, condition.Op)))
                .FirstOrDefault() is
            { } repeated
        )
        {
            throw new InputException(
                $"The boundary '{name}' has the condition on {repeated.Op} twice, so the system is singular. "
                    + "Replace one with an independent condition."
            );
        }
    }
}
