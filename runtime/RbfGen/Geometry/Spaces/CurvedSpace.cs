namespace RbfGen;

/// <summary>These are the points of a stencil on a curved space, laid out in a plane round its target.</summary>
/// <param name="Axes">The orthonormal directions in space that the plane's axes have at the target.</param>
/// <param name="Members">The points.</param>
/// <param name="Places">Their coordinates in the plane.</param>
internal sealed record Chart(Vec[] Axes, int[] Members, Vec[] Places)
{
    /// <summary>A rough chart has at most this many points, and serves this degree.</summary>
    public const int RoughSize = 16,
        RoughDegree = 2;

    /// <summary>
    /// Tells whether it spans a sharp bend. A wide stencil there would give false modes, and no higher order.
    /// </summary>
    public bool IsRough { get; init; }

    /// <summary>Gets the nodes and weights that stand in for its Laplacian, where that would not be stable.</summary>
    public (int[] Nodes, double[] Weights)? Laplacian { get; init; }

    /// <summary>
    /// Returns the places of charts of one size as copies round the origin of one plane, and which copies each has.
    /// </summary>
    public static (PointSet Copies, int[,] Own) Stacked(Chart[] charts, int dimension)
    {
        PointSet copies = Vec.Points([.. charts.SelectMany(chart => chart.Places)], dimension);
        var own = new int[charts.Length, charts[0].Members.Length];
        System.Buffer.BlockCopy(Enumerable.Range(0, copies.Count).ToArray(), 0, own, 0, sizeof(int) * copies.Count);
        return (copies, own);
    }
}

/// <summary>This is a curve or a surface. It weighs its own nodes, and stencils on it are made in charts.</summary>
internal abstract class CurvedSpace(int dimension) : Space(dimension)
{
    public sealed override int Freedom => Dimension - 1;

    /// <summary>Its own derivatives are already the simplest terms.</summary>
    public sealed override Op Expanded(Op op) => op;

    /// <summary>Returns the weights of a quadrature rule on its nodes.</summary>
    public abstract double[] Weights(PointSet points);

    /// <summary>Returns the largest distance from any place in it to the nearest node.</summary>
    public abstract double FillDistance(PointSet points);

    /// <summary>Returns the chart of each target's stencil. The ghosts are numbered after the nodes.</summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="ghosts">The ghosts.</param>
    /// <param name="owners">The node of each ghost.</param>
    /// <param name="targets">The targets.</param>
    /// <param name="size">The number of points in a stencil.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public abstract Chart[] Charts(
        KdTree nodes,
        PointSet ghosts,
        int[] owners,
        PointSet targets,
        int size,
        CancellationToken cancellation
    );

    /// <summary>
    /// Returns a derivative at a chart's target, as multiples of plain ones in its coordinates. There the surface
    /// gradient and Laplace-Beltrami are the plane's gradient and Laplacian.
    /// </summary>
    public virtual IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> InChart(Derivative derivative)
    {
        if (derivative.Order > 2)
        {
            throw new InputException(
                $"Stencils on a curved surface do not reach {derivative}. Write it as a system of second order."
            );
        }

        IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> terms =
        [
            (new(derivative.Beltramis + derivative.Laplacians, []), _ => 1),
        ];
        foreach (int component in derivative.Orders.SelectMany((order, axis) => Enumerable.Repeat(axis, order)))
        {
            terms = terms.SelectMany(
                _ => Enumerable.Range(0, Freedom),
                (term, k) =>
                    (
                        term.Plain.Then(Derivative.Along(k)),
                        (Func<Vec[], double>)(axes => term.Factor(axes) * axes[k][component])
                    )
            );
        }

        return terms;
    }
}
