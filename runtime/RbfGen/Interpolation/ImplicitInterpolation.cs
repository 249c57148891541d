using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is implicit local interpolation (Rubasinghe, Yao, Niu and Tsogtgerel, "Polyharmonic splines interpolation on
/// scattered data in 2D and 3D with applications", 2023). The unknowns are the values at the targets. Each datum is
/// written as the local interpolant of the targets round it, and that sparse system is solved by least squares.
/// </summary>
public static class ImplicitInterpolation
{
    /// <summary>
    /// The system breaks down as the targets near the data in number, so more than this share are split into subsets.
    /// </summary>
    private const double MostTargets = 0.9,
        HighestCondition = 1e7;

    /// <summary>There must be this many times as many data points as a local interpolant has nodes.</summary>
    private const double PointsPerNeighbour = 2.5;

    /// <summary>A residual above this share of the data's range earns a warning.</summary>
    private const double ResidualLimit = 0.05;

    /// <summary>Returns the values at the targets, which must be spread over all the data.</summary>
    /// <param name="points">Where the values are known.</param>
    /// <param name="values">One for each point.</param>
    /// <param name="targets">Where values are wanted.</param>
    /// <param name="kernel">r^8 log r by default.</param>
    /// <param name="degree">The degree of the local polynomials.</param>
    /// <param name="neighbors">The size of a local interpolant.</param>
    /// <param name="useData">Whether a local interpolant takes the other data points as well as the targets.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">The targets are too few, or are not spread over the data.</exception>
    public static (double[] Values, FitReport Report) Evaluate(
        PointSet points,
        double[] values,
        PointSet targets,
        IKernel? kernel = null,
        int degree = 3,
        int neighbors = 30,
        bool useData = false,
        CancellationToken cancellation = default
    )
    {
        targets.RequireDimension(points.Dimension, nameof(targets), "data points");
        double terms = Math.Max(1, PolynomialBasis.Terms(points.Dimension, degree));
        bool areValuesSound = values.Length == points.Count && Numbers.FirstNotFinite(values) < 0;
        if (
            !areValuesSound
            || neighbors < terms
            || Math.Min(targets.Count, points.Count / PointsPerNeighbour) <= neighbors
        )
        {
            throw new InputException(
                $"Give one finite value for each point, at least {terms} neighbors, more targets than "
                    + "neighbors, and 2.5 times as many points."
            );
        }

        // A target that is a data point is known. The others are split into subsets that are each spread as they are.
        var results = new double[targets.Count];
        int[,] nearest = new KdTree(points).Nearest(targets, 1, cancellation);
        ILookup<bool, int> known = Enumerable
            .Range(0, targets.Count)
            .ToLookup(i => targets.SquaredDistance(i, points, nearest[i, 0]) == 0);
        foreach (int i in known[true])
        {
            results[i] = values[nearest[i, 0]];
        }

        int[] open = [.. known[false]];
        int subsets = (int)Math.Ceiling(open.Length / (MostTargets * points.Count));
        var monitor = new ProgressMonitor(null, cancellation);
        double residual = 0;
        double condition = 1;
        foreach (int[] subset in subsets == 0 ? [] : Deal(targets, open, subsets))
        {
            PointSet unknowns = targets.Subset(subset);
            PointSet nodes = useData ? PointSet.Join([unknowns, points]) : unknowns;

            // No datum takes part in its own local interpolant.
            int[]? excluded = useData ? [.. Enumerable.Range(subset.Length, points.Count)] : null;
            FitProblem space = Stencils.Space(nodes, kernel ?? new Polyharmonic(8), degree);
            SparseRows weights = Stencils.Rows(
                space,
                Math.Min(neighbors, nodes.Count - 1),
                [new(points, Op.Identity)],
                monitor,
                excluded: excluded
            )[0];
            double[] b =
            [
                .. values.Zip(weights.Times([.. new double[subset.Length], .. values]), (value, fromData) =>
                    value - fromData
                ),
            ];
            using var system = new SparseLeastSquares(FirstColumns(weights, subset.Length), unknowns, monitor);
            if (!(system.ConditionNumber < HighestCondition))
            {
                throw new InputException(
                    "The data does not determine the targets (condition "
                        + Invariant($"{system.ConditionNumber:0e+0}). ")
                        + "Implicit interpolation needs irregular targets that are spread over all the "
                        + "data, and nowhere denser. Use Interpolant.Fit."
                );
            }

            (double[] solution, double[] errors) = system.Solve(b);
            foreach ((int target, double value) in subset.Zip(solution))
            {
                results[target] = value;
            }

            residual = Math.Max(residual, Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors)));
            condition = Math.Max(condition, system.ConditionNumber);
        }

        double range = values.Max() - values.Min();
        var report = new FitReport(
            FitMethod.LeastSquares,
            $"implicit local interpolation in {subsets} subset(s)",
            residual / (range > 0 ? range : 1),
            condition
        )
        {
            PointCount = points.Count,
        };
        if (!(report.Residual < ResidualLimit))
        {
            report = report.Warn(
                "The targets reproduce the data badly, so they are too few or are not spread over all of it. "
                    + "Use Interpolant.Fit."
            );
        }

        return (results, report);
    }

    /// <summary>
    /// Deals targets into subsets. Each run of neighbouring targets gives one to every subset, starting with a
    /// different one each time, so that a grid does not part into lines.
    /// </summary>
    private static IEnumerable<int[]> Deal(PointSet targets, int[] indices, int subsets)
    {
        // This is Fibonacci hashing: the top twelve bits of a multiple of 2^32 over the golden ratio.
        static int Start(int run) => (int)((uint)run * 0x9E3779B9 >> 20);
        int[] order = SpatialOrder.Of(targets.Subset(indices), leafSize: subsets);
        return Enumerable
            .Range(0, order.Length)
            .GroupBy(i => (i + Start(i / subsets)) % subsets, i => indices[order[i]])
            .Select(subset => subset.Order().ToArray());
    }

    private static SparseRows FirstColumns(SparseRows matrix, int count)
    {
        (int[], double[]) Shortened(int i)
        {
            (int[] columns, double[] values) = matrix.Row(i);
            int kept = columns.Count(column => column < count);
            return (columns[..kept], values[..kept]);
        }

        return count == matrix.ColumnCount
            ? matrix
            : SparseRows.FromRows(count, [.. Enumerable.Range(0, matrix.RowCount).Select(Shortened)]);
    }
}
