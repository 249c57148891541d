namespace RbfGen;

/// <summary>
/// This class gives each tile of the points, a leaf of their tree, the points from which its surroundings are
/// predicted. Most are the nearest. The rest are the nearest of ever thinner samples, so that a tile within a drill
/// hole or a cluster sees the others too.
/// </summary>
internal sealed class Neighbourhoods
{
    /// <summary>
    /// Each sample is this many times thinner than the last, and gives this share of the neighbourhood.
    /// </summary>
    private const int Thinning = 8,
        Samples = 3;

    private const double SampleShare = 0.1;

    private readonly Frame frame;
    private readonly int size;
    private readonly KdTree tree;
    private readonly (KdTree Tree, int[] Indices)[] samples;

    public Neighbourhoods(PointSet points, Frame frame, int size)
    {
        this.frame = frame;
        this.size = size;
        tree = new(frame.Apply(points));
        int[] order = Shuffled.Indices(points.Count, seed: 1);
        samples =
        [
            .. Enumerable
                .Range(1, Samples)
                .Select(level => order[..(points.Count / (int)Math.Pow(Thinning, level))])
                .Where(indices => indices.Length > 0)
                .Select(indices => (new KdTree(tree.Points.Subset(indices)), indices)),
        ];
    }

    public int Count => Workers.ChunkCount(tree.Points.Count, TileSize);

    /// <summary>Gets a tile's points, which are a fifth of a small neighbourhood.</summary>
    private int TileSize => Math.Min(KdTree.LeafSize, 1 << int.Log2(Math.Max(1, size / 5)));

    public static Point Middle(PointSet points, int[] indices) =>
        new([
            .. Enumerable.Range(0, points.Dimension).Select(axis => indices.Average(i => points.Coordinates(axis)[i])),
        ]);

    public int[] Members(int tile) => Order[(tile * TileSize)..Math.Min(tree.Points.Count, (tile + 1) * TileSize)];

    /// <summary>Returns a tile's own points, and then its neighbours.</summary>
    public int[] Of(int tile)
    {
        int[] members = Members(tile);
        Point middle = Middle(tree.Points, members);
        int[] Nearest(KdTree among, int count) =>
            count == 0 ? [] : among.Indices(among.NewSearch().Nearest(middle, Math.Min(count, among.Points.Count)));
        int sampled = (int)(SampleShare * size);
        IEnumerable<int> far = samples.SelectMany(sample =>
            Nearest(sample.Tree, 2 * sampled).Select(i => sample.Indices[i])
        );
        return [.. members.Union(Nearest(tree, size - Samples * sampled)).Union(far)];
    }

    /// <summary>Returns the targets of each tile that has any: those whose nearest point is in it.</summary>
    public (int Tile, int[] Targets)[] Assign(PointSet targets, CancellationToken cancellation)
    {
        var tileOf = new int[Order.Length];
        for (int place = 0; place < tileOf.Length; place++)
        {
            tileOf[Order[place]] = place / TileSize;
        }

        int[,] nearest = tree.Nearest(frame.Apply(targets), 1, cancellation);
        return
        [
            .. Enumerable
                .Range(0, targets.Count)
                .GroupBy(i => tileOf[nearest[i, 0]], (tile, own) => (tile, own.ToArray())),
        ];
    }

    private int[] Order => field ??= TileSize == KdTree.LeafSize ? tree.Order : SpatialOrder.Of(tree.Points, TileSize);
}
