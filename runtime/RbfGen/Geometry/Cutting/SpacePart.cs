namespace RbfGen;

/// <summary>This is a convex piece of a domain, all of one material.</summary>
/// <param name="Shape">Its shape.</param>
/// <param name="Material">0 for the domain's own, and otherwise the number of one that it was given, from 1.</param>
/// <param name="Box">The box of the background grid that it lies in.</param>
internal sealed record Fragment(Polytope Shape, int Material, GridBox Box);

/// <summary>This is a box of the background grid. Its identity is what its fragments have in common.</summary>
/// <param name="spacing">The spacing of the nodes there.</param>
/// <param name="sag">The most that a facet in it departs from the surface that it stands for.</param>
internal sealed class GridBox(double spacing, double sag)
{
    public double Spacing => spacing;

    public double Sag => sag;
}

/// <summary>
/// This is a node of a binary space partition while it is built. It is either split by a plane, or a leaf, which holds
/// a fragment if it is inside the domain.
/// </summary>
internal sealed class SpacePart
{
    public (CutPlane Plane, SpacePart Below, SpacePart Above)? Halves { get; set; }

    public Fragment? Fragment { get; set; }

    /// <summary>Gets the number of its fragment among all, or -1 if it has none.</summary>
    public int Number { get; private set; } = -1;

    /// <summary>Numbers the fragments under it, from the count of a list to which it adds them.</summary>
    public void Collect(List<Fragment> fragments)
    {
        if (Halves is var (_, below, above))
        {
            below.Collect(fragments);
            above.Collect(fragments);
        }
        else if (Fragment is not null)
        {
            Number = fragments.Count;
            fragments.Add(Fragment);
        }
    }

    /// <summary>Cuts a polygon on its border into the pieces that touch each leaf.</summary>
    /// <param name="corners">The polygon.</param>
    /// <param name="inwards">The direction from the polygon into this part.</param>
    /// <param name="tolerance">The distance within which a point lies on a plane.</param>
    /// <param name="pieces">Receives each piece, with the number of its fragment or -1.</param>
    [MethodImpl(Jit.Hot)]
    public void Touching(Vec[] corners, Vec inwards, double tolerance, List<(Vec[] Corners, int Fragment)> pieces)
    {
        if (Halves is not var (plane, below, above))
        {
            pieces.Add((corners, Number));
            return;
        }

        (Vec[]? lower, Vec[]? upper) = plane.Split(corners, tolerance);
        if (lower is null && upper is null)
        {
            (Vec.Dot(plane.Normal, inwards) > 0 ? above : below).Touching(corners, inwards, tolerance, pieces);
        }

        if (lower is not null)
        {
            below.Touching(lower, inwards, tolerance, pieces);
        }

        if (upper is not null)
        {
            above.Touching(upper, inwards, tolerance, pieces);
        }
    }
}
