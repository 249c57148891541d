using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is RBF-FD: sparse matrices that take values at nodes to an operator's values at targets.</summary>
public static class Stencils
{
    /// <summary>
    /// Returns the sparse differentiation matrix, with a row for each target and a column for each node.
    /// </summary>
    /// <param name="nodes">Where the function is known.</param>
    /// <param name="targets">Where the operator is wanted.</param>
    /// <param name="op">The operator.</param>
    /// <param name="degree">
    /// The weights are exact for polynomials up to this degree. By default, the operator's order plus one.
    /// </param>
    /// <param name="size">
    /// The number of nearest nodes to use. By default, twice the polynomial's terms. A degenerate stencil grows.
    /// </param>
    /// <param name="kernel">
    /// By default the cubic, or the lowest odd power that is smooth enough for the operator.
    /// </param>
    /// <param name="neighbors">
    /// Each target's nodes, as <see cref="KdTree.Nearest"/> gives them, in place of a search.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">
    /// No stencil can be exact at some target, or the kernel is too rough for the operator.
    /// </exception>
    public static Matrix<double> Weights(
        PointSet nodes,
        PointSet targets,
        Op op,
        int? degree = null,
        int? size = null,
        IKernel? kernel = null,
        int[,]? neighbors = null,
        CancellationToken cancellation = default
    ) => Weights(nodes, targets, [op], degree, size, kernel, neighbors, cancellation)[0];

    /// <summary>Returns a matrix for each operator, from one factorisation of each stencil.</summary>
    public static Matrix<double>[] Weights(
        PointSet nodes,
        PointSet targets,
        Op[] ops,
        int? degree = null,
        int? size = null,
        IKernel? kernel = null,
        int[,]? neighbors = null,
        CancellationToken cancellation = default
    )
    {
        targets.RequireDimension(nodes.Dimension, nameof(targets), nameof(nodes));
        Require.AtLeast(ops.Length, 1, nameof(ops));
        int order = ops.Max(op => op.Order);
        FitProblem problem = Space(
            nodes,
            kernel ?? (order <= 2 ? new Cubic() : new Polyharmonic(order + 1 | 1)),
            degree ?? order + 1
        );
        double terms = PolynomialBasis.Terms(nodes.Dimension, problem.Degree);
        int count = Math.Min(
            nodes.Count,
            neighbors?.GetLength(1) ?? size ?? (int)Math.Min(int.MaxValue, Math.Max(2 * terms, 2 * nodes.Dimension + 1))
        );
        if (count < Math.Max(1, terms))
        {
            throw new InputException(
                $"A stencil of degree {problem.Degree} needs at least {Math.Max(1, terms)} nodes, and has "
                    + $"{count}. Use more nodes, or a lower degree.",
                nameof(size)
            );
        }

        if (
            neighbors is not null
            && (
                neighbors.GetLength(0) != targets.Count
                || neighbors.GetLength(1) != count
                || !AreIndices(neighbors, nodes.Count)
            )
        )
        {
            throw new InputException(
                $"Give a row of neighbours for each of the {targets.Count} targets, with distinct indices "
                    + $"from 0 to {nodes.Count - 1}.",
                nameof(neighbors)
            );
        }

        return
        [
            .. Rows(
                    problem,
                    count,
                    [.. ops.Select(op => new Functionals(targets, op))],
                    new(null, cancellation),
                    neighbors
                )
                .Select(rows => rows.ToMatrix()),
        ];
    }

    internal static FitProblem Space(PointSet nodes, IKernel kernel, int degree)
    {
        Require.AtLeast(degree, -1);
        KernelCode code = KernelCode.Of(FlatStencil.InLimit(kernel, nodes.Diameter));
        if (!(code.Smoothness > 0))
        {
            throw new InputException(
                $"The kernel {code} has no value at r = 0, so it cannot interpolate. "
                    + "Use a kernel such as ThinPlate or Cubic.",
                nameof(kernel)
            );
        }

        return new(code, Definiteness.Of(code, nodes.Diameter).Sign, degree, nodes, [], Frame.Plain.Noise(nodes))
        {
            Columns = 0,
        };
    }

    internal static SparseRows[] Rows(
        FitProblem problem,
        int size,
        Functionals[] operators,
        ProgressMonitor monitor,
        int[,]? given = null,
        int[]? excluded = null,
        StencilScreen? screen = null,
        bool strict = true
    )
    {
        int count = operators[0].Count;
        SparseRows.RequireEntries((double)count * size * operators.Length);
        SparseRows[] matrices =
        [
            .. operators.Select(_ => new SparseRows(
                problem.Points.Count,
                [.. Enumerable.Range(0, count + 1).Select(row => row * size)],
                GC.AllocateUninitializedArray<int>(count * size),
                GC.AllocateUninitializedArray<double>(count * size)
            )),
        ];
        var grown = new ConcurrentDictionary<(int Target, int Op), (int[], double[])>();
        void Store(int target, int op, ReadOnlySpan<int> indices, ReadOnlySpan<double> weights)
        {
            (int[] columns, double[] values, int start) =
                indices.Length == size
                    ? (matrices[op].Columns, matrices[op].Values, target * size)
                    : (new int[indices.Length], new double[indices.Length], 0);
            SparseRows.Sort(
                indices,
                weights,
                columns.AsSpan(start, indices.Length),
                values.AsSpan(start, indices.Length)
            );
            if (indices.Length != size)
            {
                grown[(target, op)] = (columns, values);
            }
        }

        Simd.Run(
            new StencilEngine(problem, size, operators, Store, monitor)
            {
                Given = given,
                Excluded = excluded,
                Screen = screen,
                Strict = strict,
            }
        );
        if (grown.IsEmpty)
        {
            return matrices;
        }

        return
        [
            .. matrices.Select(
                (matrix, op) =>
                    SparseRows.FromRows(
                        matrix.ColumnCount,
                        [
                            .. Enumerable
                                .Range(0, count)
                                .Select(row => grown.TryGetValue((row, op), out var own) ? own : matrix.Row(row)),
                        ]
                    )
            ),
        ];
    }

    [MethodImpl(Jit.Hot)]
    private static bool AreIndices(int[,] neighbors, int count)
    {
        foreach (int index in neighbors)
        {
            if ((uint)index >= (uint)count)
            {
                return false;
            }
        }

        return true;
    }
}
