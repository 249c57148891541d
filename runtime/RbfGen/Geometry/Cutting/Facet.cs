namespace RbfGen;

/// <summary>This is a flat stand-in for a small piece of a face: a triangle, a segment or a point.</summary>
/// <param name="Face">The face.</param>
/// <param name="Corners">Its corners.</param>
/// <param name="Places">Their places on the face, as <see cref="Patch.Parameters"/> takes them.</param>
/// <param name="Normal">The outward normal of the face's own solid.</param>
/// <param name="Sag">The most that it departs from the face. It is 0 where that is flat.</param>
internal sealed record Facet(Face Face, Vec[] Corners, Vec[] Places, Vec Normal, double Sag)
{
    public CutPlane Plane => new(Normal, Corners[0]);

    /// <summary>Returns the face's parameters at about the nearest point to x.</summary>
    public double[] Parameters(Vec x)
    {
        (double second, double third) = Shares(x);
        return Face.Patch.Parameters(Blend(Places, second, third), Corners.Length - 1);
    }

    /// <summary>Returns the face's normal there, out of the domain.</summary>
    public Vec TrueNormal(Vec x) => (Sag > 0 ? Vec.Of(Face.Outward(Parameters(x))) : Normal) * Face.Orientation;

    /// <summary>Returns about the distance to x. That of a cluster's rectangle is taken from its middle.</summary>
    [MethodImpl(Jit.Hot)]
    public double Distance(Vec x)
    {
        (double second, double third) = Shares(x);
        return ((Corners.Length > 3 ? Polytope.Mean(Corners) : Blend(Corners, second, third)) - x).Length;
    }

    private static Vec Blend(Vec[] of, double second, double third) =>
        of[0] + (of[of.Length / 2] - of[0]) * second + (of[^1] - of[0]) * third;

    /// <summary>Returns the barycentric coordinates of the second and third corners, held within the facet.</summary>
    [MethodImpl(Jit.Hot)]
    private (double Second, double Third) Shares(Vec x)
    {
        if (Corners.Length == 1)
        {
            return default;
        }

        Vec offset = x - Corners[0];
        Vec first = Corners[1] - Corners[0];
        if (Corners.Length == 2)
        {
            return (Math.Clamp(Vec.Dot(offset, first) / Vec.Dot(first, first), 0, 1), 0);
        }

        Vec other = Corners[2] - Corners[0];
        Vec area = Vec.Cross(first, other);
        double whole = Vec.Dot(area, area);
        double second = Vec.Dot(Vec.Cross(offset, other), area) / whole;
        double third = Vec.Dot(Vec.Cross(first, offset), area) / whole;
        double sum = Math.Max(0, 1 - second - third) + Math.Max(0, second) + Math.Max(0, third);
        return (Math.Max(0, second) / sum, Math.Max(0, third) / sum);
    }
}
