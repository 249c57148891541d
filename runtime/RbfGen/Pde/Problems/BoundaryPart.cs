namespace RbfGen;

/// <summary>These are the boundary nodes that take the conditions of one name.</summary>
/// <param name="Name">The name.</param>
/// <param name="Conditions">The conditions.</param>
/// <param name="Nodes">The nodes that it owns.</param>
/// <param name="Points">Their places. At a corner the normal may be the mean of several, and so shorter than 1.</param>
internal sealed record BoundaryPart(string Name, Statement[] Conditions, int[] Nodes, PointSet Points)
{
    /// <summary>An error lists at most this many names.</summary>
    private const int MostNamesListed = 12;

    /// <summary>Two coefficients that agree to this share are the same but for rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Gets the rows at which faces with conditions on derivatives meet.</summary>
    private CornerRow[] Corners { get; init; } = [];

    /// <summary>Gives each boundary node to one of the names that have conditions, or that are open.</summary>
    public static BoundaryPart[] Of(PosedProblem problem, ILookup<string, Statement> conditions, string[] open)
    {
        NodeSet nodes = problem.Nodes;
        string[] names = [.. conditions.Select(part => part.Key).Union(open)];
        var nesting = new Nesting(nodes, names);

        // A smaller part inherits what the parts around it state and it does not.
        Statement[] WithInherited(string name)
        {
            Statement[] own = [.. conditions[name]];
            if (open.Contains(name))
            {
                return own;
            }

            return nesting
                .Around(name)
                .Aggregate(own, (gathered, outer) => Inheriting(problem, gathered, [.. conditions[outer]]));
        }

        Dictionary<string, Statement[]> all = names.ToDictionary(name => name, WithInherited);
        Dictionary<string, int> ranks = Ranks(names, all, open);
        (string? Name, NodeSide? Side) Owner(int node) =>
            nodes
                .SidesOf(node)
                .SelectMany(side => nesting.Governing(side).Select(name => (name, side)))
                .OrderBy(claim => ranks[claim.name])
                .FirstOrDefault();

        (string? Name, NodeSide? Side)[] owners = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(Owner)];
        ILookup<string?, int> owned = Enumerable.Range(0, owners.Length).ToLookup(node => owners[node].Name);
        RequireNoBareNodes(nodes, [.. owned[null]]);

        // A name that has no node is dropped if its conditions live on in smaller parts.
        bool IsInherited(string name) => owned.Any(part => all[part.Key!].Intersect(conditions[name]).Any());
        names = Array.FindAll(names, name => owned.Contains(name) || !IsInherited(name));
        foreach (string name in names)
        {
            RequireCount(problem, name, all[name], open.Contains(name));
            RequireIndependent(problem, name, all[name]);
        }

        Statement[] ConditionsOn(NodeSide side, string owner)
        {
            string[] governing = [.. nesting.Governing(side).OrderBy(name => ranks[name])];
            return governing.Contains(owner) ? all[owner] : governing.Select(name => all[name]).FirstOrDefault([]);
        }

