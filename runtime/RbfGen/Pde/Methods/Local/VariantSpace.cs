namespace RbfGen;

/// <summary>
/// These are stencils that differ in size, shape or data, and are solved one by one. Where conditions enter them, each
/// condition's value at a node is one more unknown, which its own row gives outright.
/// </summary>
internal sealed class VariantSpace : CloudSpace
{
    /// <summary>
    /// A stencil is fragile if its centre has less than this share of the weights, where the operator gives it the main
    /// one.
    /// </summary>
    private const double LeastShare = 0.25;

    private const int Repairs = 6;

    /// <summary>A point at just the stencil's radius belongs to it, whichever way its distance was rounded.</summary>
    private const double RadiusRounding = 1e-9;

    /// <summary>Each repair widens a stencil's radius by this factor.</summary>
    private const double RadiusGrowth = 1.2;

    private readonly LocalSettings settings;
    private readonly RowBlock[] conditions;
    private readonly Functionals[] groups;
    private readonly PointSet points;
    private readonly KdTree tree;
    private readonly int[] extraSites;

    /// <summary>The condition at each node that has one.</summary>
    private readonly Dictionary<int, Datum> known = [];

    public VariantSpace(
        Layout layout,
        int field,
        StencilCloud cloud,
        LocalSettings settings,
        CancellationToken cancellation
    )
        : base(cloud, cancellation)
    {
        this.settings = settings;
        NodeSet nodes = cloud.Nodes;
        var subject = new Subject(layout.Problem.Fields[field]);
        conditions =
            Kind <= StencilBoundary.Direct
                ? []
                : Array.FindAll(layout.Blocks, block =>
                    block.IsCondition && block.Field == field && block.Statement.Op.Order > 0
                );
        var clock = new Clock(0);
        points = PointSet.Join([nodes.Points, cloud.Ghosts]);
        tree = new(points);
        groups =
        [
            new(points, Op.Identity),
            .. conditions.Select(block =>
                new Functionals(block.Points.At(clock), block.Statement.Op.Part(subject)).Tabulated()
            ),
        ];
        extraSites = [.. cloud.Owners, .. conditions.SelectMany(block => block.Nodes)];
        bool IsLinearInField(Op op) =>
            op.Nonlinear.Length == 0 && op.Terms.All(term => term.Derivative.Subject == subject);
        int expectedGhosts = Kind == StencilBoundary.Hermite ? extraSites.Length : 0;
        bool hasOtherGhosts = Kind > StencilBoundary.Direct && layout.Ghosts(field).Length != expectedGhosts;
        if (clock.WasRead || hasOtherGhosts || !conditions.All(block => IsLinearInField(block.Statement.Op)))
        {
            throw new InputException(
                "These stencil options need one linear condition on each field whose coefficients are "
                    + "constant in time. Use the default options."
            );
        }

        foreach ((int g, RowBlock block) in conditions.Index())
        {
            foreach ((int i, int node) in block.Nodes.Index())
            {
                known[node] = new(g + 1, i, node, points.Count + known.Count);
            }
        }

        Constraints =
            Kind is StencilBoundary.Embedded or StencilBoundary.Recovered && known.Count > 0
                ? (Recovery(), extraSites)
                : null;
    }

    public override int[] ExtraSites => extraSites;

    public override (SparseRows Rows, int[] Slots)? Constraints { get; }

    private StencilBoundary Kind => settings.Options.Boundary;

    private int Size => Cloud.Nodes.Count + extraSites.Length;

    public override int Slot(RowBlock block, int row, int usual) =>
        IsEmbedded(block) ? known[block.Nodes[row]].Unknown : usual;

    protected override SparseRows[] Stencils(RowBlock block, Functionals[] operators)
    {
        if (IsEmbedded(block))
        {
            return Array.ConvertAll(operators, _ =>
                SparseRows.Picking(Array.ConvertAll(block.Nodes, node => known[node].Unknown), Size)
            );
        }

        return Rows(operators, i => block.Nodes[i], Kind == StencilBoundary.Recovered ? StencilBoundary.Direct : Kind);
    }

