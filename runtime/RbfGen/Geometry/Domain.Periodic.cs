namespace RbfGen;

/// <summary>This part holds axes whose two ends are joined.</summary>
public sealed partial class Domain
{
    /// <summary>A normal lies along an axis if their cosine is above this.</summary>
    private const double AlongAxis = 0.999;

    /// <summary>
    /// Joins the two ends of the domain along some axes, counted from 0. They must be flat and alike, and are then no
    /// boundary.
    /// </summary>
    public Domain Periodic(params int[] axes)
    {
        if (axes.Length <= 0 || (!axes.All(axis => axis >= 0 && axis < Dimension)))
        {
            throw new InputException($"Give at least one axis, from 0 to {Dimension - 1}.", nameof(axes));
        }

        return new(Solid, this) { PeriodicAxes = [.. PeriodicAxes.Union(axes)] };
    }

    /// <summary>Tells whether a point of the surface, with this normal, lies on a periodic end.</summary>
    internal bool IsSeam(double[] x, double[] normal) =>
        PeriodicAxes.Any(axis =>
            Math.Abs(normal[axis]) > AlongAxis
            && Math.Abs(x[axis] - (normal[axis] > 0 ? Upper : Lower)[axis]) <= WideTolerance
        );

    /// <summary>Tells whether a point lies on the upper of two joined ends, whose nodes go.</summary>
    internal bool IsUpperEnd(double[] x) => PeriodicAxes.Any(axis => x[axis] >= Upper[axis] - WideTolerance);

    /// <summary>Returns the faces of a node that are still boundary.</summary>
    internal NodeSide[] OffSeams(double[] x, NodeSide[] sides) => Array.FindAll(sides, side => !IsSeam(x, side.Normal));

    /// <summary>Returns the period along each axis, or 0.</summary>
    internal double[] Periods(Boundary boundary)
    {
        double Area(int axis, int way) =>
            boundary
                .Quadrature.Where(point => IsSeam(point.X, point.Normal) && way * point.Normal[axis] > 0.5)
                .Sum(point => point.Weight);
        if (!PeriodicAxes.All(axis => Math.Abs(Area(axis, 1) - Area(axis, -1)) < 0.02 * Area(axis, 1)))
        {
            throw new InputException(
                "A periodic axis needs two flat ends that match, as a box has. "
                    + "Keep holes clear of them, or cut both alike."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, Dimension)
                .Select(axis => PeriodicAxes.Contains(axis) ? Upper[axis] - Lower[axis] : 0),
        ];
    }
}
