using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// This is a partition of unity: a small fit for each cell of a <see cref="CellTree"/>, blended by smooth weights that
/// sum to 1.
/// </summary>
internal sealed unsafe partial class PartitionModel : Model
{
    public const int HighestDimension = 4;

    /// <summary>A patch whose points are thinner than this, as along one drill hole, reaches out for more.</summary>
    private const double Thinness = 0.02;

    private readonly FitProblem problem;
    private readonly CellTree cells;
    private readonly int size;
    private readonly int[][] powers;

    /// <summary>The patches' points, as places in <see cref="nodes"/>.</summary>
    private readonly int[] members;

    /// <summary>
    /// In a new fit, the points in the k-d tree's order, so that a patch's lie together in memory; and their indices in
    /// the problem.
    /// </summary>
    private readonly (PointSet Points, int[]? Indices) nodes;

    /// <summary>
    /// For each patch: its middle; and its monomials' scale, then each column's weights and coefficients.
    /// </summary>
    private readonly double[] middles,
        solutions;

    /// <summary>The patches that needed a <see cref="FallbackFit"/>.</summary>
    private readonly ConcurrentDictionary<int, (int[] Members, Model Model)> special = new();

    private PartitionModel(
        FitProblem problem,
        (PointSet, int[]?) nodes,
        int size,
        CellTree cells,
        double[] middles,
        int[] members,
        Func<long, double[]> solutions
    )
    {
        this.problem = problem;
        this.nodes = nodes;
        this.size = size;
        this.cells = cells;
        this.middles = middles;
        this.members = members;
        powers = PolynomialBasis.Exponents(problem.Points.Dimension, problem.Degree);
        this.solutions = solutions((long)Patches * SolutionLength);
    }

    public int Patches => members.Length / size;

    private int SolutionLength => 1 + problem.Columns * (size + powers.Length);

    /// <summary>
    /// Returns the usual number of points in a patch. A cell's overlap grows with the dimension, so its patch must too.
    /// </summary>
    public static int UsualSize(int dimension) =>
        dimension switch
        {
            1 => 24,
            2 => 63,
            3 => 120,
            _ => 250,
        };

    public static int DefaultSize(FitProblem problem) =>
        (int)
            Math.Max(
                UsualSize(problem.Points.Dimension),
                3 * PolynomialBasis.Terms(problem.Points.Dimension, problem.Degree)
            );

    public static (Model Model, FitReport Report) Fit(FitProblem problem, int size, ProgressMonitor monitor)
    {
        var fallback = new FallbackFit(problem, Thinness);
        KdTree tree = problem.Tree.Value;
        (CellTree cells, double[] middles, int[] members) = CellTree.Build(
            tree,
            problem.Bounds,
            size,
            monitor.Cancellation
        );
        var model = new PartitionModel(problem, (tree.Sorted, tree.Order), size, cells, middles, members, length =>
            new double[DenseAlgebra.RequireArray(members.Length / size, (int)(length * size / members.Length), 8)]
        );
        FitProblem sorted = problem with
        {
            Points = tree.Sorted,
            Smoothing = Reordered(problem.Smoothing, tree.Order),
            Values = Reordered(problem.Values, tree.Order),
        };
        Simd.Run(new Fitter(model, sorted, fallback, monitor.Part(0.5, 1)));
        return (
            model,
            fallback.Survey(
                FitMethod.PartitionOfUnity,
                $"partition of unity, {model.Patches} patches of {size} points",
                size
            )
        );
    }

    public static PartitionModel Read(ModelFile file, FitProblem problem, int size)
    {
        int dimension = problem.Points.Dimension;
        int count = problem.Points.Count;
        int[] members = file.GetInRange("patches.members", 0, count);
        var cells = new CellTree(
            file.GetFinite<double>("cells.lower", dimension),
            file.GetFinite<double>("cells.upper", dimension),
            file.Get<int>("cells.nodes")
        );
        if (members.Length % size != 0 || dimension > HighestDimension || !cells.IsWellFormed(members.Length / size))
        {
            throw file.OutOfRange("cells.nodes");
        }

        var model = new PartitionModel(
            problem,
            (problem.Points, null),
            size,
            cells,
            file.GetFinite<double>("patches.middles", members.Length / size * dimension),
            members,
            length => file.GetFinite<double>("patches.solutions", length)
        );
        foreach (int patch in file.GetInRange("patches.special", 0, model.Patches))
        {
            int[] own = file.GetInRange($"patch{patch}.members", 0, count);
            model.special[patch] = (
                own,
                Expansions.Read(file, $"patch{patch}.", problem, [new(problem.Points.Subset(own), Op.Identity)])
            );
        }

        return model;
    }

