namespace RbfGen;

/// <summary>
/// These are levels of ever more points with ever smaller supports, each of which fits what those before it leave
/// (Floater and Iske, 1996; Le Gia, Sloan and Wendland, 2012). Each level's matrix is sparse, symmetric and definite.
/// </summary>
internal sealed class Cascade : IDisposable
{
    private const int FewEnough = 100;

    /// <summary>A condition number needs only two digits, which this many products find.</summary>
    private const double EigenvalueTolerance = 1e-2;

    private const int EigenvalueProducts = 30;

    private readonly KernelCode kernel;
    private readonly Op op;
    private readonly (
        Functionals Centres,
        double[] Scales,
        SparseRows Matrix,
        double Sign,
        SparseCholesky Factors
    )[] levels;

    /// <param name="kernel">A compact kernel.</param>
    /// <param name="op">A constant operator of even order, which the data is for.</param>
    /// <param name="trial">The operator on the kernel that makes a trial function.</param>
    /// <param name="levels">Each with its support, as a multiple of the kernel's.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public Cascade(
        KernelCode kernel,
        Op op,
        Op trial,
        IReadOnlyList<(PointSet Points, double Width)> levels,
        ProgressMonitor monitor
    )
    {
        this.kernel = kernel;
        this.op = op;
        this.levels =
        [
            .. levels.Select(
                (level, j) =>
                {
                    double[] scales = [.. Enumerable.Repeat(1 / level.Width, level.Points.Count)];
                    SparseRows matrix = SparseAssembler.Of(
                        new KernelPairs(kernel, new(level.Points, op * trial), level.Points, scales).Checked(),
                        monitor.Cancellation
                    );
                    double sign = Math.Sign(matrix.ValuesOf(0)[matrix.ColumnsOf(0).IndexOf(0)]);
                    System.Numerics.Tensors.TensorPrimitives.Multiply<double>(matrix.Values, sign, matrix.Values);
                    return (
                        new Functionals(level.Points, trial),
                        scales,
                        matrix,
                        sign,
                        SparseCholesky.Of(
                            matrix,
                            level.Points,
                            j == levels.Count - 1 ? monitor : monitor with { Progress = null }
                        )
                            ?? throw new InputException(
                                $"The matrix of level {j + 1} is not definite. "
                                    + "Use a positive definite kernel such as Wendland's with a smaller support, "
                                    + "and a definite operator."
                            )
                    );
                }
            ),
        ];
    }

    public Functionals[] Groups => Array.ConvertAll(levels, level => level.Centres);

    /// <summary>
    /// Each coarser level has twice the support, and points twice as far apart, until the support spans the points or
    /// few are left.
    /// </summary>
    public static List<(PointSet Points, double Width)> Levels(KernelCode kernel, PointSet points, double spacing)
    {
        if (!double.IsFinite(kernel.SupportRadius))
        {
            throw new InputException(
                $"A multiscale method needs a compact kernel, and {kernel} is not. Use Wendland's."
            );
        }

        List<(PointSet Points, double Width)> levels = [(points, 1)];
        while (
            levels[0] is (var finer, var width)
            && finer.Count > FewEnough
            && width * kernel.SupportRadius < 2 * points.Diameter
        )
        {
            levels.Insert(0, (finer.Subset(new KdTree(finer).Thinned(_ => 1.5 * width * spacing)), 2 * width));
        }

        return levels;
    }

    /// <summary>Returns the condition number of a level in the 2-norm, from its extreme eigenvalues.</summary>
    public double Condition(int level, CancellationToken cancellation)
    {
        (_, _, SparseRows matrix, _, SparseCholesky factors) = levels[level];
        double Largest(Func<double[], double[]> map) =>
            new Arnoldi(map, matrix.RowCount, 1, cancellation)
                .Largest(1, EigenvalueTolerance, EigenvalueProducts)[0]
                .Value.Magnitude;
        return Largest(x => matrix.Times(x)) * Largest(x => Numbers.ToDoubles(factors.Solve(Numbers.AsReal(x))));
    }

    /// <summary>Returns the weights of all levels so far, after each level.</summary>
    public IEnumerable<Real64[]> Solve(Func<PointSet, double[]> data, CancellationToken cancellation)
    {
        Real64[] weights = [];
        foreach ((int j, (Functionals centres, _, _, double sign, SparseCholesky factors)) in levels.Index())
        {
            Real64[] soFar =
                j == 0 ? [] : Expansion(j, weights, [], -1).Sum(new(centres.Points, op), new(null, cancellation));
            Real64[] rest = Numbers.FromDoubles<Real64>(data(centres.Points)).Add(-1, soFar);
            weights = [.. weights, .. factors.Solve(rest).Select(weight => weight * sign)];
            yield return weights;
        }
    }

    /// <summary>
    /// Returns the expansion of the first levels, with a constant for each column if the degree is 0.
    /// </summary>
    public Expansion<Real64> Expansion(int count, Real64[] weights, Real64[] constants, int degree)
    {
        PointSet finest = levels[^1].Centres.Points;
        var basis = PolynomialBasis.For(finest, degree, dropsFlatDirections: false, Frame.Plain.Noise(finest));
        double[] scales = [.. levels.Take(count).SelectMany(level => level.Scales)];
        int columns = weights.Length / levels.Take(count).Sum(level => level.Centres.Count);
        return new(kernel, Groups[..count], weights, basis, constants, columns, scales);
    }

    public void Dispose() => Array.ForEach(levels, level => level.Factors.Dispose());
}

/// <summary>This is multiscale interpolation. The levels are subsets of the data.</summary>
internal sealed class MultiscaleSystem : GlobalSystem
{
    private readonly Cascade cascade;

    public MultiscaleSystem(FitProblem problem, ProgressMonitor monitor)
    {
        cascade = new(
            problem.Kernel,
            Op.Identity,
            Op.Identity,
            Cascade.Levels(problem.Kernel, problem.Points, problem.Spacing),
            monitor
        );
        Report = new(
            FitMethod.Multiscale,
            $"sparse Cholesky on {cascade.Groups.Length} level(s)",
            0,
            cascade.Condition(cascade.Groups.Length - 1, monitor.Cancellation)
        );
    }

    public override FitReport Report { get; }

    public override bool IsSingular => false;

    protected override int Bits => Real64.Bits;

    public override void Dispose() => cascade.Dispose();

    protected override Solved? Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor)
    {
        Real64[] weights =
        [
            .. values
                .Chunk(problem.Rows)
                .SelectMany(column =>
                    cascade
                        .Solve(
                            points => [.. problem.Tree.Value.Nearest(points, 1).Cast<int>().Select(i => column[i])],
                            monitor.Cancellation
                        )
                        .Last()
                ),
        ];
        Expansion<Real64> model = cascade.Expansion(
            cascade.Groups.Length,
            weights,
            problem.Degree < 0 ? [] : Numbers.FromDoubles<Real64>(offsets),
            problem.Degree
        );
        return new(
            model,
            [
                .. model
                    .Evaluate(problem.Groups[0], new(null, monitor.Cancellation))
                    .Zip(problem.Values, (found, wanted) => wanted - found),
            ]
        );
    }
}
