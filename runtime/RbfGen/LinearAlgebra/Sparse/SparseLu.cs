namespace RbfGen;

/// <summary>
/// This is the multifrontal LU factorisation of a sparse matrix with rows of about unit size. Rows are exchanged only
/// within a front, and a tiny pivot is enlarged, so its solutions are to be checked and refined.
/// </summary>
internal sealed unsafe class SparseLu : ILinearOperator<double>
{
    private const double SmallestPivot = 1e-13;

    /// <summary>
    /// A tiny pivot becomes this, the root of the rounding unit, which balances its own error against its growth.
    /// </summary>
    private const double EnlargedPivot = 1e-8;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly Dissection order;

    public SparseLu(SparseRows matrix, Dissection order, ProgressMonitor monitor)
    {
        Memory.Require(order.Bytes(2), "The sparse factorisation", "Use an iterative solver, or fewer nodes.");
        SparseRows transposed = matrix.Transposed();
        this.order = order;
        order.Eliminate(
            matrix.RowCount,
            lowerOnly: false,
            (front, dense, places) =>
            {
                Add(matrix, front, dense, places, skipped: 0);
                Add(transposed, front, dense.Transposed, places, skipped: front.Own.Length);
                return Eliminate(front, dense, monitor.Cancellation);
            },
            monitor
        );
    }

    public string Name => "sparse LU";

    public bool WasPerturbed { get; private set; }

    /// <param name="matrix">The matrix.</param>
    /// <param name="points">The sites.</param>
    /// <param name="sites">The site of each unknown.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static Dissection Order(SparseRows matrix, PointSet points, int[] sites, CancellationToken cancellation)
    {
        SparseRows members = SparseRows.Picking(sites, points.Count).Transposed();
        SparseRows oneWay = SparseRows.Build(
            points.Count,
            points.Count,
            (site, row) =>
            {
                foreach (int unknown in members.ColumnsOf(site))
                {
                    foreach (int column in matrix.ColumnsOf(unknown))
                    {
                        row.Add(sites[column], 1);
                    }
                }
            },
            cancellation: cancellation
        );
        SparseRows back = oneWay.Transposed();
        return new(
            SparseRows.Build(
                points.Count,
                points.Count,
                (site, row) => row.Add(oneWay, site, 1).Add(back, site, 1),
                cancellation: cancellation
            ),
            points,
            members,
            cancellation
        );
    }

    public void Apply(double[] b, double[] x)
    {
        b.CopyTo(x, 0);
        fixed (double* start = x)
        {
            order.Sweep(new((Real64*)start, x.Length, 1), Substitute);
        }
    }

    public void Dispose() => order.Dispose();

    private static void Substitute(Front front, Block<Real64> head, Block<Real64> tail, bool forward)
    {
        Block<Real64> triangles = front.Factor!.All[..head.Rows, ..];
        if (forward)
        {
            Lu<Real64>.Swap(head, front.Pivots, 0, head.Rows, undo: false);
            Blas.SolveTriangular(triangles, lower: true, unitDiagonal: true, head);
            Blas.AddProduct(tail, -1, front.Factor.All[head.Rows.., ..], head);
        }
        else
        {
            Blas.AddProduct(head, -1, front.Right!.All, tail);
            Blas.SolveTriangular(triangles, lower: false, unitDiagonal: false, head);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Add(SparseRows rows, Front front, Block<Real64> dense, int[] places, int skipped)
    {
        for (int i = 0; i < front.Own.Length; i++)
        {
            for (int k = rows.Starts[front.Own[i]]; k < rows.Starts[front.Own[i] + 1]; k++)
            {
                int j = places[rows.Columns[k]];
                if (j >= skipped)
                {
                    dense[i, j] += rows.Values[k];
                }
            }
        }
    }

    private bool Eliminate(Front front, Block<Real64> dense, CancellationToken cancellation)
    {
        int own = front.Own.Length;
        Block<Real64> triangles = dense[..own, ..own];
        Block<Real64> right = dense[..own, own..];
        Block<Real64> below = dense[own.., ..own];
        front.Pivots = new int[own];
        Lu<Real64>.Managed(triangles, front.Pivots, new(null, cancellation));
        for (int i = 0; i < own; i++)
        {
            if (Math.Abs(triangles[i, i].Uniform) < SmallestPivot)
            {
                triangles[i, i] = EnlargedPivot;
                WasPerturbed = true;
            }
        }

        Lu<Real64>.Swap(right, front.Pivots, 0, own, undo: false);
        Blas.SolveInStrips(triangles, lower: true, unitDiagonal: true, right, cancellation);
        Blas.SolveInStrips(triangles.Transposed, lower: true, unitDiagonal: false, below.Transposed, cancellation);
        Blas.AddProduct(dense[own.., own..], -1, below, right, cancellation: cancellation);

        front.Factor = new(front.Size, own);
        dense[.., ..own].CopyTo(front.Factor.All);
        front.Right = new(own, right.Columns);
        right.CopyTo(front.Right.All);
        return true;
    }
}
