namespace RbfGen;

/// <summary>This is a flat space that repeats along some axes.</summary>
/// <param name="periods">The period along each axis, or 0.</param>
internal sealed class PeriodicSpace(double[] periods) : Space(periods.Length)
{
    /// <summary>This bounds the images of a period that is far shorter than a stencil.</summary>
    private const int MostCopies = 50;

    public override SpaceKind Kind => SpaceKind.Periodic;

    public override bool HasSeams => true;

    public override (PointSet Points, int[] Originals) WithImages(PointSet points, PointSet cell, double reach)
    {
        (points, int[] originals) = base.WithImages(points, cell, reach);
        foreach (int axis in Enumerable.Range(0, Dimension).Where(axis => periods[axis] > 0))
        {
            PointSet before = points;
            int[] known = originals;
            (int Point, double Place)[] images = [.. Images(before, axis, cell.Lowest(axis), reach)];
            var copies = PointSet.Create(images.Length, Dimension, (i, k) =>
                k == axis ? images[i].Place : before[images[i].Point][k]
            );
            points = PointSet.Join([before, copies]);
            originals = [.. known, .. images.Select(image => known[image.Point])];
        }

        return (points, originals);
    }

    public override PointSet Wrapped(PointSet points, PointSet cell)
    {
        double Shift(double x, int axis) =>
            periods[axis] > 0 ? periods[axis] * Math.Floor((x - cell.Lowest(axis)) / periods[axis]) : 0;
        var wrapped = PointSet.Create(points.Count, Dimension, (i, axis) =>
            points[i][axis] - Shift(points[i][axis], axis)
        );
        return points.Site?.Normals is { } normals ? wrapped.WithNormals(normals) : wrapped;
    }

    private IEnumerable<(int Point, double Place)> Images(PointSet points, int axis, double start, double reach)
    {
        double period = periods[axis];
        int copies = (int)Math.Clamp(Math.Ceiling(reach / period), 1, MostCopies);
        return Enumerable
            .Range(-copies, 2 * copies + 1)
            .Where(shift => shift != 0)
            .SelectMany(shift => points.Select((point, i) => (Point: i, Place: point[axis] + shift * period)))
            .Where(image => Math.Abs(image.Place - start - period / 2) < period / 2 + reach);
    }
}
