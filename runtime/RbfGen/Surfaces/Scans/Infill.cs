namespace RbfGen;

/// <summary>
/// This class adds points between those of a thin wall. A fit bulges between points that are about as far apart as the
/// wall is thick, by a quarter of its volume.
/// </summary>
internal static class Infill
{
    private const int Neighbours = 8;

    /// <summary>Each round halves the gaps.</summary>
    private const int Rounds = 2;

    /// <summary>Two points are on one smooth sheet if the cosine between their normals is above this.</summary>
    private const double Alike = 0.9;

    /// <summary>Returns the new points.</summary>
    /// <param name="cloud">The points, with outward normals.</param>
    /// <param name="gaps">How near to another each wants a point, which is infinite on thick parts.</param>
    public static Vec[] Between(Cloud cloud, double[] gaps)
    {
        List<Vec> places = [.. cloud.Points];
        List<Vec> normals = [.. cloud.Given];
        List<double> wanted = [.. gaps];
        for (int round = 0; round < Rounds; round++)
        {
            var tree = new KdTree(Vec.Points([.. places], 3));
            KdTree.Search search = tree.NewSearch();
            List<(Vec Place, Vec Normal, double Gap)> middles = [];
            foreach (int a in Enumerable.Range(0, places.Count).Where(point => double.IsFinite(wanted[point])))
            {
                int[] near = tree.Indices(search.Nearest(tree.Points[a], Math.Min(places.Count, 2 * Neighbours)));
                foreach (
                    int b in near.Where(other => other != a && Vec.Dot(normals[a], normals[other]) > Alike)
                        .Take(Neighbours)
                )
                {
                    // This is the middle of the arc that has both normals.
                    Vec normal = (normals[a] + normals[b]).Unit;
                    double sag = Vec.Dot(places[a] - places[b], normals[a] - normals[b]) / 8;
                    Vec middle = (places[a] + places[b]) * 0.5 + normal * sag;
                    if (search.Within(middle.ToPoint(), wanted[a]).IsEmpty)
                    {
                        middles.Add((middle, normal, wanted[a]));
                    }
                }
            }

            var candidates = new KdTree(Vec.Points([.. middles.Select(middle => middle.Place)], 3));
            foreach (int chosen in candidates.Thinned(k => middles[k].Gap))
            {
                places.Add(middles[chosen].Place);
                normals.Add(middles[chosen].Normal);
                wanted.Add(middles[chosen].Gap);
            }
        }

        return [.. places.Skip(cloud.Count)];
    }
}
