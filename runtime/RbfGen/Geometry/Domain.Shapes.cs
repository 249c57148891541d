using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

public sealed partial class Domain
{
    /// <summary>
    /// A level set's surface is found on this many cells along each axis, which is about 100,000 or 250,000 in all.
    /// </summary>
    private const int CellsInSpace = 48,
        CellsInPlane = 512;

    /// <summary>
    /// Returns a box in any dimension; in 1-D, an interval. Its faces are xmin, xmax, ymin, ymax, zmin, zmax, x4min and
    /// so on.
    /// </summary>
    public static Domain Box(double[] lower, double[] upper)
    {
        Checked(lower, lower.Length, nameof(lower));
        Checked(upper, lower.Length, nameof(upper));
        if (lower.Where((low, axis) => low >= upper[axis]).Any())
        {
            throw new InputException(
                "Each coordinate of the lower corner must be below that of the upper. Give the lowest corner first.",
                nameof(upper)
            );
        }

        return Of(new BoxShape([.. lower], [.. upper]));
    }

    /// <summary>Returns a ball in any dimension; in 2-D, a disc.</summary>
    public static Domain Ball(double[] centre, double radius) => Ellipse(centre, [.. centre.Select(_ => radius)]);

    /// <summary>
    /// Returns the surface of the unit sphere, or in 2 dimensions the unit circle. It has no boundary, and in its
    /// problems derivatives are taken along it.
    /// </summary>
    public static Domain Sphere(int dimension = 3)
    {
        if (dimension is not (2 or 3))
        {
            throw new InputOutOfRangeException(
                nameof(dimension),
                dimension,
                "Give 3 for the sphere, or 2 for the circle."
            );
        }

        return new(Ball(new double[dimension], 1).Region) { Curved = new SphereSpace(dimension) };
    }

    /// <summary>Returns an ellipse or ellipsoid, with a radius along each axis.</summary>
    public static Domain Ellipse(double[] centre, double[] radii)
    {
        if (!Checked(radii, centre.Length, nameof(radii)).All(radius => radius > 0))
        {
            throw new InputException("A radius must be positive.", nameof(radii));
        }

        return new(
            new Solid(new BallShape(centre.Length), Placement.Of(radii, Checked(centre, centre.Length, nameof(centre))))
        );
    }

    /// <summary>
    /// Returns a sector about the origin, anticlockwise from the x axis. Its faces are start, arc and end. 360 degrees
    /// make a disc with a slit.
    /// </summary>
    public static Domain Sector(double degrees, double radius = 1)
    {
        if (!(degrees is > 0 and <= 360 && radius > 0 && double.IsFinite(radius)))
        {
            throw new InputException(
                "Give an angle above 0 and up to 360 degrees, and a positive radius.",
                nameof(degrees)
            );
        }

        return Of(new SectorShape(degrees / 180, radius));
    }

    /// <summary>Returns a round cylinder between the middles of its ends. Its faces are start, end and side.</summary>
    public static Domain Cylinder(double[] start, double[] end, double radius)
    {
        Vec along = Vec.Of(Checked(end, 3, nameof(end))) - Vec.Of(Checked(start, 3, nameof(start)));
        Vec z = along.Unit;
        Vec x = Vec.Cross(Math.Abs(z.Y) < 0.9 ? new(0, 1, 0) : new(1, 0, 0), z).Unit;
        Vec y = Vec.Cross(z, x);
        if (!(along.Length > 0 && radius > 0 && double.IsFinite(radius)))
        {
            throw new InputException("A cylinder needs two different ends and a positive radius.", nameof(radius));
        }

        return new(
            new Solid(
                new CylinderShape(radius, along.Length),
                new(
                    Matrix<double>.Build.DenseOfArray(
                        new[,]
                        {
                            { x.X, y.X, z.X },
                            { x.Y, y.Y, z.Y },
                            { x.Z, y.Z, z.Z },
                        }
                    ),
                    [.. start]
                )
            )
        );
    }

