namespace RbfGen;

/// <summary>This says how finely a cloud resolves its surface.</summary>
/// <param name="Neighbours">How many points it takes to show the surface's direction.</param>
/// <param name="Noise">The points' standard deviation from the surface, or 0 if the shape hides it.</param>
internal sealed record Grain(int Neighbours, double Noise)
{
    public const int FewestNeighbours = 14;

    /// <summary>
    /// Points lie on several clean sheets if the misfit of one is below this share of that of all. Noise gives about
    /// 0.3.
    /// </summary>
    public const double Crisp = 0.08;

    private const int MostNeighbours = 32 * FewestNeighbours;

    /// <summary>A neighbourhood that holds more than one in so many of the points is no longer local.</summary>
    private const int FewestPatches = 8;

    /// <summary>
    /// With twice the points, a quadratic's misfit grows 2.8 times if the shape makes it, and not at all if noise does.
    /// </summary>
    private const double GrowthOfNoise = 1.4;

    /// <summary>Noise that is below this share of a patch's radius hardly tilts it.</summary>
    private const double Quiet = 0.03;

    /// <summary>Below this share it is only the rounding of the coordinates.</summary>
    private const double Rounding = 1e-4;

    /// <summary>Points whose width is below this share of their length lie along one line of a scanner.</summary>
    private const double Narrow = 0.35;

    public static Grain Of(Cloud cloud)
    {
        for (int count = FewestNeighbours; ; count *= 2)
        {
            var trial = new Grain(count, 0);
            var doubled = new Grain(2 * count, 0);
            double misfit = cloud.Median((i, search) => trial.PatchAt(cloud, i, search).Misfit);
            double wider = cloud.Median((i, search) => doubled.PatchAt(cloud, i, search).Misfit);
            double radius = cloud.Median((i, search) => trial.PatchAt(cloud, i, search).Radius);
            double ofSheet = cloud.Median(
                (i, search) => OwnSheet.Of(cloud.Points[i], trial.Around(cloud, i, search)).Misfit
            );
            bool isNoise =
                CanWiden(count, cloud)
                && wider < GrowthOfNoise * misfit
                && ofSheet > Crisp * misfit
                && misfit > Rounding * radius;
            if (!isNoise || misfit < Quiet * radius)
            {
                return new(count, isNoise || count > FewestNeighbours ? misfit : 0);
            }
        }
    }

    /// <summary>
    /// Returns the neighbours of a point. There are more of them where they would lie along one line.
    /// </summary>
    public Vec[] Around(Cloud cloud, int point, KdTree.Search search)
    {
        for (int count = Neighbours; ; count *= 2)
        {
            Vec[] near = cloud.Beside(point, count, search);
            var scatter = Scatter.Of(near);
            if (scatter.Width > Narrow * scatter.Length || !CanWiden(count, cloud))
            {
                return near;
            }
        }
    }

    private static bool CanWiden(int count, Cloud cloud) =>
        count < MostNeighbours && FewestPatches * count < cloud.Count;

    /// <summary>Returns the quadratic patch of the neighbours of a point, which itself has no say.</summary>
    private HeightPatch PatchAt(Cloud cloud, int point, KdTree.Search search)
    {
        Vec[] near = Around(cloud, point, search);
        return new(cloud.Points[point], Scatter.Of(near).Normal, near, 2);
    }
}
