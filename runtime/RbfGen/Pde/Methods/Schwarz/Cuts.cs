namespace RbfGen;

/// <summary>
/// These are overlapping boxes, as a product of cuts along each axis, and the weights that blend them. Each cut has
/// four knots: the upper box starts at the first and the lower ends at the last. The weight passes from one to the
/// other between the middle two, by 3s^2 - 2s^3, so the outer nodes of a box, where it takes its neighbours' values,
/// have no weight in it.
/// </summary>
/// <param name="Knots">For each axis, the four knots of each cut in turn.</param>
internal sealed record Cuts(double[][] Knots)
{
    /// <summary>Coordinates that agree to this share of the extent lie on one line of a grid.</summary>
    private const double SameLine = 1e-9;

    public int Count => Knots.Aggregate(1, (count, knots) => count * (knots.Length / 4 + 1));

    /// <summary>
    /// Cuts at equal numbers of nodes. They are made in the nodes' ranks, so that they follow a graded spacing.
    /// </summary>
    public static Cuts Of(PointSet points, int[] boxes, double overlap) =>
        new([.. boxes.Select((count, axis) => Along(points, axis, count, overlap))]);

    public static bool AreIncreasing(double[] knots) => knots.Zip(knots.Skip(1), (a, b) => a < b).All(rises => rises);

    private static double[] Along(PointSet points, int axis, int count, double overlap)
    {
        double[] sorted = [.. points.Coordinates(axis).ToArray().Order()];

        // These are shares of the nodes: one layer of them, and half of an overlap.
        double layer = Math.Pow(points.Count, -1.0 / points.Dimension);
        double half = Math.Max(overlap / count, layer) / 2;

        // A knot lies in a gap between values, so that a line of a grid is never split. The quarter breaks ties.
        double tolerance = SameLine * points.Extent(axis);
        int[] gaps =
        [
            .. Enumerable
                .Range(1, sorted.Length - 1)
                .Where(i => sorted[i] - sorted[i - 1] > tolerance)
                .DefaultIfEmpty(1),
        ];
        double At(double share)
        {
            int gap = gaps.MinBy(i => Math.Abs(i - share * sorted.Length - 0.25));
            return (sorted[gap - 1] + sorted[gap]) / 2;
        }

        double[] Around(double middle) =>
            [At(middle - half - layer), At(middle - half), At(middle + half), At(middle + half + layer)];

        double[] knots = [.. Enumerable.Range(1, count - 1).SelectMany(cut => Around((double)cut / count))];
        if (!AreIncreasing(knots))
        {
            throw new InputException(
                $"There are too few nodes along axis {axis} for {count} boxes with this overlap. "
                    + "Use fewer boxes, less overlap or more nodes."
            );
        }

        return knots;
    }

    /// <summary>Tells whether a box holds a point.</summary>
    public bool Holds(int box, Point point) => Sides(box).All(side => side.Way * (point[side.Axis] - side.End) < 0);

    /// <summary>Returns the outward normal of the cut in whose outer layer a point of a box lies, if any.</summary>
    public double[]? Outward(int box, Point point) =>
        Sides(box)
            .Where(side => side.Way * (point[side.Axis] - side.Zero) >= 0)
            .Select(side =>
                Enumerable.Range(0, point.Dimension).Select(axis => axis == side.Axis ? side.Way : 0.0).ToArray()
            )
            .FirstOrDefault();

    public double Weight(int box, Point point) =>
        Sides(box)
            .Select(side => Math.Clamp((point[side.Axis] - side.Zero) / (side.One - side.Zero), 0, 1))
            .Aggregate(1.0, (weight, s) => weight * s * s * (3 - 2 * s));

    /// <summary>Returns the points at which a box has weight, and the weights.</summary>
    public (int[] Indices, double[] Weights) Shares(int box, PointSet points)
    {
        double[] weights = points.Map(point => Weight(box, point));
        int[] indices = [.. Enumerable.Range(0, points.Count).Where(i => weights[i] > 0)];
        return (indices, Array.ConvertAll(indices, i => weights[i]));
    }

    private IEnumerable<(int Axis, int Way, double One, double Zero, double End)> Sides(int box)
    {
        foreach ((int axis, double[] knots) in Knots.Index())
        {
            (box, int place) = Math.DivRem(box, knots.Length / 4 + 1);
            if (place > 0)
            {
                yield return (axis, -1, knots[4 * place - 2], knots[4 * place - 3], knots[4 * place - 4]);
            }

            if (4 * place < knots.Length)
            {
                yield return (axis, 1, knots[4 * place + 1], knots[4 * place + 2], knots[4 * place + 3]);
            }
        }
    }
}

/// <summary>
/// These are the boxes' fields, blended. An operator is applied in each box, and the results are blended.
/// </summary>
internal sealed class BlendedField(Cuts cuts, Model[] boxes) : Model
{
    public const string Kind = "blend";

    /// <summary>A file with more than 2 to this power boxes is damaged.</summary>
    private const int MostBoxBits = 20;

    public static BlendedField Read(ModelFile file, string prefix, int dimension, Func<string, Model> read)
    {
        double[][] knots =
        [
            .. Enumerable.Range(0, dimension).Select(axis => file.GetFinite<double>($"{prefix}knots{axis}")),
        ];
        var cuts = new Cuts(knots);
        bool areCuts = knots.All(own => own.Length % 4 == 0 && Cuts.AreIncreasing(own));
        if (!areCuts || knots.Sum(own => Math.Log2(own.Length / 4 + 1)) > MostBoxBits)
        {
            throw file.OutOfRange(prefix + "knots0");
        }

        return new(cuts, [.. Enumerable.Range(0, cuts.Count).Select(box => read($"{prefix}box{box}."))]);
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        var sum = new double[targets.Count];
        for (int box = 0; box < boxes.Length; box++)
        {
            (int[] indices, double[] weights) = cuts.Shares(box, targets.Points);
            foreach (
                (int k, double value) in (
                    indices.Length == 0 ? [] : boxes[box].Evaluate(targets.Subset(indices), monitor)
                ).Index()
            )
            {
                sum[indices[k]] += weights[k] * value;
            }
        }

        return sum;
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        foreach ((int index, var axis) in cuts.Knots.Index())
        {
            file.Put($"{prefix}knots{index}", axis);
        }

        foreach ((int index, var box) in boxes.Index())
        {
            box.Write(file, $"{prefix}box{index}.");
        }
    }
}
