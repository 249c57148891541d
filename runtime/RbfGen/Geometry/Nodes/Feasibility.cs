using static System.FormattableString;

namespace RbfGen;

/// <summary>This holds what can be said of a spacing before any node is placed.</summary>
internal static class Feasibility
{
    private const int Samples = 4000,
        NodeBytes = 300;

    /// <summary>
    /// The boundary's nodes are counted only if they could matter: with this many inside, or a spacing below this share
    /// of the size.
    /// </summary>
    private const double ManyNodes = 1e6,
        FineSpacing = 1e-3;

    /// <summary>Nodes pack this much more densely than a square grid of their spacing.</summary>
    private const double Packing = 1.2;

    /// <summary>
    /// A spacing is refused if the first share of the boundary is on walls below half of it, and warned of if the
    /// second is on walls below it.
    /// </summary>
    private const double RefusedShare = 0.25,
        WarnedShare = 0.05;

    /// <summary>The slope of the distance at a far face is a difference over this share of the depth.</summary>
    private const double SlopeStep = 0.01;

    /// <summary>
    /// The two sides of a wall are parallel to within 12 degrees. Others meet in an edge, and are thin there at any
    /// spacing.
    /// </summary>
    private static readonly double Parallel = Math.Cos(double.DegreesToRadians(12));

    /// <summary>
    /// Returns the number of nodes, roughly, from a sample of the box and a coarse boundary. Too many are refused.
    /// </summary>
    public static double CountNodes(Domain domain, Spacing spacing, CancellationToken cancellation, bool refuses = true)
    {
        int dimension = domain.Dimension;
        double[] sides = [.. domain.Upper.Zip(domain.Lower, (high, low) => high - low)];
        if (!sides.All(side => side > 0))
        {
            throw new InputException("The domain is empty: its shapes do not overlap. Check their places.");
        }

        IEnumerable<double[]> inside = PointSet
            .Halton(Samples, dimension)
            .Select(unit => InBox(domain, unit))
            .Where(x => domain.Region.Contains(x));
        double inner =
            sides.Aggregate((a, b) => a * b) / Samples * inside.Sum(x => Math.Pow(spacing.At(x), -dimension));
        double outer = 0;
        if (inner >= ManyNodes || spacing.Function is not null || spacing.Constant <= FineSpacing * domain.Size)
        {
            var coarse = new Boundary(domain, new(domain.Size / 4), cancellation);
            outer = coarse.Quadrature.Sum(point => point.Weight * Math.Pow(spacing.At(point.X), 1 - dimension));
        }

        double count = Packing * inner + outer;
        if (refuses)
        {
            // Nodes that no array could hold are refused whatever the memory.
            bool overflows = count > int.MaxValue / (2 * dimension + 2);
            double sampleBytes = Math.Pow(4, dimension - 1) * Boundary.SampleBytes * outer;
            double bytes = overflows ? Math.Max(NodeBytes * count, Memory.Available) : NodeBytes * count + sampleBytes;
            Memory.Require(
                bytes,
                Invariant($"This spacing gives about {count:0.0e+0} nodes, and so"),
                "Use a larger spacing."
            );
        }

        return count;
    }

    public static double[] InBox(Domain domain, Point unit) =>
        [.. domain.Lower.Select((low, axis) => low + unit[axis] * (domain.Upper[axis] - low))];

    /// <summary>
    /// Refuses a spacing at which the two sides of much of the domain could not both have nodes, and warns of walls
    /// with no room for inner nodes. A small share of the boundary does not count.
    /// </summary>
    public static IEnumerable<string> CheckWalls(Domain domain, Boundary boundary, Spacing spacing)
    {
        double total = boundary.Quadrature.Sum(point => point.Weight);
        double passed = 0;
        List<(double Thickness, double Spacing, double[] X)> walls = [];
        foreach (BoundaryPoint point in boundary.Quadrature)
        {
            // Samples at equal steps of area.
            int repeats = (int)((passed + point.Weight) / total * Samples / 4) - (int)(passed / total * Samples / 4);
            passed += point.Weight;
            if (repeats > 0)
            {
                double local = spacing.At(point.X);
                walls.AddRange(Enumerable.Repeat((Thickness(domain, point, local), local, point.X), repeats));
            }
        }

        string Describe(double limit)
        {
            var thin = walls
                .Where(wall => wall.Thickness < limit * wall.Spacing)
                .OrderBy(wall => wall.Thickness)
                .ToArray();
            (double thickness, double local, double[] x) = thin[thin.Length / 2];
            var place = new Point([.. x.Select(value => Math.Round(value, 6))]);
            int percent = 100 * thin.Length / walls.Count;
            return Invariant($"The spacing {local:G3} is too coarse for a wall {thickness:G3} thick, as at {place}: ")
                + Invariant($"{percent}% of the boundary is on such walls. ")
                + Invariant($"Use a spacing of {thickness / 2:G3} or less there.");
        }

        double Share(double limit) => walls.Count(wall => wall.Thickness < limit * wall.Spacing) / (double)walls.Count;
        if (Share(0.5) > RefusedShare)
        {
            throw new InputException(Describe(0.5));
        }

        return Share(1) > WarnedShare ? [Describe(1)] : [];
    }

    /// <summary>
    /// Returns the thickness of the wall behind a boundary point. It is infinite past one spacing, and beside an edge.
    /// </summary>
    private static double Thickness(Domain domain, BoundaryPoint point, double spacing)
    {
        bool Inside(double depth) =>
            domain.Region.Contains([.. point.X.Zip(point.Normal, (x, normal) => x - depth * normal)]);
        double outside = Enumerable
            .Range(1, 8)
            .Select(i => i * spacing / 8)
            .FirstOrDefault(depth => !Inside(depth), double.PositiveInfinity);
        double inside = outside - spacing / 8;
        for (int halving = 0; halving < 24 && double.IsFinite(outside); halving++)
        {
            (inside, outside) = Inside(0.5 * (inside + outside))
                ? (0.5 * (inside + outside), outside)
                : (inside, 0.5 * (inside + outside));
        }

        return double.IsFinite(outside) && MeetsParallelFace(domain, point, outside)
            ? outside
            : double.PositiveInfinity;
    }

    /// <summary>
    /// Across the far face, the distance from the domain grows at the cosine of the angle between the faces.
    /// </summary>
    private static bool MeetsParallelFace(Domain domain, BoundaryPoint point, double depth)
    {
        double step = SlopeStep * depth;
        double DistanceAt(double along) =>
            domain.Region.Distance([.. point.X.Zip(point.Normal, (x, normal) => x - along * normal)]);
        return step < domain.WideTolerance || DistanceAt(depth + step) - DistanceAt(depth - step) > 2 * step * Parallel;
    }
}
