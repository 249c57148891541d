using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This is a point of the domain's boundary.</summary>
/// <param name="Face">The patch that it lies on.</param>
/// <param name="U">Its parameters there.</param>
/// <param name="X">Its coordinates.</param>
/// <param name="Normal">The outward normal.</param>
/// <param name="Weight">
/// Its share of the boundary's area if it is a quadrature point, or how sharp it is if it is a corner.
/// </param>
internal sealed record BoundaryPoint(Face Face, double[] U, double[] X, double[] Normal, double Weight = 0);

/// <summary>
/// This class cuts one face into cells that are smaller than the spacing and nearly flat, and lists the places where
/// nodes may go.
/// </summary>
internal sealed class BoundarySampler(Face face, Spacing spacing, int dimension, Cuboid? window, Action<int> added)
{
    /// <summary>
    /// Cell sizes, in spacings. A cell that another shape cuts is refined, since it counts wholly or not at all.
    /// </summary>
    private const double LargestCell = 0.7,
        CutCell = 0.06,
        CurveCell = 0.12,
        LargestSag = 0.02;
    private const int DeepestLevel = 120;

    /// <summary>
    /// A side below this share of the wanted size counts as straight, so that halving ends at a kink.
    /// </summary>
    private const double Straight = 0.01;

    /// <summary>A cell may span one whole part of its patch, whichever way that share was rounded.</summary>
    private const double PartMargin = 0.99;

    /// <summary>This keeps a share of a stretch with no length finite.</summary>
    private const double Tiny = 1e-300;

    private static readonly double GaussOffset = 0.5 / Math.Sqrt(3);

    /// <summary>Gets two Gauss points a parameter in each cell: a fourth-order rule for the face.</summary>
    public List<BoundaryPoint> Quadrature { get; } = [];

    public List<BoundaryPoint> Corners { get; } = [];

    /// <summary>
    /// Gets points at even steps along edges and across rectangles, with the number of their free parameters.
    /// </summary>
    public List<(int Free, BoundaryPoint Point)> Even { get; } = [];

    /// <summary>Gets points close together along sharp edges, to fill what the even ones leave.</summary>
    public List<(int Free, BoundaryPoint Point)> Edges { get; } = [];

    public BoundarySampler Run()
    {
        Feature whole = new([.. Enumerable.Repeat(double.NaN, dimension - 1)]);
        foreach (Feature feature in face.Patch.Features.Append(whole))
        {
            double[] low = [.. feature.At.Select(at => double.IsNaN(at) ? 0 : at)];
            double[] high = [.. feature.At.Select(at => double.IsNaN(at) ? 1 : at)];
            int[] free = [.. Enumerable.Range(0, low.Length).Where(k => double.IsNaN(feature.At[k]))];
            bool isWhole = ReferenceEquals(feature, whole);
            if (free.Length == 0 && Point(low, isWhole ? 1 : feature.Angle) is { } corner)
            {
                Corners.Add(corner);
                Quadrature.AddRange(isWhole ? [corner] : []);
            }
            else if (free.Length == 1 && !IsFar(low, high, free))
            {
                Walk(low, free[0], isWhole);
            }
            else if (free.Length > 1)
            {
                Cuboid? reached = null;
                Cut(low, high, free, 0, (from, to, corners) =>
                {
                    Sample(from, to, free, isWhole, corners);
                    reached = window is null
                        ? reached ?? new(low, high)
                        : (reached ?? new(from, to)).Holding([(new(from), 0), (new(to), 0)]);
                });
                Lattice(low, free, reached);
            }
        }

        if (window is not null)
        {
            Array.ForEach([Quadrature, Corners], points => points.RemoveAll(point => !window.Contains(point.X)));
            Array.ForEach([Even, Edges], points => points.RemoveAll(entry => !window.Contains(entry.Point.X)));
        }

        return this;
    }

    private static double[] With(double[] u, int k, double value)
    {
        double[] changed = [.. u];
        changed[k] = value;
        return changed;
    }

    [MethodImpl(Jit.Hot)]
    private static double[] Between(double[] a, double[] b, double share)
    {
        var between = new double[a.Length];
        for (int k = 0; k < a.Length; k++)
        {
            between[k] = a[k] + share * (b[k] - a[k]);
        }

        return between;
    }

    private BoundaryPoint? Point(double[] u, double weight = 0) =>
        face.Normal(u) is { } normal ? new(face, u, face.At(u), normal, weight) : null;

