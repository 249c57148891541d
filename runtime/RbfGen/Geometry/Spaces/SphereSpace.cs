namespace RbfGen;

/// <summary>This is the unit sphere, or in two dimensions the unit circle.</summary>
internal sealed class SphereSpace(int dimension) : CurvedSpace(dimension)
{
    /// <summary>
    /// This is a little less than the chord to the rim of a hemisphere, where the projection folds over.
    /// </summary>
    private const double ChartRadius = 1.3;

    public override SpaceKind Kind => SpaceKind.Sphere;

    /// <summary>Gets its length or area.</summary>
    public double Measure => Dimension == 2 ? Math.Tau : 4 * Math.PI;

    public override Op Acting(Op op) => op.AlongSphere(Dimension);

    public override PointSet Require(PointSet points) => points.Count > 0 ? Sphere.Require(points) : points;

    public override PointSet Project(PointSet points) =>
        PointSet.Create(points.Count, Dimension, (i, axis) => points[i][axis] / Vec.Of(points[i]).Length);

    /// <summary>Returns evenly spread points.</summary>
    public PointSet Nodes(int count) => Dimension == 2 ? Sphere.Circle(count) : Sphere.Fibonacci(count);

    public override double[] Weights(PointSet points) => Sphere.Weights(points);

    /// <summary>It is the chord of the mesh norm, which is an angle.</summary>
    public override double FillDistance(PointSet points) => 2 * Math.Sin(Sphere.MeshNorm(points) / 2);

    /// <summary>Each chart is the projection of the nearest nodes onto the tangent plane.</summary>
    public override Chart[] Charts(
        KdTree nodes,
        PointSet ghosts,
        int[] owners,
        PointSet targets,
        int size,
        CancellationToken cancellation
    )
    {
        Chart ChartOf(int[] members, int target)
        {
            Vec place = Vec.Of(targets[target]);
            Vec[] offsets = Array.ConvertAll(members, member => Vec.Of(nodes.Points[member]) - place);
            if (offsets[^1].Length > ChartRadius)
            {
                throw new InputException(
                    $"The stencil at {targets[target]} covers nearly a hemisphere. Use more nodes, or a lower degree."
                );
            }

            (Vec first, Vec second) = place.Tangents();
            Vec Projected(Vec offset) => new(Vec.Dot(offset, first), Vec.Dot(offset, second), 0);
            return new([first, second], members, Array.ConvertAll(offsets, Projected));
        }

        return [.. nodes.Nearest(targets, size, cancellation).Cast<int>().Chunk(size).Select(ChartOf)];
    }

    /// <summary>The square of Laplace-Beltrami is Lap^2 - 2 (n + 1) Lap in n dimensions.</summary>
    public override IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> InChart(Derivative derivative) =>
        derivative switch
        {
            { Beltramis: 2 } => [(new(2, []), _ => 1), (new(1, []), _ => -2 * (Freedom + 1))],
            { Beltramis: > 2 } => throw new InputException(
                "Stencils on the sphere reach the square of the Laplacian. Write higher powers as a system."
            ),
            { Beltramis: 0, Laplacians: > 0 } => [(derivative, _ => 1)],
            _ => base.InChart(derivative),
        };
}
