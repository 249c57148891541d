namespace RbfGen;

/// <summary>This part holds surfaces from data.</summary>
public sealed partial class Isosurface
{
    /// <summary>By default the data's diagonal is this many cells, and this many first offsets.</summary>
    internal const double UsualCells = 150,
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
    ) =>
        Trace(
            fit,
            new()
            {
                Spacing = spacing,
                Level = level,
                Above = above,
                Margin = margin,
                Progress = progress,
                Cancellation = cancellation,
            }
        );

    /// <summary>Does the same, with more choices. One fit serves any number of levels.</summary>
    public static Isosurface Trace(Interpolant fit, SurfaceOptions options)
    {
        RequireTraceable(fit, options);
        PointSet points = fit.Points;
        PointSet seeds = Crossings(points, fit.Plan.Problem.Values, options.Level, options.Cancellation);
        double spacing = options.Spacing ?? points.Diameter / UsualCells;
        (TriangleMesh mesh, Sheets[] labels) = Meshed(fit, seeds, spacing, options);
        if (!options.Open)
        {
            return new(mesh, spacing, isCut: labels.Any(label => label != Sheets.Surface));
        }

        return Opened(new(mesh, new(points), spacing, options.Cancellation), labels, spacing);
    }

    /// <summary>Returns the part of a mesh that has data near it, without the caps on the box.</summary>
    internal static Isosurface Opened(DataSupport support, Sheets[] labels, double spacing)
    {
        TriangleMesh open = support.Covered(triangle => labels[triangle] == Sheets.Surface);
        if (open.Count == 0)
        {
            throw new InputException("No part of the surface has data near it. Check the level and the box.");
        }

        return new(open, spacing, isCut: false);
    }

    internal static void RequireTraceable(Interpolant fit, SurfaceOptions options)
    {
        if (
            fit is not { Dimension: 3, ValueCount: 1, Points: { Count: > 1 } points }
            || !double.IsFinite(options.Level)
            || !(options.Margin >= 0)
        )
        {
            throw new InputException(
                "Give a fit of one column of values in 3-D, a finite level, and a margin that is not negative."
            );
        }

        if (options.Box is null)
        {
            RequireSpacing(options.Spacing, points, options.Margin, "The spacing");
        }
    }

    internal static (TriangleMesh Mesh, Sheets[] Labels) Meshed(
        Interpolant fit,
        PointSet seeds,
        double spacing,
        SurfaceOptions options
    )
    {
        double[] Depths(PointSet targets)
        {
            double[] values = fit.Evaluate(
                targets,
                sums: new() { Tolerance = SumTolerance, Device = fit.Plan.Problem.Device },
                cancellation: options.Cancellation
            );
            return Array.ConvertAll(values, value => options.Above ? options.Level - value : value - options.Level);
        }

        PointSet points = fit.Points;
        double reach = options.Margin * points.Diameter;
        double[] lower = options.Box?.Lower ?? [.. Enumerable.Range(0, 3).Select(axis => points.Lowest(axis) - reach)];
        double[] upper = options.Box?.Upper ?? [.. Enumerable.Range(0, 3).Select(axis => points.Highest(axis) + reach)];
        return new LevelMesher(Depths, lower, upper, spacing).Run(seeds, new(options.Progress, options.Cancellation));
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
    ) => SignedDistances(points, normals, offset, (_, _) => double.PositiveInfinity);

    /// <summary>Does the same, given the most room that each point has on the side 1 or -1 of its normal.</summary>
    internal static (PointSet Points, double[] Values) SignedDistances(
        PointSet points,
        PointSet normals,
        double? offset,
        Func<int, int, double> room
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
        (int Point, double Step)[] open =
        [
            .. Enumerable
                .Range(0, points.Count)
                .Where(point => lengths[point] > 0)
                .SelectMany(
                    _ => (int[])[1, -1],
                    (point, side) => (point, side * Math.Min(offset.Value, room(point, side)))
                ),
        ];
        for (int halving = 0; open.Length > 0 && halving <= MostHalvings; halving++)
        {
            PointSet trial = PointSet.Create(open.Length, points.Dimension, (i, axis) =>
                points[open[i].Point][axis] + open[i].Step * normals[open[i].Point][axis] / lengths[open[i].Point]
            );
            int[,] nearest = tree.Nearest(trial, 1);
            double[] found = [.. open.Select((_, i) => Math.Sqrt(trial.SquaredDistance(i, points, nearest[i, 0])))];
            ILookup<bool, int> isClear = Enumerable
                .Range(0, open.Length)
                .ToLookup(i => found[i] > ClearShare * Math.Abs(open[i].Step));
            places.Add(trial.Subset(isClear[true]));
            values.AddRange(isClear[true].Select(i => Math.CopySign(found[i], open[i].Step)));
            open = [.. isClear[false].Select(i => (open[i].Point, open[i].Step / 2))];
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
