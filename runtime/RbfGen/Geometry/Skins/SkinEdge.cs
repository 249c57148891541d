namespace RbfGen;

/// <summary>This class follows the edge of a skin: its tangents, its corners, and its outward directions.</summary>
internal sealed class SkinEdge(Skin skin)
{
    /// <summary>An edge that turns by more than this angle at a point has a corner there.</summary>
    private const double CornerAngle = Math.PI / 6;

    /// <summary>A tangent is the direction to the edge's point that is this share of the way to a neighbour.</summary>
    private const double Probe = 1e-3;

    /// <summary>The search for a corner goes this share of the way to its estimate, so many times.</summary>
    private const double Approach = 0.8;

    private const int Approaches = 3;

    public Vec Onto(Vec x) => skin.OntoEdge(x) ?? x;

    /// <summary>Returns the unit tangent at a point of the edge, on the side of another.</summary>
    public Vec Tangent(Vec x, Vec towards)
    {
        Vec start = Onto(x);
        return (Onto(start + (towards - start) * Probe) - start).UnitOrZero;
    }

    /// <summary>Returns the corner between two near points of the edge, if there is one.</summary>
    public Vec? CornerBetween(Vec a, Vec b)
    {
        // A corner is where the tangents meet. On a bend they become parallel as the points close in.
        for (int approach = 0; ; approach++)
        {
            Vec first = Tangent(a, b);
            Vec second = Tangent(b, a);
            double cosine = Vec.Dot(first, second);
            double reach = Vec.Dot(b - a, first - second * cosine) / (1 - cosine * cosine);
            if (Math.PI - Vec.Angle(first, second) < CornerAngle || !(Math.Abs(reach) < 2 * (b - a).Length))
            {
                return null;
            }

            Vec corner = a + first * reach;
            if (approach == Approaches)
            {
                return Onto(corner);
            }

            a = Onto(a + (corner - a) * Approach);
            b = Onto(b + (corner - b) * Approach);
        }
    }

    /// <summary>Returns the faces at a node of the edge: two at a corner, and else one.</summary>
    /// <param name="before">The node before it. The surface lies on the left.</param>
    /// <param name="x">The node.</param>
    /// <param name="after">The node after it.</param>
    /// <param name="normal">The surface's normal.</param>
    public NodeSide[] SidesAt(Vec before, Vec x, Vec after, Vec normal)
    {
        Vec incoming = Tangent(x, before) * -1;
        Vec outgoing = Tangent(x, after);
        NodeSide Side(Vec tangent, Vec named) =>
            new(Outwards(tangent, after - before, normal).ToArray(3), skin.NamesAt(named));
        if (Vec.Angle(incoming, outgoing) < CornerAngle)
        {
            return [Side(incoming + outgoing, Onto(x))];
        }

        const double Inset = 0.1;
        return [Side(incoming, Onto(x + (before - x) * Inset)), Side(outgoing, Onto(x + (after - x) * Inset))];
    }

    /// <summary>Returns Gauss's rule of two points on each open edge of a mesh, carried onto the true edge.</summary>
    public BoundaryRule Rule(SurfaceSpace space)
    {
        double offset = 0.5 / Math.Sqrt(3);
        List<Vec> places = [];
        List<Vec> directions = [];
        List<double> weights = [];
        foreach ((int from, int to) in space.Mesh.OpenEdges)
        {
            Vec a = space.Mesh.Vertices[from];
            Vec b = space.Mesh.Vertices[to];
            Vec middle = Onto((a + b) * 0.5);
            double length = SkinQuadrature.Extrapolated((b - a).Length, (middle - a).Length + (b - middle).Length);
            foreach (double share in (ReadOnlySpan<double>)[0.5 - offset, 0.5 + offset])
            {
                Vec x = Onto(a + (b - a) * share);
                places.Add(x);
                directions.Add(Outwards(Tangent(x, b) - Tangent(x, a), b - a, space.Nearest(x).Normal));
                weights.Add(length / 2);
            }
        }

        (int[] labels, string[][] names) = BoundaryRule.Labelled(places.Select(skin.NamesAt));
        return new(Vec.Points([.. places], 3).WithNormals(Vec.Points([.. directions], 3)), [.. weights], labels, names);
    }

    /// <summary>
    /// Returns the direction that leaves the surface across its edge. A chord stands in for a lost tangent.
    /// </summary>
    private static Vec Outwards(Vec tangent, Vec chord, Vec normal) =>
        Vec.Cross(Vec.Dot(tangent, chord) > 0 ? tangent : chord, normal).Unit;
}
