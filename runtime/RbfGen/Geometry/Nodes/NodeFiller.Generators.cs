using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This part holds the ways of placing the inner nodes.</summary>
internal sealed partial class NodeFiller
{
    private const int Repulsions = 30,
        Repellers = 14,
        Patterns = 16;

    /// <summary>
    /// Where the spacing varies, neighbours are gathered this many spacings past a stride, for wider ones.
    /// </summary>
    private const double GradedReach = 1.2;

    /// <summary>
    /// A spacing up to this multiple of the parent's needs no longer step. A lengthened step is marked as just beyond
    /// it.
    /// </summary>
    private const double SameSpacing = 1.1,
        Lengthened = 1.1001;

    /// <summary>Placing the inner nodes starts at the first share of the work, and takes the second.</summary>
    private const double InnerStart = 0.1,
        InnerShare = 0.8;

    private const int NodesPerReport = 8192;

    /// <summary>
    /// A node offers this many places in the plane, and three times as many for each further dimension up to five.
    /// </summary>
    private const int PlaneDirections = 14;

    /// <summary>Each direction is the best of this many draws.</summary>
    private const int Draws = 24;

    /// <summary>A lattice is in balance, so before repulsion it is shaken by this share of the spacing.</summary>
    private const double Shake = 0.1;

    /// <summary>Each seed starts this prime number of places further along a quasi-random sequence.</summary>
    private const int SeedStride = 1009;

    public double[][][] NewPatterns() => [.. Enumerable.Range(0, Patterns).Select(_ => Directions())];

    /// <summary>
    /// Advances the front. Each node in turn offers places all round it, one stride away, and those that are free
    /// become nodes.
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
            double reach = (Stride + (varies ? GradedReach : Apart)) * local;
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
                    && (!varies || HasRoom(x, own, local, origin, reach))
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

            if (node % NodesPerReport == 0)
            {
                monitor.Report(InnerStart + InnerShare * Math.Min(1, node / expected));
            }
        }
    }

    /// <summary>
    /// Moves x out to a stride of its own spacing, and returns that spacing; or 0 if it leaves the domain.
    /// </summary>
    private double Lengthen(double[] origin, double[] direction, double local, double[] x)
    {
        double own = spacing.At(x);
        if (own <= SameSpacing * local)
        {
            return own;
        }

        TensorPrimitives.MultiplyAdd<double>(direction, Stride * own, origin, x);
        return IsInside(x) ? Math.Max(spacing.At(x), Lengthened * local) : 0;
    }

    /// <summary>
    /// Tells whether x keeps its own spacing from all nodes. After a lengthened step, the gathered ones do not suffice.
    /// </summary>
    private bool HasRoom(double[] x, double own, double local, double[] origin, double reach) =>
        own <= SameSpacing * local ? IsFree(x, Apart * own) : IsFreeAfar(x, own, origin, reach);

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

    /// <summary>
    /// Returns directions that are spread evenly, turned at random: each is the best of several draws.
    /// </summary>
    private double[][] Directions()
    {
        double[] Draw()
        {
            double[] draw =
            [
                .. Enumerable
                    .Range(0, dimension)
                    .Select(_ => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)),
            ];
            TensorPrimitives.Divide(draw, TensorPrimitives.Norm<double>(draw), draw);
            return draw;
        }

        int count = dimension == 1 ? 2 : PlaneDirections * (int)Math.Pow(3, Math.Min(dimension, 5) - 2);
        List<double[]> chosen = [];
        double Clearance(double[] draw) =>
            chosen.Select(other => NodeCloud.SquaredDistance(draw, other)).DefaultIfEmpty().Min();
        while (chosen.Count < count)
        {
            chosen.Add(Enumerable.Range(0, Draws).Select(_ => Draw()).MaxBy(Clearance)!);
        }

        return [.. chosen];
    }

    /// <summary>
    /// Places Zamolo and Nobile's nodes. Their s is the largest cell, about 1.4 spacings. Each point moves away from
    /// its 14 nearest by 0.5 s / (4 (r/s)^2 + 1)^2 each. The boundary's nodes stay fixed, where the paper projects
    /// points onto it.
    /// </summary>
    private double[][] Repel()
    {
        (List<double[]>, CellSink) Gathering()
        {
            List<double[]> middles = [];
            void Keep(double[] middle, double volume, double inside)
            {
                if (inside > 0.5 && domain.Region.Contains(middle))
                {
                    middles.Add([.. middle]);
                }
            }

            return (middles, Keep);
        }

        double[] Shaken(double[] x)
        {
            double[] moved = [.. x.Select(value => value + Shake * spacing.At(x) * (random.NextDouble() - 0.5))];
            return domain.Region.Contains(moved) ? moved : x;
        }

        List<double[]>[] cells = Cells.Visit(
            domain,
            boundary,
            LargestCell,
            Gathering,
            nearBoundaryOnly: false,
            options.Cancellation
        );
        double[][] points = [.. cells.SelectMany(part => part).Select(Shaken)];
        for (int round = 0; round < Repulsions; round++)
        {
            var tree = new KdTree(PointSet.FromRows(points.Concat(outer.Select(node => node.Point.X))));
            Workers.For(
                points.Length,
                tree.NewSearch,
                (i, search) => points[i] = Repelled(points[i], i, tree, search),
                options.Cancellation
            );
            monitor.Report(InnerStart + InnerShare * round / Repulsions);
        }

        return points;
    }

    private double LargestCell(double[] x) => Math.Sqrt(2) * spacing.At(x);

    private double[] Repelled(double[] x, int index, KdTree tree, KdTree.Search search)
    {
        double[] moved = [.. x];
        double s = LargestCell(x);
        foreach (int place in search.Nearest(new(x, 0, 1, dimension), Math.Min(Repellers + 1, tree.Points.Count)))
        {
            double square = tree.Points.SquaredDistance(index, tree.Sorted, place);
            double spread = 4 * square / (s * s) + 1;
            double push = square == 0 ? 0 : 0.5 * s / (spread * spread) / Math.Sqrt(square);
            for (int axis = 0; axis < dimension; axis++)
            {
                moved[axis] += push * (x[axis] - tree.Sorted[place][axis]);
            }
        }

        return domain.Region.Contains(moved) ? moved : x;
    }

    private IEnumerable<double[]> Regular()
    {
        double[] steps = [.. domain.Upper.Zip(domain.Lower, (high, low) => (high - low) / spacing.Constant)];
        double total = steps.Aggregate((a, b) => a * b);
        double bytes = 2.0 * sizeof(double) * dimension * total;
        bool fitsAnArray = total < int.MaxValue / dimension;
        Memory.Require(
            fitsAnArray ? bytes : Math.Max(bytes, Memory.Available),
            "Covering the domain's box at this spacing",
            "Use a larger spacing, or the front."
        );
        if (options.Generator == NodeGenerator.Grid)
        {
            int[] counts = [.. steps.Select(count => 1 + (int)Math.Max(1, Math.Round(count)))];
            return new Grid([.. domain.Lower], [.. domain.Upper], counts).Points.Select(point => point.ToArray());
        }

        int start = 1 + (options.Seed & ushort.MaxValue) * SeedStride;
        PointSet units =
            options.Generator == NodeGenerator.Halton
                ? PointSet.Halton((int)total, dimension, start)
                : PointSet.Sobol((int)total, dimension, start);
        return units.Select(unit => Feasibility.InBox(domain, unit));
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
