namespace RbfGen;

/// <summary>This is one side of a polytope.</summary>
/// <param name="Corners">A convex polygon in space, a segment in the plane, or a point on a line.</param>
/// <param name="Normal">The outward unit normal.</param>
/// <param name="Beyond">The part of space on its other side, or null outside the whole partition.</param>
internal sealed record PolytopeSide(Vec[] Corners, Vec Normal, SpacePart? Beyond);

/// <summary>This is a convex polyhedron, a convex polygon or an interval.</summary>
internal sealed class Polytope
{
    private Polytope(PolytopeSide[] sides, int dimension)
    {
        Sides = sides;
        Dimension = dimension;
        Vec lower = sides[0].Corners[0];
        Vec upper = lower;
        foreach (PolytopeSide side in sides)
        {
            foreach (Vec corner in side.Corners)
            {
                lower = Vec.Min(lower, corner);
                upper = Vec.Max(upper, corner);
            }
        }

        Lower = lower;
        Upper = upper;
    }

    public PolytopeSide[] Sides { get; }

    public int Dimension { get; }

    public Vec Lower { get; }

    public Vec Upper { get; }

    /// <summary>Tells whether it is a box along the axes.</summary>
    public bool IsBox => Array.TrueForAll(Sides, side => side.Normal is (_, 0, 0) or (0, _, 0) or (0, 0, _));

    /// <summary>Gets a point well inside it: the mean of its sides' corners.</summary>
    public Vec Middle
    {
        get
        {
            Vec sum = default;
            int count = 0;
            foreach (PolytopeSide side in Sides)
            {
                foreach (Vec corner in side.Corners)
                {
                    sum += corner - Lower;
                    count++;
                }
            }

            return Lower + sum * (1.0 / count);
        }
    }

    public static Polytope Box(Vec lower, Vec upper, int dimension)
    {
        PolytopeSide Side(int axis, bool isUpper)
        {
            int first = (axis + 1) % dimension;
            int second = (axis + 2) % dimension;
            Vec start = lower.With(axis, (isUpper ? upper : lower)[axis]);
            Vec next = start.With(first, upper[first]);
            Vec[] corners = dimension switch
            {
                1 => [start],
                2 => [start, next],
                _ => [start, next, next.With(second, upper[second]), start.With(second, upper[second])],
            };
            return new(corners, Vec.Axis(axis) * (isUpper ? 1 : -1), null);
        }

        return new([.. Enumerable.Range(0, 2 * dimension).Select(side => Side(side / 2, side % 2 == 1))], dimension);
    }

    /// <summary>Returns the area of a polygon, the length of a segment, or 1 for a point.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Measure(Vec[] corners)
    {
        if (corners.Length <= 2)
        {
            return corners.Length == 1 ? 1 : (corners[1] - corners[0]).Length;
        }

        double area = 0;
        for (int i = 2; i < corners.Length; i++)
        {
            area += Vec.Cross(corners[i - 1] - corners[0], corners[i] - corners[0]).Length / 2;
        }

        return area;
    }

    /// <summary>Returns the mean of some corners.</summary>
    [MethodImpl(Jit.Hot)]
    public static Vec Mean(Vec[] corners)
    {
        Vec sum = default;
        foreach (Vec corner in corners)
        {
            sum += corner - corners[0];
        }

        return corners[0] + sum * (1.0 / corners.Length);
    }

    [MethodImpl(Jit.Hot)]
    public bool IsCutBy(CutPlane plane, double tolerance)
    {
        bool below = false;
        bool above = false;
        foreach (PolytopeSide side in Sides)
        {
            (bool Below, bool Above) reached = plane.SidesOf(side.Corners, tolerance);
            below |= reached.Below;
            above |= reached.Above;
        }

        return below && above;
    }

    /// <summary>Splits it by a plane that cuts it. Each half gets a new side, beyond which the other lies.</summary>
    [MethodImpl(Jit.Hot)]
    public (Polytope Below, Polytope Above) Split(CutPlane plane, SpacePart below, SpacePart above, double tolerance)
    {
        List<PolytopeSide> lowerSides = new(Sides.Length + 1);
        List<PolytopeSide> upperSides = new(Sides.Length + 1);
        List<Vec> rim = [];
        foreach (PolytopeSide side in Sides)
        {
            (Vec[]? lowerPart, Vec[]? upperPart) = plane.Split(side.Corners, tolerance);
            if (lowerPart is not null)
            {
                lowerSides.Add(upperPart is null ? side : side with { Corners = lowerPart });
            }

            if (upperPart is not null)
            {
                upperSides.Add(lowerPart is null ? side : side with { Corners = upperPart });
            }

            // A crossing has just been put on the plane, but for rounding, so it is given twice the tolerance.
            foreach (Vec corner in lowerPart ?? side.Corners)
            {
                if (Math.Abs(plane.Height(corner)) <= 2 * tolerance && !rim.Contains(corner))
                {
                    rim.Add(corner);
                }
            }
        }

        Vec[] section = Section(rim, plane);
        if (section.Length >= Dimension)
        {
            lowerSides.Add(new(section, plane.Normal, above));
            upperSides.Add(new(section, plane.Normal * -1, below));
        }

        return (new([.. lowerSides], Dimension), new([.. upperSides], Dimension));
    }

    /// <summary>Puts the points at which a plane meets the edges in order round the section.</summary>
    private Vec[] Section(List<Vec> rim, CutPlane plane)
    {
        if (Dimension == 1)
        {
            return [plane.Point];
        }

        Vec[] corners = [.. rim];
        if (corners.Length < Dimension)
        {
            return corners;
        }

        Vec middle = Mean(corners);
        Vec first = corners.MaxBy(corner => (corner - middle).Length) - middle;
        if (Dimension == 2)
        {
            double Along(Vec corner) => Vec.Dot(corner - middle, first);
            return [corners.MinBy(Along), corners.MaxBy(Along)];
        }

        Vec second = Vec.Cross(plane.Normal, first);
        double Angle(Vec corner) => Math.Atan2(Vec.Dot(corner - middle, second), Vec.Dot(corner - middle, first));
        Array.Sort(Array.ConvertAll(corners, Angle), corners);
        return corners;
    }
}
