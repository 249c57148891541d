namespace RbfGen;

/// <summary>
/// This says where a method imposes the equations on the boundary as well as the conditions. Each such row needs a
/// ghost.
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
/// These are the rows of a collocation method: as many at each node as it has unknowns, its ghosts' included. Across
/// ranks, those of one rank's nodes.
/// </summary>
internal sealed class Layout
{
    /// <summary>The blocks that may have ghosts, with the nodes of the halo.</summary>
    private readonly RowBlock[] outer;
    private readonly Dictionary<int, double[]> unitSources = [];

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
        Blocks = Numbered(blocks);
        outer = Blocks;
    }

    /// <summary>Lays out a weak form whose rows are its tested equations.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="fields">The problem's fields, and then any that the method adds.</param>
    /// <param name="equations">For each of those, a row for each test function.</param>
    /// <param name="integrands">The terms that add to the rows of some field.</param>
    /// <param name="unitSources">For each field that floats, the rows of a source of 1.</param>
    public Layout(
        PosedProblem problem,
        string[] fields,
        IEnumerable<RowBlock> equations,
        IEnumerable<(RowBlock Block, int Field)> integrands,
        Dictionary<int, double[]> unitSources
    )
        : this(problem, equations)
    {
        Fields = fields;
        Integrands = [.. integrands.Select(integrand => integrand.Block with { Target = Blocks[integrand.Field] })];
        Floating = [.. unitSources.Keys];
        this.unitSources = unitSources;
    }

    /// <summary>Gets the problem's fields, and then any that the method adds.</summary>
    public string[] Fields
    {
        get => field ?? Problem.Fields;
        private init;
    }

    public PosedProblem Problem { get; }

    public RowBlock[] Blocks { get; }

    /// <summary>
    /// Gets the statements that make up the rows, each at its points. In collocation they are the blocks.
    /// </summary>
    public RowBlock[] Integrands
    {
        get => field ?? Blocks;
        private init;
    }

    public int Rows => Blocks[^1].Start + Blocks[^1].Count;

    /// <summary>
    /// Gets the fields to which any constant can be added. Each gets one more unknown: a constant source that balances
    /// its data.
    /// </summary>
    public int[] Floating { get; }

    /// <summary>
    /// Gets the inner node nearest to the middle, at which a floating field is held while it is solved for. Only one
    /// rank has one, and the others -1.
    /// </summary>
    public int Pin
    {
        get
        {
            Communicator ranks = Problem.Communicator;
            double holder = ranks.Max(Blocks[0].Count > 0 ? ranks.Rank : -1);
            if (holder != ranks.Rank)
            {
                return -1;
            }

            PointSet points = Problem.Nodes.Points;
            var middle = PointSet.Create(1, points.Dimension, (_, axis) => points.Middle(axis));
            return Blocks[0].Nodes.MinBy(node => points.SquaredDistance(node, middle, 0));
        }
    }

    /// <summary>Returns the rows of a constant source in a field's equation.</summary>
    public T[] Source<T>(int field, T strength)
        where T : unmanaged, ILanes<T>
    {
        if (unitSources.TryGetValue(field, out double[]? unitSource))
        {
            return Array.ConvertAll(unitSource, share => strength * share);
        }

        var rows = new T[Rows];
        foreach (var block in EquationsOf(field))
        {
            rows.AsSpan(block.Rows).Fill(strength);
        }

        return rows;
    }

    public IEnumerable<RowBlock> EquationsOf(int field) =>
        Blocks.Where(block => ReferenceEquals(block.Statement, Problem.Equations[field]));

    /// <summary>
    /// Tells whether nothing fixes a field's level. Where the domain has several parts, each must have its own fixed.
    /// </summary>
    private bool Floats(int field)
    {
        NodeSet nodes = Problem.Nodes;
        int[] anchors = [.. Blocks.SelectMany(block => Anchors(block, field)).Distinct()];

        // A piece of a curved surface may have no boundary.
        bool anchorsAllBoundary =
            nodes.Space.Pieces is null && anchors.Count(node => node < nodes.BoundaryCount) >= nodes.BoundaryCount;
        bool anchorsAllInterior = anchors.Length >= Blocks[0].Count;
        if (nodes.Halo is null && !anchorsAllBoundary && !anchorsAllInterior)
        {
            RequireAnchorInEachPart(field, anchors);
        }

        return !Problem.Communicator.Any(anchors.Length > 0);
    }

    private void RequireAnchorInEachPart(int field, int[] anchors)
    {
        int[] partOf = Problem.Nodes.Walls.Parts;
        if (partOf.Distinct().Count(part => part >= 0) <= 1)
        {
            return;
        }

        int loose = partOf.Except(anchors.Select(node => partOf[node])).FirstOrDefault(part => part >= 0, -1);
        if (loose < 0)
        {
            return;
        }

        IEnumerable<BoundaryPart> around = Problem.Parts.Where(part => part.Nodes.Any(node => partOf[node] == loose));
        string names = string.Join("', '", around.Select(part => part.Name));
        throw new InputException(
            $"No condition fixes the level of {Problem.Fields[field]} in the separate part of the domain that "
                + $"holds {Problem.Nodes.Points[loose]}{(names.Length == 0 ? "" : $", and is bounded by '{names}'")}. "
                + "Give it a Dirichlet or a Robin condition, or solve it alone."
        );
    }

    /// <summary>
    /// Returns the nodes of a block at which the field's own value counts, and not only its derivatives.
    /// </summary>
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

    /// <summary>Returns a field's ghosts, in the order of their unknowns.</summary>
    public (int Node, int Layer)[] Ghosts(int field) =>
        [
            .. outer
                .Where(block => block.Field == field && block.Layer > 0)
                .SelectMany(block => block.Nodes.Select(node => (node, block.Layer))),
        ];

    private static RowBlock[] Numbered(IEnumerable<RowBlock> blocks)
    {
        List<RowBlock> numbered = [];
        int next = 0;
        foreach (RowBlock block in blocks)
        {
            numbered.Add(block with { Start = next });
            next += block.Count;
        }

        return [.. numbered];
    }

    /// <summary>Lists the rows at a boundary part: its conditions, and the equations that hold there too.</summary>
    private List<RowBlock> Of(BoundaryPart part, BoundaryEquations mode)
    {
        string[] fields = Problem.Fields;
        Statement[] conditions = part.Conditions;
        int[] matched = Matching.Fields(conditions, fields);
        int[] leads = Matching.Leads(conditions, fields);
        bool everywhere = mode == BoundaryEquations.Everywhere;
        bool Differentiates(int c) => conditions[c].OrderIn(fields[leads[c]]) > 0;

        // A field with two conditions may lend one to a field with none, as the stream function does to the vorticity.
        List<int> imposed =
        [
            .. Enumerable.Range(0, fields.Length).Where(field => everywhere || !matched.Contains(field)),
        ];
        int[] ghostLayers = new int[fields.Length];
        for (int c = 0; c < conditions.Length; c++)
        {
            if (everywhere || matched[c] >= fields.Length)
            {
                ghostLayers[leads[c]]++;
            }
        }

        // A condition on a derivative may get a ghost, so that the equation holds beside it.
        for (int c = 0; c < conditions.Length && mode == BoundaryEquations.WithDerivatives; c++)
        {
            int field = leads[c];
            if (Differentiates(c) && ghostLayers[field] == 0 && Problem.Equations[field].OrderIn(fields[field]) > 1)
            {
                ghostLayers[field] = 1;
                imposed.Add(field);
            }
        }

        List<WantedRow> rows =
        [
            .. conditions.Select(
                (condition, c) => new WantedRow(condition, leads[c], Differentiates(c) && ghostLayers[leads[c]] > 0)
            ),
        ];
        rows.AddRange(imposed.Select(field => new WantedRow(Problem.Equations[field], field, WantsGhost: false)));
        return Seated(part, rows, ghostLayers);
    }

    /// <summary>
    /// Gives each row an unknown to stand for: the kind that it wants, else one of its field, else any that is left.
    /// </summary>
    private static List<RowBlock> Seated(BoundaryPart part, List<WantedRow> rows, int[] ghostLayers)
    {
        List<Seat> free =
        [
            .. ghostLayers.SelectMany(
                (count, field) => Enumerable.Range(0, count + 1).Select(layer => new Seat(field, layer))
            ),
        ];
        Seat? Take(Predicate<Seat> fits)
        {
            Seat? seat = free.Find(fits);
            if (seat is not null)
            {
                free.Remove(seat);
            }

            return seat;
        }

        List<Seat?> firstChoices = rows.ConvertAll(row =>
            Take(seat => seat.Field == row.Field && (seat.Layer > 0) == row.WantsGhost)
        );
        List<RowBlock> blocks = [];
        foreach ((WantedRow row, Seat? firstChoice) in rows.Zip(firstChoices))
        {
            Seat taken = firstChoice ?? Take(seat => seat.Field == row.Field) ?? Take(_ => true)!;
            blocks.Add(new(row.Statement, part, part.Nodes, part.Points, taken.Field, taken.Layer));
        }

        return blocks;
    }

    private sealed record WantedRow(Statement Statement, int Field, bool WantsGhost);

    /// <summary>
    /// A seat is one unknown at a boundary node: a field's value there for the layer 0, and otherwise at a ghost.
    /// </summary>
    private sealed record Seat(int Field, int Layer);
}
