using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>A point of the domain's boundary.</summary>
/// <param name="Face">The patch that it lies on.</param>
/// <param name="U">Its parameters there.</param>
/// <param name="X">Its coordinates.</param>
/// <param name="Normal">The outward normal.</param>
/// <param name="Weight">Its share of the boundary's area if it is a quadrature point, or how sharp it is if it is a corner.</param>
internal sealed record BoundaryPoint(Face Face, double[] U, double[] X, double[] Normal, double Weight = 0);

/// <summary>Cuts one face into cells that are smaller than the spacing and nearly flat, and lists the places where nodes may go.</summary>
internal sealed class BoundarySampler(Face face, Spacing spacing, int dimension, Action<int> added)
{
    /// <summary>Cell sizes, in spacings. A cell that another shape cuts is refined, since it counts wholly or not at all.</summary>
    private const double LargestCell = 0.7, CutCell = 0.06, CurveCell = 0.12, LargestSag = 0.02;
    private const int DeepestLevel = 120;
    private static readonly double GaussOffset = 0.5 / Math.Sqrt(3);

    /// <summary>Two Gauss points a parameter in each cell: a fourth-order rule for the face.</summary>
    public List<BoundaryPoint> Quadrature { get; } = [];

    public List<BoundaryPoint> Corners { get; } = [];

    /// <summary>Points at even steps along edges and across rectangles, with the number of their free parameters.</summary>
    public List<(int Free, BoundaryPoint Point)> Even { get; } = [];

    /// <summary>Points close together along sharp edges, to fill what the even ones leave.</summary>
    public List<(int Free, BoundaryPoint Point)> Edges { get; } = [];

    public BoundarySampler Run()
    {
        Feature whole = new([.. Enumerable.Repeat(double.NaN, dimension - 1)]);
        foreach (Feature feature in face.Patch.Features.Append(whole))
        {
            double[] low = [.. feature.At.Select(at => double.IsNaN(at) ? 0 : at)], high = [.. feature.At.Select(at => double.IsNaN(at) ? 1 : at)];
            int[] free = [.. Enumerable.Range(0, low.Length).Where(k => double.IsNaN(feature.At[k]))];
            bool isWhole = ReferenceEquals(feature, whole);
            if (free.Length == 0 && Point(low, isWhole ? 1 : feature.Angle) is { } corner)
            {
                Corners.Add(corner);
                Quadrature.AddRange(isWhole ? [corner] : []);
            }
            else if (free.Length == 1)
            {
                Walk(low, free[0], isWhole);
            }
            else if (free.Length > 1)
            {
                Cut(low, high, free, 0, (from, to) => Sample(from, to, free, isWhole));
                Lattice(low, free);
            }
        }

        return this;
    }

    private static double[] With(double[] u, int k, double value)
    {
        double[] changed = [.. u];
        changed[k] = value;
        return changed;
    }

    private static double[] Between(double[] a, double[] b, double share) => [.. a.Select((value, k) => value + share * (b[k] - value))];

    private BoundaryPoint? Point(double[] u, double weight = 0) => face.Normal(u) is { } normal ? new(face, u, face.At(u), normal, weight) : null;

    /// <summary>Halves a cell across its longest side until it is small and flat enough.</summary>
    private void Cut(double[] low, double[] high, int[] free, int level, Action<double[], double[]> leaf)
    {
        double[] middle = Between(low, high, 0.5), centre = face.At(middle);
        double size = spacing.At(centre) * (free.Length == 1 ? CurveCell : LargestCell);
        (double Excess, int Axis, double Length) worst = (0, 0, 0);
        foreach (int k in free)
        {
            double[] from = face.At(With(middle, k, low[k])), to = face.At(With(middle, k, high[k]));
            double length = TensorPrimitives.Distance<double>(from, centre) + TensorPrimitives.Distance<double>(centre, to);
            double sag = length < 0.01 * size ? 0 : TensorPrimitives.Distance<double>(Between(from, to, 0.5), centre) / (LargestSag * length);
            double excess = Math.Max(Math.Max(length / size, sag), 0.99 * (high[k] - low[k]) * face.Patch.Parts);
            worst = excess > worst.Excess ? (excess, k, worst.Length) : worst;
            worst = worst.Excess <= 1 && length > worst.Length ? (worst.Excess, k, length) : worst;
        }

        // The longest side is halved too in a cell that another shape cuts.
        bool Mixed() => free.Length > 1 && face.CanBeCut && Points(low, high, free, 0.5).Append(middle).Select(u => face.Normal(u) is null).Distinct().Count() > 1;
        if (level < DeepestLevel && (worst.Excess > 1 || (worst.Length > size * CutCell / LargestCell * (free.Length > 2 ? 4 : 1) && Mixed())))
        {
            Cut(low, With(high, worst.Axis, middle[worst.Axis]), free, level + 1, leaf);
            Cut(With(low, worst.Axis, middle[worst.Axis]), high, free, level + 1, leaf);
            return;
        }

        added(1 << free.Length);
        leaf(low, high);
    }

