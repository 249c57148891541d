namespace RbfGen;

/// <summary>This class finds the points of a cloud that float in space, away from any surface.</summary>
internal static class Strays
{
    /// <summary>
    /// A point is suspect if its neighbours are this many times as far apart as is usual in the cloud.
    /// </summary>
    private const double Sparse = 2;

    /// <summary>
    /// A suspect lies on a thinly sampled surface if its neighbours' thickness and its own height above them are below
    /// these shares of their width.
    /// </summary>
    private const double Flat = 0.5,
        Level = 0.8;

    /// <summary>It must also lie within this many of their lengths from their middle.</summary>
    private const double Remote = 4;

    /// <summary>
    /// A suspect is judged by so many neighbours, which are sought among more, since some are strays.
    /// </summary>
    private const int Neighbours = 12,
        Searched = 48;

    /// <summary>Some strays lie in a plane by chance, until those round them are gone.</summary>
    private const int Passes = 4;

    public static Cloud Without(Cloud cloud, CancellationToken cancellation)
    {
        double usual = cloud.Median(cloud.SpacingAt);
        bool[] isSuspect = cloud.Map((i, search) => cloud.SpacingAt(i, search) > Sparse * usual, cancellation);
        var isStray = new bool[cloud.Count];
        KdTree.Search search = cloud.Tree.NewSearch();
        bool Floats(int point)
        {
            int[] others = [.. cloud.Around(point, Searched, search).Where(other => !isStray[other])];
            if (others.Length < Cloud.Fewest)
            {
                return true;
            }

            var scatter = Scatter.Of([.. others.Take(Neighbours).Select(other => cloud.Points[other])]);
            Vec offset = cloud.Points[point] - scatter.Mean;
            return scatter.Thickness > Flat * scatter.Width
                || Math.Abs(Vec.Dot(offset, scatter.Normal)) > Level * scatter.Width
                || offset.Length > Remote * scatter.Length;
        }

        int[] suspects = [.. Enumerable.Range(0, cloud.Count).Where(i => isSuspect[i])];
        for (int pass = 0; pass < Passes; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int point in Array.FindAll(suspects, point => !isStray[point] && Floats(point)))
            {
                isStray[point] = true;
            }
        }

        return isStray.Contains(true)
            ? cloud.Subset([.. Enumerable.Range(0, cloud.Count).Where(i => !isStray[i])])
            : cloud;
    }
}
