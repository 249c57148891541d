namespace RbfGen;

/// <summary>This is an oriented plane. In two dimensions it is a line, and in one a point.</summary>
/// <param name="Normal">The unit normal, which points above it.</param>
/// <param name="Point">A point on it. Heights are measured from there, so a far offset costs no digits.</param>
internal readonly record struct CutPlane(Vec Normal, Vec Point)
{
    public static CutPlane Across(int axis, double at) => new(Vec.Axis(axis), Vec.Axis(axis) * at);

    [MethodImpl(Jit.Inline)]
    public double Height(Vec x) => Vec.Dot(Normal, x - Point);

    /// <summary>Tells on which sides some points lie, by more than a tolerance.</summary>
    [MethodImpl(Jit.Hot)]
    public (bool Below, bool Above) SidesOf(Vec[] points, double tolerance)
    {
        bool below = false;
        bool above = false;
        foreach (Vec point in points)
        {
            double height = Height(point);
            below |= height < -tolerance;
            above |= height > tolerance;
        }

        return (below, above);
    }

    /// <summary>Splits a convex polygon, a segment or a point. One that lies in the plane has neither part.</summary>
    [MethodImpl(Jit.Hot)]
    public (Vec[]? Below, Vec[]? Above) Split(Vec[] corners, double tolerance)
    {
        (bool reachesBelow, bool reachesAbove) = SidesOf(corners, tolerance);
        if (!(reachesBelow && reachesAbove))
        {
            return (reachesBelow ? corners : null, reachesAbove ? corners : null);
        }

        List<Vec> below = new(corners.Length + 1);
        List<Vec> above = new(corners.Length + 1);
        int edges = corners.Length == 2 ? 1 : corners.Length;
        for (int i = 0; i < corners.Length; i++)
        {
            double height = Height(corners[i]);
            if (height <= tolerance)
            {
                below.Add(corners[i]);
            }

            if (height >= -tolerance)
            {
                above.Add(corners[i]);
            }

            Vec next = corners[(i + 1) % corners.Length];
            double nextHeight = Height(next);
            if (i < edges && Math.Min(height, nextHeight) < -tolerance && Math.Max(height, nextHeight) > tolerance)
            {
                Vec crossing = height < 0 ? Crossing(corners[i], next) : Crossing(next, corners[i]);
                below.Add(crossing);
                above.Add(crossing);
            }
        }

        return ([.. below], [.. above]);
    }

    /// <summary>An edge is always followed upwards, so both polygons that share it get the very same point.</summary>
    private Vec Crossing(Vec below, Vec above)
    {
        double depth = -Height(below);
        Vec crossing = below + (above - below) * (depth / (depth + Height(above)));
        return crossing - Normal * Height(crossing);
    }
}
