using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a linear map from values at one set of points to values at another, as between the meshes of two coupled
/// solvers. It is made once from local stencils, and each use is one sparse product. It is immutable and thread-safe.
/// </summary>
public sealed class FieldTransfer
{
    private readonly SparseRows rows;

    private FieldTransfer(SparseRows rows) => this.rows = rows;

    /// <summary>
    /// Returns the map that interpolates, for a field such as a temperature or a displacement. It keeps constants, and
    /// polynomials up to the degree wherever the points determine them.
    /// </summary>
    /// <param name="from">Where the values are known. They may lie on a surface, and repeat.</param>
    /// <param name="to">Where they are wanted.</param>
    /// <param name="degree">The polynomial's degree.</param>
    /// <param name="size">The number of nearest points in a stencil. By default it suits the degree.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static FieldTransfer Consistent(
        PointSet from,
        PointSet to,
        int degree = 1,
        int? size = null,
        CancellationToken cancellation = default
    ) => new(Interpolating(from, to, degree, size, cancellation));

    /// <summary>
    /// Returns the map that shares each value out, for amounts such as forces or heat at nodes. It keeps their total,
    /// and their moments up to the degree. It is the transpose of the consistent map the other way, so the two do the
    /// same work on both sides.
    /// </summary>
    /// <param name="from">Where the amounts are known.</param>
    /// <param name="to">Where they are wanted. These may lie on a surface, and repeat.</param>
    /// <param name="degree">The polynomial's degree.</param>
    /// <param name="size">The number of nearest points that share an amount. By default it suits the degree.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static FieldTransfer Conservative(
        PointSet from,
        PointSet to,
        int degree = 1,
        int? size = null,
        CancellationToken cancellation = default
    ) => new(Interpolating(to, from, degree, size, cancellation).Transposed());

    /// <summary>Returns the values at the second set, from one at each point of the first.</summary>
    public double[] Apply(double[] values)
    {
        if (values.Length != rows.ColumnCount || Numbers.FirstNotFinite(values) >= 0)
        {
            throw new InputException($"Give a finite value for each of the {rows.ColumnCount} points.", nameof(values));
        }

        return rows.Times(values);
    }

    /// <summary>Returns its sparse matrix, with a row for each point of the second set.</summary>
    public Matrix<double> ToMatrix() => rows.ToMatrix();

    private static SparseRows Interpolating(
        PointSet nodes,
        PointSet targets,
        int degree,
        int? size,
        CancellationToken cancellation
    )
    {
        targets.RequireDimension(nodes.Dimension, nameof(targets), "other points");
        Require.AtLeast(Math.Min(nodes.Count, targets.Count), 1, "the number of points");
        Require.AtLeast(degree, 0);
        Require.AtLeast(size ?? 1, 1, nameof(size));

        // A point that repeats takes the mean of its copies.
        int[][] copies =
        [
            .. new KdTree(nodes, cancellation)
                .Clusters(0)
                .Index()
                .GroupBy(point => point.Item, point => point.Index)
                .Select(own => own.ToArray()),
        ];
        var means = SparseRows.FromRows(
            nodes.Count,
            Array.ConvertAll(copies, own => (own, Array.ConvertAll(own, _ => 1.0 / own.Length)))
        );
        PointSet distinct = nodes.Subset(copies.Select(own => own[0]));
        return new TransferStencils(distinct, targets, cancellation).Rows(degree, size).Times(means);
    }
}
