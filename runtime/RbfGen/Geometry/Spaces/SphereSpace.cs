namespace RbfGen;

/// <summary>This is the unit sphere, or in two dimensions the unit circle.</summary>
internal sealed class SphereSpace(int dimension) : CurvedSpace(dimension)
{
    public override SpaceKind Kind => SpaceKind.Sphere;

    public override double Measure => Dimension == 2 ? Math.Tau : 4 * Math.PI;

    /// <summary>
    /// This is a little less than the chord to the rim of a hemisphere, where the projection folds over.
    /// </summary>
    public override double ChartRadius => 1.3;

    public override Op Acting(Op op) => op.AlongSphere(Dimension);

    public override PointSet Require(PointSet points) => points.Count > 0 ? Sphere.Require(points) : points;

    public override PointSet Project(PointSet points) =>
        PointSet.Create(points.Count, Dimension, (i, axis) => points[i][axis] / Vec.Of(points[i].ToArray()).Length);

    public override PointSet Nodes(int count) => Dimension == 2 ? Sphere.Circle(count) : Sphere.Fibonacci(count);

    public override double[] Weights(PointSet points) => Sphere.Weights(points);

    /// <summary>It is the chord of the mesh norm, which is an angle.</summary>
    public override double FillDistance(PointSet points) => 2 * Math.Sin(Sphere.MeshNorm(points) / 2);

    public override Vec[] TangentAxes(Vec point)
    {
        // Any direction serves that is far from the normal.
        Vec reference = Dimension == 2 || Math.Abs(point.Z) < 0.7 ? new(0, 0, 1) : new(1, 0, 0);
        Vec first = Vec.Cross(reference, point).Unit;
        return [first, Vec.Cross(point, first)];
    }

    /// <summary>
    /// At the point of tangency, the surface gradient and Laplace-Beltrami are the plane's gradient and Laplacian. The
    /// square of Laplace-Beltrami is Lap^2 - 2 (n + 1) Lap in n dimensions.
    /// </summary>
    public override IEnumerable<(Derivative Plain, Func<Vec[], double> Factor)> InTangentPlane(Derivative derivative)
    {
        switch (derivative)
        {
            case { Order: 1 }:
                int component = derivative.Orders.Length - 1;
                return Enumerable
                    .Range(0, Freedom)
                    .Select(k => (Derivative.Along(k), (Func<Vec[], double>)(axes => axes[k][component])));
            case { Beltramis: 2 }:
                return [(new(2, []), _ => 1), (new(1, []), _ => -2 * (Freedom + 1))];
            case { Beltramis: < 2, Orders: [] }:
                return [(new(derivative.Beltramis + derivative.Laplacians, []), _ => 1)];
            default:
                throw new InputException(
                    "Stencils on the sphere reach the square of the Laplacian. Write higher powers as a system."
                );
        }
    }
}
