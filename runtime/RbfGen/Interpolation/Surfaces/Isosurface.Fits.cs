namespace RbfGen;

/// <summary>This part holds surfaces from data.</summary>
public sealed partial class Isosurface
{
    /// <summary>By default the data's diagonal is this many cells, and this many first offsets.</summary>
    private const double UsualCells = 150,
        UsualOffsets = 100;

    /// <summary>Fast sums this exact move no vertex visibly.</summary>
    private const double SumTolerance = 1e-7;

    /// <summary>
    /// A point beside the surface is clear if no point of it is nearer than this share of the offset.
    /// </summary>
    private const double ClearShare = 0.95;

    /// <summary>Returns the surface of a fit in 3-D, followed from wherever its data crosses the level.</summary>
    /// <param name="fit">A fit of signed values.</param>
    /// <param name="spacing">The size of a cell; by default a 150th of the data's diagonal.</param>
    /// <param name="level">The value on the surface.</param>
    /// <param name="above">
    /// Whether the solid is where the fit is above the level, as for a grade, and not below, as for a signed distance.
    /// </param>
    /// <param name="margin">How far the bounding box reaches past the data, as a share of the data's diagonal.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static Isosurface Of(
        Interpolant fit,
        double? spacing = null,
        double level = 0,
        bool above = false,
        double margin = 0.1,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (
            fit is not { Dimension: 3, ValueCount: 1, Points: { Count: > 1 } points }
            || !double.IsFinite(level)
            || !(margin >= 0)
        )
        {
            throw new InputException(
                "Give a fit of one column of values in 3-D, a finite level, and a margin that is not negative."
            );
        }

        RequireSpacing(spacing, points, margin, "The spacing");
        double[] Depths(PointSet targets)
        {
            double[] values = fit.Evaluate(
                targets,
                sums: new() { Tolerance = SumTolerance, Device = fit.Plan.Problem.Device },
                cancellation: cancellation
            );
            return Array.ConvertAll(values, value => above ? level - value : value - level);
        }

        double reach = margin * points.Diameter;
        double[] lower = [.. Enumerable.Range(0, 3).Select(axis => points.Lowest(axis) - reach)];
        double[] upper = [.. Enumerable.Range(0, 3).Select(axis => points.Highest(axis) + reach)];
        PointSet seeds = Crossings(points, fit.Plan.Problem.Values, level, cancellation);
        return Of(Depths, lower, upper, spacing ?? points.Diameter / UsualCells, seeds, progress, cancellation);
    }

    /// <summary>Finds where the values pass the level between near neighbours, by linear interpolation.</summary>
    private static PointSet Crossings(PointSet points, double[] values, double level, CancellationToken cancellation)
    {
        int[,] nearest = new KdTree(points).Nearest(points, 4, cancellation);
        int width = nearest.GetLength(1);
        (int From, int To)[] pairs =
        [
            .. nearest
                .Cast<int>()
                .Select((to, k) => (From: k / width, To: to))
                .Where(pair => (values[pair.From] < level) != (values[pair.To] < level)),
        ];
        double Coordinate(int i, int axis)
        {
            (int from, int to) = pairs[i];
            return double.Lerp(
                points[from][axis],
                points[to][axis],
                (level - values[from]) / (values[to] - values[from])
            );
        }

        return PointSet.Create(pairs.Length, 3, Coordinate);
    }

    /// <summary>Refuses a cell size that the box round some points cannot be divided into.</summary>
    internal static void RequireSpacing(double? spacing, PointSet points, double margin, string name)
    {
        double[] sides =
        [
            .. Enumerable.Range(0, points.Dimension).Select(axis => points.Extent(axis) + 2 * margin * points.Diameter),
        ];
        double finest = sides.Max() / Lattice.MostCells;
        double coarsest = sides.Min() / 2;
        if (finest < coarsest && (spacing < finest || spacing > 2 * coarsest))
        {
            throw new InputException(
                FormattableString.Invariant(
                    $"{name} is {spacing:G3}. For data of this size, give one between {finest:G2} and {coarsest:G2}."
                )
            );
        }
    }

    /// <summary>
    /// Returns signed distances to fit, from points on a surface: 0 at each, and then its distance at a point on either
    /// side. That distance is halved while another part of the surface is nearer (Carr and others, "Reconstruction and
    /// representation of 3D objects with radial basis functions", 2001).
    /// </summary>
    /// <param name="points">Points on the surface.</param>
    /// <param name="normals">
    /// Their outward normals, of any length. A point whose normal is zero gets no points beside it.
    /// </param>
    /// <param name="offset">The first distance; by default a hundredth of the points' diagonal.</param>
    public static (PointSet Points, double[] Values) SignedDistances(
        PointSet points,
        PointSet normals,
        double? offset = null
    )
    {
        const int MostHalvings = 6;
        normals.RequireDimension(points.Dimension, nameof(normals), "points");
        offset ??= points.Diameter / UsualOffsets;
        if (normals.Count != points.Count || offset is not (> 0 and < double.PositiveInfinity))
        {
            throw new InputException(
                $"Give a normal for each of the {points.Count} points, which must not all coincide, and a "
                    + "positive offset."
            );
        }

        var tree = new KdTree(points);
        double[] lengths = normals.Map(normal =>
            System.Numerics.Tensors.TensorPrimitives.Norm<double>(normal.ToArray())
        );
        List<PointSet> places = [points];
        List<double> values = [.. new double[points.Count]];
        (int Point, int Side)[] open =
        [
            .. Enumerable
                .Range(0, 2 * points.Count)
                .Select(k => (Point: k / 2, Side: 1 - 2 * (k % 2)))
                .Where(probe => lengths[probe.Point] > 0),
        ];
        for (double distance = offset.Value; open.Length > 0 && distance >= offset / (1 << MostHalvings); distance /= 2)
        {
            PointSet trial = PointSet.Create(open.Length, points.Dimension, (i, axis) =>
                points[open[i].Point][axis]
                + open[i].Side * distance * normals[open[i].Point][axis] / lengths[open[i].Point]
            );
            int[,] nearest = tree.Nearest(trial, 1);
            double[] found = [.. open.Select((_, i) => Math.Sqrt(trial.SquaredDistance(i, points, nearest[i, 0])))];
            ILookup<bool, int> isClear = Enumerable
                .Range(0, open.Length)
                .ToLookup(i => found[i] > ClearShare * distance);
            places.Add(trial.Subset(isClear[true]));
            values.AddRange(isClear[true].Select(i => open[i].Side * found[i]));
            open = [.. isClear[false].Select(i => open[i])];
        }

        if (values.Count <= points.Count)
        {
            throw new InputException(
                "No normal leads away from the surface. "
                    + "Give outward normals that have every component, and are not zero.",
                nameof(normals)
            );
        }

        return (PointSet.Join(places), [.. values]);
    }
}