    private bool IsEmbedded(RowBlock block) => Array.Exists(conditions, condition => condition.Start == block.Start);

    /// <summary>
    /// Returns each boundary value, less what the nearest inner node's stencil gives there. Its own neighbours may
    /// leave it undetermined.
    /// </summary>
    private SparseRows Recovery()
    {
        NodeSet nodes = Cloud.Nodes;
        PointSet places = points.Subset(extraSites);
        int[,] nearest = new KdTree(
            nodes.Points.Subset(Enumerable.Range(nodes.BoundaryCount, nodes.Count - nodes.BoundaryCount))
        ).Nearest(places, 1);
        SparseRows values = Rows(
            [new(places, Op.Identity)],
            i => nodes.BoundaryCount + nearest[i, 0],
            StencilBoundary.Embedded
        )[0];
        return SparseRows.Build(places.Count, Size, (i, row) => row.Add(values, i, -1).Add(extraSites[i], 1));
    }

    private SparseRows[] Rows(Functionals[] operators, Func<int, int> centreOf, StencilBoundary kind)
    {
        (int[] Columns, double[] Values)[][] rows = Array.ConvertAll(operators, targets =>
            new (int[], double[])[targets.Count]
        );
        foreach (Functionals targets in operators)
        {
            // This refuses an operator that the kernel is too rough for.
            new KernelPairs(settings.Kernel, targets.Slice(0, 1), points).Checked();
        }

        Workers.For(
            operators.FirstOrDefault()?.Count ?? 0,
            () => new LocalSystem(settings, groups, operators, tree),
            (i, system) =>
            {
                (Datum[] data, double[][] weights) = Repaired(system, operators, i, centreOf(i), kind);
                for (int op = 0; op < operators.Length; op++)
                {
                    rows[op][i] = (Array.ConvertAll(data, datum => datum.Unknown), weights[op]);
                }
            },
            Cancellation
        );
        return Array.ConvertAll(rows, own => SparseRows.FromRows(Size, own));
    }

    /// <summary>
    /// A stencil grows while it is singular or, unless the user gave its reach, fragile. The best one is kept.
    /// </summary>
    private (Datum[] Data, double[][] Weights) Repaired(
        LocalSystem system,
        Functionals[] operators,
        int target,
        int centre,
        StencilBoundary kind
    )
    {
        bool hasGivenReach = settings.Options is not { Radius: null, QuadrantFactor: null };
        double enough = hasGivenReach ? double.MinValue : LeastShare;
        (Datum[] Data, double[][] Weights, double Share) best = ([], [], double.NegativeInfinity);
        for (int attempt = 0; attempt <= Repairs && best.Share < enough; attempt++)
        {
            int[] near = Neighbours(system.Search, centre, attempt);
            IEnumerable<int> used =
                attempt > 0 && kind == StencilBoundary.Embedded ? WithFewConditions(near, centre) : near;
            Datum[] values = [.. used.Select(point => new Datum(0, point, point, point))];
            Datum[] data = kind switch
            {
                StencilBoundary.Hermite =>
                [
                    .. values,
                    .. values.Where(datum => known.ContainsKey(datum.Point)).Select(datum => known[datum.Point]),
                ],
                StencilBoundary.Embedded => Array.ConvertAll(values, datum =>
                    known.GetValueOrDefault(datum.Point, datum)
                ),
                _ => values,
            };
            if (system.Weights(target, data, kind == StencilBoundary.Hermite ? data : values) is not { } weights)
            {
                continue;
            }

            double share = weights.Zip(operators, (own, rows) => Share(data, own, rows, target, centre)).Min();
            if (share > best.Share)
            {
                best = (data, weights, share);
            }
        }

        if (best.Data.Length == 0)
        {
            throw new InputException(
                $"The stencil round {points[centre]} is singular for the kernel {settings.Kernel} and degree "
                    + $"{settings.Degree}. Use larger stencils, a larger epsilon, or a lower degree."
            );
        }

        return (best.Data, best.Weights);
    }

