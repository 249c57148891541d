using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>The ways of placing the inner nodes.</summary>
internal sealed partial class NodeFiller
{
    private const int Repulsions = 30,
        Repellers = 14,
        Patterns = 16;

    public double[][][] NewPatterns() => [.. Enumerable.Range(0, Patterns).Select(_ => Directions())];

    /// <summary>
    /// Each node in turn offers places all round it, one stride away, and those that are free become nodes.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Advance(double expected)
    {
        double[][][] patterns = patternsOfTiles ?? NewPatterns();
        double[] origin = new double[dimension];
        double[] x = new double[dimension];
        double[] added = new double[dimension + 2];
        bool varies = spacing.Function is not null;
        for (int node = 0; node < cloud.Count; node++)
        {
            double local = cloud.SpacingOf(node);
            double reach = (Stride + (varies ? 1.2 : Apart)) * local;
            cloud[node].CopyTo(origin);
            cloud.Gather(origin, reach, near);
            bool byBoundary = varies || HasBoundaryNode();
            foreach (double[] direction in patterns[random.Next(Patterns)])
            {
                for (int axis = 0; axis < dimension; axis++)
                {
                    x[axis] = origin[axis] + Stride * local * direction[axis];
                }

                if (!IsFree(x, (varies ? Closest : Apart) * local) || !IsInside(x))
                {
                    continue;
                }

                // Towards a wider spacing, the step is lengthened to suit.
                double own = varies ? Lengthen(origin, direction, local, x) : local;
                if (
                    own > 0
                    && (!varies || (own <= 1.1 * local ? IsFree(x, Apart * own) : IsFreeAfar(x, own, origin, reach)))
                    && (!byBoundary || IsDeep(x, Depth * own))
                )
                {
                    cloud.Add(x, own);
                    x.CopyTo(added, 0);
                    added[dimension] = own;
                    added[dimension + 1] = cloud.Count - 1;
                    near.Add(added, x, 0);
                }
            }

            if (node % 8192 == 0)
            {
                monitor.Report(0.1 + 0.8 * Math.Min(1, node / expected));
            }
        }
    }

    /// <summary>
    /// Moves x out to a stride of its own spacing, and returns that spacing; or 0 if it leaves the domain.
    /// </summary>
    private double Lengthen(double[] origin, double[] direction, double local, double[] x)
    {
        double own = spacing.At(x);
        if (own <= 1.1 * local)
        {
            return own;
        }

        TensorPrimitives.MultiplyAdd<double>(direction, Stride * own, origin, x);
        return IsInside(x) ? Math.Max(spacing.At(x), 1.1001 * local) : 0;
    }

    private bool IsFreeAfar(double[] x, double own, double[] origin, double reach)
    {
        cloud.Gather(x, 1.5 * own, near);
        bool free = IsFree(x, Apart * own);
        cloud.Gather(origin, reach, near);
        return free;
    }

