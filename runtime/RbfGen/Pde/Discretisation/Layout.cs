namespace RbfGen;

/// <summary>
/// Where a method imposes the equations on the boundary as well as the conditions. Each such row needs a ghost.
/// </summary>
internal enum BoundaryEquations
{
    /// <summary>Only where a field has no condition.</summary>
    WhereFree,

    /// <summary>Also where a condition differentiates the field.</summary>
    WithDerivatives,

    Everywhere,
}

/// <summary>
/// The rows of a collocation method: as many at each node as it has unknowns, its ghosts' included. Across ranks, those
/// of one rank's nodes.
/// </summary>
internal sealed class Layout
{
    /// <summary>The blocks that may have ghosts, with the nodes of the halo.</summary>
    private readonly RowBlock[] outer;

    public Layout(PosedProblem problem, BoundaryEquations equations)
    {
        NodeSet nodes = problem.Nodes;
        if (nodes.Count <= nodes.BoundaryCount)
        {
            throw new InputException(
                "No node lies inside the domain, where the equations could hold. Use a smaller spacing."
            );
        }

        int[] inner = [.. Enumerable.Range(nodes.BoundaryCount, nodes.Count - nodes.BoundaryCount)];
        Problem = problem;
        inner = nodes.Halo is { } halo ? Array.FindAll(inner, halo.IsOwn) : inner;
        PointSet inside = nodes.Points.Subset(inner);
        BoundaryPart[] parts = Array.FindAll(problem.Parts, part => part.Nodes.Length > 0);
        outer = [.. parts.SelectMany(part => Of(part, equations))];
        Blocks = Numbered([
            .. problem.Equations.Select((equation, field) => new RowBlock(equation, null, inner, inside, field, 0)),
            .. nodes.Halo is null
                ? outer
                : parts.SelectMany(part =>
                    Of(part.Renumbered(part.Nodes.Where(nodes.Halo.IsOwn).ToDictionary(node => node)), equations)
                ),
        ]);
        Floating = [.. Enumerable.Range(0, problem.Fields.Length).Where(Floats)];
    }

    public Layout(PosedProblem problem, IEnumerable<RowBlock> blocks)
    {
        Problem = problem;
        Floating = [];
        outer = Blocks = Numbered(blocks);
    }

    public PosedProblem Problem { get; }

    public RowBlock[] Blocks { get; }

    public int Rows => Blocks[^1].Start + Blocks[^1].Count;

    /// <summary>
    /// The fields to which any constant can be added. Each gets one more unknown: a constant source that balances its
    /// data.
    /// </summary>
    public int[] Floating { get; }

    /// <summary>
    /// The inner node nearest to the middle, at which a floating field is held while it is solved for. Only one rank
    /// has one, and the others -1.
    /// </summary>
    public int Pin =>
        Problem.Nodes.Points is var points
        && PointSet.Create(1, points.Dimension, (_, axis) => points.Middle(axis)) is var middle
        && Problem.Communicator.Max(Blocks[0].Count > 0 ? Problem.Communicator.Rank : -1) == Problem.Communicator.Rank
            ? Blocks[0].Nodes.MinBy(node => points.SquaredDistance(node, middle, 0))
            : -1;

    /// <summary>The rows of a constant source in a field's equation.</summary>
    public T[] Source<T>(int field, T strength)
    {
        var rows = new T[Rows];
        EquationsOf(field).ToList().ForEach(block => rows.AsSpan(block.Rows).Fill(strength));
        return rows;
    }

    public IEnumerable<RowBlock> EquationsOf(int field) =>
        Blocks.Where(block => ReferenceEquals(block.Statement, Problem.Equations[field]));

    /// <summary>
    /// Whether nothing fixes a field's level. Where the domain has several parts, each must have its own fixed.
    /// </summary>
    private bool Floats(int field)
    {
        NodeSet nodes = Problem.Nodes;
        int[][] anchors = Array.ConvertAll(Blocks, block => Anchors(block, field));
        int[] all = [.. anchors.SelectMany(each => each).Distinct()];
        if (
            nodes.Halo is null
            && all.Count(node => node < nodes.BoundaryCount) < nodes.BoundaryCount
            && all.Length < Blocks[0].Count
            && nodes.Walls.Parts is var parts
            && parts.Distinct().Count(part => part >= 0) > 1
            && parts.Except(all.Select(node => parts[node])).FirstOrDefault(part => part >= 0, -1) is var loose and >= 0
        )
        {
            throw new InputException(
                $"No condition fixes the level of {Problem.Fields[field]} in the separate part of the domain "
                    + $"that holds {nodes.Points[loose]}, and is bounded by "
                    + "'"
                    + $"{string.Join("', '", Problem.Parts.Where(part => part.Nodes.Any(node => parts[node] == loose)).Select(part => part.Name))}"
                    + "'. Give it a Dirichlet or a Robin condition, or solve it alone."
            );
        }

        return !Problem.Communicator.Any(all.Length > 0);
    }