    /// <summary>
    /// Tells whether a cell misses the window. Along each axis, none of its points is farther from its middle than the
    /// sum of the offsets to the ends of each parameter, with a share of their lengths for its bending.
    /// </summary>
    private bool IsFar(double[] low, double[] high, int[] free)
    {
        if (window is null || free.Any(k => (high[k] - low[k]) * face.Patch.Parts > 1))
        {
            return false;
        }

        double[] middle = Between(low, high, 0.5);
        double[] centre = face.At(middle);
        double[] reach = new double[dimension];
        foreach (int k in free)
        {
            double[] from = face.At(With(middle, k, low[k]));
            double[] to = face.At(With(middle, k, high[k]));
            double bend = TensorPrimitives.Distance<double>(Between(from, to, 0.5), centre);
            double slack = face.Patch.IsRectangle ? 0 : 0.5 * TensorPrimitives.Distance<double>(from, to) + 2 * bend;
            reach =
            [
                .. reach.Select(
                    (sum, axis) =>
                        sum + slack + Math.Max(Math.Abs(from[axis] - centre[axis]), Math.Abs(to[axis] - centre[axis]))
                ),
            ];
        }

        return !window.Overlaps(
            new([.. centre.Zip(reach, (x, most) => x - most)], [.. centre.Zip(reach, (x, most) => x + most)])
        );
    }

    /// <summary>Halves a cell across its longest side until it is small and flat enough.</summary>
    private void Cut(
        double[] low,
        double[] high,
        int[] free,
        int level,
        Action<double[], double[], (double[]?, double[]?)> leaf
    )
    {
        // A curve is followed whole, since its even steps depend on its length.
        if (free.Length > 1 && IsFar(low, high, free))
        {
            return;
        }

        double[] middle = Between(low, high, 0.5);
        double[] centre = face.At(middle);
        double size = spacing.At(centre) * (free.Length == 1 ? CurveCell : LargestCell);

        // The axis to halve is the one that most exceeds a limit or, if none does, the longest.
        double worstExcess = 0;
        double longest = 0;
        int axis = 0;
        foreach (int k in free)
        {
            double[] from = face.At(With(middle, k, low[k]));
            double[] to = face.At(With(middle, k, high[k]));
            double length =
                TensorPrimitives.Distance<double>(from, centre) + TensorPrimitives.Distance<double>(centre, to);
            double sag =
                length < Straight * size
                    ? 0
                    : TensorPrimitives.Distance<double>(Between(from, to, 0.5), centre) / (LargestSag * length);
            double excess = Math.Max(Math.Max(length / size, sag), PartMargin * (high[k] - low[k]) * face.Patch.Parts);
            if (excess > worstExcess)
            {
                worstExcess = excess;
                axis = k;
            }

            if (worstExcess <= 1 && length > longest)
            {
                longest = length;
                axis = k;
            }
        }

        // The longest side is halved too in a cell that another shape cuts.
        bool mayBeLeaf = worstExcess <= 1 || level >= DeepestLevel;
        (double[]? Kept, double[]? Dropped) corners =
            free.Length > 1 && face.CanBeCut && mayBeLeaf ? Sorted(low, high, free) : default;
        bool IsCut() =>
            corners switch
            {
                (null, null) => false,
                (_, null) => face.Normal(middle) is null,
                (null, _) => face.Normal(middle) is not null,
                _ => true,
            };
        double smallestCut = size * CutCell / LargestCell * (free.Length > 2 ? 4 : 1);
        if (level < DeepestLevel && (worstExcess > 1 || (longest > smallestCut && IsCut())))
        {
            Cut(low, With(high, axis, middle[axis]), free, level + 1, leaf);
            Cut(With(low, axis, middle[axis]), high, free, level + 1, leaf);
            return;
        }

        added(1 << free.Length);
        leaf(low, high, corners);
    }

    /// <summary>
    /// Returns one of the points of a cell that lie this share of its width to either side of its middle.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static double[] Corner(double[] low, double[] high, int[] free, int corner, double offset)
    {
        double[] u = [.. low];
        for (int i = 0; i < free.Length; i++)
        {
            u[free[i]] += (0.5 + ((corner >> i & 1) == 0 ? -offset : offset)) * (high[free[i]] - low[free[i]]);
        }

        return u;
    }

    /// <summary>Returns the first corner of a cell that is boundary, and the first that is not.</summary>
    private (double[]? Kept, double[]? Dropped) Sorted(double[] low, double[] high, int[] free)
    {
        double[]? kept = null;
        double[]? dropped = null;
        for (int corner = 0; corner < 1 << free.Length; corner++)
        {
            double[] u = Corner(low, high, free, corner, 0.5);
            (kept, dropped) = face.Normal(u) is null ? (kept, dropped ?? u) : (kept ?? u, dropped);
        }

        return (kept, dropped);
    }