    private bool HasBoundaryNode()
    {
        for (int i = 0; i < near.Count; i++)
        {
            if (near.Node(i) < outer.Count)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Directions that are spread evenly, turned at random: each is the best of several draws.</summary>
    private double[][] Directions()
    {
        List<double[]> chosen = [];
        while (chosen.Count < (dimension == 1 ? 2 : 14 * (int)Math.Pow(3, Math.Min(dimension, 5) - 2)))
        {
            chosen.Add(
                Enumerable
                    .Range(0, 24)
                    .Select(_ =>
                    {
                        double[] draw =
                        [
                            .. Enumerable
                                .Range(0, dimension)
                                .Select(_ => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)),
                        ];
                        TensorPrimitives.Divide(draw, TensorPrimitives.Norm<double>(draw), draw);
                        return draw;
                    })
                    .MaxBy(draw =>
                        chosen.Select(other => NodeCloud.SquaredDistance(draw, other)).DefaultIfEmpty().Min()
                    )!
            );
        }

        return [.. chosen];
    }

    /// <summary>
    /// Zamolo and Nobile's nodes. Their s is the largest cell, about 1.4 spacings. Each point moves away from its 14
    /// nearest by 0.5 s / (4 (r/s)^2 + 1)^2 each. The boundary's nodes stay fixed, where the paper projects points onto
    /// it.
    /// </summary>
    private double[][] Repel()
    {
        double Cell(double[] x) => Math.Sqrt(2) * spacing.At(x);
        double[][] points =
        [
            .. Cells
                .Visit<List<double[]>>(
                    domain,
                    boundary,
                    Cell,
                    () =>
                    {
                        List<double[]> middles = [];
                        return (middles, (middle, _, inside) => middles.AddRange(
                                inside > 0.5 && domain.Region.Contains(middle)
                                    ?
                                    [
                                        [.. middle],
                                    ]
                                    : []
                            ));
                    },
                    nearBoundaryOnly: false,
                    options.Cancellation
                )
                .SelectMany(part => part),
        ];

        // A lattice is in balance, so it is shaken first.
        points =
        [
            .. points.Select(x =>
                x.Select(value => value + 0.1 * spacing.At(x) * (random.NextDouble() - 0.5)).ToArray() is var moved
                && domain.Region.Contains(moved)
                    ? moved
                    : x
            ),
        ];
        for (int round = 0; round < Repulsions; round++)
        {
            var tree = new KdTree(PointSet.FromRows(points.Concat(outer.Select(node => node.Point.X))));
            Workers.For(
                points.Length,
                tree.NewSearch,
                (i, search) =>
                {
                    double[] x = points[i];
                    double[] moved = [.. points[i]];
                    double s = Cell(points[i]);
                    foreach (
                        int place in search.Nearest(new(x, 0, 1, dimension), Math.Min(Repellers + 1, tree.Points.Count))
                    )
                    {
                        double square = tree.Points.SquaredDistance(i, tree.Sorted, place);
                        double spread = 4 * square / (s * s) + 1;
                        double push = square == 0 ? 0 : 0.5 * s / (spread * spread) / Math.Sqrt(square);
                        for (int axis = 0; axis < dimension; axis++)
                        {
                            moved[axis] += push * (x[axis] - tree.Sorted[place][axis]);
                        }
                    }

                    points[i] = domain.Region.Contains(moved) ? moved : x;
                },
                options.Cancellation
            );
            monitor.Report(0.1 + 0.8 * round / Repulsions);
        }

        return points;
    }

    private IEnumerable<double[]> Regular()
    {
        double[] steps = [.. domain.Upper.Zip(domain.Lower, (high, low) => (high - low) / spacing.Constant)];
        double total = steps.Aggregate((a, b) => a * b);
        Memory.Require(
            total < int.MaxValue / dimension
                ? 16.0 * dimension * total
                : Math.Max(16.0 * dimension * total, Memory.Available),
            "Covering the domain's box at this spacing",
            "Use a larger spacing, or the front."
        );
        int start = 1 + (options.Seed & 0xFFFF) * 1009;
        if (options.Generator == NodeGenerator.Grid)
        {
            return new Grid(
                [.. domain.Lower],
                [.. domain.Upper],
                [.. steps.Select(count => 1 + (int)Math.Max(1, Math.Round(count)))]
            ).Points.Select(point => point.ToArray());
        }

        return (
            options.Generator == NodeGenerator.Halton
                ? PointSet.Halton((int)total, dimension, start)
                : PointSet.Sobol((int)total, dimension, start)
        ).Select(unit => Feasibility.InBox(domain, unit));
    }

    /// <summary>
    /// The octree's points keep their distance from one another. The others keep it from the boundary's nodes only.
    /// </summary>
    private void PlaceInside(IEnumerable<double[]> points)
    {
        List<double[]> kept = [];
        foreach (double[] x in points)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (options.Generator == NodeGenerator.Octree)
            {
                TryPlaceInside(x, 0.6);
                continue;
            }

            cloud.Gather(x, spacing.Constant, near);
            kept.AddRange(IsFree(x, 0) && domain.Region.Contains(x) && IsDeep(x, Depth * spacing.Constant) ? [x] : []);
        }

        kept.ForEach(x => cloud.Add(x, spacing.Constant));
    }
}
