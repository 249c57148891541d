namespace RbfGen;

/// <summary>This is the multifrontal Cholesky factorisation of a sparse matrix whose unknowns sit at points.</summary>
internal sealed class SparseCholesky(SparseRows matrix, Dissection order) : Factors<Real64>
{
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    public override string Name => "sparse Cholesky";

    public override int Size => matrix.RowCount;

    public override double Norm => matrix.RowSizes().Max();

    /// <summary>
    /// Factors the matrix. It returns null if the matrix, which must hold both triangles, is not positive definite.
    /// </summary>
    public static SparseCholesky? Of(SparseRows matrix, PointSet points, ProgressMonitor monitor = default)
    {
        var order = new Dissection(matrix, points, null, monitor.Cancellation);
        Memory.Require(order.Bytes(1), "The sparse factorisation", "Use a smaller support, or a partition of unity.");
        if (
            order.Eliminate(
                matrix.RowCount,
                lowerOnly: true,
                (front, dense, places) => Eliminate(matrix, front, dense, places, monitor.Cancellation),
                monitor
            )
        )
        {
            return new(matrix, order);
        }

        order.Dispose();
        return null;
    }

    public override void Solve(Block<Real64> b, bool transposed) => order.Sweep(b, (front, head, tail, forward) =>
        {
            Block<Real64> triangle = front.Factor!.All[..head.Rows, ..];
            Block<Real64> below = front.Factor.All[head.Rows.., ..];
            if (forward)
            {
                Blas.SolveTriangular(triangle, lower: true, unitDiagonal: false, head);
                Blas.AddProduct(tail, -1, below, head);
            }
            else
            {
                Blas.AddProduct(head, -1, below.Transposed, tail);
                Blas.SolveTriangular(triangle.Transposed, lower: false, unitDiagonal: false, head);
            }
        });

    public override void Dispose() => order.Dispose();

    [MethodImpl(Jit.Hot)]
    private static bool Eliminate(
        SparseRows matrix,
        Front front,
        Block<Real64> dense,
        int[] places,
        CancellationToken cancellation
    )
    {
        int own = front.Own.Length;
        for (int j = 0; j < own; j++)
        {
            for (int k = matrix.Starts[front.Own[j]]; k < matrix.Starts[front.Own[j] + 1]; k++)
            {
                int i = places[matrix.Columns[k]];
                if (i >= j)
                {
                    dense[i, j] += matrix.Values[k];
                }
            }
        }

        bool definite = Cholesky<Real64>.Eliminate(dense, own, cancellation);
        front.Factor = new(front.Size, own);
        dense[.., ..own].CopyTo(front.Factor.All);
        return definite;
    }
}