    /// <summary>
    /// Returns a polygon, with one vertex a row, in either direction. Its edges are edge0, edge1, ..., and hole0.edge0
    /// and so on.
    /// </summary>
    /// <exception cref="ArgumentException">It crosses itself, or a hole is not inside it.</exception>
    public static Domain Polygon(double[,] outline, params double[][,] holes) =>
        Of(PolygonShape.Of(PointSet.FromRows(outline), Array.ConvertAll(holes, PointSet.FromRows)));

    /// <inheritdoc cref="Polygon(double[,], double[][,])"/>
    public static Domain Polygon(double[][] outline, params double[][][] holes) =>
        Of(PolygonShape.Of(PointSet.FromRows(outline), Array.ConvertAll(holes, PointSet.FromRows)));

    /// <summary>
    /// Returns the inside of a closed curve in the plane, in either direction. Its kinks are corners.
    /// </summary>
    /// <param name="curve">The point at each value of the parameter.</param>
    /// <param name="from">The first value.</param>
    /// <param name="to">The last, at which the curve is back at its start.</param>
    public static Domain Curve(Func<double, Point> curve, double from = 0, double to = Math.Tau) =>
        Of(CurveShape.Of(t => Vec.Of(Checked(curve(from + t * (to - from)).ToArray(), 2, nameof(curve)))));

    /// <summary>Returns the part of a box, in up to three dimensions, where a smooth function is negative.</summary>
    /// <param name="function">Negative inside. It may be called from several threads at once.</param>
    /// <param name="lower">The box's lowest corner.</param>
    /// <param name="upper">Its highest.</param>
    /// <param name="cells">
    /// The cells along each axis that find the surface. Features smaller than two of them are lost. By default 48 in
    /// 3-D, else 512.
    /// </param>
    public static Domain LevelSet(Func<Point, double> function, double[] lower, double[] upper, int? cells = null)
    {
        Domain box = Box(lower, upper);
        Require.AtMost(lower.Length, 3, nameof(lower));
        Require.AtLeast(cells ?? 2, 2, nameof(cells));
        return box
            * Of(
                new LevelSetShape(
                    function,
                    [.. lower],
                    [.. upper],
                    cells ?? (lower.Length == 3 ? CellsInSpace : CellsInPlane)
                )
            );
    }

    /// <summary>
    /// Returns the solid in a binary or ASCII STL file, which may be gzipped. Where it lists several solids, each names
    /// its triangles. Small gaps are closed, and the nodes' warnings say so.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// The file is damaged, or its surface has a wide gap. The message gives the place.
    /// </exception>
    public static Domain FromStl(string path) => FromTriangles(SurfaceFile.ReadStl(path), path);

    /// <summary>Returns the solid in a Wavefront OBJ file, in the same way. Its groups name their faces.</summary>
    /// <exception cref="InvalidDataException">
    /// The file is damaged, or its surface has a wide gap. The message gives the place.
    /// </exception>
    public static Domain FromObj(string path) => FromTriangles(SurfaceFile.ReadObj(path), path);

    /// <summary>Returns the solid in a PLY file of any form, in the same way.</summary>
    /// <exception cref="InvalidDataException">
    /// The file is damaged, or its surface has a wide gap. The message gives the place.
    /// </exception>
    public static Domain FromPly(string path) => FromTriangles(PlyFile.ReadTriangles(path), path);

    internal static Domain FromTriangles(FileTriangles triangles, string path)
    {
        (SurfaceShape shape, string? repairs) = SurfaceShape.Of(triangles, cause =>
            InputException.InFile($"{path}: {cause}")
        );
        return new(Of(shape).Region)
        {
            Repairs = repairs is null ? [] : [$"{path}: the surface was not closed, so RbfGen {repairs}."],
        };
    }

    private static Domain Of(Shape shape) =>
        new(new Solid(shape, Placement.Of([.. Enumerable.Repeat(1.0, shape.Dimension)], new double[shape.Dimension])));
}
