namespace RbfGen;

/// <summary>
/// This class weighs the nodes of a curved surface. On a triangle with the centroid c, the integral of a quadratic is
/// the area times the sum over the corners of f / 3 + grad f . (c - x) / 8. The gradients come from the neighbours.
/// </summary>
internal static class SkinQuadrature
{
    private const int SlopeDegree = 3;

    /// <summary>Returns a length or an area from two measures of second order, the second with half the step.</summary>
    public static double Extrapolated(double coarse, double fine) => fine + (fine - coarse) / 3;

    /// <param name="space">The surface.</param>
    /// <param name="middleOf">Gives the point of the surface halfway between two nodes.</param>
    public static double[] Weights(SurfaceSpace space, Func<int, int, Vec> middleOf)
    {
        TriangleMesh mesh = space.Mesh;
        double[] areas = Workers.Map(mesh.Count, triangle => CurvedArea(mesh, triangle, middleOf));
        var lumped = new double[mesh.Vertices.Length];
        var moments = new Vec[lumped.Length];
        foreach ((int place, int node) in mesh.Corners.Index())
        {
            lumped[node] += areas[place / 3] / 3;
            moments[node] += (mesh.Centroid(place / 3) - mesh.Vertices[node]) * (areas[place / 3] / 8);
        }

        double[] weights = [.. lumped];
        for (int node = 0; node < weights.Length; node++)
        {
            int[] members = space.SheetAround(node, HeightPatch.PointsFor(SlopeDegree));
            Vec[] places = Array.ConvertAll(members, member => mesh.Vertices[member]);
            double[] shares = new HeightPatch(places[0], space.Normals[node], places, SlopeDegree).SlopeWeights(
                places,
                moments[node]
            );

            // At a sharp bend the neighbours give no gradient, and large shares could make a weight negative.
            if (members.Length > HeightPatch.TermCount(SlopeDegree) && shares.Sum(Math.Abs) < lumped[node])
            {
                foreach ((int member, double share) in members.Zip(shares))
                {
                    weights[member] += share;
                }
            }
        }

        return weights.Any(weight => weight < 0) ? lumped : weights;
    }

    private static double CurvedArea(TriangleMesh mesh, int triangle, Func<int, int, Vec> middleOf)
    {
        int[] nodes = mesh.CornersOf(triangle);
        Vec[] middles = [.. nodes.Select((node, k) => middleOf(node, nodes[(k + 1) % 3]))];
        double quartered = TriangleMesh.AreaOf(middles[0], middles[1], middles[2]).Length;
        foreach ((int k, int node) in nodes.Index())
        {
            quartered += TriangleMesh.AreaOf(mesh.Vertices[node], middles[k], middles[(k + 2) % 3]).Length;
        }

        return Extrapolated(mesh.AreaOf(triangle).Length, quartered);
    }
}
