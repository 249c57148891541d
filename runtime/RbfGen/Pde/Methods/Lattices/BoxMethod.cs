namespace RbfGen;

/// <summary>This class solves the usual differences of second order in a box, by fast sine transforms.</summary>
internal sealed class BoxMethod(double? spacing) : Method
{
    /// <summary>A boundary node may lie this many of the domain's tolerances from a side of the box.</summary>
    private const double SideTolerance = 100;

    /// <summary>An axis has at least enough steps for a stencil, and few enough to count in an integer.</summary>
    private const double FewestSteps = 4,
        MostSteps = 1e8;

    /// <summary>
    /// Values between the grid's points come from stencils of this degree, which adds no error of its own.
    /// </summary>
    private const int FieldDegree = 4;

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

    /// <summary>Tells whether the domain is its own bounding box.</summary>
    public static bool IsBox(NodeSet nodes)
    {
        if (nodes.Domain is not { } domain)
        {
            return false;
        }

        double ToSide(int node, int axis) =>
            Math.Min(nodes.Points[node][axis] - domain.Lower[axis], domain.Upper[axis] - nodes.Points[node][axis]);
        bool IsOnSide(int node) =>
            Enumerable.Range(0, nodes.Dimension).Any(axis => ToSide(node, axis) <= SideTolerance * domain.Tolerance);
        IEnumerable<double[]> corners = Quadrature.Product(
            domain.Lower.Zip(domain.Upper, (low, high) => new[] { low, high })
        );
        return Enumerable.Range(0, nodes.BoundaryCount).All(IsOnSide)
            && corners.All(corner => domain.Contains(new(corner)));
    }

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
        int[] counts =
        [
            .. domain.Lower.Zip(domain.Upper, (low, high) =>
                (int)Math.Clamp(Math.Round((high - low) / h), FewestSteps, MostSteps) + 1
            ),
        ];
        var grid = new Grid([.. domain.Lower], [.. domain.Upper], counts);
        NodeSet nodes = NodeSet.From(domain, grid.Points);
        int[] IndexOf(Point p) =>
            [.. counts.Select((_, axis) => (int)Math.Round((p[axis] - grid.Lower[axis]) / grid.Step(axis)))];
        int[][] indices = [.. nodes.Points.Select(IndexOf)];
        double[] values = [.. Enumerable.Range(0, nodes.BoundaryCount).Select(node => Given(problem, nodes, node))];

        // The right-hand side is the source, less what the boundary's values add to their neighbours' rows.
        var right = new OddExtension(counts);
        PointSet inner = nodes.Points.Subset(Enumerable.Range(nodes.BoundaryCount, nodes.Count - nodes.BoundaryCount));
        foreach ((int i, double source) in problem.Equations[0].Tabulate(inner.At(new(0))).Index())
        {
            right.Add(indices[nodes.BoundaryCount + i], source);
        }

        for (int node = 0; node < values.Length; node++)
        {
            foreach (
                int axis in Enumerable
                    .Range(0, counts.Length)
                    .Where(axis => indices[node][axis] % (counts[axis] - 1) == 0)
            )
            {
                int[] neighbour = [.. indices[node]];
                neighbour[axis] += neighbour[axis] == 0 ? 1 : -1;
                right.Add(neighbour, -equation.Lead * values[node] / Math.Pow(grid.Step(axis), 2));
            }
        }

        (double[] solved, double condition) = DividedBySymbol(right, equation, grid, options.Cancellation);
        if (!(condition < SparseSolver.HighestCondition))
        {
            throw new SolveException(
                "The system is singular: the wave number is a resonance of the grid. Change it, or the spacing."
            );
        }

        NodeSet own = nodes.Subset([.. Enumerable.Range(0, nodes.Count)], nodes.SidesOf);
        int stencilSize = 2 * RbfFdMethod.UsualSize(counts.Length, FieldDegree);
        var cloud = new StencilCloud(own, own.Points.Subset([]), [], new Polyharmonic(5), FieldDegree, stencilSize);
        IEnumerable<double> inside = indices[values.Length..]
            .Select(index => solved[LatticeTransform.Place(index, right.Periods)]);
        return Solution.Of(
            problem,
            new StencilField(cloud, [.. values, .. inside]),
            new(ToString(), "sine transforms", inner.Count, condition)
        );
    }

    /// <summary>
    /// Divides each sine by its eigenvalue, Plain - Lead times the sum of (2 sin(pi k / n) / h)^2 over the axes.
    /// </summary>
    private static (double[] Solution, double Condition) DividedBySymbol(
        OddExtension right,
        KnownEquation equation,
        Grid grid,
        CancellationToken cancellation
    )
    {
        int[] periods = right.Periods;
        double least = double.PositiveInfinity;
        double most = 0;
        double Reciprocal(int place)
        {
            int[] waves = LatticeTransform.Indices(place, periods);
            if (waves.Where((k, axis) => k % (periods[axis] / 2) == 0).Any())
            {
                return 0;
            }

            double laplacian = waves
                .Select((k, axis) => Math.Pow(2 * double.SinPi((double)k / periods[axis]) / grid.Step(axis), 2))
                .Sum();
            double symbol = equation.Plain - equation.Lead * laplacian;
            least = Math.Min(least, Math.Abs(symbol));
            most = Math.Max(most, Math.Abs(symbol));
            return 1 / symbol;
        }

        double[] solution = LatticeTransform.Filter(right.Values, periods, Reciprocal, cancellation);
        return (solution, most / least);
    }

    /// <summary>
    /// This continues values on a grid as an odd function along each axis, so that their Fourier series has only sines.
    /// </summary>
    private sealed class OddExtension
    {
        private readonly int[] counts;

        public OddExtension(int[] counts)
        {
            this.counts = counts;
            Periods = Array.ConvertAll(counts, count => 2 * count - 2);
            Values = new double[LatticeTransform.Size(Periods)];
        }

        public int[] Periods { get; }

        public double[] Values { get; }

        /// <summary>
        /// Adds a value and its mirror images. An odd function is zero on the grid's boundary, so nothing is added
        /// there.
        /// </summary>
        public void Add(int[] index, double value)
        {
            if (index.Where((i, axis) => i <= 0 || i >= counts[axis] - 1).Any())
            {
                return;
            }

            foreach (int[] image in Quadrature.Product(index.Select(i => new[] { i, -i })))
            {
                int place = LatticeTransform.Place(image.Zip(Periods, (i, period) => (i + period) % period), Periods);
                Values[place] += image.Aggregate(value, (signed, i) => signed * Math.Sign(i));
            }
        }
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