    /// <summary>The points of a cell that lie this share of its width to either side of its middle.</summary>
    private static IEnumerable<double[]> Points(double[] low, double[] high, int[] free, double offset) => Enumerable.Range(0, 1 << free.Length).Select(corner =>
    {
        double[] u = [.. low];
        for (int i = 0; i < free.Length; i++)
        {
            u[free[i]] += (0.5 + ((corner >> i & 1) == 0 ? -offset : offset)) * (high[free[i]] - low[free[i]]);
        }

        return u;
    });

    private void Sample(double[] low, double[] high, int[] free, bool isWhole)
    {
        double share = free.Aggregate(1.0, (product, k) => product * (high[k] - low[k]) / 2);
        foreach (BoundaryPoint point in Points(low, high, free, GaussOffset).Select(u => Point(u, isWhole ? share * face.Stretch(u) : 0)).OfType<BoundaryPoint>())
        {
            Quadrature.AddRange(isWhole ? [point] : []);
            Edges.AddRange(isWhole ? [] : [(free.Length, point)]);
        }

        // Where another shape cuts the cell, the two surfaces meet in a sharp edge.
        if (free.Length > 1 && face.CanBeCut && Points(low, high, free, 0.5).ToLookup(u => face.Normal(u) is null) is { Count: 2 } corners)
        {
            Edges.Add((free.Length - 1, Point(Crossing(corners[false].First(), corners[true].First()))!));
        }
    }

    /// <summary>The last point that is boundary on the way from one that is to one that is not.</summary>
    private double[] Crossing(double[] kept, double[] dropped)
    {
        for (int halving = 0; halving < 40; halving++)
        {
            double[] middle = Between(kept, dropped, 0.5);
            (kept, dropped) = face.Normal(middle) is null ? (kept, middle) : (middle, dropped);
        }

        return kept;
    }

    /// <summary>Follows a curve. Its stretches between cuts end in corners, and are each divided evenly in length over spacing.</summary>
    private void Walk(double[] start, int k, bool isWhole)
    {
        List<(double At, double Steps)> run = [];
        void Finish()
        {
            int count = run.Count > 0 ? (int)Math.Round(run[^1].Steps) : 0;
            for (int i = 0, j = 1; i <= count && count > 0; i++)
            {
                double wanted = run[^1].Steps * i / count;
                while (j < run.Count - 1 && run[j].Steps < wanted)
                {
                    j++;
                }

                double at = double.Lerp(run[j - 1].At, run[j].At, Math.Clamp((wanted - run[j - 1].Steps) / Math.Max(run[j].Steps - run[j - 1].Steps, 1e-300), 0, 1));
                Even.AddRange(Point(With(start, k, at)) is { } point ? [(1, point)] : []);
            }

            run.Clear();
        }

        Cut(start, With(start, k, 1), [k], 0, (low, high) =>
        {
            (bool begins, bool ends) = (face.Normal(low) is not null, face.Normal(high) is not null);
            if (begins != ends)
            {
                (low, high) = begins ? (low, Crossing(low, high)) : (Crossing(high, low), high);
                Corners.Add(Point(begins ? high : low, Math.PI / 2)!);
            }

            if (begins || ends)
            {
                Sample(low, high, [k], isWhole);
                run.AddRange(run.Count == 0 ? [(low[k], 0)] : []);
                run.Add((high[k], run[^1].Steps + TensorPrimitives.Distance<double>(face.At(low), face.At(high)) / spacing.At(face.At(Between(low, high, 0.5)))));
            }

            if (!ends)
            {
                Finish();
            }
        });
        Finish();
    }

    /// <summary>A rectangle at a constant spacing gets a regular grid.</summary>
    private void Lattice(double[] low, int[] free)
    {
        if (face.Patch.IsRectangle && spacing.Function is null)
        {
            int[] counts = [.. low.Select((_, k) => free.Contains(k) ? 1 + (int)Math.Round(TensorPrimitives.Distance<double>(face.At(low), face.At(With(low, k, 1))) / spacing.Constant) : 1)];
            Even.AddRange(new Grid(low, [.. low.Select((value, k) => free.Contains(k) ? 1 : value)], counts).Points.Select(u => Point(u.ToArray())).OfType<BoundaryPoint>().Select(point => (free.Length, point)));
        }
    }
}