    /// <summary>
    /// Returns a region, widened to hold the ball of nearest points of every patch that counts in it.
    /// </summary>
    public Cuboid Reach(Cuboid region) =>
        region.Holding(
            cells
                .Touching(region)
                .Select(patch =>
                {
                    var middle = new Point(middles, patch * region.Lower.Length, 1, region.Lower.Length);
                    PointSet own = special.TryGetValue(patch, out var grown)
                        ? problem.Points.Subset(grown.Members)
                        : nodes.Points.Subset([members[(patch + 1) * size - 1]]);
                    return (
                        middle,
                        1.000001
                            * Math.Sqrt(own.Max(point => NodeCloud.SquaredDistance(point.ToArray(), middle.ToArray())))
                    );
                })
        );

    public override void Write(ModelFile file, string prefix)
    {
        file.Put("cells.lower", cells.Lower);
        file.Put("cells.upper", cells.Upper);
        file.Put("cells.nodes", cells.Nodes);
        file.Put("patches.members", Indices(members));
        file.Put("patches.middles", middles);
        file.Put("patches.solutions", solutions);
        file.Put<int>("patches.special", [.. special.Keys.Order()]);
        foreach ((int patch, (int[] own, Model model)) in special.OrderBy(pair => pair.Key))
        {
            file.Put($"patch{patch}.members", own);
            model.Write(file, $"patch{patch}.");
        }
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        Simd.Run(new Blender(this, targets, monitor));

    [MethodImpl(Jit.Hot)]
    private static double[] Reordered(double[] columns, int[] order)
    {
        var result = new double[columns.Length];
        for (int start = 0; start < columns.Length; start += order.Length)
        {
            for (int i = 0; i < order.Length; i++)
            {
                result[start + i] = columns[start + order[i]];
            }
        }

        return result;
    }

    private int[] Indices(int[] places) =>
        nodes.Indices is { } indices ? Array.ConvertAll(places, place => indices[place]) : places;

    private sealed class Fitter(PartitionModel model, FitProblem problem, FallbackFit fallback, ProgressMonitor monitor)
        : IVectorised<Real64, bool>
    {
        public bool Run<V>()
            where V : unmanaged, ILanes<V>
        {
            double thinnest = fallback.Thinnest;
            monitor.For(
                Workers.ChunkCount(model.Patches, V.Count),
                () => new LocalBatch<V>(problem, model.size),
                (i, batch) => Solve(batch, i * V.Count, thinnest)
            );
            return true;
        }

        [MethodImpl(Jit.Hot)]
        private void Solve<V>(LocalBatch<V> batch, int first, double thinnest)
            where V : unmanaged, ILanes<V>
        {
            int size = model.size;
            int dimension = problem.Points.Dimension;
            int lanes = Math.Min(V.Count, model.Patches - first);
            int length = size + model.powers.Length;
            for (int lane = 0; lane < V.Count; lane++)
            {
                int patch = first + Math.Min(lane, lanes - 1);
                model.members.AsSpan(patch * size, size).CopyTo(batch.Indices.AsSpan(lane * size));
                for (int axis = 0; axis < dimension; axis++)
                {
                    ((double*)(batch.Origin + axis))[lane] = model.middles[patch * dimension + axis];
                }
            }

            uint sound = batch.Factor(thinnest);
            for (int column = 0; column < problem.Columns; column++)
            {
                ReadOnlySpan<double> values = problem.Values.AsSpan(column * problem.Points.Count);
                for (int lane = 0; lane < V.Count; lane++)
                {
                    for (int i = 0; i < size; i++)
                    {
                        ((double*)batch.F)[i * V.Count + lane] = values[batch.Indices[lane * size + i]];
                    }
                }

                // Taking one value out first makes constant data come back exactly.
                V offset = problem.Degree >= 0 ? batch.F[0] : 0;
                for (int i = 0; i < size; i++)
                {
                    batch.F[i] -= offset;
                }

                batch.System.Solve(batch.F, batch.G, constrained: false);
                for (int lane = 0; lane < lanes; lane++)
                {
                    Span<double> solution = model.solutions.AsSpan(
                        (first + lane) * model.SolutionLength,
                        model.SolutionLength
                    );
                    for (int i = 0; i < length && (sound >> lane & 1) == 1; i++)
                    {
                        solution[1 + column * length + i] =
                            ((double*)batch.F)[i * V.Count + lane] * (i < size ? problem.Sign : 1)
                            + (i == size ? Simd.Lane(offset, lane) : 0);
                    }

                    solution[0] = Simd.Lane(batch.Scale, lane);
                }
            }

            for (int lane = 0; lane < lanes; lane++)
            {
                if ((sound >> lane & 1) == 0)
                {
                    int[] own = fallback.Grow(
                        new(model.middles, (first + lane) * dimension, 1, dimension),
                        model.Indices(batch.Indices[(lane * size)..((lane + 1) * size)])
                    );
                    model.special[first + lane] = (own, fallback.Fit(own).Model);
                }
            }
        }
    }
}
