namespace RbfGen;

/// <summary>
/// This is collocation with <see cref="CorrectedKernels"/>. They are not cardinal, so the unknowns are weights.
/// </summary>
internal sealed class ConsistentMethod : DiscreteMethod
{
    private readonly KernelCode kernel;
    private readonly int degree;

    public ConsistentMethod(IKernel kernel, int degree)
    {
        Require.AtLeast(degree, 0);
        this.kernel = KernelCode.Of(kernel);
        this.degree = degree;
        if (!double.IsFinite(this.kernel.SupportRadius))
        {
            throw new InputException(
                $"The kernel {this.kernel} has no support radius. Use a compact one, such as Wendland.",
                nameof(kernel)
            );
        }
    }

    internal override Capabilities Capabilities => new(Features.Collocation);

    public override string ToString() => $"consistent collocation of degree {degree} with {kernel}";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        NodeSet nodes = problem.Nodes;
        var layout = new Layout(problem, BoundaryEquations.WhereFree);
        SparseSpace SpaceOf(int field)
        {
            (int Node, int Layer)[] ghosts = layout.Ghosts(field);
            var centres = PointSet.Join([nodes.Points, Ghosts.Place(nodes, ghosts, (_, _) => true)]);
            return new CorrectedSpace(
                nodes,
                new(kernel, centres, degree),
                [.. ghosts.Select(ghost => ghost.Node)],
                options
            );
        }

        return new SparseCollocation(layout, SpaceOf, options);
    }

    private sealed class CorrectedSpace(NodeSet nodes, CorrectedKernels shapes, int[] ghosts, SolveOptions options)
        : SparseSpace
    {
        public override int[] ExtraSites => ghosts;

        private SparseRows AtNodes => field ??= shapes.Matrix(new(nodes.Points, Op.Identity), options.Cancellation);

        public override SparseRows[] Matrices(RowBlock block, Functionals[] operators) =>
            Array.ConvertAll(operators, rows => shapes.Matrix(rows, options.Cancellation));

        /// <summary>A ghost takes the weight of its node.</summary>
        public override double[] Interpolate(Func<PointSet, double[]> values)
        {
            int size = nodes.Count + ghosts.Length;
            SparseRows matrix = SparseRows.Build(size, size, (i, row) =>
            {
                if (i < nodes.Count)
                {
                    row.Add(AtNodes, i, 1);
                    return;
                }

                row.Add(i, 1);
                row.Add(ghosts[i - nodes.Count], -1);
            });
            using var solver = new SparseSolver(
                matrix,
                new(nodes.Points, [.. Enumerable.Range(0, nodes.Count), .. ghosts], new int[size]),
                LinearSolver.Direct,
                solvesOften: false,
                new(null, options.Cancellation)
            );
            return Numbers.ToDoubles(solver.Solve(Numbers.AsReal(values(nodes.Points))));
        }

        public override double[] Values(double[] unknowns) => AtNodes.Times(unknowns);

        public override Model Field(double[] unknowns) => new CorrectedField(shapes, unknowns);
    }
}
