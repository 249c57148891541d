namespace RbfGen;

/// <summary>
/// This function receives a cell's middle, its volume, and its share that is inside the domain. The array is used
/// again.
/// </summary>
internal delegate void CellSink(double[] middle, double volume, double inside);

/// <summary>
/// This class covers a domain with cells that follow the spacing: the leaves of an octree, in any dimension.
/// </summary>
internal static class Cells
{
    private const int Parts = 64;

    /// <summary>
    /// Visits, on several threads, every cell that the domain reaches. Each part of the tree has a sink of its own.
    /// </summary>
    /// <param name="domain">The domain.</param>
    /// <param name="boundary">Its samples, which tell where a cell may be cut.</param>
    /// <param name="size">The largest side of a cell with this middle.</param>
    /// <param name="sink">Makes a part's result and the sink that fills it.</param>
    /// <param name="nearBoundaryOnly">Leaves out the cells that are several of their sizes deep.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <returns>The parts' results, in an order that does not depend on the threads.</returns>
    public static TPart[] Visit<TPart>(
        Domain domain,
        Boundary boundary,
        Func<double[], double> size,
        Func<(TPart, CellSink)> sink,
        bool nearBoundaryOnly,
        CancellationToken cancellation
    )
    {
        int dimension = domain.Dimension;
        List<(double[] Middle, double Side)> roots = Roots(domain, boundary, size);
        var parts = new TPart[roots.Count];
        void VisitRoot(int i, KdTree.Search search)
        {
            (parts[i], CellSink leaf) = sink();
            Descend(roots[i].Middle, roots[i].Side, deep: false);

            // A deep cell is wholly on one side of the boundary, and so are its children.
            [MethodImpl(Jit.Hot)]
            void Descend(double[] middle, double width, bool deep)
            {
                if (boundary.Window?.IsNear(middle, width / 2) == false)
                {
                    return;
                }

                // The samples stand in for the boundary, which lies less than half a spacing from them.
                BoundaryPoint? sample = deep ? null : Nearest(boundary, search, middle);
                double[] near = sample?.X ?? middle;
                bool inside = deep || domain.Region.Contains(middle);
                double wanted = size(inside ? middle : near);
                deep =
                    deep
                    || Math.Sqrt(search.Farthest)
                        > 0.5 * width * Math.Sqrt(dimension) + (nearBoundaryOnly ? 3 : 1) * size(near);
                if (deep && (!inside || nearBoundaryOnly))
                {
                    return;
                }

                if (width <= wanted)
                {
                    leaf(
                        middle,
                        Math.Pow(width, dimension),
                        deep ? 1 : ShareInside(middle, width, inside, sample!, search.Farthest)
                    );
                    return;
                }

                cancellation.ThrowIfCancellationRequested();
                var next = new double[dimension];
                for (int child = 0; child < 1 << dimension; child++)
                {
                    Descend(Child(middle, width, child, next), width / 2, deep);
                }
            }
        }

        Workers.For(roots.Count, boundary.Tree.NewSearch, VisitRoot, cancellation);
        return parts;
    }

    private static BoundaryPoint Nearest(Boundary boundary, KdTree.Search search, double[] x) =>
        boundary.Quadrature[boundary.Tree.Order[search.Nearest(new(x, 0, 1, x.Length), 1)[0]]];

    /// <summary>Splits the cube round the domain into enough parts to share among threads.</summary>
    private static List<(double[] Middle, double Side)> Roots(
        Domain domain,
        Boundary boundary,
        Func<double[], double> size
    )
    {
        int dimension = domain.Dimension;
        (double[] lower, double[] upper) = boundary.Window ?? new([.. domain.Lower], [.. domain.Upper]);
        double side = upper.Zip(lower, (high, low) => high - low).Max();
        List<(double[] Middle, double Side)> roots = [([.. lower.Select(low => low + side / 2)], side)];
        KdTree.Search search = boundary.Tree.NewSearch();
        IEnumerable<(double[], double)> Children((double[] Middle, double Side) root) =>
            Enumerable
                .Range(0, 1 << dimension)
                .Select(child => (Child(root.Middle, root.Side, child, new double[dimension]), root.Side / 2));
        while (
            roots.Count < Parts
            && roots.TrueForAll(root => root.Side > 2 * size(Nearest(boundary, search, root.Middle).X))
        )
        {
            roots = [.. roots.SelectMany(Children)];
        }

        return roots;
    }

    /// <summary>
    /// Estimates how much of a cell is inside, from its depth below the tangent plane of the nearest sample.
    /// </summary>
    private static double ShareInside(
        double[] middle,
        double width,
        bool inside,
        BoundaryPoint sample,
        double squaredDistance
    )
    {
        if (squaredDistance > middle.Length * width * width)
        {
            // The plane of a sample this far away says nothing of the cell.
            return inside ? 1 : 0;
        }

        double depth = Math.Abs(sample.Normal.Select((normal, axis) => normal * (middle[axis] - sample.X[axis])).Sum());
        return Math.Clamp(0.5 + (inside ? depth : -depth) / width, 0, 1);
    }

    private static double[] Child(double[] middle, double width, int child, double[] result)
    {
        for (int axis = 0; axis < middle.Length; axis++)
        {
            result[axis] = middle[axis] + ((child >> axis & 1) - 0.5) * width / 2;
        }

        return result;
    }
}
