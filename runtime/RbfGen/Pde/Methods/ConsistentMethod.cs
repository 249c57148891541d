namespace RbfGen;

/// <summary>Collocation with <see cref="CorrectedKernels"/>. They are not cardinal, so the unknowns are weights.</summary>
internal sealed class ConsistentMethod : Method
{
    private readonly KernelCode kernel;
    private readonly int degree;

    public ConsistentMethod(IKernel kernel, int degree)
    {
        Require.AtLeast(degree, 0);
        (this.kernel, this.degree) = (KernelCode.Of(kernel), degree);
        _ = double.IsFinite(this.kernel.SupportRadius) ? 0 : throw new InputException($"The kernel {this.kernel} has no support radius. Use a compact one, such as Wendland.", nameof(kernel));
    }

    public override string ToString() => $"consistent collocation of degree {degree} with {kernel}";

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        RequireNotPeriodic(problem.Nodes);
        RequireFlat(problem.Nodes);
        var layout = new Layout(problem, BoundaryEquations.WhereFree);
        SparseSpace Of(int field) => layout.Ghosts(field) is var ghosts
            ? new Space(problem.Nodes, new(kernel, PointSet.Join([problem.Nodes.Points, Ghosts.Place(problem.Nodes, ghosts, (_, _) => true)]), degree), [.. ghosts.Select(ghost => ghost.Node)], options)
            : null!;
        return (Discretisation<T>)(object)new SparseCollocation(layout, Of, options);
    }

    private sealed class Space(NodeSet nodes, CorrectedKernels shapes, int[] ghosts, SolveOptions options) : SparseSpace
    {
        public override int[] ExtraSites => ghosts;

        private SparseRows AtNodes => field ??= shapes.Matrix(new(nodes.Points, Op.Identity), options.Cancellation);

        public override SparseRows[] Matrices(RowBlock block, Functionals[] operators) => Array.ConvertAll(operators, rows => shapes.Matrix(rows, options.Cancellation));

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
            using var solver = new SparseSolver(matrix, new(nodes.Points, [.. Enumerable.Range(0, nodes.Count), .. ghosts], new int[size]), LinearSolver.Direct, solvesOften: false, new(null, options.Cancellation));
            return Numbers.ToDoubles(solver.Solve(Numbers.AsReal(values(nodes.Points))));
        }

        public override double[] Values(double[] unknowns) => AtNodes.Times(unknowns);

        public override Model Field(double[] unknowns) => new CorrectedField(shapes, unknowns);
    }
}

/// <summary>A sum of corrected kernels.</summary>
internal sealed class CorrectedField(CorrectedKernels shapes, double[] weights) : Model
{
    public const string Kind = "consistent";
    private const int Band = 20_000;

    public static CorrectedField Read(ModelFile file, string prefix, KernelCode kernel, int dimension) => file.GetPoints(prefix + "centres", dimension) is var centres
        ? new(new(kernel, centres, file.GetInt(prefix + "degree", 0, PolynomialBasis.MostTerms)), file.GetFinite<double>(prefix + "weights", centres.Count))
        : null!;

    public override double[] Evaluate(Functionals targets, Watch watch) => [.. Enumerable.Range(0, Workers.Pieces(targets.Count, Band))
        .SelectMany(band => shapes.Matrix(targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band)), watch.Cancellation).Times(weights))];

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, shapes.Kernel);
        file.Put(prefix + "degree", shapes.Degree);
        file.PutPoints(prefix + "centres", shapes.Centres);
        file.Put(prefix + "weights", weights);
    }
}
