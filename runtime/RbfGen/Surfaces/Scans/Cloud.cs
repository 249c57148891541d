namespace RbfGen;

/// <summary>These are distinct points near a surface, with the normals that came with them.</summary>
internal sealed class Cloud
{
    /// <summary>A quadratic patch needs about this many points.</summary>
    public const int Fewest = 8;

    /// <summary>Figures of the whole cloud are medians over this many points.</summary>
    private const int Sampled = 1000;

    /// <param name="points">The points.</param>
    /// <param name="given">A unit normal for each, or zero.</param>
    /// <param name="rows">The number of each in the user's data.</param>
    public Cloud(Vec[] points, Vec[] given, int[] rows)
    {
        if (points.Length <= Fewest)
        {
            throw new InputException(
                $"There are {points.Length} distinct points on a surface, and more than {Fewest} are needed. Give more."
            );
        }

        // Neighbours then lie together in memory.
        int[] order = SpatialOrder.Of(Vec.Points(points, 3));
        Points = Array.ConvertAll(order, i => points[i]);
        Given = Array.ConvertAll(order, i => given[i]);
        Rows = Array.ConvertAll(order, i => rows[i]);
        Tree = new(Vec.Points(Points, 3));
    }

    public Vec[] Points { get; }

    public Vec[] Given { get; }

    public int[] Rows { get; }

    public KdTree Tree { get; }

    public int Count => Points.Length;

    public Cloud Subset(int[] chosen) =>
        new(
            Array.ConvertAll(chosen, i => Points[i]),
            Array.ConvertAll(chosen, i => Given[i]),
            Array.ConvertAll(chosen, i => Rows[i])
        );

    /// <summary>Returns a function's value at every point. Each thread gives it a search of its own.</summary>
    public T[] Map<T>(Func<int, KdTree.Search, T> function, CancellationToken cancellation)
    {
        var values = new T[Count];
        Workers.For(Count, Tree.NewSearch, (i, search) => values[i] = function(i, search), cancellation);
        return values;
    }

    /// <summary>
    /// Returns a function's values at some points that are spread through the cloud, in rising order.
    /// </summary>
    public double[] Sample(Func<int, KdTree.Search, double> function)
    {
        KdTree.Search search = Tree.NewSearch();
        return [.. SpatialOrder.Scattered(Count, Sampled).Select(i => function(i, search)).Order()];
    }

    public double Median(Func<int, KdTree.Search, double> function)
    {
        double[] values = Sample(function);
        return values[values.Length / 2];
    }

    /// <summary>Returns the points nearest to one, without itself, from the nearest on.</summary>
    public int[] Around(int point, int count, KdTree.Search search) =>
        Tree.Indices(search.Nearest(Tree.Points[point], Math.Min(count + 1, Count))[1..]);

    /// <summary>
    /// Returns the places of those that may be on its own side of a thin wall, as far as the given normals tell.
    /// </summary>
    public Vec[] Beside(int point, int count, KdTree.Search search)
    {
        int[] around = Around(point, count, search);
        int[] facingAlike = Array.FindAll(around, other => Vec.Dot(Given[other], Given[point]) >= 0);
        return Array.ConvertAll(facingAlike.Length < Fewest - 2 ? around : facingAlike, other => Points[other]);
    }

    /// <summary>Returns the side of the square that each point has to itself, near one of them.</summary>
    public double SpacingAt(int point, KdTree.Search search)
    {
        search.Nearest(Tree.Points[point], Fewest + 1);
        return Math.Sqrt(Math.PI * search.Farthest / Fewest);
    }
}
