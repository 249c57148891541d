namespace RbfGen;

/// <summary>This part holds node sets that are made from others.</summary>
public sealed partial class NodeSet
{
    /// <summary>Gets the period along each axis, or 0.</summary>
    internal double[] Periods
    {
        get => field ??= new double[Dimension];
        private init;
    }

    /// <summary>Tells whether these are some of a problem's nodes, and so must be saved beside them.</summary>
    internal bool IsSubset { get; private init; }

    /// <summary>Takes the domain's names at a point of the boundary to those that it has here.</summary>
    internal Func<string[], Point, string[]> Relabel { get; private init; } = (names, _) => names;

    internal Walls Walls => field ??= new(this);

    internal KdTree BoundaryTree => field ??= new(Points.Subset(Enumerable.Range(0, BoundaryCount)));

    /// <summary>
    /// Returns the same nodes, with one more name on the faces where a test holds. Unlike a domain's, this test may
    /// read <see cref="Point.Normal"/>.
    /// </summary>
    public NodeSet Named(string name, Func<Point, bool> where)
    {
        Require.NotBlank(name);
        return Renamed(
            (names, point) =>
                where(point) ? [.. names.Where(other => other != Unnamed).Prepend(name).Distinct()] : names
        );
    }

    /// <summary>
    /// Returns the same nodes, with the names that a function gives to a point from those that it has.
    /// </summary>
    internal NodeSet Renamed(Func<string[], Point, string[]> rename)
    {
        BoundaryRule Relabelled(BoundaryRule rule) =>
            BoundaryRule.Labelled(rule.Points.Select((point, i) => rename(rule.Names[rule.Labels[i]], point)))
                is var (labels, names)
                ? rule with
                {
                    Labels = labels,
                    Names = names,
                }
                : rule;
        NodeSide[][] renamed =
        [
            .. sides.Select(
                (own, node) =>
                    Array.ConvertAll(own, side =>
                        side with
                        {
                            Names = rename(side.Names, Point.OnBoundary(Points[node].ToArray(), side.Normal)),
                        }
                    )
            ),
        ];
        return new(Points, renamed, spacings, Domain, spacing, Ghosts.Count > 0, [.. Warnings], skin)
        {
            Periods = Periods,
            Share = Share,
            Tree = Tree,
            HasOwnLabels = HasOwnLabels,
            Relabel = (names, point) => rename(Relabel(names, point), point),
            boundary = boundary,
            weights = weights,
            surface = new(() => Relabelled(Surface)),
            probes = new(() => Probes is null ? null : Relabelled(Probes)),
        };
    }

    /// <summary>Returns the names of the boundary node that is nearest to a point.</summary>
    internal string[] NearestNames(Vec x) =>
        NamesOf(BoundaryTree.Order[BoundaryTree.NewSearch().Nearest(new(x.ToArray(Dimension)), 1)[0]]);

    /// <summary>Returns a spacing at each node that close pairs among the user's own nodes do not upset.</summary>
    internal double[] SmoothSpacings() => Workers.Map(Count, node => spacing.At(Points[node].ToArray()));

    /// <summary>Returns the nodes within about three spacings of one, nearest first.</summary>
    internal IEnumerable<int> Around(int node) =>
        Tree.Indices(Tree.NewSearch().Nearest(Points[node], Math.Min(Count, 8 << Dimension)))
            .OrderBy(other => Points.SquaredDistance(node, Points, other));

    /// <summary>Returns some of the nodes, with other faces. Those that have any must come first.</summary>
    internal NodeSet Subset(int[] chosen, Func<int, NodeSide[]> sidesOf) =>
        new(
            Points.Subset(chosen),
            [.. chosen.Select(sidesOf).TakeWhile(own => own.Length > 0)],
            Array.ConvertAll(chosen, node => spacings[node]),
            null,
            spacing,
            false,
            []
        )
        {
            IsSubset = true,
        };

    /// <summary>
    /// Joins the two ends of each periodic axis: the nodes of the upper face go, and those of the lower are no longer
    /// on it.
    /// </summary>
    internal NodeSet Wrapped()
    {
        if (Domain is not { PeriodicAxes: [_, ..] } domain)
        {
            return this;
        }

        NodeSide[] Remaining(int node) => domain.OffSeams(Points[node].ToArray(), SidesOf(node));
        int[] kept =
        [
            .. Enumerable
                .Range(0, Count)
                .Where(node => !domain.IsUpperEnd(Points[node].ToArray()))
                .OrderBy(node => Remaining(node).Length == 0),
        ];
        NodeSide[][] keptSides = [.. kept.Select(Remaining).TakeWhile(own => own.Length > 0)];
        double[] periods = domain.Periods(boundary.Value);
        PointSet points = Points.Subset(kept);

        // A node of an upper face gives its weight to its image on the lower.
        double[] Folded()
        {
            double Home(int i, int axis) =>
                Points[i][axis] - (Points[i][axis] < domain.Upper[axis] - domain.WideTolerance ? 0 : periods[axis]);
            int[,] images = new KdTree(points).Nearest(PointSet.Create(Count, Dimension, Home), 1);
            var folded = new double[kept.Length];
            for (int node = 0; node < Count; node++)
            {
                folded[images[node, 0]] += weights.Value[node];
            }

            return folded;
        }

        return new(
            points,
            keptSides,
            Array.ConvertAll(kept, node => spacings[node]),
            domain,
            spacing,
            Ghosts.Count > 0,
            [.. Warnings]
        )
        {
            Periods = periods,
            boundary = boundary,
            weights = new(Folded),
        };
    }
}
