using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>These are threaded products and solvers for sparse MathNet matrices.</summary>
public static class SparseAlgebra
{
    /// <summary>Returns the product a x.</summary>
    public static double[] Multiply(Matrix<double> a, double[] x) =>
        SparseRows.Of(a).Times(Checked(x, a.ColumnCount, nameof(x)));

    /// <summary>Returns the x with a x = b, and the solver that found it, in words.</summary>
    /// <param name="a">A square matrix. Iterative solvers need each row's main entry on the diagonal.</param>
    /// <param name="b">The right-hand side.</param>
    /// <param name="solver">By default it is chosen from the size.</param>
    /// <param name="points">
    /// Where each unknown sits, for the ordering. By default, places are found from the matrix's graph.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="SolveException">The matrix is singular.</exception>
    public static (double[] Solution, string Solver) Solve(
        Matrix<double> a,
        double[] b,
        LinearSolver? solver = null,
        PointSet? points = null,
        CancellationToken cancellation = default
    )
    {
        if (a.RowCount != a.ColumnCount || (points?.Count ?? a.RowCount) != a.RowCount)
        {
            throw new InputException(
                $"The matrix is {a.RowCount} x {a.ColumnCount}. "
                    + "Give a square one, and any points with one for each row.",
                nameof(a)
            );
        }

        SparseRows rows = SparseRows.Of(a);
        int[] order = RowOrder.WithDiagonal(rows) ?? throw Singular();
        rows = SparseRows.Picking(order, order.Length).Times(rows);
        b = Checked(b, order.Length, nameof(b));
        using var system = new SparseSolver(
            rows,
            new(points ?? Embedding(rows), [.. Enumerable.Range(0, a.RowCount)], new int[a.RowCount]),
            solver,
            solvesOften: false,
            new(null, cancellation)
        );
        if (system.EstimateCondition() > SparseSolver.HighestCondition)
        {
            throw Singular();
        }

        return (Numbers.ToDoubles(system.Solve(Numbers.AsReal(Array.ConvertAll(order, row => b[row])))), system.Name);
    }

    private static SolveException Singular() =>
        new("The matrix is singular to working precision. Check for empty or repeated rows.");

    private static double[] Checked(double[] values, int length, string argument)
    {
        if (!(values.Length == length && Numbers.FirstNotFinite(values) < 0))
        {
            throw new InputException($"Give {length} finite values. There are {values.Length}.", argument);
        }

        return values;
    }

    /// <summary>
    /// Returns the distances in the graph from three unknowns that are far apart serve as coordinates.
    /// </summary>
    private static PointSet Embedding(SparseRows rows)
    {
        SparseRows back = rows.Transposed();
        double[] Distances(int start)
        {
            double[] distances = [.. Enumerable.Repeat(-1.0, rows.RowCount)];
            var queue = new Queue<int>();
            double farthest = -1;
            foreach (
                int seed in Enumerable
                    .Range(0, rows.RowCount)
                    .Prepend(start)
                    .Take(rows.RowCount + Math.Sign(rows.RowCount))
                    .Where(seed => distances[seed] < 0)
            )
            {
                for (
                    distances[seed] = farthest + 1, queue.Enqueue(seed);
                    queue.TryDequeue(out int node);
                    farthest = distances[node]
                )
                {
                    foreach (
                        int other in ((int[])[.. rows.ColumnsOf(node), .. back.ColumnsOf(node)]).Where(other =>
                            distances[other] < 0
                        )
                    )
                    {
                        distances[other] = distances[node] + 1;
                        queue.Enqueue(other);
                    }
                }
            }

            return distances;
        }

        List<double[]> axes = [Distances(0)];
        while (axes.Count < 4)
        {
            axes.Add(
                Distances(
                    Enumerable
                        .Range(0, rows.RowCount)
                        .DefaultIfEmpty()
                        .MaxBy(node => axes.Skip(axes.Count > 1 ? 1 : 0).Min(axis => axis.ElementAtOrDefault(node)))
                )
            );
        }

        return PointSet.FromColumns([.. axes.Skip(1)]);
    }
}
