namespace RbfGen;

/// <summary>
/// This is the plane of a point's own sheet, where its neighbours lie on several, as at a crease or on a thin wall.
/// </summary>
/// <param name="Normal">The unit normal.</param>
/// <param name="Misfit">The height within which nearly half of the neighbours lie.</param>
internal readonly record struct OwnSheet(Vec Normal, double Misfit)
{
    /// <summary>The planes through the point and two of so many nearest neighbours are tried.</summary>
    private const int Tried = 8;

    /// <summary>Two neighbours give a plane if the sine of their angle is above this.</summary>
    private const double LeastSine = 0.25;

    /// <summary>This share of the neighbours is taken to lie on the point's own sheet.</summary>
    private const double OwnShare = 0.45;

    /// <summary>
    /// Finds the plane with the least misfit, which other sheets do not sway (Rousseeuw, "Least median of squares
    /// regression", 1984).
    /// </summary>
    /// <param name="place">The point.</param>
    /// <param name="near">Its neighbours, from the nearest on.</param>
    public static OwnSheet Of(Vec place, Vec[] near)
    {
        OwnSheet best = Through(place, Scatter.Of(near).Normal, near);
        for (int i = 1; i < Math.Min(Tried, near.Length); i++)
        {
            for (int j = 0; j < i; j++)
            {
                Vec across = Vec.Cross((near[i] - place).Unit, (near[j] - place).Unit);
                OwnSheet trial = across.Length > LeastSine ? Through(place, across.Unit, near) : best;
                best = trial.Misfit < best.Misfit ? trial : best;
            }
        }

        Vec[] own = Array.FindAll(near, other => Math.Abs(Vec.Dot(other - place, best.Normal)) <= 2 * best.Misfit);
        return best with { Normal = Scatter.Of([place, .. own]).Normal };
    }

    private static OwnSheet Through(Vec place, Vec normal, Vec[] near)
    {
        double[] heights = Array.ConvertAll(near, other => Math.Abs(Vec.Dot(other - place, normal)));
        Array.Sort(heights);
        return new(normal, heights[(int)(OwnShare * heights.Length)]);
    }
}