    [MethodImpl(Jit.Hot)]
    private void Sample(
        double[] low,
        double[] high,
        int[] free,
        bool isWhole,
        (double[]? Kept, double[]? Dropped) corners = default
    )
    {
        double share = 1;
        foreach (int k in free)
        {
            share *= (high[k] - low[k]) / 2;
        }

        for (int corner = 0; corner < 1 << free.Length; corner++)
        {
            double[] u = Corner(low, high, free, corner, GaussOffset);
            if (
                window?.Contains(face.At(u)) == false
                || Point(u, isWhole ? share * face.Stretch(u) : 0) is not { } point
            )
            {
                continue;
            }

            if (isWhole)
            {
                Quadrature.Add(point);
            }
            else
            {
                Edges.Add((free.Length, point));
            }
        }

        // Where another shape cuts the cell, the two surfaces meet in a sharp edge.
        if (corners is ({ } kept, { } dropped))
        {
            Edges.Add((free.Length - 1, Point(Crossing(kept, dropped))!));
        }
    }

    /// <summary>Returns the last point that is boundary on the way from one that is to one that is not.</summary>
    private double[] Crossing(double[] kept, double[] dropped)
    {
        for (int halving = 0; halving < 40; halving++)
        {
            double[] middle = Between(kept, dropped, 0.5);
            (kept, dropped) = face.Normal(middle) is null ? (kept, middle) : (middle, dropped);
        }

        return kept;
    }

    /// <summary>
    /// Follows a curve. Its stretches between cuts end in corners, and are each divided evenly in length over spacing.
    /// </summary>
    private void Walk(double[] start, int k, bool isWhole)
    {
        // The stretch so far, as parameters with the number of spacings up to each.
        List<(double At, double Steps)> run = [];
        void Visit(double[] low, double[] high)
        {
            bool begins = face.Normal(low) is not null;
            bool ends = face.Normal(high) is not null;
            if (begins != ends)
            {
                (low, high) = begins ? (low, Crossing(low, high)) : (Crossing(high, low), high);
                Corners.Add(Point(begins ? high : low, Math.PI / 2)!);
            }

            if (begins || ends)
            {
                Sample(low, high, [k], isWhole);
                if (run.Count == 0)
                {
                    run.Add((low[k], 0));
                }

                double length = TensorPrimitives.Distance<double>(face.At(low), face.At(high));
                run.Add((high[k], run[^1].Steps + length / spacing.At(face.At(Between(low, high, 0.5)))));
            }

            if (!ends)
            {
                DivideEvenly(run, start, k);
                run.Clear();
            }
        }

        Cut(start, With(start, k, 1), [k], 0, (low, high, _) => Visit(low, high));
        DivideEvenly(run, start, k);
    }

    private void DivideEvenly(List<(double At, double Steps)> run, double[] start, int k)
    {
        int count = run.Count > 0 ? (int)Math.Round(run[^1].Steps) : 0;
        for (int i = 0, j = 1; i <= count && count > 0; i++)
        {
            double wanted = run[^1].Steps * i / count;
            while (j < run.Count - 1 && run[j].Steps < wanted)
            {
                j++;
            }

            double share = (wanted - run[j - 1].Steps) / Math.Max(run[j].Steps - run[j - 1].Steps, Tiny);
            double at = double.Lerp(run[j - 1].At, run[j].At, Math.Clamp(share, 0, 1));
            if (Point(With(start, k, at)) is { } point)
            {
                Even.Add((1, point));
            }
        }
    }

    /// <summary>
    /// A rectangle at a constant spacing gets a regular grid, within the parameters that were reached.
    /// </summary>
    private void Lattice(double[] low, int[] free, Cuboid? reached)
    {
        if (!face.Patch.IsRectangle || spacing.Function is not null || reached is null)
        {
            return;
        }

        IEnumerable<double[]> places = [low];
        foreach (int k in free.Reverse())
        {
            double side = TensorPrimitives.Distance<double>(face.At(low), face.At(With(low, k, 1)));
            int steps = (int)Math.Round(side / spacing.Constant);
            int first = (int)(reached.Lower[k] * steps);
            int last = (int)(reached.Upper[k] * steps);
            double Parameter(int i) =>
                i switch
                {
                    0 => 0,
                    _ when i == steps => 1,
                    _ => i * (1.0 / steps),
                };
            places = places.SelectMany(u =>
                Enumerable.Range(first, last - first + 1).Select(i => With(u, k, Parameter(i)))
            );
        }

        Even.AddRange(places.Select(u => Point(u)).OfType<BoundaryPoint>().Select(point => (free.Length, point)));
    }
}