    /// <summary>
    /// A normal derivative on a flat wall is blind to the kernels on that wall, so more such conditions than values
    /// make a stencil singular.
    /// </summary>
    private IEnumerable<int> WithFewConditions(int[] near, int centre) =>
        near.Except(
            near.Where(known.ContainsKey)
                .OrderBy(point => points.SquaredDistance(centre, points, point))
                .Skip(Math.Max(1, near.Count(point => !known.ContainsKey(point))))
        );

    /// <summary>
    /// Returns, for diffusion, the centre's share, under the sign that damps. For a value, the reciprocal of the
    /// weights' size.
    /// </summary>
    private static double Share(Datum[] data, double[] weights, Functionals rows, int target, int centre)
    {
        double size = weights.Where((_, k) => data[k].Group == 0).Sum(Math.Abs);
        double diffusion = rows
            .Op.Terms.Where(term => term.Derivative is { Order: 2 } second && !second.Orders.Contains(1))
            .Sum(term => rows.Coefficient(term, target));
        if (rows.Op.Order == 0)
        {
            return 1 / size;
        }

        if (
            rows.Op.Order == 2
            && diffusion != 0
            && Array.FindIndex(data, datum => datum.Unknown == centre) is var middle and >= 0
        )
        {
            return -Math.Sign(diffusion) * weights[middle] / size;
        }

        return 1;
    }

    private int[] Neighbours(KdTree.Search search, int centre, int growth)
    {
        Point x = points[centre];
        double? radius = settings.Options.Radius
            ?? (settings.Options.QuadrantFactor is { } factor ? factor * QuadrantReach(search, centre) : null);
        int[] near = tree.Indices(
            radius is { } reach
                ? search.Within(x, reach * (1 + RadiusRounding) * Math.Pow(RadiusGrowth, growth))
                : search.Nearest(x, Math.Min(points.Count, settings.Size + 2 * growth))
        );

        // Only a stencil that holds a boundary node or a ghost can reach across a wall.
        NodeSet nodes = Cloud.Nodes;
        bool nearsBoundary = near.AsSpan().ContainsAnyExceptInRange(nodes.BoundaryCount, nodes.Count - 1);
        if (nearsBoundary && nodes.Walls.From(x, near.Max(other => Distance(centre, other))) is { } sees)
        {
            return Array.FindAll(near, point =>
                point == centre || sees(point < nodes.Count ? point : Cloud.Owners[point - nodes.Count])
            );
        }

        return near;
    }

    private double Distance(int from, int to) => Math.Sqrt(points.SquaredDistance(from, points, to));

    /// <summary>Returns the least radius that holds a neighbour in each quadrant that has one nearby.</summary>
    private double QuadrantReach(KdTree.Search search, int centre)
    {
        Point x = points[centre];
        int quadrants = 1 << x.Dimension;
        int[] nearest = tree.Indices(search.Nearest(x, Math.Min(points.Count, 3 * quadrants)));

        // A quadrant's bits are its signs. A point on an axis through the centre is in the quadrants on both sides of
        // it.
        bool IsIn(int quadrant, int other) =>
            other != centre
            && Enumerable
                .Range(0, x.Dimension)
                .All(axis => (1 - 2 * (quadrant >> axis & 1)) * (points[other][axis] - x[axis]) >= 0);
        double Nearest(int quadrant) =>
            nearest
                .Where(other => IsIn(quadrant, other))
                .Select(other => Distance(centre, other))
                .DefaultIfEmpty()
                .Min();
        return Enumerable.Range(0, quadrants).Max(Nearest);
    }
}
