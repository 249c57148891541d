namespace RbfGen;

/// <summary>Solves the usual differences of second order in a box, by fast sine transforms.</summary>
internal sealed class BoxMethod(double? spacing) : Method
{
    internal override Capabilities Capabilities =>
        new(Features.Flat)
        {
            Orders = [2],
            Dimensions = [2, 3],
            Equations =
                "Poisson's and the Helmholtz equations, with constant coefficients and Dirichlet data, in a "
                + "box along the axes",
        };

    public override string ToString() => "differences in a box";

    /// <summary>Whether the domain is its own bounding box.</summary>
    public static bool IsBox(NodeSet nodes) =>
        nodes is { Domain: { } domain }
        && Enumerable
            .Range(0, nodes.BoundaryCount)
            .All(node =>
                Enumerable
                    .Range(0, nodes.Dimension)
                    .Any(axis =>
                        Math.Min(
                            nodes.Points[node][axis] - domain.Lower[axis],
                            domain.Upper[axis] - nodes.Points[node][axis]
                        )
                        <= 100 * domain.Tolerance
                    )
            )
        && Quadrature
            .Product(domain.Lower.Zip(domain.Upper, (low, high) => new[] { low, high }))
            .All(corner => domain.Contains(new(corner)));

    internal override string? Objection(PosedProblem problem)
    {
        if (KnownEquation.Of(problem) is null)
        {
            return KnownEquation.Unknown;
        }

        if (!IsBox(problem.Nodes))
        {
            return "needs a box";
        }

        return problem.Parts.Any(part => part.Conditions[0].Op.Order > 0) ? "takes no condition on a derivative" : null;
    }

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        KnownEquation equation = KnownEquation.Of(problem)!;
        Domain domain = problem.Nodes.Domain!;
        double h = spacing ?? problem.Nodes.Spacings.Min();
        var grid = new Grid(
            [.. domain.Lower],
            [.. domain.Upper],
            [
                .. domain.Lower.Zip(domain.Upper, (low, high) =>
                    (int)Math.Clamp(Math.Round((high - low) / h), 4, 1e8) + 1
                ),
            ]
        );
        NodeSet nodes = NodeSet.From(domain, grid.Points);
        int[] counts = [.. grid.Counts];
        int[][] indices =
        [
            .. nodes.Points.Select(p =>
                counts.Select((_, axis) => (int)Math.Round((p[axis] - grid.Lower[axis]) / grid.Step(axis))).ToArray()
            ),
        ];
        double[] values = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(node => Given(problem, nodes, node))];

        // The source, less what the boundary's values add to their neighbours' rows, is continued as an odd function
        // along each axis.
        int[] doubled = Array.ConvertAll(counts, count => 2 * count - 2);
        var right = new double[LatticeTransform.Size(doubled)];
        void Add(int[] index, double value)
        {
            foreach (
                int[] image in index.Zip(counts).All(each => each.First > 0 && each.First < each.Second - 1)
                    ? Quadrature.Product(index.Select(i => new[] { i, -i }))
                    : []
            )
            {
                right[LatticeTransform.Place(image.Zip(doubled, (i, count) => (i + count) % count), doubled)] +=
                    image.Aggregate(value, (signed, i) => signed * Math.Sign(i));
            }
        }

        PointSet inner = nodes.Points.Subset(Enumerable.Range(nodes.BoundaryCount, nodes.Count - nodes.BoundaryCount));
        problem
            .Equations[0]
            .Tabulate(inner.At(new(0)))
            .Index()
            .ToList()
            .ForEach(source => Add(indices[nodes.BoundaryCount + source.Index], source.Item));
        foreach (
            (int node, int axis) in Enumerable
                .Range(0, values.Length * counts.Length)
                .Select(k => Math.DivRem(k, counts.Length))
                .Where(each => indices[each.Quotient][each.Remainder] % (counts[each.Remainder] - 1) == 0)
        )
        {
            Add(
                [
                    .. indices[node]
                        .Select(
                            (i, k) =>
                                k != axis ? i
                                : i == 0 ? 1
                                : i - 1
                        ),
                ],
                -equation.Lead * values[node] / Math.Pow(grid.Step(axis), 2)
            );
        }

        double least = double.PositiveInfinity;
        double most = 0;
        double[] solved = LatticeTransform.Filter(
            right,
            doubled,
            place =>
            {
                int[] waves = LatticeTransform.Indices(place, doubled);
                double symbol =
                    equation.Plain
                    - equation.Lead
                        * waves
                            .Select(
                                (k, axis) => Math.Pow(2 * double.SinPi((double)k / doubled[axis]) / grid.Step(axis), 2)
                            )
                            .Sum();
                bool isSine = waves.Zip(counts).All(each => each.First % (each.Second - 1) != 0);
                (least, most) = isSine
                    ? (Math.Min(least, Math.Abs(symbol)), Math.Max(most, Math.Abs(symbol)))
                    : (least, most);
                return isSine ? 1 / symbol : 0;
            },
            options.Cancellation
        );
        if (!(most / least < SparseSolver.HighestCondition))
        {
            throw new SolveException(
                "The system is singular: the wave number is a resonance of the grid. Change it, or the spacing."
            );
        }

        NodeSet own = nodes.Subset([.. Enumerable.Range(0, nodes.Count)], nodes.SidesOf);
        var cloud = new StencilCloud(
            own,
            own.Points.Subset([]),
            [],
            new Polyharmonic(5),
            4,
            2 * RbfFdMethod.UsualSize(counts.Length, 4)
        );
        return Solution.Of(
            problem,
            new StencilField(
                cloud,
                [.. values, .. indices[values.Length..].Select(index => solved[LatticeTransform.Place(index, doubled)])]
            ),
            new(ToString(), "sine transforms", inner.Count, most / least)
        );
    }

    private static double Given(PosedProblem problem, NodeSet grid, int node)
    {
        PointSet point = grid.Points.Subset([node]).WithNormals(PointSet.FromRows([grid.SidesOf(node)[0].Normal]));
        BoundaryPart part = problem.PartNamed(
            problem.Nodes.HasOwnLabels ? [] : problem.Nodes.Relabel(grid.NamesOf(node), point[0])
        )
            ?? throw new InputException(
                $"The domain has no named condition at {point[0]}. "
                    + "Make the nodes with Domain.Fill or NodeSet.From(grid)."
            );
        return EdgeCondition.Tabulate(part.Conditions[0], point)[0] is var (value, _, data) ? data / value : 0;
    }
}
