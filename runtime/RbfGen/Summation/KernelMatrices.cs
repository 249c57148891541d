using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are kernel matrices: entry (i, j) is the operator applied to phi(scales[j] |target - centre j|), at target i.
/// </summary>
public static unsafe class KernelMatrices
{
    /// <summary>Returns the dense matrix, with a row for each target.</summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="op">The operator, in the target.</param>
    /// <param name="targets">The rows.</param>
    /// <param name="centres">The columns.</param>
    /// <param name="scales">A shape parameter for each centre, which multiplies r.</param>
    /// <param name="centreOp">An operator in the centre, as symmetric collocation needs.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">
    /// The dimensions disagree, or the operator does not exist at a target that is a centre.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The matrix is too large.</exception>
    public static Matrix<double> Matrix(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    ) => Dense<double, Real64>(kernel, op, targets, centres, scales, centreOp, cancellation);

    /// <summary>Overwrites a dense matrix of the right size, so that its memory is used again.</summary>
    public static void Fill(
        this IKernel kernel,
        Matrix<double> matrix,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    )
    {
        if (
            matrix.RowCount != targets.Count
            || matrix.ColumnCount != centres.Count
            || matrix.AsColumnMajorArray() is not { } dense
        )
        {
            throw new InputException(
                $"Give a dense matrix with {targets.Count} rows, one for each target, and {centres.Count} "
                    + "columns, one for each centre.",
                nameof(matrix)
            );
        }

        double[] entries = dense;
        Fill<double, Real64>(entries, kernel, op, targets, centres, scales, centreOp, cancellation);
    }

    /// <summary>Returns the dense matrix in single precision.</summary>
    public static Matrix<float> MatrixSingle(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    ) => Dense<float, Real32>(kernel, op, targets, centres, scales, centreOp, cancellation);

    /// <summary>Returns the dense matrix in double-double precision, indexed [target, centre].</summary>
    public static DoubleDouble[,] MatrixDoubleDouble(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    )
    {
        var entries = new DoubleDouble[
            DenseAlgebra.RequireArray(targets.Count, centres.Count, 2 * sizeof(DoubleDouble))
        ];
        Fill<DoubleDouble, Real128>(entries, kernel, op, targets, centres, scales, centreOp, cancellation);
        var matrix = new DoubleDouble[targets.Count, centres.Count];
        for (int i = 0; i < entries.Length; i++)
        {
            matrix[i % targets.Count, i / targets.Count] = entries[i];
        }

        return matrix;
    }

    /// <summary>Returns the matrix of a kernel with a support radius, in compressed rows.</summary>
    /// <exception cref="ArgumentException">The kernel has no support radius.</exception>
    public static Matrix<double> SparseMatrix(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        CancellationToken cancellation = default
    ) =>
        SparseAssembler
            .Of(new KernelPairs(KernelCode.Of(kernel), new(targets, op), centres, scales).Checked(), cancellation)
            .ToMatrix();

    private static Matrix<TPublic> Dense<TPublic, T>(
        IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales,
        Op? centreOp,
        CancellationToken cancellation
    )
        where TPublic : unmanaged, IEquatable<TPublic>, IFormattable
        where T : unmanaged, ILanes<T>
    {
        ArgumentNullException.ThrowIfNull(targets);
        ArgumentNullException.ThrowIfNull(centres);
        TPublic[] entries = GC.AllocateUninitializedArray<TPublic>(
            DenseAlgebra.RequireArray(targets.Count, centres.Count, sizeof(T))
        );
        Fill<TPublic, T>(entries, kernel, op, targets, centres, scales, centreOp, cancellation);
        return Matrix<TPublic>.Build.Dense(targets.Count, centres.Count, entries);
    }

    private static void Fill<TPublic, T>(
        TPublic[] entries,
        IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales,
        Op? centreOp,
        CancellationToken cancellation
    )
        where TPublic : unmanaged
        where T : unmanaged, ILanes<T>
    {
        fixed (TPublic* start = entries)
        {
            Assembler<T>.Fill(
                KernelCode.Of(kernel),
                new(targets, op),
                new(centres, centreOp ?? Op.Identity),
                new((T*)start, targets.Count, centres.Count),
                scales: scales,
                cancellation: cancellation
            );
        }
    }
}
