namespace RbfGen;

/// <summary>Surfaces from data.</summary>
public sealed partial class Isosurface
{
    /// <summary>The surface of a fit in 3-D, followed from wherever its data crosses the level.</summary>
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
        double[] values = fit.Plan.Problem.Values;
        int[,] nearest = new KdTree(points).Nearest(points, 4, cancellation);
        double reach = margin * points.Diameter;
        (int From, int To)[] crossings =
        [
            .. Enumerable
                .Range(0, nearest.Length)
                .Select(k =>
                    (From: k / nearest.GetLength(1), To: nearest[k / nearest.GetLength(1), k % nearest.GetLength(1)])
                )
                .Where(pair => values[pair.From] < level != values[pair.To] < level),
        ];
        PointSet seeds = PointSet.Create(crossings.Length, 3, (i, axis) =>
            crossings[i] is var (from, to)
                ? double.Lerp(
                    points[from][axis],
                    points[to][axis],
                    (level - values[from]) / (values[to] - values[from])
                )
                : 0
        );
        return Of(
            targets =>
                Array.ConvertAll(
                    fit.Evaluate(targets, sums: new() { Tolerance = 1e-7 }, cancellation: cancellation),
                    value => above ? level - value : value - level
                ),
            [.. Enumerable.Range(0, 3).Select(axis => points.Lowest(axis) - reach)],
            [.. Enumerable.Range(0, 3).Select(axis => points.Highest(axis) + reach)],
            spacing ?? points.Diameter / 150,
            seeds,
            progress,
            cancellation
        );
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
    /// Signed distances to fit, from points on a surface: 0 at each, and then its distance at a point on either side.
    /// That distance is halved while another part of the surface is nearer (Carr and others, "Reconstruction and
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
        if (normals.Count != points.Count || !((offset ??= points.Diameter / 100) is > 0 and < double.PositiveInfinity))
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
                .Where(each => lengths[each.Point] > 0),
        ];
        for (double distance = offset.Value; open.Length > 0 && distance >= offset / (1 << MostHalvings); distance /= 2)
        {
            PointSet trial = PointSet.Create(open.Length, points.Dimension, (i, axis) =>
                points[open[i].Point][axis]
                + open[i].Side * distance * normals[open[i].Point][axis] / lengths[open[i].Point]
            );
            int[,] nearest = tree.Nearest(trial, 1);
            ILookup<bool, int> isClear = Enumerable
                .Range(0, open.Length)
                .ToLookup(i => Math.Sqrt(trial.SquaredDistance(i, points, nearest[i, 0])) > 0.95 * distance);
            places.Add(trial.Subset(isClear[true]));
            values.AddRange(
                isClear[true].Select(i => open[i].Side * Math.Sqrt(trial.SquaredDistance(i, points, nearest[i, 0])))
            );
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
