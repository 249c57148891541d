namespace RbfGen;

/// <summary>
/// These are the pixels of a solid or a curved surface from two opposite sides, with a field at its nodes.
/// </summary>
internal sealed class NodeViews
{
    /// <summary>Each view is this many pixels wide and high.</summary>
    private const int Side = 600;

    /// <summary>A face that is seen edge on is darkened by this share.</summary>
    private const double DeepestShade = 0.55;

    /// <summary>
    /// The first view is from this direction, with z up. It is unequal, so that no two faces look alike.
    /// </summary>
    private static readonly Vec Viewpoint = new Vec(0.55, -0.7, 0.45).Unit;

    private readonly double[] nearest = [.. Enumerable.Repeat(double.NegativeInfinity, 2 * Side * Side)];

    public NodeViews(NodeSet nodes, double[] values)
    {
        // A solid shows those faces of its tetrahedra that join boundary nodes.
        IEnumerable<int[]> Outer(int[] simplex) =>
            simplex
                .Select((_, without) => simplex.Where((_, k) => k != without).ToArray())
                .Where(face => face.Max() < nodes.BoundaryCount);
        int[][] faces = [.. nodes.Simplices.SelectMany(simplex => simplex.Length == 3 ? [simplex] : Outer(simplex))];
        foreach ((int view, Vec towards) in new[] { Viewpoint, Viewpoint * -1 }.Index())
        {
            Vec[] seen = Projected(nodes, towards, view * Side);
            foreach (int[] face in faces)
            {
                Draw(Array.ConvertAll(face, node => seen[node]), Array.ConvertAll(face, node => values[node]));
            }
        }
    }

    public Grid Pixels { get; } = new([0, 0], [2 * Side - 1, Side - 1], [2 * Side, Side]);

    /// <summary>Gets the field at each pixel, or NaN where there is only background.</summary>
    public double[] Colours { get; } = [.. Enumerable.Repeat(double.NaN, 2 * Side * Side)];

    /// <summary>Gets how much each pixel is darkened, from 0 to 1.</summary>
    public double[] Shades { get; } = new double[2 * Side * Side];

    /// <summary>Returns each node's pixel, and its height towards the viewer on the same scale.</summary>
    private static Vec[] Projected(NodeSet nodes, Vec towards, int left)
    {
        const double Filled = 0.94;
        Vec right = Vec.Cross(Vec.Axis(2), towards).Unit;
        Vec up = Vec.Cross(towards, right);
        Vec Turned(Vec x) => new(Vec.Dot(x, right), Vec.Dot(x, up), Vec.Dot(x, towards));

        Vec[] turned = [.. nodes.Points.Select(point => Turned(Vec.Of(point)))];
        Vec lower = turned.Aggregate(Vec.Min);
        Vec extent = turned.Aggregate(Vec.Max) - lower;
        double scale = Filled * Side / Math.Max(extent.X, extent.Y);
        return Array.ConvertAll(turned, x =>
            (x - lower - extent * 0.5) * scale + new Vec(left + Side / 2, Side / 2, 0)
        );
    }

    /// <summary>Fills the pixels of a triangle that nothing nearer hides.</summary>
    private void Draw(Vec[] corners, double[] values)
    {
        Vec first = corners[1] - corners[0];
        Vec second = corners[2] - corners[0];
        Vec area = Vec.Cross(first, second);
        Vec lower = corners.Aggregate(Vec.Min);
        Vec upper = corners.Aggregate(Vec.Max);
        for (int y = (int)Math.Ceiling(lower.Y); y <= upper.Y; y++)
        {
            for (int x = (int)Math.Ceiling(lower.X); x <= upper.X; x++)
            {
                // These are the barycentric coordinates of the second and third corners.
                Vec offset = new Vec(x, y, 0) - corners[0];
                double b = Vec.Cross(offset, second).Z / area.Z;
                double c = Vec.Cross(first, offset).Z / area.Z;
                double height = corners[0].Z + b * first.Z + c * second.Z;
                int pixel = 2 * Side * y + x;
                if (b >= 0 && c >= 0 && b + c <= 1 && height > nearest[pixel])
                {
                    nearest[pixel] = height;
                    Colours[pixel] = values[0] + b * (values[1] - values[0]) + c * (values[2] - values[0]);
                    Shades[pixel] = DeepestShade * (1 - Math.Abs(area.Unit.Z));
                }
            }
        }
    }
}
