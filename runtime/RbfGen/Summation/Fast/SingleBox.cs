namespace RbfGen;

/// <summary>
/// This class stands Chebyshev nodes in for many centres: a smooth kernel is interpolated in the centre, so each weight
/// is shared among the nodes.
/// </summary>
internal sealed unsafe class SingleBox
{
    private const int Piece = 8192;

    private const double Accuracy = 1e-11;

    /// <summary>Beyond these orders, the box's nodes are about as many as the centres of a dense system.</summary>
    private const int HighestOrderInSpace = 14,
        HighestOrderInPlane = 32;

    private readonly PointSet centres;
    private readonly ChebyshevGrid grid;
    private readonly Box box;

    public SingleBox(PointSet centres, int order)
    {
        this.centres = centres;
        grid = new(order, centres.Dimension);
        box = BoxTree.Root(centres, centres, 0).Root;
        PointSet offsets = grid.Nodes(box.HalfWidth);
        Nodes = PointSet.Create(grid.Count, grid.Dimension, (i, axis) => box.Middle[axis] + offsets[i][axis]);
    }

    public PointSet Nodes { get; }

    public int Order => grid.Order;

    /// <summary>
    /// Returns the order at which a kernel is interpolated to about 1e-11 on the box of some points; null if that is
    /// too high.
    /// </summary>
    public static int? OrderFor(KernelCode kernel, PointSet points)
    {
        if (!double.IsPositiveInfinity(kernel.Smoothness))
        {
            return null;
        }

        double half = BoxTree.Root(points, points, 0).Root.HalfWidth;
        int order = LevelBasis.LeastOrder(
            new(kernel, Op.Identity, points.Dimension, Accuracy, 0),
            half,
            2 * half,
            near: true
        );
        return order <= (points.Dimension == 3 ? HighestOrderInSpace : HighestOrderInPlane) ? Math.Max(4, order) : null;
    }

    /// <summary>Returns the weights at the nodes.</summary>
    public double[] Gather(double[] weights) => Simd.Run(new Gathering(this, weights));

    private sealed class Gathering(SingleBox owner, double[] weights) : IVectorised<Real64, double[]>
    {
        public double[] Run<V>()
            where V : unmanaged, ILanes<V>
        {
            ChebyshevGrid grid = owner.grid;
            Box box = owner.box;
            using Dense<Real64> moments = new(grid.Count, Workers.ChunkCount(weights.Length, Piece));
            using Dense<Real64> total = Dense<Real64>.Zero(4 * grid.Count, 1);
            using Dense<Real64> transform = grid.ToCoefficients();
            Workers.For(
                moments.All.Columns,
                () => new Buffer<V>(grid.ScratchLength),
                (i, scratch) =>
                {
                    fixed (double* w = weights)
                    {
                        grid.Moments(
                            owner.centres,
                            new(i * Piece, Math.Min(weights.Length, (i + 1) * Piece)),
                            w,
                            box.Middle,
                            1 / box.HalfWidth,
                            (double*)moments.All.At(0, i),
                            scratch.Pointer
                        );
                    }
                }
            );
            moments.All.AddTimes([.. Enumerable.Repeat((Real64)1, moments.All.Columns)], total.All.Column(0));
            ChebyshevGrid.AddMapped(
                total.All.Start,
                [.. Enumerable.Repeat(transform.All.Transposed, grid.Dimension)],
                total.All.At(grid.Count, 0),
                total.All.At(2 * grid.Count, 0)
            );
            return Numbers.ToDoubles(total.ToArray()[grid.Count..(2 * grid.Count)]);
        }
    }
}