        BoundaryPart Part(string name) =>
            Create(
                nodes,
                name,
                all[name],
                [.. owned[name]],
                node => owners[node].Side!,
                side => ConditionsOn(side, name)
            );
        return Array.ConvertAll(names, Part);
    }

    /// <summary>
    /// Returns the same part with other data in every condition, those of its corners' other faces included.
    /// </summary>
    public BoundaryPart WithConditions(Func<Statement, Statement> change) =>
        this with
        {
            Conditions = Array.ConvertAll(Conditions, condition => change(condition)),
            Corners = Array.ConvertAll(Corners, corner => corner.WithConditions(change)),
        };

    /// <summary>Returns the conditions that mainly determine some of the fields.</summary>
    public Statement[] ConditionsOn(int[] numbers, string[] fields)
    {
        int[] leads = Matching.Leads(Conditions, fields);
        return [.. Conditions.Where((_, c) => numbers.Contains(leads[c]))];
    }

    /// <summary>Returns those of its nodes that have a number in another set, under that number.</summary>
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

    /// <summary>Returns the data of one of its conditions.</summary>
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
    /// Decides which part takes a node that several share: that with the lowest derivatives. Among those that hold a
    /// value, the first stated wins. Among fluxes and tractions the order of the statements has no say: a Robin
    /// condition wins, and then the first name.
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

        IEnumerable<string> ranked = names
            .OrderBy(open.Contains)
            .ThenBy(name => conditions[name].Sum(condition => condition.Op.Order))
            .ThenBy(name => IsNatural(name) && !HasValueTerm(name))
            .ThenBy(name => IsNatural(name) ? name : "", StringComparer.Ordinal);
        return ranked.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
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
        string found = $"The boundary '{name}' has {conditions.Length} condition(s), but the equations";
        if (conditions.Length < least)
        {
            throw new InputException(
                $"{found} need {least}. Add the others, or call Open where the equations are to hold instead."
            );
        }

        if (conditions.Length > most)
        {
            throw new InputException(
                $"{found} take at most {most}. Remove one; to give a smaller part its own, name it with Domain.Named."
            );
        }
    }

    private static void RequireIndependent(PosedProblem problem, string name, Statement[] conditions)
    {
        Point sample = problem.Nodes.PointsOn(name)[0];
        foreach ((int i, Statement condition) in conditions.Index())
        {
            if (conditions.Take(i).Any(earlier => AreMultiples(earlier.Op, condition.Op, sample)))
            {
                throw new InputException(
                    $"The boundary '{name}' has the condition on {condition.Op} twice, so the system is "
                        + "singular. Replace one with an independent condition."
                );
            }
        }
    }

    private static bool AreMultiples(Op a, Op b, Point sample)
    {
        if (a.Nonlinear.Length + b.Nonlinear.Length > 0)
        {
            return false;
        }

        OpTerm? lead = a.Terms.MaxBy(term => Math.Abs(term.At(sample)));
        if (lead is null || lead.At(sample) == 0)
        {
            return false;
        }

        OpTerm? twin = Array.Find(b.Terms, term => term.Derivative.Is(lead.Derivative));
        if (twin is null)
        {
            return false;
        }

        Op difference = twin.At(sample) / lead.At(sample) * a - b;
        return difference.Terms.All(term => Math.Abs(term.At(sample)) <= Rounding * Math.Abs(twin.At(sample)));
    }

    private static void RequireNoBareNodes(NodeSet nodes, int[] bare)
    {
        if (bare.Length == 0)
        {
            return;
        }

        // A name that mostly covers other nodes would mislead, so the face's next name is given.
        string Telling(NodeSide side) =>
            side.Names.Length > 1 && nodes.On(side.Names[0]).Length > 2 * bare.Length ? side.Names[1] : side.Names[0];
        string missing = string.Join(
            "', '",
            bare.SelectMany(nodes.SidesOf).Select(Telling).Distinct().Take(MostNamesListed)
        );
        throw new InputException(
            $"The boundary '{missing}' has no condition, at {nodes.Points[bare[0]]} and {bare.Length - 1} "
                + "other node(s). Give it one with Boundary, or call Open where the equation itself is to hold."
        );
    }

    /// <summary>This knows which of the names in use lie within which, by their nodes.</summary>
    private sealed class Nesting(NodeSet nodes, string[] names)
    {
        private readonly Dictionary<string, HashSet<int>> members = names.ToDictionary(
            name => name,
            name => nodes.On(name).ToHashSet()
        );
        private readonly Dictionary<(string Inner, string Outer), bool> known = [];

        /// <summary>Lists the names that enclose one, smallest first.</summary>
        public IEnumerable<string> Around(string name) =>
            nodes
                .NamesOf(members[name].First())
                .Where(outer => members.ContainsKey(outer) && IsWithin(name, outer))
                .OrderBy(outer => members[outer].Count);

        /// <summary>Lists a face's names that enclose none of its others.</summary>
        public IEnumerable<string> Governing(NodeSide side)
        {
            string[] used = Array.FindAll(side.Names, members.ContainsKey);
            return used.Where(name => !used.Any(other => IsWithin(other, name)));
        }

        private bool IsWithin(string inner, string outer)
        {
            if (!known.TryGetValue((inner, outer), out bool isWithin))
            {
                isWithin = members[inner].IsProperSubsetOf(members[outer]);
                known[(inner, outer)] = isWithin;
            }

            return isWithin;
        }
    }
}