    /// <summary>The nodes of a block at which the field's own value counts, and not only its derivatives.</summary>
    private int[] Anchors(RowBlock block, int field)
    {
        bool IsValue(Derivative derivative) =>
            derivative.Order == 0 && derivative.Subject.Field == Problem.Fields[field];
        OpTerm[] terms = Array.FindAll(block.Statement.Op.Terms, term => IsValue(term.Derivative));
        var clock = new Clock(0);
        PointSet points = block.Points.At(clock);
        if (
            terms.Any(term => term.Variable is null)
            || block.Statement.Op.Nonlinear.Any(term =>
                term.Arguments.Any(argument => argument.Derivatives.Any(IsValue))
            )
        )
        {
            return block.Nodes;
        }

        if (terms.Length == 0)
        {
            return [];
        }

        return
        [
            .. block.Nodes.Where(
                (_, i) =>
                    terms.Any(term =>
                        term.Constant + term.Variable!(points[i]) != 0
                        || (clock.WasRead && Problem.Question == Question.Evolution)
                    )
            ),
        ];
    }

    /// <summary>A field's ghosts, in the order of their unknowns.</summary>
    public (int Node, int Layer)[] Ghosts(int field) =>
        [
            .. outer
                .Where(block => block.Field == field && block.Layer > 0)
                .SelectMany(block => block.Nodes.Select(node => (node, block.Layer))),
        ];

    private static RowBlock[] Numbered(IEnumerable<RowBlock> blocks)
    {
        int next = 0;
        return [.. blocks.Select(block => block with { Start = (next += block.Count) - block.Count })];
    }

    private List<RowBlock> Of(BoundaryPart part, BoundaryEquations mode)
    {
        string[] fields = Problem.Fields;
        Statement[] conditions = part.Conditions;
        int[] matched = Matching.Fields(conditions, fields);
        int[] leads = Matching.Leads(conditions, fields);
        bool Differentiates(int c) => conditions[c].OrderIn(fields[leads[c]]) > 0;

        // A field with two conditions may lend one to a field with none, as the stream function does to the vorticity.
        int[] layers = new int[fields.Length];
        List<int> imposed =
        [
            .. Enumerable
                .Range(0, fields.Length)
                .Where(field => mode == BoundaryEquations.Everywhere || !matched.Contains(field)),
        ];
        for (int c = 0; c < conditions.Length; c++)
        {
            layers[leads[c]] += mode == BoundaryEquations.Everywhere || matched[c] >= fields.Length ? 1 : 0;
        }

        foreach (
            int field in leads.Where(
                (field, c) =>
                    mode == BoundaryEquations.WithDerivatives
                    && Differentiates(c)
                    && layers[field] == 0
                    && Problem.Equations[field].OrderIn(fields[field]) > 1
            )
        )
        {
            layers[field] = 1;
            imposed.Add(field);
        }

        List<(int Field, int Layer)> slots =
        [
            .. layers.SelectMany((count, field) => Enumerable.Range(0, count + 1).Select(layer => (field, layer))),
        ];
        (Statement Statement, int Field, bool WantsGhost)[] rows =
        [
            .. conditions.Select((condition, c) => (condition, leads[c], Differentiates(c) && layers[leads[c]] > 0)),
            .. imposed.Select(field => (Problem.Equations[field], field, false)),
        ];
        (int Field, int Layer)? Take(Predicate<(int Field, int Layer)> fits) =>
            slots.FindIndex(fits) is var i and >= 0 && slots[i] is var slot && slots.Remove(slot) ? slot : null;
        (int Field, int Layer)?[] chosen = Array.ConvertAll(rows, row =>
            Take(slot => slot.Field == row.Field && slot.Layer > 0 == row.WantsGhost)
        );
        return
        [
            .. rows.Select(
                (row, i) =>
                    (chosen[i] ?? Take(slot => slot.Field == row.Field) ?? Take(_ => true))!.Value is var (field, layer)
                        ? new RowBlock(row.Statement, part, part.Nodes, part.Points, field, layer)
                        : null!
            ),
        ];
    }
}
